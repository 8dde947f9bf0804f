//! Any step as a preconditioner, and any preconditioner as a step.

use zolotarev_core::{Operator, Preconditioner, Scalar};
use zolotarev_kernels::{vector, zeros};

use crate::step::check_order;
use crate::{Error, Step};

/// Approximates `A⁻¹ r` by a fixed number of steps from zero.
#[derive(Debug)]
pub struct StepPreconditioner<T, A, S> {
    operator: A,
    step: S,
    count: Option<usize>,
    work: Vec<T>,
}

impl<T: Scalar, A: Operator<T>, S: Step<T>> StepPreconditioner<T, A, S> {
    /// One cycle of `step`, which was set up for `operator`.
    pub fn new(operator: A, step: S) -> Result<Self, Error> {
        check_order(step.order(), operator.order())?;
        Ok(Self { work: zeros(step.order()), operator, step, count: None })
    }

    /// Takes `count` steps, at least one, in place of one cycle.
    #[must_use]
    pub fn with_steps(self, count: usize) -> Self {
        Self { count: Some(count.max(1)), ..self }
    }

    /// The step, for instance to change its parameters.
    pub fn step_mut(&mut self) -> &mut S {
        &mut self.step
    }
}

impl<T: Scalar, A: Operator<T>, S: Step<T>> Preconditioner<T> for StepPreconditioner<T, A, S> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        let count = self.count.unwrap_or(self.step.cycle_length());
        self.step.restart();
        self.step.steps_from_zero(count, &self.operator, r, &mut self.work, z);
    }
}

/// The step `u += P (b - A u)` of a preconditioner `P`. If `P` is exact, that is iterative refinement.
#[derive(Debug)]
pub struct PreconditionerStep<T, P> {
    order: usize,
    preconditioner: P,
    /// Empty until a step starts from anything but zero.
    correction: Vec<T>,
}

impl<T: Scalar, P: Preconditioner<T>> PreconditionerStep<T, P> {
    /// The step for `order` unknowns.
    pub fn new(order: usize, preconditioner: P) -> Self {
        Self { order, preconditioner, correction: Vec::new() }
    }

    /// The preconditioner, for instance to give it new coefficients.
    pub fn preconditioner_mut(&mut self) -> &mut P {
        &mut self.preconditioner
    }
}

impl<T: Scalar, P: Preconditioner<T>> Step<T> for PreconditionerStep<T, P> {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        if self.correction.is_empty() {
            self.correction = zeros(self.order);
        }
        self.preconditioner.precondition(r, &mut self.correction);
        // A correction that overflows is left out, and the driver then reports stagnation.
        if vector::first_non_finite(&self.correction).is_none() {
            vector::add_scaled(T::ONE, &self.correction, u);
        }
    }

    fn step_from_zero(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.preconditioner.precondition(b, u);
    }
}
