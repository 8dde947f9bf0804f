//! The benchmarks: the kernels by Criterion, then whole solves beside the peers that are installed.

use std::process::Command;

use anyhow::Result;

use crate::shell::{self, cargo};
use crate::{machine, root};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Compare only these cases with their peers, and skip the kernels
    cases: Vec<String>,
    /// Also measure how time and memory grow with the grid, up to ten million unknowns
    #[arg(long)]
    scaling: bool,
    /// The Python that has NumPy, SciPy and Matplotlib
    #[arg(long, default_value = "python3")]
    python: String,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    println!("Measuring on {}.", machine::describe());
    if arguments.cases.is_empty() {
        shell::run(cargo().args(["bench", "--package", "zolotarev-benches"]))?;
    }
    let python = || Command::new(&arguments.python);
    if shell::output(python().args(["-c", "import matplotlib, scipy"])).is_err() {
        println!("The peers are skipped: {} lacks SciPy or Matplotlib.", arguments.python);
        return Ok(());
    }

    let (binary, target) = (shell::binary(None)?, root().join("target"));
    let script = |name: &str| {
        let mut command = python();
        command.arg(root().join("benches/peers").join(name)).arg(&binary);
        command
    };
    shell::run(
        script("compare.py").args(&arguments.cases).arg("--chart").arg(target.join("peers.svg")),
    )?;
    if arguments.cases.is_empty() {
        shell::run(&mut script("loading.py"))?;
    }
    if arguments.scaling {
        shell::run(&mut script("scaling.py"))?;
    }
    Ok(())
}
