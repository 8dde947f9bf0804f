//! The chores of this repository. Each command is a module with its `Arguments` and a `run`.

mod bench;
mod docs;
mod interface;
mod machine;
mod package;
mod reproduce;
mod shell;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// The chores of Zolotarev's repository.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Recompute the results of the papers, and write their pages under docs/papers
    Reproduce(reproduce::Arguments),
    /// Measure the kernels, and whole solves beside the peers that are installed
    Bench(bench::Arguments),
    /// Record the public interface under tests/interface
    Interface(interface::Arguments),
    /// Run the commands of the manual, and check its links
    Docs(docs::Arguments),
    /// Install the binary from git and from the packages, and build each layer alone
    Package,
}

/// The top of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a member of the workspace")
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Reproduce(arguments) => reproduce::run(&arguments),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Interface(arguments) => interface::run(&arguments),
        Command::Docs(arguments) => docs::run(&arguments),
        Command::Package => package::run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
