//! Direct solves as steps: repeating one is iterative refinement.

use zolotarev_core::{Operator, Preconditioner, Scalar, SparseMatrix};
use zolotarev_direct::sparse::{CholeskyAnalysis, LuAnalysis};
use zolotarev_direct::{Diagonalization, Factorization};

use zolotarev_kernels::{vector, zeros};
use zolotarev_stationary::Step;

use super::Plan;
use crate::engine::Description;
use crate::{Error, Method, SystemMatrix};

pub(super) fn plan<'a, T: Scalar>(matrix: &'a SystemMatrix<'a, T>) -> Plan<'a, T> {
    Plan::new(Description::default(), move || match matrix.null_space() {
        Some(null_space) if null_space.is_two_sided => factorise(&grounded(matrix.sparse())?),
        Some(_) => factorise(&grounded_upstream(matrix.sparse())?),
        None => factorise(matrix.sparse()),
    })
}

pub(super) fn diagonalization<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
) -> Result<Plan<'a, T>, Error> {
    let (method, reason) = (Method::Diagonalization, "needs a separable operator; use multigrid");
    let operator = matrix.separable().ok_or(Error::NotApplicable { method, reason })?;
    if !Diagonalization::applies(operator) {
        return Err(zolotarev_direct::Error::NotDiagonalizable.into());
    }
    let build = move || {
        Diagonalization::new(operator)
            .map(|inverse| Diagonalized { inverse, correction: zeros(operator.order()) })
    };
    Ok(Plan::new(Description::default(), build))
}

struct Diagonalized<T> {
    inverse: Diagonalization<T>,
    correction: Vec<T>,
}

impl<T: Scalar> Step<T> for Diagonalized<T> {
    fn order(&self) -> usize {
        self.correction.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.inverse.precondition(r, &mut self.correction);
        vector::add_scaled(T::ONE, &self.correction, u);
    }

    fn step_from_zero(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.inverse.precondition(b, u);
    }
}

/// A regular matrix that gives a solution of the singular system whenever there is one.
pub(super) fn grounded<T: Scalar>(a: &SparseMatrix<T>) -> Result<SparseMatrix<T>, Error> {
    grounded_by(a, |_| 1.0)
}

/// The same under convection, where the left null vector falls exponentially downstream. An anchor
/// where it is small would leave the matrix all but singular, so inverse iteration finds its peak.
fn grounded_upstream<T: Scalar>(a: &SparseMatrix<T>) -> Result<SparseMatrix<T>, Error> {
    let nudged =
        a.map(|row, column, value| if row == column { value * (1.0 + 1e-8) } else { value });
    let mut left = vec![T::ONE; a.order()];
    match factorise(&nudged).and_then(|mut factors| Ok(factors.0.solve_adjoint(&mut left)?)) {
        Ok(()) => grounded_by(a, |row| left[row].abs()),
        Err(_) => grounded(a),
    }
}

/// Doubles the diagonal entry that is largest after multiplying by `weight`.
fn grounded_by<T: Scalar>(
    a: &SparseMatrix<T>,
    weight: impl Fn(usize) -> f64,
) -> Result<SparseMatrix<T>, Error> {
    let size = |row: usize| a.get(row, row).abs() * weight(row);
    let row = (0..a.order()).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(0);
    let anchor = if size(row) == 0.0 { T::ONE } else { a.get(row, row) };
    Ok(a.combined(T::ONE, anchor, &SparseMatrix::from_triplets(a.order(), &[(row, row, T::ONE)])?)?)
}

/// Cholesky's factorisation if the matrix has one, at half the cost; otherwise LU.
fn factorise<T: Scalar>(a: &SparseMatrix<T>) -> Result<Refinement<T>, Error> {
    let fits =
        |bytes: usize| Error::check_memory("a direct solve", bytes, "use an iterative method");
    let might_be_definite = a.entries().all(|(row, column, value)| {
        value == a.get(column, row).conj() && (row != column || value.re() > 0.0)
    });
    if might_be_definite {
        let analysis = CholeskyAnalysis::new(a)?;
        fits(analysis.memory::<T>())?;
        if let Ok(factors) = analysis.factorize(a) {
            return Ok(Refinement(factors));
        }
    }
    let analysis = LuAnalysis::new(a)?;
    fits(analysis.memory::<T>())?;
    Ok(Refinement(analysis.factorize(a)?))
}

struct Refinement<T>(Factorization<T>);

impl<T: Scalar> Step<T> for Refinement<T> {
    fn order(&self) -> usize {
        self.0.order()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        // A correction that overflows is left out, and the driver then reports stagnation.
        if self.0.solve(r).is_ok() {
            vector::add_scaled(T::ONE, r, u);
        }
    }
}
