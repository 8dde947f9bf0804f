//! Judges an answer in the system as given, and has it corrected for as long as that helps.
//!
//! The methods solve the normal form. Their answer has converged if its residual meets the tolerance
//! as the rows are written and also with their scales taken out. Otherwise the residual, computed in
//! twice the precision, is solved for a correction. `docs/convergence.md` has the promise in full.

use zolotarev_core::internal::attainable_tolerance;
use zolotarev_core::{Operator, Outcome, Scalar, Status, Stopping};
use zolotarev_kernels::vector;
use zolotarev_normal::Imbalance;
use zolotarev_stationary::internal::rounding_floor;

use crate::watch::Log;
use crate::workspace::{Given, Workspace, relative, sized};

/// Under the default tolerance, an answer is corrected until its estimated error is within this many
/// times the tolerance.
const ERROR_MARGIN: f64 = 30.0;

/// A correction is asked for this share of what is lacking, and for one digit at least.
const ROOM: f64 = 0.3;
const DIGIT: f64 = 0.1;

/// A residual within this factor of the rounding floor is as small as any method will make it.
const FLOOR_MARGIN: f64 = 10.0;

/// What counts as solved.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub stopping: Stopping,
    /// Whether the relative tolerance was given, and is not the default.
    pub is_given: bool,
    pub absolute: Option<f64>,
    pub is_relative_to_guess: bool,
    /// The share of a floating part's sources up to which an imbalance is removed.
    pub removable: Option<f64>,
}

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

/// The relative residual as the rows are written, and the larger of that and the equilibrated one.
#[derive(Clone, Copy)]
struct Residuals {
    given: f64,
    worst: f64,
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
    let mut trial = Trial { given, solver, goal, b, u, work, log };
    let tolerance = trial.tolerance(has_guess);
    let ending = trial.first_run(has_guess, tolerance)?;
    let mut verdict = trial.judge(ending, tolerance, &imbalances)?;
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
    verdict.notes.extend(given.form.filter(|_| verdict.status != Status::Incompatible).and_then(
        |(form, _)| {
            match form.floating().count() {
                0 => None,
                1 => Some(
                    "The solutions differ by a constant; this is the one whose mean is zero."
                        .to_owned(),
                ),
                parts => Some(format!(
                    "{parts} parts are each free by a constant, and have a mean of zero."
                )),
            }
        },
    ));
    Ok(verdict)
}

/// One solve.
struct Trial<'t, 'm, T: Scalar, S> {
    given: Given<'t, T>,
    solver: &'t mut S,
    goal: Goal,
    b: &'t [T],
    u: &'t mut [T],
    work: &'t mut Workspace<T>,
    log: &'t mut Log<'m>,
}

impl<T: Scalar, S: NormalSolver<T>> Trial<'_, '_, T, S> {
    /// The relative residual that the goal amounts to.
    fn tolerance(&mut self, has_guess: bool) -> f64 {
        let (a, mut tolerance) = (self.given.operator, self.goal.stopping.tolerance());
        if has_guess && self.goal.is_relative_to_guess {
            let r = sized(&mut self.work.residual, self.b.len());
            a.residual(self.b, self.u, r);
            tolerance *= relative(a, r, self.b);
        }
        let tolerance = match self.goal.absolute.map(|norm| norm / a.space().norm(self.b)) {
            Some(absolute) if !self.goal.is_given => absolute,
            absolute => tolerance.max(absolute.unwrap_or(0.0)),
        };
        tolerance.min(f64::MAX)
    }

    fn stopping(&self, tolerance: f64) -> Stopping {
        let within = Stopping::new(tolerance.clamp(f64::MIN_POSITIVE, 1f64.next_down()));
        within.unwrap_or_default().with_max_iterations(self.goal.stopping.max_iterations())
    }

