//! Douglas's iteration, which carries ADI to three dimensions.
//!
//! Algorithm 2.2 of Ma and Saad has three half steps with several products each. It equals
//!
//! ```text
//! (H + ρ W) d₁ = 2 (b - A u),   (V + ρ W) d₂ = ρ W d₁,   (Z + ρ W) d₃ = ρ W d₂,   u += d₃
//! ```
//!
//! which needs one product and three line solves. In two dimensions it is Peaceman-Rachford.

use zolotarev_core::{Scalar, Splitting, Stencil};
use zolotarev_kernels::vector;

use super::Shifts;
use super::parts::Parts;
use crate::{Error, Step};

/// Douglas's iteration, with `B` shared equally among the directions.
///
/// For commuting parts with the eigenvalues `λ`, `μ` and `ν`, a step multiplies the error by
/// `1 - 2 ρ² (λ + μ + ν) / ((λ + ρ)(μ + ρ)(ν + ρ))`.
#[derive(Debug)]
pub struct Douglas<T> {
    parts: Parts<T>,
    shifts: Shifts<T>,
}

impl<T: Scalar> Douglas<T> {
    /// The iteration with a cycle of shifts `ρ`.
    pub fn new(
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        shifts: impl IntoIterator<Item = T>,
    ) -> Result<Self, Error> {
        let share = 1.0 / stencil.shape().dimensions() as f64;
        Ok(Self { shifts: Shifts::same(shifts)?, parts: Parts::new(stencil, splitting, share)? })
    }

    /// Solves along the last axis first. For a symmetric matrix each step is then the transpose of
    /// what it was.
    #[must_use]
    pub fn with_axes_reversed(mut self) -> Self {
        self.parts.lines.reverse();
        self
    }
}

impl<T: Scalar> Step<T> for Douglas<T> {
    fn order(&self) -> usize {
        self.parts.inverse_weight.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        let (shift, _) = self.shifts.take(1)[0];
        vector::multiply(&self.parts.inverse_weight, r);
        for (axis, lines) in self.parts.lines.iter().enumerate() {
            lines.solve_scaled(shift, if axis == 0 { T::from(2.0) } else { shift }, r);
        }
        vector::add_scaled(T::ONE, r, u);
    }

    fn cycle_length(&self) -> usize {
        self.shifts.pairs().len()
    }

    fn restart(&mut self) {
        self.shifts.restart();
    }
}
