//! Judges an answer in the system as given, and has it corrected for as long as that helps.
//!
//! The methods solve the normal form. Their answer has converged if its residual meets the tolerance
//! as the rows are written and also with their scales taken out. Otherwise the residual, computed in
//! twice the precision, is solved for a correction. `docs/convergence.md` has the promise in full.

use zolotarev_core::internal::attainable_tolerance;
use zolotarev_core::{Operator, Outcome, Scalar, Status, Stopping};
use zolotarev_kernels::vector;
use zolotarev_normal::internal::{Hidden, Imbalance};
use zolotarev_stationary::internal::rounding_floor;

use crate::goal::{Goal, Residuals, Target};
use crate::notes;
use crate::watch::Log;
use crate::workspace::{Given, Workspace, relative, sized};

/// Under the default tolerance, an answer is corrected until its estimated error is within this many
/// times the tolerance.
const ERROR_MARGIN: f64 = 30.0;

/// A residual times the matrix's contrast is about the most that weak links can hide. Up to this, they
/// are not looked for.
const HARMLESS: f64 = 1e-5;

/// From this contrast on, rounding may have cut the weak links.
const EXTREME: f64 = 1e11;

/// Under a given tolerance, only an error of this size behind weak links is corrected.
const GROSS: f64 = 1e-3;

/// A correction is asked for this share of what is lacking, and for one digit at least.
const ROOM: f64 = 0.3;
const DIGIT: f64 = 0.1;

/// A residual within this factor of the rounding floor is as small as any method will make it.
const FLOOR_MARGIN: f64 = 10.0;

/// What solves the normal system.
pub trait NormalSolver<T> {
    /// Why a run could not be made.
    type Error;

    /// Solves from the guess in `x`, or else from zero. The iteration limit is that of the whole `log`.
    fn run(
        &mut self,
        b: &[T],
        x: &mut [T],
        has_guess: bool,
        stopping: Stopping,
        log: &mut Log<'_>,
    ) -> Result<Ending, Self::Error>;

    /// Whether one step is exact but for rounding, and a second costs little beside the set-up.
    fn is_exact(&self) -> bool;

    /// Whether the error behind a weak link falls with the rest.
    fn sees_weak_links(&self) -> bool;

    /// See [`Outer::residual`](crate::outer::Outer::residual).
    fn residual(&self) -> Option<&[T]>;

    /// One step from zero.
    fn step(&mut self, b: &[T], x: &mut [T]);
}

/// How a run ended.
#[derive(Debug)]
pub struct Ending {
    pub outcome: Outcome,
    pub observed_factor: Option<f64>,
    /// Whether it is rounding that kept the residual above the tolerance.
    pub is_at_floor: bool,
}

/// Whether no method can be counted on to bring this relative `residual` of `u` much further down.
pub fn meets_floor<T: Scalar>(a: &dyn Operator<T>, b: &[T], u: &[T], residual: f64) -> bool {
    residual < 1e-2 && residual <= FLOOR_MARGIN * rounding_floor(a, u) / a.space().norm(b)
}

/// The fields of a report that say how good the answer is.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub status: Status,
    pub relative_residual: f64,
    pub tolerance: f64,
    pub estimated_error: Option<f64>,
    pub observed_factor: Option<f64>,
    pub notes: Vec<String>,
}

