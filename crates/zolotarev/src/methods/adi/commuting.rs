//! ADI where `H` and `V` commute but are not Hermitian, as in Starke (1991).
//!
//! A cycle is the Kronecker product of a rational function of each line. For any diagonal `S`, the
//! norm of `f(T)` is at most `(1 + √2) cond(S)` times the maximum of `f` on the field of values of
//! `S⁻¹ T S` (Crouzeix and Palencia). Shifts fitted to two such fields therefore bound the residual.
//! Shifts fitted to the eigenvalues, as in the paper, promise a rate that may never be seen.

use zolotarev_core::region::Polygon;
use zolotarev_core::{Axis, Scalar, Separable};
use zolotarev_kernels::internal::threads::join;
use zolotarev_params::adi::{AdiShifts, Optimal, Shift, ShiftRule, Spectra};
use zolotarev_params::internal::cheapest_cycle;
use zolotarev_spectral::internal::{conditioning, has_positive_field};
use zolotarev_spectral::tridiagonal;

use super::{ACCURACY, SHIFT_REGION};
use crate::options::CYCLE_LENGTH;
use crate::{Description, Error, Method, Parameters, Prediction, ShiftRegion, Task};

/// The condition allowed to each weight. The rate grows like the root of its logarithm, so the
/// fewest steps come with about the root of the reciprocal tolerance.
const CONDITION: f64 = 1e4;

const CROUZEIX: f64 = 1.0 + std::f64::consts::SQRT_2;

/// How much longer a complex step takes than a real one.
const COMPLEX_COST: usize = 4;

/// The longest cycle.
const MOST_SHIFTS: usize = 1024;

/// The reduction that a cycle is asked for when it preconditions, and its greatest length.
const PRECONDITIONER: (f64, usize) = (1e-3, 32);

/// The bound is seldom sharp, so a cycle is interrupted for a look at the residual this often.
const CHECK_INTERVAL: usize = 16;

/// `None` unless the operator is separable, and shifts are `given` or its regions admit some.
pub(super) fn describe<T: Scalar>(
    task: &Task<'_, T>,
    given: Option<Vec<Shift>>,
) -> Result<Option<Description>, Error> {
    let Some(operator) = task.matrix.separable() else { return Ok(None) };
    let kind = task.options.get(&SHIFT_REGION).unwrap_or(ShiftRegion::FieldOfValues);
    let regions = match Regions::of(operator, kind) {
        Err(error) if task.options.has(&SHIFT_REGION) => return Err(error),
        regions => regions.ok().filter(|_| !task.is_singular()),
    };
    let Some(regions) = regions else {
        let accelerator = Some(Method::Fgmres);
        return Ok(
            given.map(|steps| Parameters { accelerator, ..Parameters::of_steps(&steps) }.into())
        );
    };
    let cycle = match &given {
        Some(steps) => AdiShifts::new(&regions.spectra, steps.iter().copied()).ok(),
        None => Some(regions.cycle(task)?),
    };
    let steps = given.as_deref().or(cycle.as_ref().map(AdiShifts::steps)).unwrap_or_default();
    let can_be_cut = given.is_none() && steps.iter().all(Shift::is_real);
    let mut description = Description {
        check_interval: (can_be_cut && steps.len() > 3 * CHECK_INTERVAL).then_some(CHECK_INTERVAL),
        is_fixed_map: !task.matrix.is_hermitian(),
        ..Parameters::of_steps(steps).into()
    };
    if let Some(cycle) = &cycle {
        description.parameters.regions =
            vec![regions.spectra.h().clone(), regions.spectra.v().clone()];
        description.parameters.shift_region = Some(kind);
        description.predicted =
            Some(match regions.constant.map(|constant| constant * cycle.bound()) {
                Some(bound) if bound < 1.0 => {
                    (bound.powf(1.0 / steps.len() as f64), Prediction::Guaranteed)
                }
                _ => (cycle.factor(), Prediction::Asymptotic),
            });
    }
    Ok(Some(description))
}

/// Whether a real operator is solved by a few hundred real steps of the fused kernel: its lines are
/// open, its grid Reynolds numbers moderate, and its weighted field of values right of the axis.
pub(crate) fn suits_real_shifts<T: Scalar>(operator: &Separable<T>) -> bool {
    const MOST_REYNOLDS: f64 = 10.0;
    !T::IS_COMPLEX && has_positive_field(operator, MOST_REYNOLDS, CONDITION)
}

struct Regions {
    spectra: Spectra,
    /// By how much the residual can exceed the maximum on the regions, if that is known.
    constant: Option<f64>,
}

impl Regions {
    fn of<T: Scalar>(operator: &Separable<T>, kind: ShiftRegion) -> Result<Self, Error> {
        let _span = tracing::debug_span!("bound_spectrum", %kind).entered();
        let [x, y] = [operator.conditioned(Axis::X)?, operator.conditioned(Axis::Y)?];
        if kind == ShiftRegion::Eigenvalues {
            let [h, v] = [&x, &y].map(|line| tridiagonal::starke(line, ACCURACY));
            return Ok(Self { spectra: Spectra::new(*h?, *v?)?, constant: None });
        }
        let field = |line| tridiagonal::weighted_field_of_values(line, CONDITION, 0.05);
        let (h, v) = join(|| field(&x), || field(&y));
        let (h, v) = (h?, v?);
        let constant = CROUZEIX.powi(2) * h.condition() * v.condition() * conditioning(operator);
        let [h, v] = [h, v].map(|field| Polygon::clone(field.polygon()));
        Ok(Self { spectra: Spectra::new(h, v)?, constant: Some(constant) })
    }

    fn cycle<T: Scalar>(&self, task: &Task<'_, T>) -> Result<AdiShifts, Error> {
        if let Some(count) = task.options.get(&CYCLE_LENGTH) {
            return Ok(Optimal.with_count(&self.spectra, count)?);
        }
        let goal = task.options.stopping().tolerance() / self.constant.unwrap_or(1.0);
        let (goal, limit) =
            if task.purpose.preconditions() { PRECONDITIONER } else { (goal, MOST_SHIFTS) };
        let cost = self.constant.map(|_| if T::IS_COMPLEX { 1 } else { COMPLEX_COST });
        Ok(cheapest_cycle(&self.spectra, goal, limit, cost)?)
    }
}
