//! The `zolotarev` command: arguments, progress, reports and plots around the library.

mod commands;
mod console;
mod exit;
mod files;
mod input;
mod interrupt;
mod options;
mod plot;
mod progress;
mod report;
mod text;

use std::process::ExitCode;

use clap::Parser;
use zolotarev::kernels::WatchedAllocator;

use crate::commands::Command;
use crate::console::Console;
use crate::exit::{Failure, Verdict};

/// Solves convection-diffusion and diffusion problems with parameters derived from the spectrum
#[derive(Debug, Parser)]
#[command(
    name = "zolotarev",
    version,
    after_help = "\
Examples:
  zolotarev example poisson > poisson.toml
  zolotarev solve poisson.toml --out u.npy
  zolotarev solve A.mtx --rhs b.mtx --json

Exit status: 0, solved to the tolerance; 1, not solved; 2, bad input or usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[global_allocator]
static ALLOCATOR: WatchedAllocator = WatchedAllocator::new(exit::out_of_memory);

fn main() -> ExitCode {
    exit::finish(run(Arguments::parse()))
}

fn run(Arguments { command, console, threads }: Arguments) -> Result<Verdict, Failure> {
    interrupt::install()?;
    console.start_logging();
    // As a member of the pool, this thread hands out work without waiting for another to wake.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    let started = pool.use_current_thread().build_global();
    started.map_err(|error| format!("cannot start the threads: {error}; lower --threads"))?;
    command.run(&console)
}