/// Solves the `given` system `A u = b` by way of its normal form, from the guess in `u` if `has_guess`.
pub fn solve<T: Scalar, S: NormalSolver<T>>(
    given: Given<'_, T>,
    solver: &mut S,
    goal: Goal,
    (mut b, u, has_guess): (&[T], &mut [T], bool),
    work: &mut Workspace<T>,
    log: &mut Log<'_>,
) -> Result<Verdict, S::Error> {
    let (mut imbalances, mut balanced) =
        (work.reduce(given, b), std::mem::take(&mut work.balanced));
    let largest = imbalances.iter().map(|part| part.share_of_part).reduce(f64::max);
    let removed = largest.filter(|&share| goal.removable.is_some_and(|most| share <= most));
    if let (Some(_), Some((form, _))) = (removed, given.map()) {
        vector::copy(b, sized(&mut balanced, b.len()));
        form.remove_imbalance(&std::mem::take(&mut imbalances), &mut balanced);
        b = &balanced;
    }
    let b_norm = if goal.is_relative_to_guess || goal.absolute.is_some() {
        given.operator.space().norm(b)
    } else {
        1.0
    };
    let target = Target { goal, reference: Residuals::ONE, b_norm };
    let mut trial = Trial { given, solver, target, b, u, work, log };
    if has_guess && goal.is_relative_to_guess && b_norm > 0.0 {
        trial.target.reference = trial.measure(None);
    }
    let ending = trial.first_run(has_guess)?;
    let mut verdict = trial.judge(ending, &imbalances)?;
    work.balanced = balanced;

    let is_untouched = has_guess && log.iterations == 0 && verdict.relative_residual > 0.0;
    if is_untouched && verdict.status == Status::Converged {
        let note = "The guess met the tolerance, and no iteration was taken. To improve on a good \
                    guess, make the tolerance relative to the first residual.";
        verdict.notes.push(note.to_owned());
    }
    let note =
        |share| format!("An imbalance of up to {share:.1e} of a part's sources was removed.");
    verdict.notes.extend(removed.map(note));
    let solved = given.form.filter(|_| verdict.status != Status::Incompatible);
    verdict.notes.extend(solved.and_then(|(form, _)| notes::floating(form.floating().count())));
    verdict.notes.extend(notes::undetermined(work.undetermined()));
    Ok(verdict)
}

/// One solve.
struct Trial<'t, 'm, T: Scalar, S> {
    given: Given<'t, T>,
    solver: &'t mut S,
    target: Target,
    b: &'t [T],
    u: &'t mut [T],
    work: &'t mut Workspace<T>,
    log: &'t mut Log<'m>,
}

impl<T: Scalar, S: NormalSolver<T>> Trial<'_, '_, T, S> {
    fn stopping(&self, tolerance: f64) -> Stopping {
        let within = Stopping::new(tolerance.clamp(f64::MIN_POSITIVE, 1f64.next_down()));
        within.unwrap_or_default().with_max_iterations(self.target.goal.stopping.max_iterations())
    }

    fn first_run(&mut self, has_guess: bool) -> Result<Ending, S::Error> {
        let Residuals { given, even } = self.target.tolerance();
        // A normal form that has taken out the scales is more like the equilibrated system.
        let is_rescaled = self.given.map().and(self.given.uneven()).is_some();
        let tolerance = if is_rescaled { even } else { given.min(even) };
        let (stopping, Workspace { rhs, x, .. }) = (self.stopping(tolerance), &mut *self.work);
        let Some((form, entries)) = self.given.map() else {
            return self.solver.run(self.b, self.u, has_guess, stopping, self.log);
        };
        if has_guess {
            form.restrict(self.u, x);
        }
        let ending = self.solver.run(rhs, x, has_guess, stopping, self.log)?;
        form.expand(entries, self.b, x, self.u);
        Ok(ending)
    }