    fn first_run(&mut self, has_guess: bool, tolerance: f64) -> Result<Ending, S::Error> {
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

    fn judge(
        &mut self,
        mut ending: Ending,
        tolerance: f64,
        imbalances: &[Imbalance],
    ) -> Result<Verdict, S::Error> {
        let is_strict = self.goal.is_given || self.goal.absolute.is_some();
        let is_mapped = self.given.map().is_some();
        let mut now = self.measure((!is_mapped).then_some(ending.outcome.relative_residual));
        let mut error = self.probe(&ending.outcome).or(ending.outcome.estimated_error);
        let (observed_factor, mut is_at_floor) = (ending.observed_factor, ending.is_at_floor);
        let forced = imbalances.iter().fold(0.0, |sum: f64, part| sum.hypot(part.share_of_whole));
        // An error that rounding allows no less of is not lacking, whatever the tolerance.
        let allowed = ERROR_MARGIN * tolerance.max(f64::EPSILON);
        let (mut change, mut has_yielded, mut is_stalled) = (f64::INFINITY, false, false);
        // Where rows differ much, a plateau casts doubt on the estimate, which a correction settles.
        let is_uneven = self.given.form.is_some_and(|(form, _)| !form.is_equilibrated());
        if is_uneven && !is_strict && !self.solver.is_exact() && self.log.has_plateau() {
            error = error.map(|error| error.max(allowed * ROOM / DIGIT.powi(3)));
        }
        let status = loop {
            let wrong = error.filter(|_| !is_strict).map_or(0.0, |error| error / allowed);
            let lacking =
                wrong.max(if now.worst > tolerance { now.worst / tolerance } else { 0.0 });
            match ending.outcome.status {
                _ if lacking <= 1.0 && now.worst <= tolerance || has_yielded => {
                    break Status::Converged;
                }
                _ if forced > tolerance => break Status::Incompatible,
                Status::Converged | Status::Stagnated if is_stalled => break Status::Stagnated,
                Status::Converged => {}
                Status::Stagnated if now.given < 1.0 && (is_mapped || !is_strict) => {}
                status => break status,
            }
            let (before, last_change) = (now, change);
            (ending, change) = self.correct(now, ROOM / lacking)?;
            now = self.measure(None);
            let (solved, has_fallen) = (&ending.outcome, now.worst < 0.5 * before.worst);
            if solved.relative_residual <= DIGIT {
                let left = solved.estimated_error.unwrap_or(1.0).max(solved.relative_residual);
                error = Some((change * left).max(0.5 * f64::EPSILON));
                // The correction was found, and yet the residual stays: rounding `u` brings it back.
                is_at_floor = !has_fallen;
                has_yielded = !is_strict && is_at_floor && change <= self.goal.stopping.tolerance();
            }
            let has_shrunk =
                !is_strict && solved.relative_residual <= DIGIT && change < 0.5 * last_change;
            is_stalled = !has_fallen && !has_shrunk;
            if (has_yielded || is_stalled)
                && now.worst > tolerance
                && imbalances.iter().any(|part| part.share_of_part > tolerance)
            {
                break Status::Incompatible;
            }
        };

        let (attainable, is_met) = (attainable_tolerance(now.worst), now.worst <= tolerance);
        let note = match status {
            Status::Converged if !is_met => Some(format!(
                "Rounding keeps the residual at {:.1e}. A further correction changed the answer by \
                 only {change:.0e}, so the default tolerance has yielded.",
                now.worst
            )),
            Status::Incompatible => Some(note_on_imbalance(imbalances)),
            Status::Converged => None,
            _ if is_met => Some(
                "The residual meets the default tolerance, but the error seems far larger, and could \
                 not be reduced. Give a tolerance to accept the answer on its residual alone."
                    .to_owned(),
            ),
            Status::Stagnated if is_at_floor && attainable < 1.0 => Some(format!(
                "The tolerance is below what double precision can attain for this system, which is \
                 about {:.1e}; ask for {attainable:.0e}.",
                now.worst
            )),
            _ if now.given <= tolerance => Some(format!(
                "Heavy rows hide the others: with their scales taken out, the residual is {:.1e}.",
                now.worst
            )),
            _ => None,
        };
        Ok(Verdict {
            status,
            relative_residual: now.given,
            tolerance: if status == Status::Converged && !is_met { attainable } else { tolerance },
            estimated_error: error.filter(|_| status != Status::Incompatible),
            observed_factor,
            notes: note.into_iter().collect(),
        })
    }

    /// The residuals of `u`. The given one may be `known`.
    fn measure(&mut self, known: Option<f64>) -> Residuals {
        let Self { b, ref u, given: Given { operator: a, form, .. }, .. } = *self;
        let uneven = form.filter(|(form, _)| !form.is_equilibrated());
        if let (Some(given), None) = (known, uneven) {
            return Residuals { given, worst: given };
        }
        let r = sized(&mut self.work.residual, b.len());
        a.residual(b, u, r);
        let given = known.unwrap_or_else(|| relative(a, r, b));
        let even = uneven.map(|(form, entries)| form.equilibrated_residual(entries, b, u, r));
        Residuals { given, worst: given.max(even.unwrap_or(0.0)) }
    }

    /// The error after an exact method, whose one step tells nothing, from a second that is not taken.
    fn probe(&mut self, outcome: &Outcome) -> Option<f64> {
        (outcome.is_converged() && self.solver.is_exact()).then_some(())?;
        self.work.reduce_residual(self.given, self.b, self.u);
        self.solver.step(&self.work.rhs, &mut self.work.x);
        let error = relative(self.given.operator, self.work.expand_correction(self.given), self.u);
        error.is_finite().then(|| error.max(0.5 * f64::EPSILON))
    }

    /// Solves for the error of `u` to the relative residual `reduction`, and takes it off. Returns how
    /// much that changed `u`.
    fn correct(&mut self, now: Residuals, mut reduction: f64) -> Result<(Ending, f64), S::Error> {
        let a = self.given.operator;
        if reduction < DIGIT.powi(3) && now.given == now.worst {
            let floor = rounding_floor(a, self.u) / a.space().norm(self.b);
            reduction = reduction.max(ROOM * floor / now.given);
        }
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

fn note_on_imbalance(imbalances: &[Imbalance]) -> String {
    let worst = imbalances.iter().max_by(|a, b| a.share_of_whole.total_cmp(&b.share_of_whole));
    let Imbalance { first, size, amount, share_of_part, .. } =
        worst.expect("a part is out of balance");
    let amount =
        if amount.im == 0.0 { format!("{:.1e}", amount.re) } else { format!("{amount:.1e}") };
    let fault = match size {
        1 => format!("row {first}, counted from 0, is empty but has the right-hand side {amount}"),
        _ => format!(
            "in the part of {size} unknowns that begins with number {first}, counted from 0, they add \
             up to {amount}, which is {share_of_part:.1e} of their size"
        ),
    };
    let others = match imbalances.len() {
        1 => String::new(),
        count => format!(" That is the worst of {count}."),
    };
    format!(
        "The system is singular, and its sources and boundary fluxes do not balance: {fault}.{others} \
         Balance them, fix the solution somewhere, or give the option remove-imbalance."
    )
}
