//! The shifts of the ADI methods, by what is known of the operator.
//!
//! | Operator | Module |
//! |---|---|
//! | one line | [`line`] |
//! | separable and Hermitian | [`optimal`] |
//! | separable | [`commuting`] |
//! | any other in two dimensions | [`general`] |
//! | three dimensions | [`douglas`] |

mod commuting;
pub(super) mod douglas;
mod general;
mod line;
mod optimal;
mod real_shifts;
mod steps;

use zolotarev_core::{Complex64, Scalar};
use zolotarev_params::adi::Shift;

pub(crate) use commuting::suits_real_shifts;
pub(super) use general::diagonal_weight;
pub(crate) use optimal::Optimal;

use super::{Plan, Purpose};
use crate::{Error, Method, Options, Parameters, SystemMatrix, Variant};

/// How closely the ends of a spectrum are located. The count of shifts grows with its logarithm.
const ACCURACY: f64 = 0.01;

pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    let shape = match matrix.shape() {
        Some(shape) => shape,
        None => matrix.stencil_for(Method::Adi)?.shape(),
    };
    let is_three_term = options.variant == Some(Variant::ThreeTerm);
    match shape.dimensions() {
        2 if is_three_term => general::plan(matrix, options),
        2 => match optimal::Model::of(matrix) {
            Some(model) => model.plan(options, purpose),
            None => commuting::plan(matrix, options, purpose)?
                .map_or_else(|| general::plan(matrix, options), Ok),
        },
        _ if is_three_term || options.shift_region.is_some() => Err(Error::NotApplicable {
            method: Method::Adi,
            reason: "has the three-term form and a choice of regions only in two dimensions; \
                     leave them out",
        }),
        1 if options.shifts.is_none() && options.cycle_length.is_none() => line::plan(matrix),
        _ => {
            let mut plan = douglas::plan(matrix, options)?;
            plan.description.notes.push("On this grid, ADI takes the form of Douglas.".to_owned());
            Ok(plan)
        }
    }
}

/// The shifts as a report shows them.
pub(super) fn reported(steps: &[Shift]) -> Parameters {
    let differ = steps.iter().any(|step| step.p != step.q);
    Parameters {
        shifts: steps.iter().map(|step| step.p).collect(),
        second_shifts: steps.iter().filter(|_| differ).map(|step| step.q).collect(),
        ..Parameters::default()
    }
}

/// The shifts of a method that has one for each step.
pub(super) fn single(method: Method, steps: &[Shift]) -> Result<Vec<Complex64>, Error> {
    let reason = "takes one shift for each step, not one for each half step";
    let shifts = steps.iter().map(|step| (step.p == step.q).then_some(step.p));
    shifts.collect::<Option<_>>().ok_or(Error::NotApplicable { method, reason })
}
