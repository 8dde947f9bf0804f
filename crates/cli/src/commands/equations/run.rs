//! Times a matrix equation, writes its results and prints its report.

use std::path::Path;
use std::time::Instant;

use serde_json::json;
use zolotarev::core::{Monitor, Progress};
use zolotarev::kernels::keep_pool_awake;
use zolotarev::ndarray::Array2;
use zolotarev::sylvester::{Error, Report, Shift};
use zolotarev::{Prediction, Scalar, direct, io};

use super::Flags;
use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::progress::Meter;
use crate::text::{self, Table};
use crate::{files, interrupt, report};

pub(super) struct Run<'a> {
    flags: &'a Flags,
    console: &'a Console,
    meter: Meter,
    /// Where each matrix of the result goes.
    outputs: Vec<Option<&'a Path>>,
}

/// The equation in words, and the shape of `X`.
pub(super) struct Subject {
    pub(super) equation: &'static str,
    pub(super) shape: [usize; 2],
}

/// `X` or its factors, and the report.
pub(super) struct Answer<T> {
    pub(super) matrices: Vec<Array2<T>>,
    /// The columns of each factor, if `X` comes in factors.
    pub(super) rank: Option<usize>,
    pub(super) report: Report,
}

impl<'a> Run<'a> {
    /// Checks that the outputs can be written, before any work is done.
    pub(super) fn start(
        flags: &'a Flags,
        console: &'a Console,
        inputs: &[Option<&Path>],
        outputs: Vec<Option<&'a Path>>,
    ) -> Result<Self, Failure> {
        files::check_distinct(inputs, &[&outputs[..], &[flags.history.as_deref()]].concat())?;
        outputs.iter().flatten().try_for_each(io::check_array_output)?;
        flags.history.iter().try_for_each(report::check_history)?;
        Ok(Self { flags, console, meter: console.meter("reading"), outputs })
    }

    pub(super) fn finish<E, T: Scalar>(
        self,
        subject: Subject,
        set_up: impl FnOnce() -> Result<E, Error>,
        solve: impl FnOnce(&mut E, &mut dyn Monitor) -> Result<Answer<T>, Error>,
    ) -> Result<Verdict, Failure> {
        self.meter.stage("setting up");
        keep_pool_awake();
        let started = Instant::now();
        let mut equation = set_up();
        let setup_seconds = started.elapsed().as_secs_f64();
        self.meter.stage("solving");
        let answer = match equation {
            Ok(ref mut equation) => {
                // A direct solve makes no check until it is done, so a signal waits only once there is
                // an iterate to report.
                let (mut meter, mut deferral) = (self.meter.monitor(self.flags.tol), None);
                solve(equation, &mut |progress: Progress| {
                    if progress.iteration > 0 {
                        deferral.get_or_insert_with(interrupt::Deferral::start);
                    }
                    meter.observe(progress)
                })
            }
            Err(error) => Err(error),
        };
        let seconds = [setup_seconds, started.elapsed().as_secs_f64() - setup_seconds];
        match answer {
            Ok(answer) => {
                self.save(&answer)?;
                self.print(&subject, &answer.report, answer.rank, seconds)
            }
            Err(error) => self.refuse(&subject, error, seconds),
        }
    }

    fn keeps(&self, report: &Report) -> bool {
        report.is_converged() || self.flags.keep_best
    }

    fn save<T: Scalar>(&self, answer: &Answer<T>) -> Result<(), io::Error> {
        self.meter.stage("writing");
        interrupt::deferred(|| {
            if let Some(path) = &self.flags.history {
                report::write_history(path, &answer.report.outcome.history)?;
            }
            for (path, matrix) in self.outputs.iter().zip(&answer.matrices) {
                if let Some(path) = path.filter(|_| self.keeps(&answer.report)) {
                    io::write_array(path, matrix)?;
                }
            }
            Ok(())
        })
    }

