//! Which shifts low-rank ADI takes, and when it stops.
//!
//! Where Ritz values are real, Zolotarev's shifts are optimal. Where they are complex and a
//! factorisation is cheap, Leja points on them serve. Either cycle runs for as long as it was
//! predicted to need. What is left then, and every other pencil from the start, goes to projection.

use zolotarev_core::region::Points;
use zolotarev_core::{Complex64, Scalar, Status};
use zolotarev_kernels::internal::threads;
use zolotarev_params::adi::{Shift, Spectra};

use super::iteration::Iteration;
use super::projection::{self, mirrored};
use crate::report::Log;
use crate::rules::{self, Budget, Cycle, group_size};
use crate::shifted::{Cache, Pencil};
use crate::{Error, ShiftSource, ShiftStrategy, ritz};

/// The dimension of each Krylov space, where only the ends of a real spectrum are wanted.
const FEW_RITZ: usize = 10;

/// The same for a complex spectrum.
const MANY_RITZ: usize = 24;

/// A residual beyond which the solution is lost to rounding.
const HOPELESS: f64 = 1.0 / f64::EPSILON;

/// What is known before the first step.
#[derive(Debug)]
pub(super) enum Spectrum {
    Unknown,
    /// Ritz values in the left half plane, for Zolotarev's shifts.
    Real(Vec<Complex64>),
    /// The same, for Leja points.
    Complex(Vec<Complex64>),
    Bounded(Box<Spectra>),
    Given(Vec<Shift>),
}

impl Spectrum {
    pub(super) fn new<T: Scalar>(
        pencil: &Pencil<T>,
        cache: &mut Cache<T>,
        shifts: &ShiftStrategy,
        is_banded: bool,
    ) -> Result<Self, Error> {
        let is_hermitian = pencil.is_hermitian();
        match shifts {
            ShiftStrategy::Given(steps) => {
                let remedy = "the shifts of a Lyapunov equation need negative real parts";
                return match steps.iter().find(|step| step.p.re >= 0.0) {
                    Some(step) => Err(Error::Shift { shift: step.p, remedy }),
                    None => Ok(Self::Given(steps.iter().map(|step| step_of(step.p)).collect())),
                };
            }
            ShiftStrategy::Bounds(spectra) if spectra.h().bounding_box().real().upper() >= 0.0 => {
                return Err(Error::Options("bound the spectrum of A in the left half plane"));
            }
            ShiftStrategy::Bounds(spectra) => {
                return Ok(Self::Bounded(Box::new(Spectra::same(spectra.h().clone())?)));
            }
            ShiftStrategy::Zolotarev | ShiftStrategy::Leja => {}
            ShiftStrategy::Auto if is_hermitian || is_banded => {}
            _ => {
                // This orders a sparse pattern now, beside the proof of stability.
                cache.capacity();
                return Ok(Self::Unknown);
            }
        }
        let count = if is_hermitian { FEW_RITZ } else { MANY_RITZ };
        let (outer, inner) = threads::join(
            || ritz::outer(pencil, count),
            || ritz::inner(pencil, &cache.once(Complex64::ZERO)?, count),
        );
        let points: Vec<_> = [outer?, inner?].concat().into_iter().filter_map(mirrored).collect();
        let is_real = points.iter().all(|z| z.im.abs() <= -0.25 * z.re);
        Ok(match shifts {
            _ if points.is_empty() => Self::Unknown,
            ShiftStrategy::Zolotarev => Self::Real(points),
            ShiftStrategy::Auto if is_real => Self::Real(points),
            _ => Self::Complex(filled(points)),
        })
    }

    /// The cycle for `inputs` columns. Its shifts `q` lie near the spectrum.
    pub(super) fn cycle<T: Scalar>(
        &self,
        cache: &Cache<T>,
        tolerance: f64,
        inputs: usize,
    ) -> Result<Option<Cycle>, Error> {
        let budget = Budget {
            tolerance: tolerance.max(f64::EPSILON),
            shift_cost: cache.cost() / inputs as f64,
            capacity: cache.capacity(),
        };
        Ok(match self {
            Self::Unknown => None,
            Self::Given(steps) => Some(Cycle::given::<T>(steps)),
            Self::Bounded(spectra) => Some(Cycle::bounded::<T>(spectra, budget)?),
            Self::Real(points) => rules::intervals([points, points])
                .and_then(|intervals| Cycle::zolotarev(intervals, budget).ok())
                .map(|cycle| cycle.judged_at([points, points])),
            Self::Complex(points) => {
                let h = Points::new(points.iter().copied())?;
                let spectra = Spectra::new(h, Points::new(points.iter().map(Complex64::conj))?)?;
                Cycle::leja::<T>(&spectra, budget).ok()
            }
        })
    }
}

