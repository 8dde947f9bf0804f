//! What repeats a step: the stationary driver, or a Krylov method with the step as its preconditioner.

use zolotarev_core::{Monitor, Operator, Outcome, Preconditioner, Scalar, Status, Stopping};
use zolotarev_kernels::vector;
use zolotarev_krylov::{self as krylov, Krylov};
use zolotarev_stationary::internal::last_residual;
use zolotarev_stationary::{self as stationary, Driver, Step};

use crate::workspace::sized;

pub enum Outer<T> {
    Driver(Driver<T>),
    /// The same for a step that is exact but for rounding.
    Refinement(Driver<T>),
    /// With the reason why the method gave up in its latest run, if it gave one.
    Krylov(Box<dyn Krylov<T> + Send>, Option<String>),
}

/// What this many solves with exact factors have not removed, no more of them will.
const REFINEMENTS: usize = 10;

impl<T: Scalar> Outer<T> {
    /// The residual of the latest run, if it converged after some steps and the vector is at hand.
    pub fn residual(&self) -> Option<&[T]> {
        match self {
            Self::Driver(driver) | Self::Refinement(driver) => Some(last_residual(driver)),
            Self::Krylov(..) => None,
        }
    }

    /// Solves from the guess in `u`, or else from zero.
    pub fn run<E: From<krylov::Error> + From<stationary::Error>>(
        &mut self,
        mut cycle: Cycle<'_, T>,
        b: &[T],
        u: &mut [T],
        has_guess: bool,
        mut stopping: Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, E> {
        use krylov::Error::{IndefiniteOperator, IndefinitePreconditioner};
        let is_capped =
            matches!(self, Self::Refinement(_)) && stopping.max_iterations() > REFINEMENTS;
        if is_capped {
            stopping = stopping.with_max_iterations(REFINEMENTS);
        }
        match self {
            Self::Driver(driver) | Self::Refinement(driver) => {
                let solve = if has_guess { Driver::solve } else { Driver::solve_from_zero };
                let mut outcome = solve(driver, cycle.a, cycle.step, b, u, &stopping, monitor)?;
                if is_capped && matches!(outcome.status, Status::IterationLimit | Status::Diverged)
                {
                    outcome.status = Status::Stagnated;
                }
                Ok(outcome)
            }
            Self::Krylov(method, complaint) => {
                if !has_guess {
                    vector::scale(T::ZERO, u);
                }
                let result = method.solve(cycle.a, &mut cycle, b, u, &stopping, monitor);
                *complaint = result.as_ref().err().map(ToString::to_string);
                match result {
                    Err(IndefiniteOperator { outcome, .. }) => Ok(outcome),
                    Err(IndefinitePreconditioner { outcome, .. }) => Ok(outcome),
                    result => Ok(result?),
                }
            }
        }
    }
}

/// A step for the operator `a`. As a preconditioner it is taken `count` times from zero, or for a cycle.
pub struct Cycle<'c, T> {
    pub a: &'c dyn Operator<T>,
    pub step: &'c mut dyn Step<T>,
    pub count: Option<usize>,
    pub work: &'c mut Vec<T>,
}

impl<T: Scalar> Preconditioner<T> for Cycle<'_, T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        let count = self.count.unwrap_or(self.step.cycle_length());
        self.step.restart();
        self.step.steps_from_zero(count, self.a, r, sized(self.work, r.len()), z);
    }
}
