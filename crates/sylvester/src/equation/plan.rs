//! Chooses the shifts for a Sylvester equation, and tries them out.
//!
//! ADI multiplies a residual `u vᵀ` by `∏ (A - q)/(A + p)` on the left and `∏ (B - p)/(B + q)` on
//! the right (Starke 1991, equation 2.2), so a trial on random `u` and `v` costs only solves for
//! one vector. It measures the contraction that a full right-hand side will see, however far from
//! normal the coefficients are. It also shows that the equation is regular: along eigenvalues of
//! `A` and `-B` that coincide, the two products cancel whatever the shifts.

use ndarray::Array2;
use zolotarev_core::region::{Points, Polygon};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::vector;
use zolotarev_params::adi::{Shift, Spectra};

use super::{Side, Sides, poles};
use crate::rules::{self, Budget, Cycle, group_size};
use crate::{Error, ShiftStrategy, block, ritz};

/// The dimension of each Krylov space.
const RITZ: usize = 16;

/// A trial that needs more steps has failed.
const MOST_STEPS: usize = 1000;

/// A trial must gain a tenth in this many steps, or in a cycle if that is longer.
const PATIENCE: usize = 32;

/// What the steps of a solve cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Workload {
    /// The columns that a step solves for.
    pub(super) columns: usize,
    /// For real data, the cost of a complex step over that of a real one.
    pub(super) complex_cost: f64,
}

/// A cycle, and how it did in the trial.
#[derive(Debug)]
pub(super) struct Plan {
    pub(super) cycle: Cycle,
    /// The relative residual after each step; infinite inside a conjugate pair.
    residuals: Vec<f64>,
    /// A residual that a singular equation reaches with a chance of about 1e-4.
    regular: f64,
}

impl Plan {
    /// `None` if no automatic cycle passes the trial. The caller's cycle is returned regardless.
    pub(super) fn new<T: Scalar>(
        sides: &mut Sides<T>,
        shifts: &ShiftStrategy,
        tolerance: f64,
        workload: Workload,
    ) -> Result<Option<Self>, Error> {
        let _span = tracing::debug_span!("sylvester_shifts").entered();
        let caches = sides.both.each_ref().map(|side| &side.cache);
        let budget = Budget {
            tolerance: tolerance.max(f64::EPSILON) / 4.0,
            shift_cost: caches[0].cost().max(caches[1].cost()) / workload.columns as f64,
            capacity: caches[0].capacity().min(caches[1].capacity()),
        };
        let given = match shifts {
            ShiftStrategy::Given(steps) => Cycle::given::<T>(steps),
            ShiftStrategy::Bounds(spectra) => Cycle::bounded::<T>(spectra, budget)?,
            ShiftStrategy::Projection => {
                return Err(Error::Options(
                    "projection shifts are for Lyapunov equations; choose Zolotarev's or Leja's",
                ));
            }
            _ => {
                let Some([h, v]) = survey(sides)? else { return Ok(None) };
                for cycle in candidates::<T>([&h, &v], shifts, budget, workload) {
                    match Self::tried(sides, cycle, budget.tolerance) {
                        Ok(plan) if plan.reaches(budget.tolerance.min(plan.regular)) => {
                            return Ok(Some(plan));
                        }
                        Ok(_) | Err(Error::SingularShift { .. }) => {}
                        Err(error) => return Err(error),
                    }
                }
                return Ok(None);
            }
        };
        Self::tried(sides, given, budget.tolerance).map(Some)
    }

    pub(super) fn shows_regularity(&self) -> bool {
        self.reaches(self.regular)
    }

    fn reaches(&self, target: f64) -> bool {
        self.residuals.iter().any(|&residual| residual <= target)
    }

    /// The steps that brought the trial down to `target`, or else all that it took.
    pub(super) fn steps_for(&self, target: f64) -> usize {
        let enough = self.residuals.iter().position(|&residual| residual <= target);
        enough.map_or(self.residuals.len(), |last| last + 1)
    }

    fn tried<T: Scalar>(sides: &mut Sides<T>, cycle: Cycle, tolerance: f64) -> Result<Self, Error> {
        let [rows, columns] = sides.shape();
        let regular = 1e-4 / (rows as f64 * columns as f64).sqrt();
        let (target, length) = (tolerance.min(regular), cycle.steps.len());
        let mut plan = Self { cycle, residuals: Vec::new(), regular };
        let mut probes = [block::random(rows, 1, 3), block::random(columns, 1, 4)];
        let (mut residual, mut before) = (1.0, f64::INFINITY);
        let stretch = PATIENCE.next_multiple_of(length);
        while !plan.reaches(target) && plan.residuals.len() < MOST_STEPS {
            let steps = &plan.cycle.steps;
            let [(u, left), (v, right)] =
                sides.each(|at, side| damp(side, at, steps, &probes[at]))?;
            probes = [u, v];
            let mut end = 0;
            for k in 0..length {
                end += if end == k { group_size::<T>(steps[k]) } else { 0 };
                residual *= left[k] * right[k];
                plan.residuals.push(if end == k + 1 { residual } else { f64::INFINITY });
            }
            if plan.residuals.len().is_multiple_of(stretch) {
                if !(residual.is_finite() && residual < 0.9 * before) {
                    break;
                }
                before = residual;
            }
        }
        Ok(plan)
    }
}

