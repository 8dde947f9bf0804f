//! A sparse factorisation as a step: repeating it is iterative refinement.

use std::borrow::Cow;

use zolotarev_core::{Scalar, SparseMatrix};
use zolotarev_direct::Factorization;
use zolotarev_direct::sparse::Factorizer;
use zolotarev_stationary::{PreconditionerStep, Step};

use crate::{Algorithm, AnySetting, Description, Error, Parameters, Task};

pub(super) const SETTINGS: &[&dyn AnySetting] = &[];

pub(super) struct Direct<T> {
    /// It keeps the orderings for later values.
    factorizer: Factorizer,
    step: PreconditionerStep<T, Factorization<T>>,
}

impl<T: Scalar> Algorithm<T> for Direct<T> {
    fn describe(_: &Task<'_, T>) -> Result<Description, Error> {
        let exact = Description { is_exact: true, is_fixed_map: true, ..Description::default() };
        Ok(Description { set_up_cost: Some(8.0), ..exact })
    }

    fn build(task: &Task<'_, T>, _: &Parameters) -> Result<Self, Error> {
        let a = regular(task)?;
        let factorizer = Factorizer::new(&a);
        let step = PreconditionerStep::new(task.matrix.order(), factorize(&factorizer, &a)?);
        Ok(Self { factorizer, step })
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.step
    }

    fn update(&mut self, task: &Task<'_, T>, _: &Parameters) -> Result<bool, Error> {
        let factors = factorize(&self.factorizer, &*regular(task)?);
        Ok(factors
            .map(|factors| self.step = PreconditionerStep::new(factors.order(), factors))
            .is_ok())
    }
}

/// A regular matrix that gives a solution of the system whenever there is one.
pub(super) fn regular<'a, T: Scalar>(
    task: &Task<'a, T>,
) -> Result<Cow<'a, SparseMatrix<T>>, Error> {
    let a = task.matrix.sparse()?;
    Ok(task.floating.map_or(Cow::Borrowed(a), |floating| Cow::Owned(floating.grounded(a))))
}

fn factorize<T: Scalar>(
    factorizer: &Factorizer,
    a: &SparseMatrix<T>,
) -> Result<Factorization<T>, Error> {
    let (what, remedy) = ("a direct solve", "use an iterative method");
    let room = |bytes| Error::check_memory(what, bytes, remedy);
    factorizer.factorize_within(a, &|bytes| room(bytes).is_ok()).map_err(|error| match error {
        zolotarev_direct::Error::TooLarge { bytes, .. } => Error::Memory { what, remedy, bytes },
        error => error.into(),
    })
}
