//! The commands. Each has a file with its arguments and a `run` method.

mod completions;
mod example;
mod export;
mod solve;

use clap::Subcommand;

use crate::console::Console;
use crate::exit::{Failure, Verdict};

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Solve(Box<solve::Solve>),
    Export(export::Export),
    Example(example::Example),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        match self {
            Self::Solve(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Example(command) => command.run(console),
            Self::Completions(command) => command.run(console),
        }
    }
}
