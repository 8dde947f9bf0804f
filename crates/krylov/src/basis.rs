//! An orthogonal basis, grown by classical Gram-Schmidt in two passes over memory.
//!
//! The first pass takes `c = Q* w`. The second subtracts `Q h` and, while the data are in cache,
//! measures what still overlaps with `Q`. That makes `E = Q* Q - I` known at no cost in traffic, so
//! the projection can use `h = (I - E) c ≈ (Q* Q)⁻¹ c`. Plain `h = c` would hand each vector's
//! error on to the next, magnified by the cancellation, and so need a second sweep at almost every
//! step under a good preconditioner. Here only cancellation to some six digits calls for one.
//!
//! Vectors are stored with their norms, which saves the pass that would normalise them.

use zolotarev_core::{Scalar, Space};

use crate::vectors::{measure, sized, slices, update};

/// The largest cosine allowed between two vectors. Its square, which is neglected, is far below
/// rounding.
const MAX_OVERLAP: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub(crate) struct Basis<T> {
    /// Every vector ever allocated. The first `norms.len()` are the basis.
    vectors: Vec<Vec<T>>,
    norms: Vec<f64>,
    /// `overlaps[j][i] = qᵢ* qⱼ` for `i < j`, where `q` is a normalised vector.
    overlaps: Vec<Vec<T>>,
}

impl<T: Scalar> Basis<T> {
    /// The storage of the first two vectors.
    pub(crate) fn first_two(&mut self, order: usize) -> [&mut [T]; 2] {
        self.pair(0, order)
    }

    /// Starts again from the first vector, which has the given norm.
    pub(crate) fn restart(&mut self, norm: f64) {
        self.norms = vec![norm];
        self.overlaps = vec![Vec::new()];
    }

    /// The newest vector, and the storage of the candidate for the next.
    pub(crate) fn newest_and_candidate(&mut self, order: usize) -> [&mut [T]; 2] {
        self.pair(self.norms.len() - 1, order)
    }

    fn pair(&mut self, first: usize, order: usize) -> [&mut [T]; 2] {
        self.vectors.resize_with(self.vectors.len().max(first + 2), Vec::new);
        let (head, tail) = self.vectors.split_at_mut(first + 1);
        [sized(&mut head[first], order), sized(&mut tail[0], order)]
    }

    /// The candidate's inner products with the stored vectors, and its norm.
    pub(crate) fn measure_candidate(&self, space: &dyn Space) -> (Vec<T>, f64) {
        let count = self.norms.len();
        measure(space, &slices(&self.vectors[..count]), &self.vectors[count])
    }

    /// Orthogonalises the candidate `w`, as measured, and adds it. Returns the coordinates of
    /// `w / ‖w‖` in the longer basis; the last is zero if `w` brings nothing new.
    pub(crate) fn extend(&mut self, space: &dyn Space, products: &[T], norm: f64) -> Vec<T> {
        let count = self.norms.len();
        let mut coordinates = vec![T::ZERO; count];
        let mut cosines = self.cosines(products, norm);
        let (mut keep, mut left, mut new_norm) = (norm.recip(), 1.0, 0.0);
        // What two sweeps leave overlapping is rounding error within the span.
        for _ in 0..2 {
            let mut weights = self.projection(&cosines);
            for i in 0..count {
                coordinates[i] += weights[i] * left;
                weights[i] *= -left / self.norms[i];
            }
            let (basis, rest) = self.vectors.split_at_mut(count);
            let basis = slices(basis);
            let (products, norm) =
                update(space, &weights, &basis, keep.into(), &mut rest[0], &basis);
            if norm == 0.0 {
                break;
            }
            (cosines, keep, left) = (self.cosines(&products, norm), 1.0, norm);
            if cosines.iter().all(|cosine| cosine.abs() <= MAX_OVERLAP) {
                new_norm = norm;
                break;
            }
        }
        self.norms.push(new_norm);
        self.overlaps.push(cosines);
        coordinates.push(new_norm.into());
        coordinates
    }

    fn cosines(&self, products: &[T], norm: f64) -> Vec<T> {
        products.iter().zip(&self.norms).map(|(&product, &own)| product / norm / own).collect()
    }

    /// `(I - E) c`.
    fn projection(&self, c: &[T]) -> Vec<T> {
        let mut h = c.to_vec();
        for (j, overlaps) in self.overlaps.iter().enumerate() {
            for (i, &overlap) in overlaps.iter().enumerate() {
                h[i] -= overlap * c[j];
                h[j] -= overlap.conj() * c[i];
            }
        }
        h
    }
}

#[cfg(test)]
mod tests {
    use zolotarev_core::{Complex64, SingleProcess};

    use super::*;

    /// Arnoldi's process on `I + spread · D` cancels all but `spread` of every candidate.
    #[test]
    fn stays_orthogonal_under_any_cancellation() {
        const ORDER: usize = 200;
        let space: &dyn Space = &SingleProcess;
        for spread in [1.0, 1e-2, 1e-5, 1e-9, 1e-13] {
            let mut basis = Basis::default();
            basis.first_two(ORDER)[0].fill(Complex64::ONE);
            basis.restart((ORDER as f64).sqrt());
            for _ in 0..40 {
                let [v, w] = basis.newest_and_candidate(ORDER);
                for i in 0..ORDER {
                    w[i] = v[i] * (1.0 + Complex64::from_polar(spread, i as f64));
                }
                let (products, norm) = basis.measure_candidate(space);
                let coordinates = basis.extend(space, &products, norm);
                assert!((space.norm(&coordinates) - 1.0).abs() < 1e-9);
            }
            for (j, v) in basis.vectors.iter().enumerate() {
                for u in &basis.vectors[..j] {
                    let cosine = space.dot(u, v).norm() / space.norm(u) / space.norm(v);
                    assert!(cosine <= 1.01 * MAX_OVERLAP, "{cosine:e} at spread {spread:e}");
                }
            }
        }
    }
}
