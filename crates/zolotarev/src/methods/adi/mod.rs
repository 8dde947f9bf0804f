//! The shifts of Peaceman-Rachford ADI.

mod general;
mod optimal;

use zolotarev_core::Scalar;
use zolotarev_params::adi::Shift;
use zolotarev_stationary::adi::Shifts;

pub(crate) use optimal::Optimal;

use super::{Plan, Purpose};
use crate::{Error, Method, Options, Parameters, SystemMatrix};

/// How closely the ends of a spectrum are located. The count of shifts grows with its logarithm.
const ACCURACY: f64 = 0.01;

pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    match optimal::Model::of(matrix).filter(|_| options.shifts.is_none()) {
        Some(model) => model.plan(options, purpose),
        None => general::plan(matrix, options),
    }
}

/// The shifts as a report shows them.
fn reported(steps: &[Shift]) -> Parameters {
    let differ = steps.iter().any(|step| step.p != step.q);
    Parameters {
        shifts: steps.iter().map(|step| step.p).collect(),
        second_shifts: steps.iter().filter(|_| differ).map(|step| step.q).collect(),
        ..Parameters::default()
    }
}

/// The shifts as a step takes them.
fn in_arithmetic<T: Scalar>(steps: &[Shift]) -> Result<Shifts<T>, Error> {
    let pairs = steps.iter().map(|step| T::from_complex(step.p).zip(T::from_complex(step.q)));
    let reason = "was given complex shifts for a real system";
    let pairs = pairs
        .collect::<Option<Vec<_>>>()
        .ok_or(Error::NotApplicable { method: Method::Adi, reason })?;
    Ok(Shifts::new(pairs)?)
}
