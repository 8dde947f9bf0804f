//! ADI for any stencil in two dimensions, by the one-array scheme of Wachspress and Habetler.
//!
//! Their equation (36) carries the right-hand side of each half step to the next without a product:
//!
//! ```text
//! (H + B + p) s = x,    x ← f - x + (B + p + q) s
//! ```
//!
//! and likewise with `V`. We apply it to the residual, from a zero start, and add the result to the
//! iterate. That is the same iteration, but its rounding errors shrink with the residual.

use zolotarev_core::{Operator, Scalar, Splitting, Stencil};
use zolotarev_kernels::internal::copied;
use zolotarev_kernels::{vector, zeros};

use super::Shifts;
use super::parts::Parts;
use crate::{Error, Step};

/// ADI for `A = H + V + B`, whether or not the parts commute.
///
/// A step reads twelve numbers per node, and any number of shifts needs eight arrays of the grid's
/// size. The corners of a 9-point stencil enter only through the residual, once a cycle.
#[derive(Debug)]
pub struct Adi<T> {
    parts: Parts<T>,
    /// `W⁻¹ B`, if it is implicit in both half steps.
    reaction: Option<Vec<T>>,
    shifts: Shifts<T>,
    state: Vec<T>,
}

impl<T: Scalar> Adi<T> {
    /// The two-term iteration for `H + B/2` and `V + B/2` (Wachspress and Habetler 1960, equation 3').
    pub fn new(
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        shifts: Shifts<T>,
    ) -> Result<Self, Error> {
        Self::with_share(stencil, splitting, 0.5, shifts)
    }

    /// The three-term iteration, with all of `B` implicit in both half steps (their equation 3):
    ///
    /// ```text
    /// (H + B + p W) u'  = b - (V - p W) u
    /// (V + B + q W) u'' = b - (H - q W) u'
    /// ```
    pub fn three_term(
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        shifts: Shifts<T>,
    ) -> Result<Self, Error> {
        let mut adi = Self::with_share(stencil, splitting, 1.0, shifts)?;
        let mut reaction = copied(splitting.remainder());
        vector::multiply(&adi.parts.inverse_weight, &mut reaction);
        adi.reaction = Some(reaction);
        Ok(adi)
    }

    fn with_share(
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        share: f64,
        shifts: Shifts<T>,
    ) -> Result<Self, Error> {
        if stencil.shape().dimensions() != 2 {
            return Err(Error::Grid {
                method: "Peaceman-Rachford ADI",
                needs: "a two-dimensional grid",
                remedy: "use Douglas's iteration on any other",
            });
        }
        let parts = Parts::new(stencil, splitting, share)?;
        Ok(Self { parts, reaction: None, shifts, state: zeros(stencil.order()) })
    }

    /// Changes the cycle. Nothing is set up again.
    pub fn set_shifts(&mut self, shifts: Shifts<T>) {
        self.shifts = shifts;
    }

    /// Sets `x` to the result of `count` steps from zero for the right-hand side `f`, which is lost.
    fn run(&mut self, count: usize, f: &mut [T], x: &mut [T]) {
        if count == 0 {
            return vector::scale(T::ZERO, x);
        }
        let shifts = self.shifts.take(count);
        vector::multiply(&self.parts.inverse_weight, f);
        vector::copy(f, x);
        let lines = &self.parts.lines;
        let halves = shifts.iter().flat_map(|&(p, q)| lines.iter().zip([p, q]));
        let mut halves = halves.peekable();
        while let Some((lines, shift)) = halves.next() {
            match (halves.peek(), &self.reaction) {
                (None, _) => lines.solve(shift, x),
                (Some(&(_, next)), None) => lines.half_step(shift, next, f, x),
                (Some(&(_, next)), Some(b)) => lines.half_step_with(shift, next, b, f, x),
            }
        }
    }

    fn correct(&mut self, count: usize, r: &mut [T], u: &mut [T]) {
        let mut correction = std::mem::take(&mut self.state);
        self.run(count, r, &mut correction);
        vector::add_scaled(T::ONE, &correction, u);
        self.state = correction;
    }
}

impl<T: Scalar> Step<T> for Adi<T> {
    fn order(&self) -> usize {
        self.parts.inverse_weight.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.correct(1, r, u);
    }

    fn steps(&mut self, count: usize, _: &dyn Operator<T>, _: &[T], r: &mut [T], u: &mut [T]) {
        self.correct(count, r, u);
    }

    fn steps_from_zero(
        &mut self,
        count: usize,
        _: &dyn Operator<T>,
        b: &[T],
        work: &mut [T],
        u: &mut [T],
    ) {
        vector::copy(b, work);
        self.run(count, work, u);
    }

    fn cycle_length(&self) -> usize {
        self.shifts.pairs().len()
    }

    fn restart(&mut self) {
        self.shifts.restart();
    }
}
