//! `zolotarev sylvester`

use std::path::PathBuf;

use clap::Args;
use zolotarev::core::Operator;
use zolotarev::io::DataFile;
use zolotarev::sylvester::{self, FactoredSolution, FactoredSylvester, Options, Solution};
use zolotarev::{Complex64, Scalar};

use super::Flags;
use super::run::{Answer, Run, Subject};
use crate::console::Console;
use crate::exit::{Failure, Verdict};

/// Solve the Sylvester equation A X + X B = C, in full or in low-rank factors
#[derive(Debug, Args)]
#[command(after_help = "\
Matrices are .mtx, .npy or text files, real or complex. The residual is in the Frobenius norm.

Examples:
  zolotarev sylvester A.mtx B.mtx C.npy --out X.npy
  zolotarev sylvester A.mtx B.mtx --left F.npy --right G.npy --out-left Y.npy --out-right Z.npy")]
pub(crate) struct Sylvester {
    /// The square matrix on the left of X
    a: PathBuf,
    /// The square matrix on the right of X
    b: PathBuf,
    /// The right-hand side, unless it comes in factors
    #[arg(required_unless_present_any = ["left", "right"])]
    #[arg(conflicts_with_all = ["left", "right", "out_left", "out_right"])]
    c: Option<PathBuf>,
    /// Write X: .npy, .csv, .tsv, .txt, .mtx, .vtk or .vtr
    #[arg(long, value_name = "X", conflicts_with_all = ["left", "right"])]
    out: Option<PathBuf>,
    /// The left factor of C = F G*
    #[arg(long, value_name = "F", requires = "right")]
    left: Option<PathBuf>,
    /// The right factor of C = F G*
    #[arg(long, value_name = "G", requires = "left")]
    right: Option<PathBuf>,
    /// Write the left factor of X = Y Z*
    #[arg(long, value_name = "Y", requires = "out_right")]
    out_left: Option<PathBuf>,
    /// Write the right factor of X = Y Z*
    #[arg(long, value_name = "Z", requires = "out_left")]
    out_right: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Sylvester {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        let options = self.flags.options(2)?;
        let [c, f, g] = [&self.c, &self.left, &self.right].map(Option::as_deref);
        let inputs = [Some(self.a.as_path()), Some(self.b.as_path()), c, f, g];
        let outputs = match c {
            Some(_) => vec![self.out.as_deref()],
            None => vec![self.out_left.as_deref(), self.out_right.as_deref()],
        };
        let run = Run::start(&self.flags, console, &inputs, outputs)?;
        let (a, b) = (DataFile::read(&self.a)?, DataFile::read(&self.b)?);
        let rest =
            [c, f, g].into_iter().flatten().map(DataFile::read).collect::<Result<Vec<_>, _>>()?;
        let is_complex = rest.iter().chain([&a, &b]).any(DataFile::is_complex);
        match is_complex {
            true => solve::<Complex64>(run, [a, b], rest, &options),
            false => solve::<f64>(run, [a, b], rest, &options),
        }
    }
}

/// Solves for the right-hand side in `rest`: C, or its two factors.
fn solve<T: Scalar>(
    run: Run<'_>,
    [a, b]: [DataFile; 2],
    rest: Vec<DataFile>,
    options: &Options,
) -> Result<Verdict, Failure> {
    let (a, b) = (a.into_sparse::<T>()?, b.into_sparse()?);
    let shape = [a.order(), b.order()];
    // A fault in the shapes is found before the set-up, which may be long.
    let rank = rest[0].shape().get(1).copied().unwrap_or(1);
    let matrices = match <[DataFile; 1]>::try_from(rest) {
        Ok([c]) => vec![super::matrix(c, "right-hand side C", shape)?],
        Err(factors) => (factors.into_iter().zip(["left factor F", "right factor G"]).zip(shape))
            .map(|((file, what), rows)| super::matrix_of_any_width(file, what, [rows, rank]))
            .collect::<Result<_, _>>()?,
    };
    if let [f, g] = &matrices[..] {
        let subject = Subject { equation: "A X + X B = F G*", shape };
        return run.finish(
            subject,
            options,
            || FactoredSylvester::new(&a, &b, options),
            |equation, monitor| {
                let FactoredSolution { left, right, report, .. } =
                    equation.solve_monitored(f.view(), g.view(), monitor)?;
                Ok(Answer { rank: Some(left.ncols()), matrices: vec![left, right], report })
            },
        );
    }
    let subject = Subject { equation: "A X + X B = C", shape };
    run.finish(
        subject,
        options,
        || sylvester::Sylvester::new(&a, &b, options),
        |equation, monitor| {
            let Solution { values, report, .. } =
                equation.solve_monitored(matrices[0].view(), monitor)?;
            Ok(Answer { matrices: vec![values], rank: None, report })
        },
    )
}