/// Applies one side's share of `steps` to `probe`, and returns it with each step's gain in norm.
fn damp<T: Scalar>(
    side: &mut Side<T>,
    at: usize,
    steps: &[Shift],
    probe: &Array2<Complex64>,
) -> Result<(Array2<Complex64>, Vec<f64>), Error> {
    let (shifts, mut probe, mut gains) = (&poles(steps)[at], block::copy(probe), Vec::new());
    for (k, step) in steps.iter().enumerate() {
        let mut solved = block::copy(&probe);
        side.cache.fetch(&shifts[k..])?.solve(solved.view_mut())?;
        let probe = block::entries_mut(&mut probe);
        let unit = Complex64::from(block::norm(probe).max(1e-100).recip());
        vector::combine(&[-(step.p + step.q) * unit], &[block::entries(&solved)], unit, probe);
        gains.push(block::norm(probe));
    }
    Ok((probe, gains))
}

/// Ritz values of both sides, resolved where the spectra of `A` and `-B` come closest.
/// `None` if they come too close to tell apart.
fn survey<T: Scalar>(sides: &mut Sides<T>) -> Result<Option<[Vec<Complex64>; 2]>, Error> {
    let nudge = 1e-9 * sides.scale;
    let mut points = sides.each(|_, side| ritz::outer(&side.pencil, RITZ))?;
    // `A + pole.p` and `B + pole.q` have their poles at one point between A's and -B's spectra.
    let mut pole = Shift::same(0.0);
    for _ in 0..5 {
        let more = sides.each(|at, side| {
            let shift = [pole.p, pole.q][at];
            let inverse = side.cache.once(shift).or_else(|_| side.cache.once(shift + nudge))?;
            ritz::inner(&side.pencil, &inverse, RITZ)
        });
        match more {
            Ok(more) => points.iter_mut().zip(more).for_each(|(set, more)| set.extend(more)),
            Err(Error::SingularShift { .. }) => return Ok(None),
            Err(error) => return Err(error),
        }
        let pairs = points[0].iter().flat_map(|&a| points[1].iter().map(move |&b| (a, b)));
        let gap = |&(a, b): &(Complex64, Complex64)| (a + b).norm();
        let Some((a, b)) = pairs.min_by(|one, other| gap(one).total_cmp(&gap(other))) else {
            break;
        };
        if gap(&(a, b)) <= 16.0 * f64::EPSILON * sides.scale {
            return Ok(None);
        }
        let middle: Complex64 = block::cast::<_, T>((a - b) / 2.0).into();
        if (middle + pole.p).norm() <= 2.0 * gap(&(a, b)) {
            break;
        }
        pole = Shift::new(-middle, middle);
    }
    Ok(Some(points))
}

/// The cycles worth a trial, the most promising first.
fn candidates<T: Scalar>(
    points: [&[Complex64]; 2],
    shifts: &ShiftStrategy,
    budget: Budget,
    workload: Workload,
) -> impl Iterator<Item = Cycle> {
    let steps = move |cycle: &Cycle| budget.steps(cycle.factor.unwrap_or(1.0));
    let intervals = rules::intervals(points).filter(|_| *shifts != ShiftStrategy::Leja);
    let real = intervals.and_then(|intervals| Cycle::zolotarev(intervals, budget).ok());
    let on_intervals = real.as_ref().map_or(0.0, steps);
    let real = real.map(|cycle| cycle.judged_at(points));
    let wants_leja = *shifts != ShiftStrategy::Zolotarev;
    let leja = move || {
        let [h, v] = points.map(|set| set.iter().copied());
        let hulls = Spectra::new(Polygon::hull(h.clone()).ok()?, Polygon::hull(v.clone()).ok()?);
        let spectra = hulls.or(Spectra::new(Points::new(h).ok()?, Points::new(v).ok()?));
        Cycle::leja::<T>(&spectra.ok()?, budget).ok()
    };
    let mut leja = wants_leja.then_some(leja).into_iter().filter_map(|make| make());
    let penalty = if T::IS_COMPLEX { 1.0 } else { workload.complex_cost };
    let cost = |cycle: &Cycle| steps(cycle) * if cycle.is_real() { 1.0 } else { penalty };
    let mut first = Vec::from_iter(real);
    if first.iter().all(|real| steps(real) > 1.2 * penalty * on_intervals) {
        first.extend(leja.next());
        first.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
    }
    first.into_iter().chain(leja)
}