    fn judge(&mut self, mut ending: Ending, imbalances: &[Imbalance]) -> Result<Verdict, S::Error> {
        let (tolerance, is_strict) = (self.target.tolerance(), self.target.is_strict());
        let is_mapped = self.given.map().is_some();
        let mut now = self.measure((!is_mapped).then_some(&ending.outcome));
        let mut error = self.probe(&ending.outcome).or(ending.outcome.estimated_error);
        let (mut is_doubtful, mut hidden) = (self.may_hide(now), Hidden::default());
        let (observed_factor, mut is_at_floor) = (ending.observed_factor, ending.is_at_floor);
        let forced = imbalances.iter().fold(0.0, |sum: f64, part| sum.hypot(part.share_of_whole));
        // An error that rounding allows no less of is not lacking, whatever the tolerance.
        let allowed = ERROR_MARGIN * tolerance.even.max(f64::EPSILON);
        let allowed_hidden = if is_strict { allowed.max(GROSS) } else { allowed };
        let (mut change, mut has_yielded, mut is_stalled) = (f64::INFINITY, false, false);
        let status = loop {
            if is_doubtful {
                hidden = self.work.hidden(self.given, self.b, self.u);
            }
            let wrong = error.filter(|_| !is_strict).map_or(0.0, |error| error / allowed);
            let (lacking, is_hiding) =
                (wrong.max(now.over(tolerance)), hidden.error > allowed_hidden);
            let is_met = now.over(tolerance) <= 1.0;
            match ending.outcome.status {
                _ if (lacking <= 1.0 && is_met || has_yielded) && !is_hiding => {
                    break Status::Converged;
                }
                _ if forced > tolerance.given => break Status::Incompatible,
                Status::Converged | Status::Stagnated if is_stalled => break Status::Stagnated,
                Status::Converged => {}
                Status::Stagnated if now.given < 1.0 && (is_mapped || !is_strict || is_hiding) => {}
                status => break status,
            }
            let (before, last_change) = (now, change);
            let reduction = self.within_reach(now, ROOM / lacking);
            let to_reveal = if is_hiding { ROOM * DIGIT * hidden.trace } else { 1.0 };
            (ending, change) = self.correct(now, reduction.min(to_reveal))?;
            now = self.measure(None);
            // Scaled columns can make the sums overstate the error, as a correction then shows.
            let is_revealed = is_hiding && ending.outcome.relative_residual <= to_reveal;
            if is_revealed && change < DIGIT * allowed_hidden {
                (is_doubtful, hidden) = (false, Hidden::default());
            }
            let has_fallen = now.over(tolerance) < 0.5 * before.over(tolerance);
            let solved = Some(&ending.outcome).filter(|solved| solved.relative_residual <= DIGIT);
            if let Some(solved) = solved {
                let left = solved.estimated_error.unwrap_or(1.0).max(solved.relative_residual);
                error = Some((change * left).max(0.5 * f64::EPSILON));
                // The correction was found, and yet the residual stays: rounding `u` brings it back.
                is_at_floor = !has_fallen;
                let is_slight = change <= self.target.goal.stopping.tolerance();
                has_yielded = !is_strict && is_at_floor && is_slight;
            }
            let has_shrunk =
                (!is_strict || is_hiding) && solved.is_some() && change < 0.5 * last_change;
            is_stalled = !has_fallen && !has_shrunk;
            if (has_yielded || is_stalled)
                && now.over(tolerance) > 1.0
                && imbalances.iter().any(|part| part.share_of_part > tolerance.even)
            {
                break Status::Incompatible;
            }
        };

        let (is_met, worst) = (now.over(tolerance) <= 1.0, now.worst());
        let advice = self.target.advice(now).filter(|_| is_at_floor && status == Status::Stagnated);
        let note = match (status, advice) {
            (Status::Converged, _) if !is_met => Some(format!(
                "Rounding keeps the residual at {worst:.1e}. A further correction changed the answer by \
                 only {change:.0e}, so the default tolerance has yielded."
            )),
            (Status::Incompatible, _) => Some(notes::incompatible(imbalances)),
            (Status::Converged, _) => notes::tolerated(imbalances, tolerance.even.max(GROSS)),
            _ if is_met && hidden.error > GROSS => Some(format!(
                "The residual meets the tolerance, but weak links hide an error of about {:.0e} from \
                 it, which this method has not removed.",
                hidden.error
            )),
            _ if is_met => Some(
                "The residual meets the default tolerance, but the error seems far larger, and could \
                 not be reduced. Give a tolerance to accept the answer on its residual alone."
                    .to_owned(),
            ),
            (_, Some(advice)) => Some(format!(
                "The tolerance is below what double precision can attain for this system, which is \
                 a relative residual of about {worst:.1e}; {advice}."
            )),
            _ if now.given <= tolerance.given => Some(format!(
                "Heavy rows hide the others: with their scales taken out, the residual is {worst:.1e}."
            )),
            _ => None,
        };
        let is_yielding = status == Status::Converged && !is_met;
        let error = error.into_iter().chain(is_doubtful.then_some(hidden.error)).reduce(f64::max);
        Ok(Verdict {
            status,
            relative_residual: now.given,
            tolerance: tolerance.given.max(if is_yielding {
                attainable_tolerance(worst)
            } else {
                0.0
            }),
            estimated_error: error
                .filter(|_| status != Status::Incompatible && self.work.undetermined() == 0),
            observed_factor,
            notes: note.into_iter().collect(),
        })
    }

