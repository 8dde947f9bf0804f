//! The commands. Each has a file with its arguments and a `run` method.

mod analyze;
mod completions;
mod criticality;
mod equations;
mod example;
mod export;
mod shifts;
mod solve;

use clap::Subcommand;

use crate::console::Console;
use crate::exit::{Failure, Verdict};

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Solve(Box<solve::Solve>),
    Analyze(Box<analyze::Analyze>),
    Shifts(shifts::Shifts),
    Sylvester(Box<equations::Sylvester>),
    Lyapunov(Box<equations::Lyapunov>),
    Criticality(criticality::Criticality),
    Export(export::Export),
    Example(example::Example),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        match self {
            Self::Solve(command) => command.run(console),
            Self::Analyze(command) => command.run(console),
            Self::Shifts(command) => command.run(console),
            Self::Sylvester(command) => command.run(console),
            Self::Lyapunov(command) => command.run(console),
            Self::Criticality(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Example(command) => command.run(console),
            Self::Completions(command) => command.run(console),
        }
    }
}
