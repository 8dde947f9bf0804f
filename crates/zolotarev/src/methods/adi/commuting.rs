//! ADI where `H` and `V` commute but are not Hermitian, as in Starke (1991).
//!
//! A cycle is the Kronecker product of a rational function of each line. For any diagonal `S`, the
//! norm of `f(T)` is at most `(1 + √2) cond(S)` times the maximum of `f` on the field of values of
//! `S⁻¹ T S` (Crouzeix and Palencia). Shifts fitted to two such fields therefore bound the residual.
//! Shifts fitted to the eigenvalues, as in the paper, promise a rate that may never be seen.

use zolotarev_core::region::{Polygon, Region};
use zolotarev_core::{Axis, Scalar, Separable};
use zolotarev_params::adi::{AdiShifts, Goal, Leja, Optimal, Shift, ShiftRule, Spectra, zolotarev};
use zolotarev_spectral::measures::Reynolds;
use zolotarev_spectral::tridiagonal;

use super::{ACCURACY, optimal, real_shifts, reported, steps};
use crate::engine::Description;
use crate::methods::{Plan, Purpose};
use crate::{Error, Method, Options, Prediction, ShiftRegion, SystemMatrix};

/// The condition allowed to each weight. The rate grows like the root of its logarithm, so the
/// fewest steps come with about the root of the reciprocal tolerance.
const CONDITION: f64 = 1e4;

const CROUZEIX: f64 = 1.0 + std::f64::consts::SQRT_2;

/// How much longer a complex step takes than a real one.
const COMPLEX_COST: usize = 4;

/// The longest cycles of real and of complex shifts.
const MOST_REAL: usize = 1024;
const MOST_COMPLEX: usize = 256;

/// The reduction that a cycle is asked for when it preconditions, and its greatest length.
const PRECONDITIONER: (f64, usize) = (1e-3, 32);

/// The bound is seldom sharp, so a cycle is interrupted for a look at the residual this often.
const CHECK_INTERVAL: usize = 16;

/// `None` unless the operator is separable, and its regions admit shifts.
pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Option<Plan<'a, T>>, Error> {
    let Some(operator) = matrix.separable() else { return Ok(None) };
    let kind = options.shift_region.unwrap_or(ShiftRegion::FieldOfValues);
    let regions = match Regions::of(operator, kind) {
        Err(error) if options.shift_region.is_some() => return Err(error),
        regions => regions.ok().filter(|_| matrix.null_space().is_none()),
    };
    let cycle = match (&options.shifts, &regions) {
        (Some(steps), Some(regions)) => {
            AdiShifts::new(&regions.spectra, steps.iter().copied()).ok()
        }
        (None, Some(regions)) => Some(regions.cycle::<T>(options, purpose)?),
        (Some(_), None) => None,
        (None, None) => return Ok(None),
    };
    let derived = cycle.as_ref().map(|cycle| cycle.steps().to_vec());
    let steps = options.shifts.clone().or(derived).unwrap_or_default();

    let mut description = Description::from(reported(&steps));
    if let Some((regions, cycle)) = regions.as_ref().zip(cycle) {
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
    let can_be_cut = options.shifts.is_none() && steps.iter().all(Shift::is_real);
    let check_interval = (can_be_cut && steps.len() > 3 * CHECK_INTERVAL).then_some(CHECK_INTERVAL);
    let plan = Plan::boxed(description, move || steps::separable(matrix, operator, &steps));
    let plan = Plan { check_interval, ..plan };
    Ok(Some(if regions.is_some() { plan } else { plan.accelerated_by(Method::Fgmres) }))
}

