//! The flags that choose a method and its parameters.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use zolotarev::{AnySetting, Method, Options, Stopping};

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

/// A flag for each of the library's other options, and the names and texts of those that were given.
#[derive(Debug, Default)]
struct ParameterFlags(Vec<(&'static str, String)>);

impl ParameterFlags {
    fn settings() -> impl Iterator<Item = &'static dyn AnySetting> {
        // These have flags of their own, follow from other flags, or are for a solver that lives on.
        const OTHERS: [&str; 7] = [
            "method",
            "preconditioner",
            "tolerance",
            "max_iterations",
            "acceleration",
            "full_history",
            "reuse",
        ];
        Options::settings().filter(|setting| !OTHERS.contains(&setting.name()))
    }

    fn flag(setting: &'static dyn AnySetting) -> Arg {
        let is_list = setting.placeholder() == "LIST";
        let flag = Arg::new(setting.name())
            .long(setting.name().replace('_', "-"))
            .value_name(setting.placeholder())
            .help(setting.help())
            .help_heading("Parameters (derived unless given)")
            .action(if is_list { ArgAction::Append } else { ArgAction::Set });
        match setting.choices() {
            choices if choices.is_empty() => flag
                .allow_hyphen_values(true)
                .value_parser(|text: &str| setting.parse(text).map(|_| text.to_owned())),
            choices => flag.ignore_case(true).value_parser(PossibleValuesParser::new(choices)),
        }
    }
}

impl Args for ParameterFlags {
    fn augment_args(command: Command) -> Command {
        command.args(Self::settings().map(Self::flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ParameterFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = Self::settings().filter_map(|setting| {
            let texts = matches.get_many::<String>(setting.name())?;
            Some((setting.name(), Vec::from_iter(texts.map(String::as_str)).join(",")))
        });
        Ok(Self(given.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

impl MethodFlags {
    /// The options that the flags give, and no others.
    pub(crate) fn options(&self) -> Result<Options, Failure> {
        let accelerates = (self.accelerate || self.no_accelerate).then_some(self.accelerate);
        let own = [
            ("method", self.method.map(|method| method.to_string())),
            ("preconditioner", self.precond.map(|method| method.to_string())),
            ("tolerance", self.tol.map(|tolerance| tolerance.to_string())),
            ("max_iterations", self.max_iter.map(|limit| limit.to_string())),
            ("acceleration", accelerates.map(|accelerates| accelerates.to_string())),
        ];
        let own = own.into_iter().filter_map(|(name, text)| Some((name, text?)));
        let mut given = own.chain(self.parameters.0.clone());
        Ok(given
            .try_fold(Options::default(), |options, (name, text)| options.with_text(name, &text))?)
    }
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

/// Parses a number above 0 and below 1.
pub(crate) fn tolerance(text: &str) -> Result<f64, &'static str> {
    let tolerance = text.parse().ok().filter(|&value| Stopping::new(value).is_ok());
    tolerance.ok_or("give a number above 0 and below 1, such as 1e-8")
}
