//! Runs the candidates for one matrix in turn, and writes the report.

use std::time::{Duration, Instant};

use zolotarev_core::internal::{attainable_tolerance, check_vector};
use zolotarev_core::{Monitor, Outcome, Progress, Scalar, Status, Stopping};
use zolotarev_kernels::zeros;
use zolotarev_stationary::internal::rounding_floor;

use crate::auto::{self, Candidate, Watch};
use crate::engine::{self, Engine, Task};
use crate::null_space::{self, NullSpace};
use crate::reduction::Reducer;
use crate::{Abandoned, Error, Method, Options, Report, Start, SystemMatrix, analysis};

/// A residual within this factor of the rounding floor is as small as any method will make it.
const FLOOR_MARGIN: f64 = 10.0;

/// What this many solves with exact factors have not removed, no more of them will.
const REFINEMENTS: usize = 10;

/// The method in use, with its workspace and the methods to fall back on.
pub(super) struct Attempts<'a, T: Scalar> {
    /// The matrix that the methods see, and the way to it if the caller's is another.
    matrix: &'a SystemMatrix<'a, T>,
    reducer: Option<Reducer<'a, T>>,
    pub(super) stopping: Stopping,
    /// The candidate in use, and those to fall back on with the next one last.
    pub(super) current: Candidate,
    engine: Box<dyn Engine<T> + 'a>,
    fallbacks: Vec<Candidate>,
    /// What has happened since the last report.
    abandoned: Vec<Abandoned>,
    setup_time: Duration,
    /// For a singular system: the right-hand side without its mean, and then the residual.
    work: Vec<T>,
    /// What every report says of the discretisation.
    advice: Option<String>,
}

impl<'a, T: Scalar> Attempts<'a, T> {
    pub(super) fn new(matrix: &'a SystemMatrix<'a, T>, options: &Options) -> Result<Self, Error> {
        let started = Instant::now();
        options.check()?;
        in_pool(matrix.order(), || {
            let reducer = matches!(options.subject(), Method::Auto | Method::Multigrid)
                .then(|| Reducer::new(matrix))
                .flatten();
            let matrix = reducer.as_ref().map_or(matrix, |reducer| reducer.matrix);
            let mut fallbacks = auto::candidates(matrix, options);
            // Whatever there is to fall back on needs no less.
            if fallbacks.first().is_some_and(|first| first.options.subject() == Method::Multigrid) {
                matrix.check_room("multigrid")?;
            }
            fallbacks.reverse();
            let mut abandoned = Vec::new();
            let (current, engine) = next_engine(matrix, &mut fallbacks, &mut abandoned)?;
            let advice = analysis::note_on_oscillation(matrix);
            let (stopping, setup_time) = (options.stopping, started.elapsed());
            Ok(Self {
                matrix,
                reducer,
                stopping,
                current,
                engine,
                fallbacks,
                abandoned,
                setup_time,
                work: Vec::new(),
                advice,
            })
        })
    }

    pub(super) fn solve(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        monitor: &mut (dyn Monitor + Send),
    ) -> Result<Report, Error> {
        let (started, set_up_before) = (Instant::now(), self.setup_time);
        let order = self.reducer.as_ref().map_or(self.matrix.order(), Reducer::full_order);
        let mut report = in_pool(order, || {
            let _span = tracing::info_span!("solve", unknowns = order).entered();
            check_vector("right-hand side", b, order)?;
            if start == Start::Guess || u.len() != order {
                check_vector("initial guess", u, order)?;
            }
            let Some(mut reducer) = self.reducer.take() else {
                return self.solve_active(b, u, start, self.stopping, monitor);
            };
            let report = reducer.solve(b, u, start, self.stopping, |b, u, stopping| {
                self.solve_active(b, u, start, stopping, monitor)
            });
            self.reducer = Some(reducer);
            report
        })?;
        report.notes.extend(self.advice.clone());
        let setup_time = std::mem::take(&mut self.setup_time);
        report.setup_seconds = setup_time.as_secs_f64();
        report.solve_seconds =
            started.elapsed().saturating_sub(setup_time - set_up_before).as_secs_f64();
        Ok(report)
    }

