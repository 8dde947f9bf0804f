//! The snapshot of the public interface, in `tests/interface/`: a file for each crate, with a line
//! for each thing that a user can rely on. A line that goes or changes breaks someone's program.

mod command_line;
mod library;

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::{root, shell};

type Listing = BTreeSet<String>;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Fail if the snapshot is not the present interface, and change nothing
    #[arg(long)]
    check: bool,
    /// The `zolotarev` binary [default: a release build]
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let binary = shell::binary(arguments.binary.as_deref())?;
    let mut listings = library::listings()?;
    listings.push(("cli".to_owned(), command_line::listing(&binary)?));

    let mut differences = Vec::new();
    for (name, present) in listings {
        let path = root().join(format!("tests/interface/{name}.txt"));
        let stored = fs::read_to_string(&path).unwrap_or_default();
        let stored: Listing = stored.lines().map(str::to_owned).collect();
        differences.extend(stored.difference(&present).map(|line| format!("{name}: GONE {line}")));
        differences.extend(present.difference(&stored).map(|line| format!("{name}: new  {line}")));
        if !arguments.check {
            fs::write(&path, present.iter().map(|line| format!("{line}\n")).collect::<String>())?;
        }
    }
    differences.iter().for_each(|line| println!("{line}"));
    ensure!(
        !arguments.check || differences.is_empty(),
        "the interface has changed; restore what is gone, and record what is new with `cargo xtask interface`"
    );
    Ok(())
}
