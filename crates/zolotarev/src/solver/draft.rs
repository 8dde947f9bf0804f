//! The report of a solve, or of a set-up that failed, before the caller has added what only it knows.

use std::time::Duration;

use zolotarev_control::internal::{Log, Verdict};
use zolotarev_core::{Scalar, Status};

use super::Solver;
use crate::{Abandoned, Description, Error, Options, Parameters, Report};

/// A report that lacks only its [`Context`].
pub(crate) struct Draft(Report);

/// What lies around a solve.
#[derive(Default)]
pub(crate) struct Context {
    /// The time that assembly took before the set-up.
    pub(crate) preparation: Duration,
    /// The time from then until the result stood, if more was done than to solve.
    pub(crate) whole: Option<Duration>,
    pub(crate) max_error: Option<f64>,
    pub(crate) note: Option<String>,
}

impl Draft {
    pub(super) fn new<T: Scalar>(
        solver: &mut Solver<'_, T>,
        verdict: Verdict,
        log: Log<'_>,
        solving: Duration,
    ) -> Self {
        let attempts = &mut solver.0.attempts;
        let Description { mut parameters, predicted, mut notes, .. } = attempts.iteration.account();
        parameters.age = Some(attempts.wear.age).filter(|&age| age > 0);
        notes.extend(verdict.notes);
        notes.extend(solver.0.advice.clone());
        Self(Report {
            status: verdict.status,
            method: attempts.candidate().options.method(),
            parameters,
            unknowns: solver.0.system.given.order(),
            iterations: log.iterations,
            relative_residual: verdict.relative_residual,
            tolerance: verdict.tolerance,
            estimated_error: verdict.estimated_error,
            predicted_factor: predicted.map(|(factor, _)| factor),
            prediction: predicted.map(|(_, standing)| standing),
            observed_factor: verdict.observed_factor,
            setup_seconds: std::mem::take(&mut attempts.setup_time).as_secs_f64(),
            solve_seconds: solving.as_secs_f64(),
            max_error: None,
            reason: attempts.candidate().reason.map(str::to_owned),
            abandoned: std::mem::take(&mut attempts.abandoned),
            notes,
            history: log.history,
        })
    }

    /// The report on two right-hand sides: that of the worse, with the work and the notes of both.
    pub(crate) fn and(self, Self(next): Self) -> Self {
        let first = self.0;
        let badness = |report: &Report| (!report.is_converged(), report.relative_residual);
        let new_notes = next.notes.iter().filter(|note| !first.notes.contains(note));
        Self(Report {
            notes: first.notes.iter().chain(new_notes).cloned().collect(),
            iterations: first.iterations + next.iterations,
            setup_seconds: first.setup_seconds + next.setup_seconds,
            solve_seconds: first.solve_seconds + next.solve_seconds,
            abandoned: [&first.abandoned[..], &next.abandoned].concat(),
            estimated_error: [&first, &next]
                .iter()
                .filter_map(|of| of.estimated_error)
                .reduce(f64::max),
            ..if badness(&next) > badness(&first) { next } else { first }
        })
    }

    /// Says which of several right-hand sides this is, if it was not solved.
    pub(crate) fn of_column(mut self, column: usize) -> Self {
        if !self.0.is_converged() {
            let note = format!("Right-hand side {column}, counted from 0, was not solved.");
            self.0.notes.insert(0, note);
        }
        self
    }

    pub(crate) fn status(&self) -> Status {
        self.0.status
    }

    pub(crate) fn finish(self, context: Context) -> Report {
        let Report { setup_seconds, solve_seconds, notes, .. } = self.0;
        Report {
            setup_seconds: setup_seconds + context.preparation.as_secs_f64(),
            solve_seconds: context
                .whole
                .map_or(solve_seconds, |all| all.as_secs_f64() - setup_seconds),
            max_error: context.max_error,
            notes: notes.into_iter().chain(context.note).collect(),
            ..self.0
        }
    }
}

/// A set-up that failed.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Refusal {
    /// Why the last method could not be set up.
    pub error: Error,
    /// The report on a solve from zero, which names the methods that were tried. `None` if it is the
    /// input or the options that are at fault.
    pub report: Option<Report>,
}

impl Refusal {
    /// `abandoned` ends with the last method that was tried, if any was.
    pub(super) fn new(
        error: Error,
        mut abandoned: Vec<Abandoned>,
        options: &Options,
        unknowns: usize,
        elapsed: Duration,
    ) -> Box<Self> {
        let method = abandoned.pop().map_or(options.method(), |last| last.method);
        let report = error.status().map(|status| Report {
            status,
            method,
            parameters: Parameters::default(),
            unknowns,
            iterations: 0,
            relative_residual: 1.0,
            tolerance: options.stopping().tolerance(),
            estimated_error: None,
            predicted_factor: None,
            prediction: None,
            observed_factor: None,
            setup_seconds: elapsed.as_secs_f64(),
            solve_seconds: 0.0,
            max_error: None,
            reason: None,
            abandoned,
            notes: vec![error.to_string()],
            history: Vec::new(),
        });
        Box::new(Self { error, report })
    }

    /// The report on a solve from a guess with this residual, or else the error.
    pub(crate) fn draft(self, relative_residual: f64) -> Result<Draft, Error> {
        self.report.map(|report| Draft(Report { relative_residual, ..report })).ok_or(self.error)
    }
}

impl From<Box<Refusal>> for Error {
    fn from(refusal: Box<Refusal>) -> Self {
        refusal.error
    }
}
