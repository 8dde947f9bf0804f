//! `zolotarev sylvester` and `zolotarev lyapunov`, and the flags that they share.

mod lyapunov;
mod run;
mod sylvester;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use zolotarev::core::region::Interval;
use zolotarev::io::DataFile;
use zolotarev::ndarray::Array2;
use zolotarev::sylvester::{Error, Method, Options, Shift, ShiftStrategy, Spectra};
use zolotarev::{Scalar, Stopping};

pub(crate) use self::lyapunov::Lyapunov;
pub(crate) use self::sylvester::Sylvester;
use crate::exit::Failure;
use crate::options::{numbers, one_of, tolerance};
use crate::text;

#[derive(Debug, Args)]
struct Flags {
    /// Write the best iterate even if the tolerance is not met
    #[arg(long)]
    keep_best: bool,
    /// Write the residual of every check as CSV
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,

    /// The method
    #[arg(long, value_name = "M", ignore_case = true, default_value = "auto", help_heading = METHOD)]
    #[arg(value_parser = one_of(Method::ALL, Method::name))]
    method: Method,
    /// The relative residual to reach
    #[arg(long, visible_alias = "tolerance", value_name = "EPS", default_value = "1e-10", help_heading = METHOD)]
    #[arg(value_parser = tolerance, allow_hyphen_values = true)]
    tol: f64,
    /// The most ADI steps to take
    #[arg(long, visible_alias = "max-iterations", value_name = "N", default_value_t = 1000, help_heading = METHOD)]
    max_iter: usize,
    /// Keep every column of a low-rank factor
    #[arg(long, help_heading = METHOD)]
    no_compress: bool,
    /// The memory for factorisations that are kept for reuse
    #[arg(long, value_name = "MIB", default_value_t = 2048, help_heading = METHOD)]
    memory: usize,

    /// How shifts are derived; projection is for lyapunov only
    #[arg(long, value_name = "S", ignore_case = true, help_heading = SHIFTS)]
    #[arg(conflicts_with_all = ["shifts", "interval"])]
    strategy: Option<Strategy>,
    /// Bounds on the real spectrum of A; for sylvester, give it again if B's differ
    #[arg(long, value_name = "LOW,HIGH", help_heading = SHIFTS, conflicts_with = "shifts")]
    #[arg(value_parser = interval, allow_hyphen_values = true)]
    interval: Vec<Interval>,
    /// The cycle of shifts, such as 0.1,2+1i, or negative for lyapunov; P:Q solves with A + P and B + Q
    #[arg(long, value_name = "LIST", help_heading = SHIFTS)]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    shifts: Option<Vec<Shift>>,
}

const METHOD: &str = "Method";
const SHIFTS: &str = "Shifts (derived unless given)";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Strategy {
    Auto,
    #[value(alias = "optimal")]
    Zolotarev,
    Leja,
    Projection,
}

impl Flags {
    /// The options for an equation with so many `spectra`.
    fn options(&self, spectra: usize) -> Result<Options, Failure> {
        let shifts = match (&self.shifts, &self.interval[..], self.strategy) {
            (Some(steps), ..) => ShiftStrategy::Given(steps.clone()),
            (_, bounds, _) if bounds.len() > spectra => {
                return Err("--interval is given too often; give one for each coefficient".into());
            }
            (_, &[a @ b] | &[a, b], _) => ShiftStrategy::Bounds(Box::new(Spectra::new(a, b)?)),
            (.., Some(Strategy::Zolotarev)) => ShiftStrategy::Zolotarev,
            (.., Some(Strategy::Leja)) => ShiftStrategy::Leja,
            (.., Some(Strategy::Projection)) => ShiftStrategy::Projection,
            _ => ShiftStrategy::Auto,
        };
        Ok(Options::default()
            .with_stopping(Stopping::new(self.tol)?.with_max_iterations(self.max_iter))
            .with_method(self.method)
            .with_shifts(shifts)
            .with_compression(!self.no_compress)
            .with_memory_limit(self.memory.saturating_mul(1 << 20)))
    }
}

fn interval(text: &str) -> Result<Interval, Failure> {
    let [lower, upper] = numbers(text, "0.01,4")?;
    Ok(Interval::new(lower, upper)?)
}

/// The matrix in `file`, which must have the shape `expected`. A vector can be a row or a column.
fn matrix<T: Scalar>(
    file: DataFile,
    what: &'static str,
    expected: [usize; 2],
) -> Result<Array2<T>, Failure> {
    match file.shape() == expected {
        true => Ok(Array2::from_shape_vec(expected, file.into_vector(&expected)?)?),
        false => matrix_of_any_width(file, what, expected),
    }
}

/// The same where the file itself decides the number of columns, and so must leave no doubt of it.
fn matrix_of_any_width<T: Scalar>(
    file: DataFile,
    what: &'static str,
    expected: [usize; 2],
) -> Result<Array2<T>, Failure> {
    let (name, is_vector) = (text::name(file.path()), file.shape().len() < 2);
    let mut matrix = file.into_dense()?;
    if is_vector && expected[0] == 1 {
        matrix.swap_axes(0, 1);
    }
    match matrix.dim().into() {
        found if found == expected => Ok(matrix),
        found => Err(format!("{name}: {}", Error::Shape { what, expected, found }).into()),
    }
}
