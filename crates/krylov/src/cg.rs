//! The conjugate gradients of Hestenes and Stiefel, preconditioned.
//!
//! `A` and `M` are Hermitian and definite. The usual direction is divided by `r* z`, which gives
//!
//! ```text
//! z = M⁻¹ r,   p += z / (r* z),   α = 1 / (p* A p),   u += α p,   r -= α A p
//! ```
//!
//! and removes the scale of `M` from every quantity but `z`. A step costs a product, a
//! preconditioning and 13 vectors read or written.

use tracing::Span;
use zolotarev_core::{Operator, Outcome, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::vector;

use crate::Error;
use crate::correction::Correction;
use crate::driver::{Method, solve_from_zero};
use crate::run::{End, Run, Steps};
use crate::vectors::{sized, update};

/// Solves `A u = b` from a zero guess by [`Cg`].
///
/// # Errors
/// As [`Krylov::solve`](crate::Krylov::solve).
pub fn cg<T: Scalar>(
    operator: &dyn Operator<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    stopping: &Stopping,
) -> Result<(Vec<T>, Outcome), Error> {
    solve_from_zero(&mut Cg::new(), operator, preconditioner, b, stopping)
}

/// Conjugate gradients: the cheapest method where the operator and the preconditioner are both
/// Hermitian and definite, of either sign. A semidefinite operator will do if `b` is in its range.
///
/// A step that shows either to be indefinite ends the run with [`Error::IndefiniteOperator`] or
/// [`Error::IndefinitePreconditioner`]. Symmetry is not checked; without it the method seldom
/// converges.
#[derive(Clone, Debug, Default)]
pub struct Cg<T> {
    r: Vec<T>,
    p: Vec<T>,
    /// `M⁻¹ r`, then `A p`.
    image: Vec<T>,
    correction: Correction<T>,
}

impl<T: Scalar> Cg<T> {
    /// The method, whose five vectors are allocated by the first solve.
    pub fn new() -> Self {
        Self::default()
    }

    fn steps(&mut self, run: &mut Run<'_, T>, preconditioner: &mut dyn Preconditioner<T>) -> Steps {
        let (operator, space) = (run.operator, run.operator.space());
        let r = &mut self.r[..];
        let [p, image] = [&mut self.p, &mut self.image].map(|buffer| sized(buffer, r.len()));
        let mut of_preconditioner = QuadraticForm::new(End::IndefinitePreconditioner);
        let mut of_operator = QuadraticForm::new(End::IndefiniteOperator);
        let mut keep = T::ZERO;
        loop {
            run.begin_step()?;
            preconditioner.precondition(r, image);
            let weight = of_preconditioner.reciprocal(space.dot(r, image))?;
            vector::combine(&[weight], &[image], keep, p);
            keep = T::ONE;
            operator.apply(p, image);
            let alpha = of_operator.reciprocal(space.dot(p, image))?;
            let (_, norm) = update(space, &[-alpha], &[image], T::ONE, r, &[]);
            self.correction.add(run, &[alpha], &[p], norm);
            run.end_step(norm)?;
        }
    }
}

/// Watches that the values of a quadratic form keep one sign.
struct QuadraticForm {
    sign: Option<f64>,
    indefinite: End,
}

impl QuadraticForm {
    fn new(indefinite: End) -> Self {
        Self { sign: None, indefinite }
    }

    fn reciprocal<T: Scalar>(&mut self, value: T) -> Result<T, End> {
        let value = value.re();
        if value.is_finite() && value * *self.sign.get_or_insert(value.signum()) <= 0.0 {
            Err(self.indefinite)
        } else if value.is_normal() {
            Ok(value.recip().into())
        } else {
            Err(End::Breakdown)
        }
    }
}

impl<T: Scalar> Method<T> for Cg<T> {
    fn span(&self, order: usize) -> Span {
        tracing::info_span!("cg", order)
    }

    fn residual(&mut self, order: usize) -> &mut [T] {
        sized(&mut self.r, order)
    }

    fn cycle(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        norm: f64,
    ) -> End {
        self.correction.restart(self.r.len(), norm);
        let Err(end) = self.steps(run, preconditioner);
        self.correction.offer(run, &mut self.r);
        end
    }
}