    /// The residuals of `u`, which may be the `known` outcome of a run on the given system.
    fn measure(&mut self, known: Option<&Outcome>) -> Residuals {
        let (a, b, u) = (self.given.operator, self.b, &*self.u);
        let given = known.map(|outcome| outcome.relative_residual);
        if let (Some(given), None) = (given, self.given.uneven()) {
            return Residuals { given, even: given };
        }
        let kept = known.filter(|outcome| outcome.is_converged() && outcome.iterations > 0);
        let r = kept.and(self.solver.residual()).unwrap_or_else(|| {
            a.residual(b, u, sized(&mut self.work.residual, b.len()));
            &self.work.residual
        });
        let given = given.unwrap_or_else(|| relative(a, r, b));
        let even = self.given.uneven().map(|(form, a)| form.equilibrated_residual(a, b, u, r));
        Residuals { given, even: even.unwrap_or(given) }
    }

    /// Whether an error that would be corrected could lie behind weak links, unseen by these residuals.
    /// A stray weak link is common in a mesh, so under a given tolerance only whole rows count.
    fn may_hide(&self, now: Residuals) -> bool {
        let Some(contrast) = self.given.form.map(|(form, _)| form.contrast()) else { return false };
        let residual = now.worst().max(f64::EPSILON);
        match self.target.is_strict() {
            _ if contrast.rows > EXTREME => true,
            true if self.solver.sees_weak_links() => false,
            false if self.solver.sees_weak_links() => contrast.rows * residual > DIGIT,
            true => {
                contrast.rows * residual * DIGIT
                    > GROSS.max(ERROR_MARGIN * self.target.tolerance().even)
            }
            false => contrast.links * residual > HARMLESS,
        }
    }

    /// The error after an exact method, whose one step tells nothing, from a second that is not taken.
    fn probe(&mut self, outcome: &Outcome) -> Option<f64> {
        (outcome.is_converged() && self.solver.is_exact()).then_some(())?;
        self.work.reduce_residual(self.given, self.b, self.u);
        self.solver.step(&self.work.rhs, &mut self.work.x);
        let error = relative(self.given.operator, self.work.expand_correction(self.given), self.u);
        error.is_finite().then(|| error.max(0.5 * f64::EPSILON))
    }

    /// A `reduction` of the residuals `now`, but not to far below the rounding floor.
    fn within_reach(&self, now: Residuals, reduction: f64) -> f64 {
        let a = self.given.operator;
        match reduction < DIGIT.powi(3) && now.given >= now.even {
            true => {
                reduction.max(ROOM * rounding_floor(a, self.u) / a.space().norm(self.b) / now.given)
            }
            false => reduction,
        }
    }

    /// Solves for the error of `u` to the relative residual `reduction`, and takes it off. Returns how
    /// much that changed `u`.
    fn correct(&mut self, now: Residuals, reduction: f64) -> Result<(Ending, f64), S::Error> {
        let a = self.given.operator;
        self.work.reduce_residual(self.given, self.b, self.u);
        self.log.scale = now.given;
        let stopping = self.stopping(reduction.min(ROOM * DIGIT));
        let ending =
            self.solver.run(&self.work.rhs, &mut self.work.x, false, stopping, self.log)?;
        let correction = self.work.expand_correction(self.given);
        vector::add_scaled(T::ONE, correction, self.u);
        Ok((ending, relative(a, correction, self.u)))
    }
}
