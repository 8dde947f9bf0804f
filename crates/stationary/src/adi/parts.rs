//! The directions of a split stencil, ready for line solves.

use zolotarev_core::{Scalar, Splitting, Stencil};
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::{vector, zeros};

use crate::Error;
use crate::step::check_order;

/// Dividing every row by its weight turns the shifts `p W` into multiples of the identity.
#[derive(Debug)]
pub(super) struct Parts<T> {
    /// `W⁻¹ (H + share · B)` and its like, x first.
    pub(super) lines: Vec<Tridiagonals<T>>,
    pub(super) inverse_weight: Vec<T>,
}

impl<T: Scalar> Parts<T> {
    pub(super) fn new(
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        share: f64,
    ) -> Result<Self, Error> {
        let _span = tracing::debug_span!("pack_lines").entered();
        let (shape, weight) = (stencil.shape(), splitting.weight());
        check_order(weight.len(), shape.size())?;
        let mut scratch = zeros(shape.size());
        let lines = (shape.axes().iter())
            .map(|&axis| {
                let terms = [splitting.diagonal(axis), splitting.remainder()];
                vector::combine(&[T::ONE, T::from(share)], &terms, T::ZERO, &mut scratch);
                let [lower, upper] = stencil.couplings(axis);
                Tridiagonals::weighted(
                    shape.extents(),
                    axis.index(),
                    [lower, &scratch, upper],
                    weight,
                )
            })
            .collect();
        scratch.iter_mut().zip(weight).for_each(|(inverse, w)| *inverse = T::from(w.recip()));
        Ok(Self { lines, inverse_weight: scratch })
    }
}
