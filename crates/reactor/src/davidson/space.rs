//! The search space of Davidson's method, and the equations projected on it.
//!
//! Each group has a basis `V_g` of its own, orthonormal in that group's `A_g`. The projection is
//! then again a multigroup problem, `(I - VᵀS V) y = VᵀF V y / k`. It chooses the spectrum as well
//! as the shape, and avoids the spurious large `k` that one basis for all groups gives when `L` is
//! far from symmetric.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use zolotarev_core::{Complex64, Operator};
use zolotarev_direct::dense;
use zolotarev_kernels::{vector, zeros};

use crate::equations::{Coupling, Direction, Equations};

/// The most vectors in a group's basis.
const CAPACITY: usize = 16;

/// The Ritz vectors that outlive a restart.
const KEPT: usize = 5;

/// A vector whose squared length falls below this share in orthogonalisation is orthogonalised
/// again; one that does so every time lies in the space already.
const CANCELLATION: f64 = 1e-3;
const PASSES: usize = 2;

/// An approximate eigenvalue, and the coordinates of its vector, group after group.
pub(super) struct RitzPair {
    pub(super) k: Complex64,
    pub(super) coordinates: Array1<f64>,
}

#[derive(Debug)]
pub(crate) struct SearchSpace {
    nodes: usize,
    /// Room for the vectors of each group, and how many there are.
    bases: Vec<Vec<f64>>,
    sizes: Vec<usize>,
    /// `V_toᵀ C V_from` for each scattering and then each fission coupling `C`.
    projections: Vec<Array2<f64>>,
    work: Vec<f64>,
    /// The Ritz vectors during a restart.
    survivors: Vec<f64>,
}

impl SearchSpace {
    pub(crate) fn new(equations: &Equations) -> Self {
        let (nodes, groups) = (equations.nodes(), equations.groups.len());
        Self {
            nodes,
            bases: (0..groups).map(|_| zeros(CAPACITY * nodes)).collect(),
            sizes: vec![0; groups],
            projections: couplings(equations)
                .map(|_| Array2::zeros((CAPACITY, CAPACITY)))
                .collect(),
            work: zeros(nodes),
            survivors: zeros(KEPT * groups * nodes),
        }
    }

    pub(super) fn clear(&mut self) {
        self.sizes.fill(0);
    }

    /// Adds each group's part of `vector`, which is lost. A full space first shrinks to the leading
    /// `pairs`, which are its own. Returns whether anything was new.
    pub(super) fn expand(
        &mut self,
        equations: &Equations,
        direction: Direction,
        pairs: &[RitzPair],
        vector: &mut [f64],
    ) -> bool {
        if self.sizes.contains(&CAPACITY) {
            let mut survivors = std::mem::take(&mut self.survivors);
            for (pair, survivor) in pairs.iter().zip(survivors.chunks_exact_mut(vector.len())) {
                self.combine(pair.coordinates.view(), survivor);
            }
            self.clear();
            for survivor in survivors.chunks_exact_mut(vector.len()).take(pairs.len()) {
                self.expand(equations, direction, &[], survivor);
            }
            self.survivors = survivors;
        }
        let mut has_grown = false;
        for (group, part) in vector.chunks_exact_mut(self.nodes).enumerate() {
            if self.append(equations, group, part) {
                self.project_newest(equations, direction, group);
                has_grown = true;
            }
        }
        has_grown
    }

    /// Orthonormalises `vector` into the basis of `group`, unless it lies in its span.
    fn append(&mut self, equations: &Equations, group: usize, vector: &mut [f64]) -> bool {
        let size = self.sizes[group];
        let (known, room) = self.bases[group].split_at_mut(size * self.nodes);
        let mut weights = vec![0.0; size + 1];
        for _ in 0..PASSES {
            equations.groups[group].apply(vector, &mut self.work);
            let mut vectors: Vec<&[f64]> = known.chunks_exact(self.nodes).collect();
            vectors.push(vector);
            vector::dots(&vectors, &self.work, &mut weights);
            let energy = weights[size];
            let left = energy - weights[..size].iter().map(|part| part * part).sum::<f64>();
            if !energy.is_normal() {
                return false;
            }
            let is_accurate = left > CANCELLATION * energy;
            let scale = if is_accurate { left } else { energy }.sqrt().recip();
            weights.iter_mut().for_each(|weight| *weight *= -scale);
            weights[size] = scale;
            vector::combine(&weights, &vectors, 0.0, &mut room[..self.nodes]);
            if is_accurate {
                self.sizes[group] += 1;
                return true;
            }
            vector::copy(&room[..self.nodes], vector);
        }
        false
    }