    fn print(
        self,
        subject: &Subject,
        report: &Report,
        rank: Option<usize>,
        seconds: [f64; 2],
    ) -> Result<Verdict, Failure> {
        let (outcome, mut distinct) = (&report.outcome, Vec::<Shift>::new());
        for step in &report.shifts {
            distinct.extend((!distinct.contains(step)).then_some(step));
        }
        let (first, second): (Vec<_>, Vec<_>) = distinct.iter().map(|s| (s.p, s.q)).unzip();

        let mut table = subject.table();
        table.row("Method", report.method);
        if !distinct.is_empty() {
            let sources = text::list(report.shift_sources.iter().map(ToString::to_string));
            let made = text::counted(report.factorizations, "factorisation");
            table.row("Shifts", format!("{} distinct ({sources}); {made}", distinct.len()));
            for (label, factor) in
                [("Predicted", report.predicted_factor), ("Observed", outcome.observed_factor())]
            {
                factor.inspect(|&factor| table.row(label, report::rate(factor, None)));
            }
        }
        table.row("Status", report::verdict(outcome.status, outcome.iterations));
        let residual = outcome.relative_residual;
        table.row("True residual", format!("{residual:.2e} (tolerance {:e})", self.flags.tol));
        rank.inspect(|rank| table.row("Rank", rank));
        report::add_time(&mut table, seconds[0], seconds[1]);
        let notes = Vec::from_iter(report::note_on_floor(outcome));
        notes.iter().for_each(|note| table.row("Note", note));
        for name in self.outputs.iter().flatten().map(|path| text::name(path)) {
            match self.keeps(report) {
                true => table.row("Wrote", name),
                false => table.row("Not written", name + "; --keep-best writes the best iterate"),
            }
        }

        let json = json!({
            "status": outcome.status,
            "method": report.method,
            "parameters": { "shift_sources": report.shift_sources, "shifts": first, "second_shifts": second },
            "unknowns": subject.unknowns(),
            "iterations": outcome.iterations,
            "relative_residual": residual,
            "tolerance": self.flags.tol,
            "predicted_factor": report.predicted_factor,
            "prediction": report.predicted_factor.map(|_| Prediction::Asymptotic),
            "observed_factor": outcome.observed_factor(),
            "setup_seconds": seconds[0],
            "solve_seconds": seconds[1],
            "notes": notes,
            "rank": rank,
            "factorizations": report.factorizations,
        });
        drop(self.meter);
        self.console.print(&report::json(&json)?, table)?;
        if !report.is_converged() {
            self.console.warn(report::warning(report.method, outcome.status, residual));
        }
        Ok(Verdict::of(report.is_converged()))
    }

    /// Reports sound input that has no answer. Any other `error` is the input's or the flags' fault.
    fn refuse(
        self,
        subject: &Subject,
        error: Error,
        seconds: [f64; 2],
    ) -> Result<Verdict, Failure> {
        let status = match error {
            Error::Singular { .. } | Error::SingularMass => "singular",
            Error::Unstable { .. } => "unstable",
            Error::Inseparable => "inseparable",
            Error::TooLarge { .. } | Error::Direct(direct::Error::OutOfMemory) => "out-of-memory",
            Error::SingularShift { .. } | Error::Direct(_) => "breakdown",
            _ => return Err(error.into()),
        };
        let mut table = subject.table();
        table.row("Status", format!("NOT SOLVED: {error}"));
        report::add_time(&mut table, seconds[0], seconds[1]);
        let json = json!({
            "status": status,
            "method": self.flags.method,
            "unknowns": subject.unknowns(),
            "relative_residual": 1.0,
            "tolerance": self.flags.tol,
            "setup_seconds": seconds[0],
            "solve_seconds": seconds[1],
            "notes": [error.to_string()],
            "rank": null,
            "factorizations": null,
        });
        drop(self.meter);
        self.console.print(&report::json(&json)?, table)?;
        self.console.warn(format!("not solved: {error}"));
        Ok(Verdict::NotSolved)
    }
}

impl Subject {
    fn unknowns(&self) -> usize {
        self.shape[0].saturating_mul(self.shape[1])
    }

    fn table(&self) -> Table {
        let (mut table, [rows, columns]) = (Table::default(), self.shape);
        table.row("Equation", format!("{}, where X is {rows} x {columns}", self.equation));
        table
    }
}
