//! The chores of this repository. Each command is a module with its `Arguments` and a `run`.

mod machine;
mod reproduce;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// The chores of Zolotarev's repository.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Recompute the results of the papers, and write their pages under docs/papers
    Reproduce(reproduce::Arguments),
}

/// The top of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a member of the workspace")
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Reproduce(arguments) => reproduce::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
