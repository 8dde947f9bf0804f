//! `zolotarev criticality`

mod picture;
mod report;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};
use zolotarev::reactor::{self, Core, Solution};
use zolotarev::{CoreFile, Stopping, io};

use self::report::Run;
use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::progress::Meter;
use crate::{files, interrupt, options, plot, text};

/// Find the multiplication factor, flux and power of a reactor core
#[derive(Debug, Args)]
#[command(after_help = "\
If a material has a `source`, the flux is the one that it sustains, and k must be below 1.

Examples:
  zolotarev example iaea-2d > core.toml
  zolotarev criticality core.toml --out flux.vtk --plot core.png
  zolotarev criticality core.toml --mesh 2.5 --method adi-single --json")]
pub(crate) struct Criticality {
    /// The core file
    core: PathBuf,
    /// Write the flux of every group: .npy, .vtk, .vtr, .csv, .tsv, .txt or .mtx
    #[arg(long, value_name = "FLUX")]
    out: Option<PathBuf>,
    /// Also solve for the adjoint flux, and write it likewise
    #[arg(long, value_name = "FLUX")]
    adjoint: Option<PathBuf>,
    /// Write the best iterates even if the tolerance is not met
    #[arg(long)]
    keep_best: bool,
    /// Draw the materials, the power and the flux: .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write the residual of every outer iteration as CSV
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// Write L of the discrete equations L flux = F flux / k, as .mtx
    #[arg(long, value_name = "L")]
    loss_matrix: Option<PathBuf>,
    /// Write F, as .mtx
    #[arg(long, value_name = "F")]
    fission_matrix: Option<PathBuf>,
    /// The largest cell edge, in place of the file's
    #[arg(long, value_name = "H", value_parser = length, allow_hyphen_values = true)]
    mesh: Option<f64>,
    /// The outer and inner iteration
    #[arg(long, value_name = "M", value_enum, default_value_t = Method::Davidson)]
    method: Method,
    /// The relative residual to reach [default: 1e-8]
    #[arg(long, visible_alias = "tolerance", value_name = "EPS", value_parser = options::tolerance, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The most outer iterations to take [default: 10000]
    #[arg(long, visible_alias = "max-iterations", value_name = "N")]
    max_iter: Option<usize>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Method {
    /// Davidson's method, with a coarse mesh and multigrid
    #[value(alias = "auto")]
    Davidson,
    /// The power method, with a cycle of ADI shifts for each group (2-D)
    #[value(alias = "adi")]
    AdiCycle,
    /// The power method, with one ADI iteration at the lowest shift (2-D)
    AdiSingle,
}

impl From<Method> for reactor::Method {
    fn from(method: Method) -> Self {
        match method {
            Method::Davidson => Self::Davidson,
            Method::AdiCycle => Self::AdiCycle,
            Method::AdiSingle => Self::AdiSingle,
        }
    }
}

fn length(text: &str) -> Result<f64, &'static str> {
    let length = text.parse().ok().filter(|&length: &f64| length > 0.0 && length.is_finite());
    length.ok_or("give a positive length, such as 1.25")
}

impl Criticality {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        self.check_outputs()?;
        let meter = console.meter("reading");
        let file = CoreFile::read(&self.core)?;
        let core = self.mesh.into_iter().fold(file, CoreFile::with_mesh_size).build()?;
        let located = |error: reactor::Error| format!("{}: {error}", text::name(&self.core));
        let (stopping, started) = (self.stopping().map_err(located)?, Instant::now());
        let run = match self.solve(core, stopping, &meter) {
            Ok(run) => run,
            Err(error) => {
                drop(meter);
                let (method, seconds) = (self.method.into(), started.elapsed().as_secs_f64());
                let summary =
                    zolotarev::Summary::of_unsolved_core(error, method, stopping, seconds);
                return console.conclude(&summary.map_err(located)?, false, String::new());
            }
        };
        meter.stage("writing");
        let keeps_fluxes = run.summary.is_converged() || self.keep_best;
        interrupt::deferred(|| self.save(&run, keeps_fluxes))?;
        drop(meter);

        let mut table = run.table(&self.core);
        let fluxes = text::list(self.out.iter().chain(&self.adjoint).map(|path| text::name(path)));
        match keeps_fluxes {
            _ if fluxes.is_empty() => {}
            true => table.row("Wrote", fluxes),
            false => {
                table.row("Not written", format!("{fluxes}; --keep-best writes the best iterate"))
            }
        }
        console.conclude(&run.summary, true, format!("{table}{}", run.power_map()))
    }

    fn check_outputs(&self) -> Result<(), Failure> {
        let outputs = [
            &self.out,
            &self.adjoint,
            &self.plot,
            &self.history,
            &self.loss_matrix,
            &self.fission_matrix,
        ];
        files::check_distinct(&[Some(&self.core)], &outputs.map(Option::as_deref))?;
        self.out.iter().chain(&self.adjoint).try_for_each(io::check_array_output)?;
        self.loss_matrix
            .iter()
            .chain(&self.fission_matrix)
            .try_for_each(io::check_matrix_output)?;
        self.plot.iter().try_for_each(plot::check_output)?;
        self.history.iter().try_for_each(crate::report::check_history)
    }

    fn stopping(&self) -> Result<Stopping, reactor::Error> {
        let stopping = self.tol.map_or(Ok(Stopping::default()), Stopping::new)?;
        Ok(stopping.with_max_iterations(self.max_iter.unwrap_or(stopping.max_iterations())))
    }

    fn solve(&self, core: Core, stopping: Stopping, meter: &Meter) -> Result<Run, reactor::Error> {
        meter.stage("set-up");
        let (method, monitor) = (self.method, &mut meter.monitor(stopping.tolerance(), 0));
        let zolotarev::Criticality { reactor, solution, adjoint, summary, .. } =
            zolotarev::Criticality::solve(
                &core,
                method.into(),
                stopping,
                self.adjoint.is_some(),
                monitor,
            )?;
        Ok(Run { core, reactor, method, solution, adjoint, summary })
    }

    /// The fluxes come last, so that a run that fails leaves the old ones.
    fn save(&self, run: &Run, keeps_fluxes: bool) -> Result<(), Failure> {
        if let Some(path) = &self.history {
            crate::report::write_history(path, &run.solution.outcome.history)?;
        }
        if let Some(path) = &self.plot {
            plot::write(path, &picture::panels(run))?;
        }
        if let Some(path) = &self.loss_matrix {
            io::write_matrix(path, &run.reactor.loss_matrix()?)?;
        }
        if let Some(path) = &self.fission_matrix {
            io::write_matrix(path, &run.reactor.fission_matrix()?)?;
        }
        let fluxes = [
            (&self.adjoint, run.adjoint.as_ref(), "adjoint"),
            (&self.out, Some(&run.solution), "flux"),
        ];
        for (path, solution, name) in fluxes {
            if let (Some(path), Some(solution), true) = (path, solution, keeps_fluxes) {
                write_flux(path, name, &run.core, solution)?;
            }
        }
        Ok(())
    }
}

fn write_flux(path: &Path, name: &str, core: &Core, solution: &Solution) -> Result<(), io::Error> {
    let names: Vec<_> = (1..=core.groups()).map(|group| format!("{name}_{group}")).collect();
    let nodes: Vec<_> = core.shape().axes().iter().map(|&axis| core.nodes(axis)).collect();
    let names = Vec::from_iter(names.iter().map(String::as_str));
    io::write_fields(path, &names, &solution.flux, &Vec::from_iter(nodes.iter().map(Vec::as_slice)))
}
