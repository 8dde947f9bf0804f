//! Any step as a preconditioner.

use zolotarev_core::{Operator, Preconditioner, Scalar};
use zolotarev_kernels::zeros;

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
