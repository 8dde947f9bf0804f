//! `zolotarev solve`

mod job;
mod picture;
mod refusal;

use std::path::{Path, PathBuf};

use clap::Args;
use zolotarev::io::{self, DataFile};
use zolotarev::{Complex64, Report, Scalar};

use self::job::{Answer, Halt, Job};
use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::input::Input;
use crate::options::MethodFlags;
use crate::text::{self, Table};
use crate::{files, interrupt, plot, report};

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
    /// The right-hand side of a stencil or matrix: .npy, .mtx or text [default: A times ones]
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
        let options = self.method.over(&input.solver_settings())?;
        let options = options.with_full_history(self.history.is_some() || self.plot.is_some());
        let rhs = self.rhs.as_ref().map(DataFile::read).transpose()?;
        let guess = self.guess.as_ref().map(DataFile::read).transpose()?;

        let job = Job::start(&self.input, &options, &meter);
        let is_complex = rhs.iter().chain(&guess).any(DataFile::is_complex);
        let finished = match input {
            Input::Problem(_) if rhs.is_some() => {
                return Err(
                    "--rhs does not go with a problem file; set `equation.source` in it".into()
                );
            }
            Input::Problem(file) => {
                files::check_spares_data(&file, &self.outputs())?;
                self.save(&job, job.problem(&file, guess))
            }
            Input::Data(file) if is_complex || file.is_complex() => {
                self.save(&job, job.data::<Complex64>(file, rhs, guess))
            }
            Input::Data(file) => self.save(&job, job.data::<f64>(file, rhs, guess)),
        };
        drop(meter);

        let mut table = Table::default();
        let (description, report) = match finished {
            Ok(finished) => finished,
            Err(Halt::Failure(failure)) => return Err(failure),
            Err(Halt::Refusal(refusal)) => {
                table.row("Input", text::name(&self.input));
                refusal.add_rows(&mut table);
                console.print(&report::json(&refusal)?, table)?;
                console.warn(format!("not solved: {}", refusal.cause()));
                return Ok(Verdict::NotSolved);
            }
        };
        table.row("Input", format!("{}: {description}", text::name(&self.input)));
        report::add_rows(&mut table, &report);
        match &self.out {
            Some(out) if self.keeps(&report) => table.row("Wrote", text::name(out)),
            Some(out) => table.row(
                "Not written",
                format!("{}; --keep-best writes the best iterate", text::name(out)),
            ),
            None => {}
        }
        console.print(&report::json(&report)?, table)?;
        if !report.is_converged() {
            console.warn(report::warning(report.method, report.status, report.relative_residual));
        }
        Ok(Verdict::of(report.is_converged()))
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

    /// Writes the files, and leaves the description of the input and the report.
    fn save<T: Scalar>(
        &self,
        job: &Job<'_>,
        answer: Result<Answer<T>, Halt>,
    ) -> Result<(String, Report), Halt> {
        let answer = answer?;
        let Answer { report, values, nodes, .. } = &answer;
        job.meter.stage("writing");
        let nodes: Vec<_> = nodes.iter().map(Vec::as_slice).collect();
        // The solution comes last, so that a run that fails leaves the old one.
        interrupt::deferred(|| -> Result<(), Failure> {
            if let Some(path) = &self.history {
                report::write_history(path, &report.history)?;
            }
            if let Some(path) = &self.plot {
                let name = text::name(self.input.file_name().unwrap_or_default().as_ref());
                plot::write(path, &picture::panels(&name, &answer))?;
            }
            match self.out.as_ref().filter(|_| self.keeps(report)) {
                Some(path) if nodes.is_empty() => io::write_array(path, values)?,
                Some(path) => io::write_field(path, "u", values, &nodes)?,
                None => {}
            }
            Ok(())
        })?;
        Ok((answer.description, answer.report))
    }
}
