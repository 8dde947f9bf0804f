//! `zolotarev lyapunov`

use std::path::PathBuf;

use clap::Args;
use zolotarev::core::{Matrix, Operator};
use zolotarev::io::DataFile;
use zolotarev::sylvester::{self, Gramian, Options};
use zolotarev::{Complex64, Scalar};

use super::Flags;
use super::run::{Answer, Run, Subject};
use crate::console::Console;
use crate::exit::{Failure, Verdict};

/// Solve the Lyapunov equation A X E' + E X A' + B B' = 0 for a low-rank Z with X = Z Z'
#[derive(Debug, Args)]
#[command(after_help = "\
Matrices are .mtx, .npy or text files, real or complex. A must be stable, and shifts have negative
real parts. The residual is in the 2-norm, relative to that of B B'.

Examples:
  zolotarev lyapunov A.mtx B.mtx --mass E.mtx --out Z.npy
  zolotarev lyapunov A.mtx C.mtx --mass E.mtx --transpose --out Y.npy")]
pub(crate) struct Lyapunov {
    /// The square system matrix
    a: PathBuf,
    /// The input matrix, with a row for each state; with --transpose, the output matrix C
    b: PathBuf,
    /// The mass matrix [default: the identity]
    #[arg(long, value_name = "E")]
    mass: Option<PathBuf>,
    /// Solve A' X E + E' X A + C' C = 0, where C has a column for each state
    #[arg(long)]
    transpose: bool,
    /// Write Z: .npy, .csv, .tsv, .txt, .mtx, .vtk or .vtr
    #[arg(long, value_name = "Z")]
    out: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Lyapunov {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        let options = self.flags.options(1)?;
        let inputs = [Some(self.a.as_path()), Some(self.b.as_path()), self.mass.as_deref()];
        let run = Run::start(&self.flags, console, &inputs, vec![self.out.as_deref()])?;
        let (a, b) = (DataFile::read(&self.a)?, DataFile::read(&self.b)?);
        let mass = self.mass.as_ref().map(DataFile::read).transpose()?;
        let is_complex = mass.iter().chain([&a, &b]).any(DataFile::is_complex);
        match is_complex {
            true => self.solve::<Complex64>(run, [a, b], mass, &options),
            false => self.solve::<f64>(run, [a, b], mass, &options),
        }
    }

    fn solve<T: Scalar>(
        &self,
        run: Run<'_>,
        [a, b]: [DataFile; 2],
        mass: Option<DataFile>,
        options: &Options,
    ) -> Result<Verdict, Failure> {
        let (a, mass) = (a.into_sparse::<T>()?, mass.map(DataFile::into_sparse).transpose()?);
        let order = a.order();
        let [rows, columns] = b.shape().try_into().unwrap_or([1, 1]);
        // An array that fits the other way round is reported with its own number of inputs.
        let (rows, columns) = match (rows == order, columns == order, self.transpose) {
            (true, false, true) | (false, true, false) if b.shape().len() == 2 => (columns, rows),
            _ => (rows, columns),
        };
        let (equation, b) = match self.transpose {
            true => {
                ("A' X E + E' X A + C' C = 0", super::matrix(b, "output matrix C", [rows, order])?)
            }
            false => (
                "A X E' + E X A' + B B' = 0",
                super::matrix_of_any_width(b, "input matrix B", [order, columns])?,
            ),
        };
        let mass = mass.as_ref().map(|mass| mass as &dyn Matrix<T>);
        let set_up = || match self.transpose {
            true => sylvester::Lyapunov::transposed(&a, mass, options),
            false => sylvester::Lyapunov::new(&a, mass, options),
        };
        run.finish(Subject { equation, shape: [order; 2] }, options, set_up, |equation, monitor| {
            let Gramian { factor, report, .. } = equation.solve_monitored(b.view(), monitor)?;
            Ok(Answer { rank: Some(factor.ncols()), matrices: vec![factor], report })
        })
    }
}