    fn solve_active(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        stopping: Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Report, Error> {
        match self.matrix.null_space() {
            Some(null_space) => self.solve_singular(null_space, b, u, start, stopping, monitor),
            None => self.try_in_turn(b, u, start, stopping, monitor),
        }
    }

    /// Runs the current method, and the fallbacks for as long as one could do better.
    fn try_in_turn(
        &mut self,
        b: &[T],
        u: &mut [T],
        mut start: Start,
        stopping: Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Report, Error> {
        let (mut history, mut spent) = (Vec::new(), 0);
        let mut notes = Vec::new();
        let mut outcome = loop {
            let budget = self.current.budget.filter(|_| !self.fallbacks.is_empty());
            let mut watch = Watch::new(monitor, spent, budget, stopping.tolerance());
            let left = stopping.max_iterations() - spent;
            let is_capped = self.current.options.method == Method::Direct && left > REFINEMENTS;
            let stopping = stopping.with_max_iterations(if is_capped { REFINEMENTS } else { left });
            let mut outcome =
                self.engine.run(Task { b, start, stopping, monitor: &mut watch }, u)?;
            if is_capped && matches!(outcome.status, Status::IterationLimit | Status::Diverged) {
                outcome.status = Status::Stagnated;
            }
            let checks = outcome.history.iter().skip(usize::from(!history.is_empty()));
            history.extend(
                checks.map(|check| Progress::new(spent + check.iteration, check.relative_residual)),
            );
            spent += outcome.iterations;

            let reason = match (outcome.status, watch.too_slow) {
                (Status::Stopped, Some(rate)) => {
                    format!("it reduced the residual by only {rate:.3} an iteration")
                }
                (Status::Converged | Status::Stopped | Status::IterationLimit, _) => break outcome,
                (status, _) => {
                    format!("it {status} at a residual of {:.1e}", outcome.relative_residual)
                }
            };
            if let Some(note) = self.note_on_floor(b, u, &outcome) {
                notes.push(note);
                outcome.status = Status::Stagnated;
                break outcome;
            }
            if !self.fall_back(reason, outcome.iterations) && outcome.status != Status::Stopped {
                break outcome;
            }
            start = Start::Guess;
        };

        let observed_factor = outcome.observed_factor();
        outcome.iterations = spent;
        let description = self.engine.describe();
        Ok(Report {
            status: outcome.status,
            method: self.current.options.method,
            parameters: description.parameters,
            unknowns: u.len(),
            iterations: outcome.iterations,
            relative_residual: outcome.relative_residual,
            tolerance: self.stopping.tolerance(),
            predicted_factor: description.predicted.map(|(factor, _)| factor),
            prediction: description.predicted.map(|(_, standing)| standing),
            observed_factor,
            setup_seconds: 0.0,
            solve_seconds: 0.0,
            max_error: None,
            reason: self.current.reason.map(str::to_owned),
            abandoned: std::mem::take(&mut self.abandoned),
            notes: [description.notes, notes].concat(),
            history,
        })
    }

    /// Moves on to the next candidate that can be set up. If there is none, the current one stays,
    /// and is no longer watched.
    fn fall_back(&mut self, reason: String, iterations: usize) -> bool {
        if self.fallbacks.is_empty() {
            return false;
        }
        let (started, method) = (Instant::now(), self.current.options.method);
        tracing::info!(%method, reason, "abandoned");
        let (position, last) = (self.abandoned.len(), self.fallbacks[0].options.method);
        let next = next_engine(self.matrix, &mut self.fallbacks, &mut self.abandoned);
        self.setup_time += started.elapsed();
        match next {
            Ok(next) => {
                self.abandoned.insert(position, Abandoned { method, reason, iterations });
                (self.current, self.engine) = next;
                true
            }
            Err(error) => {
                self.abandoned.push(Abandoned {
                    method: last,
                    reason: error.to_string(),
                    iterations: 0,
                });
                false
            }
        }
    }

    /// Advice, if it is rounding that keeps the residual above the tolerance.
    fn note_on_floor(&self, b: &[T], u: &[T], outcome: &Outcome) -> Option<String> {
        let (a, residual) = (self.matrix.given(), outcome.relative_residual);
        let at_floor =
            residual < 1e-2 && residual <= FLOOR_MARGIN * rounding_floor(a, u) / a.space().norm(b);
        at_floor.then(|| {
            let attainable = attainable_tolerance(residual);
            format!(
                "The tolerance is below what double precision can attain for this system, which is \
                 about {residual:.1e}; ask for {attainable:.0e}."
            )
        })
    }

    fn solve_singular(
        &mut self,
        null_space: &NullSpace,
        b: &[T],
        u: &mut [T],
        start: Start,
        stopping: Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Report, Error> {
        let (a, tolerance) = (self.matrix.given(), stopping.tolerance());
        let mut work = std::mem::take(&mut self.work);
        if work.is_empty() {
            work = zeros(b.len());
        }
        // No u can remove the mean of b. What is left of the tolerance goes to the rest of b.
        let mean = if null_space.is_two_sided { null_space::mean(b) } else { T::ZERO };
        work.iter_mut().zip(b).for_each(|(compatible, &b)| *compatible = b - mean);
        let b_norm = a.space().norm(b).max(f64::MIN_POSITIVE);
        let excess = mean.abs() * (b.len() as f64).sqrt() / b_norm;
        let share = if excess < tolerance {
            0.9 * (1.0 - (excess / tolerance).powi(2)).sqrt()
        } else {
            1.0
        };
        let stopping = rescaled(stopping, share);
        let mut report = self.try_in_turn(&work, u, start, stopping, monitor)?;

        null_space.remove_mean(u);
        a.residual(b, u, &mut work);
        report.relative_residual = a.space().norm(&work) / b_norm;
        self.work = work;
        let exact_solve_failed = report.method == Method::Direct
            && report.status == Status::Stagnated
            && report.relative_residual > f64::EPSILON.sqrt();
        report.status = match report.status {
            _ if report.relative_residual <= tolerance => Status::Converged,
            _ if excess > tolerance.max(f64::EPSILON) || exact_solve_failed => Status::Incompatible,
            Status::Converged => Status::Stagnated,
            status => status,
        };
        report.notes.push(match report.status {
            Status::Incompatible if !null_space.is_two_sided => {
                "The system is singular, and its sources and boundary fluxes do not balance. Balance \
                 them, or fix the solution somewhere."
                    .to_owned()
            }
            Status::Incompatible => format!(
                "The system is singular, and its sources and boundary fluxes do not balance: {:.1e} of \
                 the right-hand side is left over. Balance them, or fix the solution somewhere.",
                report.relative_residual
            ),
            Status::Stagnated | Status::IterationLimit | Status::Diverged if !null_space.is_two_sided => {
                "The system is singular, and has no solution unless its sources and boundary fluxes \
                 balance. The direct method tells whether they do."
                    .to_owned()
            }
            _ => "The solutions differ by a constant; this is the one whose mean is zero.".to_owned(),
        });
        Ok(report)
    }
}

/// `stopping` for a right-hand side whose relative residual counts `1 / factor` times.
pub(crate) fn rescaled(stopping: Stopping, factor: f64) -> Stopping {
    let tolerance = (factor * stopping.tolerance()).clamp(f64::MIN_POSITIVE, 0.5);
    Stopping::new(tolerance)
        .map_or(stopping, |new| new.with_max_iterations(stopping.max_iterations()))
}

/// Takes candidates off the end of the list until one can be set up. The error is the last one's.
fn next_engine<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    candidates: &mut Vec<Candidate>,
    abandoned: &mut Vec<Abandoned>,
) -> Result<(Candidate, Box<dyn Engine<T> + 'a>), Error> {
    while let Some(candidate) = candidates.pop() {
        let method = candidate.options.method;
        match engine::build(matrix, &candidate.options) {
            Ok(engine) => return Ok((candidate, engine)),
            Err(error) if candidates.is_empty() => return Err(error),
            Err(error) => {
                abandoned.push(Abandoned { method, reason: error.to_string(), iterations: 0 })
            }
        }
    }
    unreachable!("there is always a candidate")
}

/// Moves large work onto a thread of the pool, from where handing out tasks wakes no sleeper.
fn in_pool<R: Send>(order: usize, work: impl FnOnce() -> R + Send) -> R {
    if order < 1 << 14 {
        return work();
    }
    let span = tracing::Span::current();
    rayon::scope(|_| span.in_scope(work))
}