/// The step that solves with `A + p E`, as a step of the equation `A X + X A* = C`.
fn step_of(p: Complex64) -> Shift {
    Shift::new(p, p.conj())
}

/// Adds real points to the gaps in modulus, since Ritz values crowd at the ends of a spectrum.
fn filled(mut points: Vec<Complex64>) -> Vec<Complex64> {
    points.sort_by(|one, other| one.norm().total_cmp(&other.norm()));
    let gaps: Vec<_> = points.windows(2).map(|pair| (pair[0].norm(), pair[1].norm())).collect();
    for (from, to) in gaps {
        let parts = (to / from).log2().ceil() as i32;
        let between = (1..parts).map(|k| from * (to / from).powf(f64::from(k) / f64::from(parts)));
        points.extend(between.map(|modulus| Complex64::from(-modulus)));
    }
    points
}

/// The supply of shifts.
pub(super) struct Schedule {
    cycle: Option<Cycle>,
    /// The step from which projection takes over.
    handover: usize,
    /// Whether the last round of projection gained much less than it promised.
    is_lagging: bool,
}

impl Schedule {
    pub(super) fn new(
        cycle: Option<Cycle>,
        shifts: &ShiftStrategy,
        tolerance: f64,
        log: &mut Log<'_>,
    ) -> Self {
        log.predicted_factor = cycle.as_ref().and_then(|cycle| cycle.factor);
        let handover = match (&cycle, shifts) {
            (None, _) => 0,
            (Some(cycle), ShiftStrategy::Auto) => {
                let predicted = tolerance.ln() / cycle.factor.unwrap_or(0.0).min(0.9).ln();
                (predicted as usize + 1).next_multiple_of(cycle.steps.len())
            }
            _ => usize::MAX,
        };
        Self { cycle, handover, is_lagging: false }
    }

    /// Steps until the recurrence's residual is at most `target`. Returns what to report should
    /// the true residual miss the tolerance.
    pub(super) fn run<T: Scalar>(
        &mut self,
        iteration: &mut Iteration<'_, T>,
        cache: &mut Cache<T>,
        target: f64,
        log: &mut Log<'_>,
    ) -> Result<Status, Error> {
        while iteration.residual > target {
            let start = iteration.residual;
            let (steps, length, source, promise) = match &self.cycle {
                Some(cycle) if log.iterations < self.handover => {
                    let (length, done) = (cycle.steps.len(), log.iterations % cycle.steps.len());
                    let steps = cycle.unrolled(2 * length).split_off(done);
                    let steps = steps.iter().map(|step| step_of(step.q.conj())).collect();
                    (steps, length - done, cycle.source, 1.0)
                }
                _ => {
                    let round = projection::round(iteration, cache, target, self.is_lagging)?;
                    let steps: Vec<_> = round.shifts.into_iter().map(step_of).collect();
                    let length = steps.len();
                    (steps, length, ShiftSource::Projection, round.gain)
                }
            };
            let (shifts, mut k): (Vec<_>, _) = (steps.iter().map(|step| step.p).collect(), 0);
            while k < length && iteration.residual > target {
                let group = &steps[k..k + group_size::<T>(steps[k])];
                if let Some(status) = log.obstacle(group.len()) {
                    return Ok(status);
                }
                iteration.step(shifts[k], &cache.fetch(&shifts[k..])?)?;
                log.take(group, source);
                log.observe(iteration.residual);
                k += group.len();
                if iteration.residual > HOPELESS {
                    projection::check_stability(iteration)?;
                    if iteration.residual > HOPELESS.powi(6) || source != ShiftSource::Projection {
                        return Ok(Status::Diverged);
                    }
                    break;
                }
            }
            self.is_lagging = iteration.residual / start > promise.sqrt();
        }
        Ok(Status::Stagnated)
    }
}
