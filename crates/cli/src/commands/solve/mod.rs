//! `zolotarev solve`

mod picture;

use std::path::{Path, PathBuf};

use clap::Args;
use zolotarev::io::{self, DataFile, Input};
use zolotarev::{AnySystem, LinearSystem, Options, Report, Scalar, Solution, Summary};

use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::options::MethodFlags;
use crate::progress::Meter;
use crate::text::{self, Table};
use crate::{files, input, interrupt, plot, report};

/// Solve a problem file, a stencil or a matrix
#[derive(Debug, Args)]
#[command(after_help = "\
Flags override the [solver] table of a problem file.

Examples:
  zolotarev solve problem.toml --out u.vtk --plot u.png
  zolotarev solve stencil.npy --rhs b.npy --out u.npy --tol 1e-10
  zolotarev solve A.mtx --rhs b.mtx --precond ilut --history history.csv --json")]
pub(crate) struct Solve {
    /// A problem file (.toml), a stencil (.npy) or a matrix (.mtx)
    input: PathBuf,
    /// The right-hand side of a stencil or matrix: .npy, .mtx or text, with a column for each [default: A times ones]
    #[arg(long, value_name = "B")]
    rhs: Option<PathBuf>,
    /// The first iterate, shaped like the solution [default: zero]
    #[arg(long, value_name = "U0")]
    guess: Option<PathBuf>,
    /// Write the solution: .npy, .csv, .tsv, .txt, .mtx, .vtk or .vtr
    #[arg(long, value_name = "U")]
    out: Option<PathBuf>,
    /// Write the best iterate to --out even if the tolerance is not met
    #[arg(long, requires = "out")]
    keep_best: bool,
    /// Write the residual of every iteration as CSV
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// Draw the solution, and the history against the prediction: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
}

impl Solve {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        self.check_outputs()?;
        let meter = console.meter("reading");
        let input = Input::read(&self.input)?;
        let options = self.method.options()?;
        let options = options.with_full_history(self.history.is_some() || self.plot.is_some());
        if let Input::Problem(file) = &input {
            if self.rhs.is_some() {
                return Err(
                    "--rhs does not go with a problem file; set `equation.source` in it".into()
                );
            }
            files::check_spares_data(file, &self.outputs())?;
        }
        let rhs = self.rhs.as_ref().map(DataFile::read).transpose()?;
        let guess = self.guess.as_ref().map(DataFile::read).transpose()?;

        meter.stage("setting up");
        zolotarev::kernels::keep_pool_awake();
        let is_matrix = input::is_matrix(&input);
        let (description, report) = match AnySystem::new(input, rhs, guess)? {
            AnySystem::Real(system) => {
                (input::describe(&system, is_matrix), self.solve(system, &options, &meter)?)
            }
            AnySystem::Complex(system) => {
                (input::describe(&system, is_matrix), self.solve(system, &options, &meter)?)
            }
        };
        drop(meter);

        let mut table = Table::default();
        table.row("Input", format!("{}: {description}", text::name(&self.input)));
        report::add_rows(&mut table, &report);
        match self.out.as_ref().filter(|_| has_run(&report)) {
            Some(out) if self.keeps(&report) => table.row("Wrote", text::name(out)),
            Some(out) => table.row(
                "Not written",
                format!("{}; --keep-best writes the best iterate", text::name(out)),
            ),
            None => {}
        }
        console.conclude(&Summary::from(&report), has_run(&report), table)
    }

    fn outputs(&self) -> [Option<&Path>; 3] {
        [&self.out, &self.history, &self.plot].map(Option::as_deref)
    }

    fn check_outputs(&self) -> Result<(), Failure> {
        // The solution alone may replace the guess, so that a solve can be continued.
        files::check_distinct(&[self.guess.as_deref()], &self.outputs()[1..])?;
        let inputs = [Some(self.input.as_path()), self.rhs.as_deref()];
        files::check_distinct(&inputs, &self.outputs())?;
        self.out.iter().try_for_each(io::check_array_output)?;
        self.history.iter().try_for_each(report::check_history)?;
        self.plot.iter().try_for_each(plot::check_output)
    }

    fn keeps(&self, report: &Report) -> bool {
        report.is_converged() || self.keep_best
    }

    /// Solves, and writes the files.
    fn solve<T: Scalar>(
        &self,
        system: LinearSystem<T>,
        options: &Options,
        meter: &Meter,
    ) -> Result<Report, Failure> {
        let (options, grid) = (system.options(options)?, system.matrix().shape());
        let nodes = system.discretization().map_or(Vec::new(), |problem| {
            let grid = problem.grid();
            grid.shape().axes().iter().map(|&axis| grid.nodes(axis).to_vec()).collect()
        });
        let solved =
            system.solve_monitored(&options, &mut meter.monitor(options.stopping().tolerance(), 0));
        let solution = solved.map_err(|error| input::blame(&self.input, error))?;
        let Solution { values, report, .. } = &solution;
        if !has_run(report) {
            return Ok(solution.report);
        }
        meter.stage("writing");
        // The solution comes last, so that a run that fails leaves the old one.
        interrupt::deferred(|| -> Result<(), Failure> {
            if let Some(path) = &self.history {
                report::write_history(path, &report.history)?;
            }
            if let Some(path) = &self.plot {
                let name = text::name(self.input.file_name().unwrap_or_default().as_ref());
                plot::write(path, &picture::panels(&name, &solution, grid, &nodes))?;
            }
            let nodes: Vec<_> = nodes.iter().map(Vec::as_slice).collect();
            match self.out.as_ref().filter(|_| self.keeps(report)) {
                Some(path) if nodes.is_empty() => io::write_array(path, values)?,
                Some(path) => io::write_field(path, "u", values, &nodes)?,
                None => {}
            }
            Ok(())
        })?;
        Ok(solution.report)
    }
}

/// Whether any method could be set up.
fn has_run(report: &Report) -> bool {
    !report.history.is_empty()
}
