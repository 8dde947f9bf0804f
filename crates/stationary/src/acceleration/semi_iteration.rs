//! A two-step recurrence around a preconditioner.
//!
//! A step costs a product, an application of the preconditioner and two passes over vectors. The
//! last move is kept in place of the last iterate, so that rounding errors shrink with the residual.

use zolotarev_core::{Operator, Preconditioner, Scalar};
use zolotarev_kernels::{vector, zeros};

use super::Recurrence;
use crate::{Error, Step, StepPreconditioner};

/// Richardson's iteration, a stationary two-step method or Chebyshev semi-iteration, as its
/// [`Recurrence`] says. The preconditioner must be the same linear map in every step.
#[derive(Debug)]
pub struct SemiIteration<T, P> {
    preconditioner: P,
    recurrence: Recurrence<T>,
    correction: Vec<T>,
    momentum: Option<Momentum<T>>,
}

impl<T: Scalar, P: Preconditioner<T>> SemiIteration<T, P> {
    /// The iteration for `order` unknowns, with a `recurrence` for the spectrum of `P A`.
    pub fn new(order: usize, preconditioner: P, recurrence: Recurrence<T>) -> Self {
        let momentum = recurrence.has_momentum().then(|| Momentum::new(order));
        Self { preconditioner, recurrence, correction: zeros(order), momentum }
    }
}

impl<T: Scalar, A: Operator<T>, S: Step<T>> SemiIteration<T, StepPreconditioner<T, A, S>> {
    /// Accelerates `count` steps at a time of `step`, which was set up for `operator`.
    ///
    /// If the step has the iteration matrix `T`, `recurrence` is for the spectrum of `I - T^count`.
    /// Two Jacobi steps give equation (2.2) of Avdelas and Hadjidimos (1995).
    pub fn around(
        operator: A,
        step: S,
        count: usize,
        recurrence: Recurrence<T>,
    ) -> Result<Self, Error> {
        let order = step.order();
        Ok(Self::new(order, StepPreconditioner::new(operator, step)?.with_steps(count), recurrence))
    }
}

impl<T: Scalar, P: Preconditioner<T>> Step<T> for SemiIteration<T, P> {
    fn order(&self) -> usize {
        self.correction.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.preconditioner.precondition(r, &mut self.correction);
        let weights = self.recurrence.advance();
        match &mut self.momentum {
            Some(momentum) => momentum.advance(weights, &self.correction, u),
            None => vector::add_scaled(weights[0], &self.correction, u),
        }
    }

    fn restart(&mut self) {
        self.recurrence.restart();
        self.momentum.iter_mut().for_each(Momentum::restart);
    }
}

/// The last move `u - u⁻`.
#[derive(Debug)]
pub(crate) struct Momentum<T> {
    last_move: Vec<T>,
    has_moved: bool,
}

impl<T: Scalar> Momentum<T> {
    pub(crate) fn new(order: usize) -> Self {
        Self { last_move: zeros(order), has_moved: false }
    }

    /// `u += step · correction + momentum · (u - u⁻)`.
    pub(crate) fn advance(&mut self, [step, momentum]: [T; 2], correction: &[T], u: &mut [T]) {
        let keep = if std::mem::replace(&mut self.has_moved, true) { momentum } else { T::ZERO };
        vector::combine(&[step], &[correction], keep, &mut self.last_move);
        vector::add_scaled(T::ONE, &self.last_move, u);
    }

    pub(crate) fn restart(&mut self) {
        self.has_moved = false;
    }
}
