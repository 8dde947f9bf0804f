//! ADI where the parts do not commute. No theory gives the shifts, so this rule is from experiment.
//!
//! The shifts are weighted by the diagonal, which puts the top of every part's spectrum near 4. They
//! fall geometrically to about the least eigenvalue of `A`: stopping well short of it costs many
//! iterations, and going on to those of single lines, which rough coefficients make tiny, gains
//! nothing. A cycle can amplify where the shift changes abruptly, and the more so the larger the jumps
//! in the coefficients, so the shifts lie much closer together than Zolotarev's would.

use zolotarev_core::{Complex64, Pattern, Scalar, Splitting, Stencil};
use zolotarev_params::adi::Shift;
use zolotarev_params::internal::progression;
use zolotarev_spectral::internal::{largest_jump, least_eigenvalue};
use zolotarev_stationary::internal::Form;

use super::{SHIFT_REGION, is_three_term};
use crate::methods::shared::{BoxedStep, VARIANT};
use crate::options::CYCLE_LENGTH;
use crate::{Description, Error, Method, Parameters, Task};

const FIRST_SHIFT: f64 = 3.0;

/// The last shift, over the estimate of the least eigenvalue.
const LAST_SHIFT: f64 = 2.0;

/// From each shift to the next where the coefficients are smooth, in two and in three dimensions.
const RATIOS: [f64; 2] = [2.0, 3.0];

/// Each jump by this factor calls for as many shifts as smooth coefficients do, up to four times.
const JUMP: f64 = 100.0;

pub(super) fn describe<T: Scalar>(
    task: &Task<'_, T>,
    given: Option<Vec<Shift>>,
) -> Result<Description, Error> {
    if task.options.has(&SHIFT_REGION) {
        return Err(task.refuse(
            "has a choice of regions only in its two-term form on a regular separable operator; \
             leave it out",
        ));
    }
    let stencil = task.matrix.stencil_for(task.method)?;
    let derive = || {
        let (sign, is_solid) = (task.matrix.sign(), stencil.shape().dimensions() == 3);
        let least = least_eigenvalue(stencil, &splitting(task, stencil)?, sign);
        let density = largest_jump(stencil).log(JUMP).clamp(1.0, 4.0);
        let ratio = RATIOS[usize::from(is_solid)].powf(density.recip());
        // Douglas's residual brings diagonal couplings into every step, and small shifts amplify those.
        let only_one = (is_solid && stencil.pattern() == Pattern::Box).then_some(1);
        let count = task.options.get(&CYCLE_LENGTH).or(only_one);
        let shifts = progression(FIRST_SHIFT, (LAST_SHIFT * least).min(FIRST_SHIFT), ratio, count);
        Ok::<_, Error>(shifts.into_iter().map(|shift| Shift::same(sign * shift)).collect())
    };
    let parameters = Parameters {
        accelerator: Some(Method::Fgmres),
        variant: task.options.get(&VARIANT),
        ..Parameters::of_steps(&given.map_or_else(derive, Ok)?)
    };
    Ok(parameters.into())
}

pub(super) fn step<T: Scalar>(
    task: &Task<'_, T>,
    steps: &[(Complex64, Complex64)],
) -> Result<BoxedStep<T>, Error> {
    let stencil = task.matrix.stencil_for(task.method)?;
    let form = match stencil.shape().dimensions() {
        2 if is_three_term(task) => Form::ThreeTerm,
        // In a plane this is Douglas's iteration, without the diagonal couplings in every step.
        2 if task.method == Method::Adi || stencil.pattern() == Pattern::Box => Form::TwoTerm,
        _ => Form::Douglas,
    };
    Ok(form.step(stencil, &splitting(task, stencil)?, steps)?)
}

fn splitting<T: Scalar>(task: &Task<'_, T>, stencil: &Stencil<T>) -> Result<Splitting<T>, Error> {
    Ok(match is_three_term(task) {
        // Only a problem knows its reaction term at the walls.
        true => task.matrix.split(stencil)?.with_weight(Splitting::diagonal_weight(stencil))?,
        false => Splitting::of_stencil(stencil),
    })
}
