//! Douglas's iteration, with a geometric cycle of shifts over the spectra of parts that commute.

use zolotarev_core::region::Interval;
use zolotarev_core::{Complex64, Scalar, Separable};
use zolotarev_params::adi::Shift;
use zolotarev_params::internal::{douglas_factor, progression};
use zolotarev_spectral::internal::{balanced_intervals, definite_intervals};
use zolotarev_stationary::internal::Form;

use super::{ACCURACY, general};
use crate::methods::shared::{BoxedStep, single};
use crate::options::CYCLE_LENGTH;
use crate::{Description, Error, Method, Parameters, Task};

/// From each shift to the next.
const RATIO: f64 = 3.0;

pub(super) fn describe<T: Scalar>(
    task: &Task<'_, T>,
    given: Option<Vec<Shift>>,
) -> Result<Description, Error> {
    given.as_deref().map(|steps| single(Method::Douglas, steps)).transpose()?;
    let Some((_, ranges, _)) = parts(task) else { return general::describe(task, given) };
    let sign = task.matrix.sign();
    let whole = ranges.iter().fold(ranges[0], |whole, &range| whole.hull(range));
    let steps = given.unwrap_or_else(|| {
        let lowest = if ranges.len() == 3 { 2.0 * whole.lower() } else { whole.lower() };
        let count = task.options.get(&CYCLE_LENGTH);
        let shifts = progression(whole.upper().max(lowest), lowest, RATIO, count);
        shifts.into_iter().map(|shift| Shift::same(sign * shift)).collect()
    });
    let real: Option<Vec<f64>> =
        steps.iter().map(|step| step.is_real().then_some(sign * step.p.re)).collect();
    let factor =
        real.filter(|_| !task.is_singular()).map(|shifts| douglas_factor(&ranges, &shifts));
    let regions =
        ranges.iter().map(|&range| if sign < 0.0 { -range } else { range }.into()).collect();
    Ok(Description::asymptotic(Parameters { regions, ..Parameters::of_steps(&steps) }, factor))
}

pub(super) fn step<T: Scalar>(
    task: &Task<'_, T>,
    steps: &[(Complex64, Complex64)],
) -> Result<BoxedStep<T>, Error> {
    let Some((operator, _, offsets)) = parts(task) else { return general::step(task, steps) };
    let (stencil, sign) = (task.matrix.stencil_for(Method::Douglas)?, task.matrix.sign());
    let splitting = operator.splitting(stencil, offsets.map(|offset| sign * offset))?;
    Ok(Form::Douglas.step(stencil, &splitting, steps)?)
}

/// For a separable, Hermitian and definite operator made positive: the spectra of its parts once they
/// all start at the same point, and the multiples of the identity that this adds to each.
fn parts<'a, T: Scalar>(task: &Task<'a, T>) -> Option<(&'a Separable<T>, Vec<Interval>, [f64; 3])> {
    let operator = task.matrix.separable()?;
    let ranges = definite_intervals(operator, task.is_singular(), ACCURACY)?;
    let (ranges, offsets) = match task.is_singular() {
        true => (ranges, [0.0; 3]),
        false => balanced_intervals(&ranges, task.matrix.sign())?,
    };
    Some((operator, ranges, offsets))
}
