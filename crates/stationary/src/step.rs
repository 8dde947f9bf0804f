//! The one trait behind which every stationary method stands.

use zolotarev_core::{Operator, Scalar};
use zolotarev_kernels::vector;

/// One step of an iteration for `A u = b`.
///
/// Only [`order`](Self::order) and [`step`](Self::step) are required. Richardson's iteration is:
///
/// ```
/// use zolotarev_stationary::Step;
///
/// struct Richardson { order: usize, factor: f64 }
///
/// impl Step<f64> for Richardson {
///     fn order(&self) -> usize {
///         self.order
///     }
///
///     fn step(&mut self, _b: &[f64], r: &mut [f64], u: &mut [f64]) {
///         u.iter_mut().zip(r).for_each(|(u, r)| *u += self.factor * *r);
///     }
/// }
/// ```
pub trait Step<T: Scalar> {
    /// The number of unknowns, which is the length of every slice.
    fn order(&self) -> usize;

    /// Improves `u`. On entry `r` is `b - A u`; the step may use it as workspace.
    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]);

    /// Takes `count` steps, with `r` as in [`step`](Self::step). A method that needs no residual
    /// between its steps overrides this.
    fn steps(&mut self, count: usize, a: &dyn Operator<T>, b: &[T], r: &mut [T], u: &mut [T]) {
        for taken in 0..count {
            if taken > 0 {
                a.residual(b, u, r);
            }
            self.step(b, r, u);
        }
    }

    /// Takes one step from `u = 0`, whatever `u` and `work` hold.
    fn step_from_zero(&mut self, b: &[T], work: &mut [T], u: &mut [T]) {
        vector::scale(T::ZERO, u);
        vector::copy(b, work);
        self.step(b, work, u);
    }

    /// Takes `count` steps from `u = 0`, whatever `u` and `work` hold.
    fn steps_from_zero(
        &mut self,
        count: usize,
        a: &dyn Operator<T>,
        b: &[T],
        work: &mut [T],
        u: &mut [T],
    ) {
        if count == 1 {
            return self.step_from_zero(b, work, u);
        }
        vector::scale(T::ZERO, u);
        vector::copy(b, work);
        self.steps(count, a, b, work, u);
    }

    /// The number of steps after which the parameters repeat.
    fn cycle_length(&self) -> usize {
        1
    }

    /// Returns to the first parameter and forgets earlier iterates.
    fn restart(&mut self) {}
}

macro_rules! forward_step {
    ($($pointer:ty),*) => {$(
        impl<T: Scalar, S: Step<T> + ?Sized> Step<T> for $pointer {
            fn order(&self) -> usize {
                (**self).order()
            }

            fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
                (**self).step(b, r, u);
            }

            fn step_from_zero(&mut self, b: &[T], work: &mut [T], u: &mut [T]) {
                (**self).step_from_zero(b, work, u);
            }

            fn steps(&mut self, count: usize, a: &dyn Operator<T>, b: &[T], r: &mut [T], u: &mut [T]) {
                (**self).steps(count, a, b, r, u);
            }

            fn steps_from_zero(
                &mut self,
                count: usize,
                a: &dyn Operator<T>,
                b: &[T],
                work: &mut [T],
                u: &mut [T],
            ) {
                (**self).steps_from_zero(count, a, b, work, u);
            }

            fn cycle_length(&self) -> usize {
                (**self).cycle_length()
            }

            fn restart(&mut self) {
                (**self).restart();
            }
        }
    )*};
}

forward_step!(&mut S, Box<S>);

pub(crate) fn check_order(step: usize, operator: usize) -> Result<(), crate::Error> {
    if step == operator { Ok(()) } else { Err(crate::Error::Order { step, operator }) }
}
