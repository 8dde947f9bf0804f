//! Times a matrix equation, writes its results and prints its report.

use std::path::Path;
use std::time::Instant;

use zolotarev::core::Monitor;
use zolotarev::kernels::keep_pool_awake;
use zolotarev::ndarray::Array2;
use zolotarev::sylvester::{Error, Options, Report};
use zolotarev::{Scalar, Summary, io};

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
        options: &Options,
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
            // A direct solve makes no check until it is done, and has nothing to report before.
            Ok(ref mut equation) => solve(equation, &mut self.meter.monitor(self.flags.tol, 1)),
            Err(error) => Err(error),
        };
        let seconds = [setup_seconds, started.elapsed().as_secs_f64() - setup_seconds];
        let summarise = |result| Summary::of_equation(result, options, subject.shape, seconds);
        let (mut table, has_run) = (subject.table(), answer.is_ok());
        let summary = match answer {
            Ok(ref answer) => {
                self.save(answer)?;
                let summary = summarise(Ok((&answer.report, answer.rank)))?;
                self.add_rows(&mut table, answer, &summary);
                summary
            }
            Err(error) => {
                let summary = summarise(Err(error))?;
                table.row("Status", format!("NOT SOLVED: {}", summary.notes.concat()));
                report::add_time(&mut table, seconds[0], seconds[1]);
                summary
            }
        };
        drop(self.meter);
        self.console.conclude(&summary, has_run, table)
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

    fn add_rows<T>(&self, table: &mut Table, answer: &Answer<T>, summary: &Summary) {
        let (Answer { report, rank, .. }, outcome) = (answer, &answer.report.outcome);
        let distinct = summary.parameters["shifts"].as_array().map_or(0, Vec::len);
        table.row("Method", report.method);
        if distinct > 0 {
            let sources = text::list(report.shift_sources.iter().map(ToString::to_string));
            let made = text::counted(report.factorizations, "factorisation");
            table.row("Shifts", format!("{distinct} distinct ({sources}); {made}"));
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
        report::add_time(table, summary.setup_seconds, summary.solve_seconds);
        summary.notes.iter().for_each(|note| table.row("Note", note));
        for name in self.outputs.iter().flatten().map(|path| text::name(path)) {
            match self.keeps(report) {
                true => table.row("Wrote", name),
                false => table.row("Not written", name + "; --keep-best writes the best iterate"),
            }
        }
    }
}

impl Subject {
    fn table(&self) -> Table {
        let (mut table, [rows, columns]) = (Table::default(), self.shape);
        table.row("Equation", format!("{}, where X is {rows} x {columns}", self.equation));
        table
    }
}