/// Whether a real operator is solved by a few hundred real steps of the fused kernel: its lines are
/// open, its grid Reynolds numbers moderate, and its weighted field of values right of the axis.
pub(crate) fn suits_real_shifts<T: Scalar>(operator: &Separable<T>) -> bool {
    const MOST_REYNOLDS: f64 = 10.0;
    let lowest = |axis: Axis| {
        let line = operator.conditioned(axis).ok()?;
        let is_moderate = !line.is_cyclic() && Reynolds::of_line(&line).largest <= MOST_REYNOLDS;
        let field = is_moderate
            .then(|| tridiagonal::weighted_field_of_values(&line, CONDITION, 0.5))?
            .ok()?;
        field.polygon().vertices().iter().map(|z| z.re).min_by(f64::total_cmp)
    };
    !T::IS_COMPLEX && lowest(Axis::X).zip(lowest(Axis::Y)).is_some_and(|(h, v)| h + v > 0.0)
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
        let (h, v) = rayon::join(|| field(&x), || field(&y));
        let (h, v) = (h?, v?);
        let constant =
            CROUZEIX.powi(2) * h.condition() * v.condition() * optimal::distortion(operator);
        let [h, v] = [h, v].map(|field| Polygon::clone(field.polygon()));
        Ok(Self { spectra: Spectra::new(h, v)?, constant: Some(constant) })
    }

    fn cycle<T: Scalar>(&self, options: &Options, purpose: Purpose) -> Result<AdiShifts, Error> {
        if let Some(count) = options.cycle_length {
            return Ok(Optimal.with_count(&self.spectra, count)?);
        }
        let (goal, limit) = match purpose {
            Purpose::Preconditioner => PRECONDITIONER,
            _ => (options.stopping.tolerance() / self.constant.unwrap_or(1.0), MOST_REAL),
        };
        let leja =
            |count: usize| Leja::default().with_count(&self.spectra, count.min(MOST_COMPLEX));
        let shortened = |cycle: AdiShifts| match cycle.bound() < goal {
            true => Leja::default().to_tolerance(&self.spectra, goal),
            false => Ok(cycle),
        };
        let Some(real) = self.constant.and_then(|_| self.real_cycle(goal, limit)) else {
            let reached = Leja::default().to_tolerance(&self.spectra, goal).ok();
            return Ok(reached
                .filter(|cycle| cycle.count() <= limit)
                .map_or_else(|| leja(limit), Ok)?);
        };
        let cost = if T::IS_COMPLEX { 1 } else { COMPLEX_COST };
        let rival = leja(real.count().div_ceil(cost))?;
        let is_faster = rival.factor() < real.factor().powi(cost as i32);
        Ok(if is_faster { shortened(rival)? } else { real })
    }

    /// Real shifts, if the real parts of `H + V` have one sign.
    fn real_cycle(&self, goal: f64, limit: usize) -> Option<AdiShifts> {
        let (h, v) = (self.spectra.h(), self.spectra.v());
        let sign = (h.bounding_box().real().centre() + v.bounding_box().real().centre()).signum();
        let [h, v] = [h, v].map(|region| if sign < 0.0 { -region } else { region.clone() });
        let [x, y] = [&h, &v].map(Region::bounding_box);
        let margin = 0.5 * (x.real().lower() + y.real().lower());
        (margin > 0.0).then_some(())?;
        let steps: Vec<Shift> = if x.hull(y).imaginary().magnitude() < 0.1 * margin {
            zolotarev(x.real(), y.real(), Goal::Tolerance(0.5 * goal)).ok()?.steps().to_vec()
        } else {
            // Moving a multiple of the identity from H to V gives both the same margin.
            let offset = x.real().lower() - margin;
            let moved = |region: &Region, by: f64| {
                Polygon::hull(region.outline(1).concat().into_iter().map(|z| z + by))
                    .map(Region::from)
            };
            let regions = [&moved(&h, -offset).ok()?, &moved(&v, offset).ok()?];
            let shifts = real_shifts::greedy(regions, 0.5 * goal, limit);
            shifts.into_iter().map(|shift| Shift::new(shift - offset, shift + offset)).collect()
        };
        let signed = steps.into_iter().map(|step| Shift::new(sign * step.p, sign * step.q));
        AdiShifts::new(&self.spectra, signed).ok()
    }
}
