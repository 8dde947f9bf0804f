//! The flags that choose a method and its parameters.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use zolotarev::io::{Setting, SolverSettings};
use zolotarev::params::adi::Shift;
use zolotarev::{Complex64, Method, Options, Stopping};

use crate::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct MethodFlags {
    /// The method [default: auto]
    #[arg(long, value_name = "M", ignore_case = true)]
    #[arg(value_parser = methods(|method| method != Method::None))]
    method: Option<Method>,
    /// The preconditioner of a Krylov method [default: auto]
    #[arg(long, value_name = "P", ignore_case = true)]
    #[arg(value_parser = methods(|method| !method.is_krylov()))]
    precond: Option<Method>,
    /// The relative residual to reach [default: 1e-8]
    #[arg(long, value_name = "EPS", value_parser = tolerance, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The most iterations to take [default: 10000]
    #[arg(long, value_name = "N")]
    max_iter: Option<usize>,
    /// Run a stationary method inside a Krylov method
    #[arg(long, overrides_with = "no_accelerate")]
    accelerate: bool,
    /// Run a stationary method alone
    #[arg(long)]
    no_accelerate: bool,

    /// The steps after which FGMRES restarts [default: 30]
    #[arg(long, value_name = "N", help_heading = PARAMETERS)]
    restart: Option<usize>,
    /// The cycle of ADI shifts, such as 0.1,2+1i,2-1i; P:Q gives each half step its own
    #[arg(long, value_name = "LIST", help_heading = PARAMETERS)]
    #[arg(value_delimiter = ',', value_parser = shift, allow_hyphen_values = true)]
    shifts: Option<Vec<Shift>>,
}

const PARAMETERS: &str = "Parameters (derived unless given)";

impl MethodFlags {
    /// The options that the flags give, and failing those the `[solver]` table of a problem file.
    pub(crate) fn over(&self, file: &SolverSettings) -> Result<Options, Failure> {
        let takes_preconditioner = |method: Method| method == Method::Auto || method.is_krylov();
        // A flag also overrides whatever in the file cannot go with it.
        let file_method = named(&file.method)?
            .filter(|&method| self.precond.is_none() || takes_preconditioner(method));
        let file_preconditioner =
            named(&file.preconditioner)?.filter(|_| self.method.is_none_or(takes_preconditioner));

        let tolerance = self.tol.or(file.tolerance.as_ref().map(|setting| setting.value));
        let limit = self.max_iter.or(file.max_iterations.as_ref().map(|setting| setting.value));
        let stopping = tolerance.map_or(Ok(Stopping::default()), Stopping::new)?;
        let stopping = stopping.with_max_iterations(limit.unwrap_or(stopping.max_iterations()));
        let acceleration = (self.accelerate || self.no_accelerate).then_some(self.accelerate);

        let mut options = Options::default().with_stopping(stopping);
        set(&mut options, Options::with_method, self.method.or(file_method));
        set(&mut options, Options::with_preconditioner, self.precond.or(file_preconditioner));
        set(&mut options, Options::with_acceleration, acceleration);
        set(&mut options, Options::with_restart, self.restart);
        set(&mut options, Options::with_shifts, self.shifts.clone());
        Ok(options)
    }
}

fn set<V>(options: &mut Options, with: fn(Options, V) -> Options, value: Option<V>) {
    if let Some(value) = value {
        *options = with(std::mem::take(options), value);
    }
}

fn named(setting: &Option<Setting<String>>) -> Result<Option<Method>, Failure> {
    let Some(Setting { value, place, .. }) = setting else { return Ok(None) };
    Ok(Some(value.parse().map_err(|error| format!("{place}: {error}"))?))
}

fn methods(is_offered: fn(Method) -> bool) -> impl TypedValueParser<Value = Method> {
    let offered = Method::ALL.iter().filter(|&&method| is_offered(method));
    PossibleValuesParser::new(offered.map(|method| method.name())).try_map(|name| name.parse())
}

/// Parses a number above 0 and below 1.
pub(crate) fn tolerance(text: &str) -> Result<f64, &'static str> {
    let tolerance = text.parse().ok().filter(|&value| Stopping::new(value).is_ok());
    tolerance.ok_or("give a number above 0 and below 1, such as 1e-8")
}

fn complex(text: &str) -> Result<Complex64, &'static str> {
    let number = text.trim().parse().ok().filter(|z: &Complex64| z.is_finite());
    number.ok_or("give a finite number, such as 0.5 or 2-1.5i")
}

fn shift(text: &str) -> Result<Shift, &'static str> {
    let (p, q) = text.split_once(':').unwrap_or((text, text));
    Ok(Shift::new(complex(p)?, complex(q)?))
}
