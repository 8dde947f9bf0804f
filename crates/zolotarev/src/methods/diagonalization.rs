//! The direct solve of a separable operator as a step: repeating it is iterative refinement.

use zolotarev_core::{Scalar, Separable};
use zolotarev_direct::Diagonalization;
use zolotarev_stationary::{PreconditionerStep, Step};

use crate::{Algorithm, AnySetting, Description, Error, Parameters, Task};

pub(super) const SETTINGS: &[&dyn AnySetting] = &[];

pub(super) struct Diagonalized<T>(PreconditionerStep<T, Diagonalization<T>>);

impl<T: Scalar> Algorithm<T> for Diagonalized<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        if !Diagonalization::applies(operator(task)?) {
            return Err(zolotarev_direct::Error::NotDiagonalizable.into());
        }
        Ok(Description { is_exact: true, is_fixed_map: true, ..Description::default() })
    }

    fn build(task: &Task<'_, T>, _: &Parameters) -> Result<Self, Error> {
        let inverse = Diagonalization::new(operator(task)?)?;
        Ok(Self(PreconditionerStep::new(task.matrix.order(), inverse)))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }

    fn update(&mut self, task: &Task<'_, T>, _: &Parameters) -> Result<bool, Error> {
        let fits = self.0.order() == task.matrix.order();
        Ok(fits && self.0.preconditioner_mut().update(operator(task)?).is_ok())
    }
}

fn operator<'a, T: Scalar>(task: &Task<'a, T>) -> Result<&'a Separable<T>, Error> {
    task.matrix.separable().ok_or(task.refuse("needs a separable operator; use multigrid"))
}