    /// Adds the rows and columns of the newest vector of `group` to the projections.
    fn project_newest(&mut self, equations: &Equations, direction: Direction, group: usize) {
        let newest = self.sizes[group] - 1;
        let basis =
            |group: usize| self.bases[group].chunks_exact(self.nodes).take(self.sizes[group]);
        for (coupling, projection) in couplings(equations).zip(&mut self.projections) {
            let (from, to) = coupling.groups(direction);
            if from != group && to != group {
                continue;
            }
            vector::scale(0.0, &mut self.work);
            coupling.add(
                1.0,
                &self.bases[group][newest * self.nodes..][..self.nodes],
                &mut self.work,
            );
            let others: Vec<&[f64]> = basis(if to == group { from } else { to }).collect();
            let mut products = [0.0; CAPACITY];
            vector::dots(&others, &self.work, &mut products[..others.len()]);
            if to == group {
                projection.row_mut(newest).assign(&ArrayView1::from(&products));
            }
            if from == group {
                projection.column_mut(newest).assign(&ArrayView1::from(&products));
            }
        }
    }

    /// The Ritz pairs by falling real part, or `None` if the projected equations are singular.
    /// A conjugate pair gets the real and the imaginary part of its vector.
    pub(super) fn ritz_pairs(
        &self,
        equations: &Equations,
        direction: Direction,
    ) -> Option<Vec<RitzPair>> {
        let span = |group: usize| {
            let start: usize = self.sizes[..group].iter().sum();
            start..start + self.sizes[group]
        };
        let order = self.sizes.iter().sum();
        let (mut loss, mut fission) = (Array2::eye(order), Array2::zeros((order, order)));
        for (index, (coupling, projection)) in
            couplings(equations).zip(&self.projections).enumerate()
        {
            let (from, to) = coupling.groups(direction);
            let (matrix, sign) = if index < equations.scattering.len() {
                (&mut loss, -1.0)
            } else {
                (&mut fission, 1.0)
            };
            let block = projection.slice(s![..self.sizes[to], ..self.sizes[from]]);
            matrix.slice_mut(s![span(to), span(from)]).scaled_add(sign, &block);
        }

        // Only the groups that receive fission neutrons give eigenvalues other than zero.
        let born: Vec<usize> =
            (0..order).filter(|&row| fission.row(row).iter().any(|&f| f != 0.0)).collect();
        let sources = Array2::eye(order).select(Axis(1), &born);
        let responses = dense::lu(loss.view()).ok()?.solve_columns(sources.view()).ok()?;
        let generation = fission.select(Axis(0), &born).dot(&responses);
        let eigen = dense::eigen(generation.view()).ok()?;
        let pair = |(&k, source): (&Complex64, ArrayView1<'_, Complex64>)| {
            let largest = source.iter().max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()))?;
            let turn = if k.im < 0.0 { Complex64::I } else { Complex64::ONE } / largest;
            Some(RitzPair {
                k,
                coordinates: responses.dot(&source.mapv(|entry| (entry * turn).re)),
            })
        };
        eigen
            .values
            .iter()
            .enumerate()
            .rev()
            .take(KEPT)
            .map(|(j, k)| pair((k, eigen.vectors.column(j))))
            .collect()
    }

    /// `vector = V coordinates`.
    pub(super) fn combine(&self, coordinates: ArrayView1<'_, f64>, vector: &mut [f64]) {
        let mut coordinates = coordinates.iter().copied();
        for ((basis, &size), part) in
            self.bases.iter().zip(&self.sizes).zip(vector.chunks_exact_mut(self.nodes))
        {
            let weights: Vec<f64> = coordinates.by_ref().take(size).collect();
            let vectors: Vec<&[f64]> = basis.chunks_exact(self.nodes).take(size).collect();
            vector::combine(&weights, &vectors, 0.0, part);
        }
    }
}

fn couplings(equations: &Equations) -> impl Iterator<Item = &Coupling> {
    equations.scattering.iter().chain(&equations.fission)
}
