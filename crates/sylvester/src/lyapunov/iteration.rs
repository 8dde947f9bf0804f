//! The steps of low-rank ADI.
//!
//! The residual stays `W W*`, with `W` as thin as `B`, and a step with `Re p < 0` is
//!
//! ```text
//! V = (A + p E)⁻¹ W        W -= 2 Re p · E V        Z gains the columns √(-2 Re p) V
//! ```
//!
//! It multiplies the part of `W` along an eigenvalue λ by `(λ - conj p)/(λ + p)`. For real data, a
//! complex shift and its conjugate share one complex solve and give real columns.

use ndarray::{Array2, ArrayView2};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::reserve;
use zolotarev_kernels::vector;

use super::factor::outer_norm;
use crate::shifted::{Pencil, Shifted};
use crate::{Error, block};

pub(super) struct Iteration<'a, T> {
    pub(super) pencil: &'a Pencil<T>,
    pub(super) w: Array2<T>,
    /// The columns of `Z`, one after another.
    z: Vec<T>,
    /// `‖B B*‖₂`.
    size: f64,
    /// `‖W W*‖₂ / size`.
    pub(super) residual: f64,
    /// The least residual so far, and the length that `z` had then.
    best: (f64, usize),
}

impl<'a, T: Scalar> Iteration<'a, T> {
    pub(super) fn new(pencil: &'a Pencil<T>, b: Array2<T>, size: f64) -> Self {
        let residual = if size == 0.0 { 0.0 } else { 1.0 };
        Self { pencil, w: b, z: Vec::new(), size, residual, best: (residual, 0) }
    }

    /// The newest columns of `Z`, up to `count` of them.
    pub(super) fn newest(&self, count: usize) -> impl Iterator<Item = &[T]> {
        self.z.rchunks(self.w.nrows()).take(count)
    }

    pub(super) fn best_factor(&self) -> ArrayView2<'_, T> {
        block::view(self.w.nrows(), &self.z[..self.best.1])
    }

    /// Takes the step with `shift`, and for real data also that with its conjugate.
    pub(super) fn step(&mut self, shift: Complex64, inverse: &Shifted) -> Result<(), Error> {
        let root = (-2.0 * shift.re).sqrt();
        if T::IS_COMPLEX || shift.im == 0.0 {
            let mut v = block::copy(&self.w);
            inverse.solve(v.view_mut())?;
            self.advance(root, &v);
        } else {
            let mut v = block::complex(self.w.view());
            inverse.solve(v.view_mut())?;
            let (weight, ratio) = (2f64.sqrt() * root, shift.re / shift.im);
            self.advance(weight, &block::map(&v, |v| T::from(v.re + ratio * v.im)));
            let weight = weight * ratio.hypot(1.0);
            reserve(&mut self.z, v.len());
            self.z.extend(block::entries(&v).iter().map(|v| T::from(weight * v.im)));
        }
        self.residual = outer_norm(&self.w)? / self.size;
        if self.residual < self.best.0 {
            self.best = (self.residual, self.z.len());
        }
        Ok(())
    }

    /// `Z` gains `weight · v`, and `W += weight² · E v`.
    fn advance(&mut self, weight: f64, v: &Array2<T>) {
        reserve(&mut self.z, v.len());
        self.z.extend(block::entries(v).iter().map(|&v| v * weight));
        let image = self.pencil.mass.as_ref().map(|mass| block::apply(mass, v.view()));
        let (image, w) = (image.as_ref().unwrap_or(v), block::entries_mut(&mut self.w));
        vector::add_scaled(T::from(weight * weight), block::entries(image), w);
    }
}
