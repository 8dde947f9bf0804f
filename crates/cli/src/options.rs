//! The flags that choose a method and its parameters.

use std::str::FromStr;

use clap::Args;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use zolotarev::core::region::Ellipse;
use zolotarev::io::{Setting, SolverSettings};
use zolotarev::params::adi::Shift;
use zolotarev::{
    Blocks, Complex64, Cycle, Method, Options, Precision, ShiftRegion, Smoother, Stopping,
    SweepOrder, Variant,
};

use crate::exit::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct MethodFlags {
    /// The method [default: auto]
    #[arg(long, value_name = "M", ignore_case = true)]
    #[arg(value_parser = one_of(Method::ALL.iter().filter(|&&method| method != Method::None), Method::name))]
    method: Option<Method>,
    /// The preconditioner of a Krylov method [default: auto]
    #[arg(long, visible_alias = "preconditioner", value_name = "P", ignore_case = true)]
    #[arg(value_parser = one_of(Method::ALL.iter().filter(|method| !method.is_krylov()), Method::name))]
    precond: Option<Method>,
    /// The relative residual to reach [default: 1e-8]
    #[arg(long, visible_alias = "tolerance", value_name = "EPS", value_parser = tolerance, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The most iterations to take [default: 10000]
    #[arg(long, visible_alias = "max-iterations", value_name = "N")]
    max_iter: Option<usize>,
    /// Run a stationary method inside a Krylov method
    #[arg(long, overrides_with = "no_accelerate")]
    accelerate: bool,
    /// Run a stationary method alone
    #[arg(long)]
    no_accelerate: bool,

    #[command(flatten)]
    parameters: ParameterFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Parameters (derived unless given)")]
struct ParameterFlags {
    /// The form of a method that has several
    #[arg(long, ignore_case = true, value_parser = one_of(Variant::ALL, Variant::name))]
    variant: Option<Variant>,
    /// The cycle of ADI shifts, such as 0.1,2+1i,2-1i; P:Q gives each half step its own
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = shift, allow_hyphen_values = true)]
    shifts: Option<Vec<Shift>>,
    /// The number of shifts, or of steps in one application of a preconditioner
    #[arg(long, value_name = "L")]
    cycle_length: Option<usize>,
    /// What the shifts of ADI are fitted to if the operator is not normal
    #[arg(long, value_name = "REGION", ignore_case = true)]
    #[arg(value_parser = one_of(ShiftRegion::ALL, ShiftRegion::name))]
    shift_region: Option<ShiftRegion>,
    /// The lines in a stripe of block ADI
    #[arg(long, value_name = "K")]
    stripe_width: Option<usize>,
    /// The relaxation factor, real or complex
    #[arg(long, value_name = "W", value_parser = omega, allow_hyphen_values = true)]
    omega: Option<Complex64>,
    /// The factors of MSOR for the red and for the black blocks
    #[arg(long, value_name = "W1,W2", conflicts_with = "omega")]
    #[arg(value_parser = omegas, allow_hyphen_values = true)]
    omegas: Option<[Complex64; 2]>,
    /// What a relaxation solves for at a time
    #[arg(long, ignore_case = true, value_parser = one_of(Blocks::ALL, Blocks::name))]
    blocks: Option<Blocks>,
    /// The order of a sweep
    #[arg(long, ignore_case = true, value_parser = one_of(SweepOrder::ALL, SweepOrder::name))]
    ordering: Option<SweepOrder>,
    /// The centre and the real and imaginary semi-axes of the ellipse of a recurrence
    #[arg(long, value_name = "C,A,B", value_parser = ellipse, allow_hyphen_values = true)]
    ellipse: Option<Ellipse>,
    /// The cycle of multigrid
    #[arg(long, value_name = "CYCLE", ignore_case = true)]
    #[arg(value_parser = one_of(Cycle::ALL, Cycle::name))]
    multigrid_cycle: Option<Cycle>,
    /// The smoother of multigrid
    #[arg(long, ignore_case = true, value_parser = one_of(Smoother::ALL, Smoother::name))]
    smoother: Option<Smoother>,
    /// The precision inside a multigrid cycle
    #[arg(long, ignore_case = true, value_parser = one_of(Precision::ALL, Precision::name))]
    precision: Option<Precision>,
    /// The entries that ILUT may add to a row of either triangle
    #[arg(long, value_name = "N")]
    fill: Option<usize>,
    /// The size, relative to its row, up to which ILUT drops an entry
    #[arg(long, value_name = "EPS", allow_hyphen_values = true)]
    drop_tolerance: Option<f64>,
    /// The steps after which FGMRES restarts
    #[arg(long, value_name = "N")]
    restart: Option<usize>,
}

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
        self.parameters.apply(&mut options);
        Ok(options)
    }
}

impl ParameterFlags {
    fn apply(&self, options: &mut Options) {
        set(options, Options::with_variant, self.variant);
        set(options, Options::with_shifts, self.shifts.clone());
        set(options, Options::with_cycle_length, self.cycle_length);
        set(options, Options::with_shift_region, self.shift_region);
        set(options, Options::with_stripe_width, self.stripe_width);
        set(options, Options::with_omega, self.omega);
        set(options, Options::with_omegas, self.omegas);
        set(options, Options::with_blocks, self.blocks);
        set(options, Options::with_ordering, self.ordering);
        set(options, Options::with_ellipse, self.ellipse);
        set(options, Options::with_multigrid_cycle, self.multigrid_cycle);
        set(options, Options::with_smoother, self.smoother);
        set(options, Options::with_precision, self.precision);
        set(options, Options::with_fill, self.fill);
        set(options, Options::with_drop_tolerance, self.drop_tolerance);
        set(options, Options::with_restart, self.restart);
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

/// A parser that knows the names of `choices`, for help, suggestions and completions.
pub(crate) fn one_of<C: FromStr<Err: Into<Failure>> + Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = &'static C>,
    name: fn(C) -> &'static str,
) -> impl TypedValueParser<Value = C> {
    PossibleValuesParser::new(choices.into_iter().copied().map(name)).try_map(|name| name.parse())
}

/// Parses `N` numbers with commas between.
pub(crate) fn numbers<T: FromStr, const N: usize>(
    text: &str,
    example: &str,
) -> Result<[T; N], Failure> {
    let numbers: Option<Vec<T>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| format!("give {N} numbers with commas between, such as {example}").into())
}

fn omega(text: &str) -> Result<Complex64, &'static str> {
    if text.contains(',') { Err("give one number, or use --omegas for two") } else { complex(text) }
}

fn omegas(text: &str) -> Result<[Complex64; 2], Failure> {
    numbers(text, "1.2,1.5")
}

fn ellipse(text: &str) -> Result<Ellipse, Failure> {
    let [centre, real_semi_axis, imaginary_semi_axis] = numbers(text, "1,0.9,0.2")?;
    Ok(Ellipse::new(centre, real_semi_axis, imaginary_semi_axis)?)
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

pub(crate) fn shift(text: &str) -> Result<Shift, &'static str> {
    let (p, q) = text.split_once(':').unwrap_or((text, text));
    Ok(Shift::new(complex(p)?, complex(q)?))
}
