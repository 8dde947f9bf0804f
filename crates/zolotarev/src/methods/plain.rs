//! The algorithms that derive nothing: no preconditioner at all, and the caller's finished step.

use zolotarev_core::{Identity, Scalar};
use zolotarev_stationary::{PreconditionerStep, Step};

use crate::{Algorithm, AnySetting, Description, Error, Parameters, Task};

pub(super) const SETTINGS: &[&dyn AnySetting] = &[];

pub(super) struct Plain<T>(PreconditionerStep<T, Identity>);

impl<T: Scalar> Algorithm<T> for Plain<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        match task.options.method().is_krylov() {
            true => Ok(Description { is_fixed_map: true, ..Description::default() }),
            false => Err(task.refuse("is not a method; give it as the preconditioner")),
        }
    }

    fn build(task: &Task<'_, T>, _: &Parameters) -> Result<Self, Error> {
        Ok(Self(PreconditionerStep::new(task.matrix.order(), Identity)))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }
}

/// A step that the caller has set up. It is trusted, and goes on serving whatever the matrix becomes.
pub(crate) struct Finished<'a, T>(pub(crate) Box<dyn Step<T> + Send + 'a>);

impl<T: Scalar> Algorithm<T> for Finished<'_, T> {
    fn describe(_: &Task<'_, T>) -> Result<Description, Error> {
        Ok(Description { is_fixed_map: true, ..Description::default() })
    }

    fn build(task: &Task<'_, T>, _: &Parameters) -> Result<Self, Error> {
        Err(task.refuse("was set up by the caller for one matrix; make a solver for the other too"))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }

    fn update(&mut self, _: &Task<'_, T>, _: &Parameters) -> Result<bool, Error> {
        Ok(true)
    }
}
