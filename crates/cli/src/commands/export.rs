//! `zolotarev export`

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde_json::json;
use zolotarev::io::{self, ProblemFile};

use crate::console::Console;
use crate::exit::{Failure, Verdict};
use crate::text::{self, Table};
use crate::{files, input, interrupt};

/// Write the linear system of a problem file
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("outputs").required(true).multiple(true), after_help = "\
The unknowns are numbered with x running fastest. Sides that are Dirichlet throughout are eliminated.

Examples:
  zolotarev export problem.toml --matrix A.mtx --rhs b.mtx
  zolotarev export problem.toml --stencil A.npy --rhs b.npy")]
pub(crate) struct Export {
    /// The problem file
    problem: PathBuf,
    /// Write the matrix, as .mtx
    #[arg(long, value_name = "A", group = "outputs")]
    matrix: Option<PathBuf>,
    /// Write the matrix as a stencil array, such as .npy
    #[arg(long, value_name = "S", group = "outputs")]
    stencil: Option<PathBuf>,
    /// Write the right-hand side as one column: .mtx, .npy or .csv
    #[arg(long, value_name = "B", group = "outputs")]
    rhs: Option<PathBuf>,
}

impl Export {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        let outputs = [&self.matrix, &self.stencil, &self.rhs].map(Option::as_deref);
        files::check_distinct(&[Some(&self.problem)], &outputs)?;
        self.matrix.iter().try_for_each(io::check_matrix_output)?;
        self.stencil.iter().chain(&self.rhs).try_for_each(io::check_array_output)?;

        let meter = console.meter("assembling");
        let file = ProblemFile::read(&self.problem)?;
        files::check_spares_data(&file, &outputs)?;
        let system = file.assemble()?;
        let shape = system.operator().shape();
        meter.stage("writing");
        if let Some(path) = &self.stencil {
            if shape.axes().iter().any(|&axis| shape.is_periodic(axis)) {
                return Err("a stencil array cannot hold a periodic axis; use --matrix".into());
            }
            let stencil = system.operator().to_stencil()?;
            interrupt::deferred(|| io::write_array(path, stencil.as_array()))?;
        }
        interrupt::deferred(|| {
            self.matrix.iter().try_for_each(|path| io::write_matrix(path, system.operator()))?;
            self.rhs.iter().try_for_each(|path| io::write_array(path, system.rhs()))
        })?;
        drop(meter);

        let mut table = Table::default();
        table.row(
            "Input",
            format!(
                "{}: {}",
                text::name(&self.problem),
                input::describe_problem(system.discretization())
            ),
        );
        table.row("Wrote", text::list(outputs.into_iter().flatten().map(text::name)));
        console.print(&json!({ "unknowns": shape.size(), "shape": shape.array_shape() }), table)?;
        Ok(Verdict::Done)
    }
}
