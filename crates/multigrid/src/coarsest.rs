//! The direct solver of the last grid.
//!
//! A connected part whose rows all sum to zero floats. Its equations are bordered,
//!
//! ```text
//! A u + λ y = b,      yᵀ u = 0,      where yᵀ A = 0,
//! ```
//!
//! so that `λ` takes up what of `b` lies outside the range. Rounding always leaves some, and so does
//! restriction under convection. Holding one node instead would turn it into a point source, whose
//! large and smooth response stalls the iteration.

use zolotarev_core::{Matrix, Operator, SparseMatrix};
use zolotarev_direct::{Factorization, sparse};

use crate::Error;
use crate::coarsen::upwinded;
use crate::field::Field;
use crate::lanes::Real;
use crate::rows::{Rows, SUMS};

pub(crate) struct Coarsest {
    factors: Factorization<f64>,
    /// A number for each node, and then one for each floating part.
    vector: Vec<f64>,
}

impl Coarsest {
    /// Factorises `rows`, with the diffusion of `upwinding` added.
    pub(crate) fn new<F: Real>(
        rows: &Rows<F>,
        upwinding: f64,
        is_symmetric: bool,
    ) -> Result<Self, Error> {
        let (shape, nx) = (rows.layout.shape, rows.layout.nx);
        let matrix = upwinded(rows, upwinding)?.to_sparse();
        let parts = floating_parts(&matrix, |node| rows.line(SUMS, node / nx)[node % nx].is_zero());
        let failure = |source| Error::Coarsest { shape, source };
        let factorise = |y: &[f64]| {
            let mut triplets: Vec<_> = matrix.entries().collect();
            for (border, part) in (shape.size()..).zip(&parts) {
                triplets.extend(part.iter().flat_map(|&i| [(i, border, y[i]), (border, i, y[i])]));
            }
            let bordered = SparseMatrix::from_triplets(y.len(), &triplets);
            sparse::lu(&bordered.map_err(|_| Error::Overflow)?).map_err(failure)
        };
        let mut vector = vec![1.0; shape.size() + parts.len()];
        let mut factors = factorise(&vector)?;
        if !is_symmetric && !parts.is_empty() {
            vector[..shape.size()].fill(0.0);
            factors.solve_adjoint(&mut vector).map_err(failure)?;
            factors = factorise(&vector)?;
        }
        Ok(Self { factors, vector })
    }

    pub(crate) fn solve<F: Real>(&mut self, b: &Field<F>, u: &mut Field<F>) {
        let (nodes, borders) = self.vector.split_at_mut(b.layout.shape.size());
        b.store(1.0, false, nodes);
        borders.fill(0.0);
        if self.factors.solve(&mut self.vector).is_err() {
            self.vector.fill(f64::NAN);
        }
        u.load(&self.vector, 1.0, false);
    }
}

/// The connected parts of more than one node in which every row `sums_to_zero`.
fn floating_parts(
    matrix: &SparseMatrix<f64>,
    sums_to_zero: impl Fn(usize) -> bool,
) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); matrix.order()];
    for (row, column, _) in matrix.entries().filter(|entry| entry.2 != 0.0) {
        neighbours[row].push(column);
        neighbours[column].push(row);
    }
    let (mut is_seen, mut parts) = (vec![false; matrix.order()], Vec::new());
    for seed in 0..matrix.order() {
        let (mut part, mut waiting) = (Vec::new(), vec![seed]);
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                part.push(node);
                waiting.extend(&neighbours[node]);
            }
        }
        if part.len() > 1 && part.iter().all(|&node| sums_to_zero(node)) {
            parts.push(part);
        }
    }
    parts
}
