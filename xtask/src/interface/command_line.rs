//! What the binary offers: its commands, their flags and the values of those, and the fields of the
//! reports of some runs.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use super::Listing;
use crate::root;

/// Runs that together fill the fields of each report and its parameters, in the folder that [`listing`] prepares.
const RUNS: &[&str] = &[
    "export plate.toml --matrix A.mtx --rhs b.npy",
    "solve plate.toml",
    "solve plate.toml --method adi --shifts 1:2",
    "solve plate.toml --method block-adi",
    "solve plate.toml --method multigrid",
    "solve plate.toml --method sor",
    "solve plate.toml --method two-step",
    "solve plate.toml --method cg --precond jacobi --cycle-length 3",
    "solve plate.toml --precond ilut",
    "analyze plate.toml",
    "shifts --interval 1,9 --count 2",
    "shifts --rectangle 1,9,2 --count 2",
    "sylvester A.mtx A.mtx --left b.npy --right b.npy --method adi",
    "lyapunov stable.txt stable.txt --method adi",
    "lyapunov A.mtx b.npy",
    "criticality core.toml --mesh 20 --adjoint adjoint.npy",
    "criticality core.toml --mesh 20 --method adi-cycle",
    "example",
    "example poisson",
];

const PLATE: &str = "
    grid = { x = { from = 0, to = 1, cells = 9 }, y = { from = 0, to = 1, cells = 7 } }
    equation = { diffusion = 1, source = -2, exact = 'x^2' }
    boundary.default = { dirichlet = 'x^2' }
";

pub(super) fn listing(binary: &Path) -> Result<Listing> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("plate.toml"), PLATE)?;
    fs::write(folder.path().join("stable.txt"), "-2 1\n1 -2\n")?;
    fs::copy(root().join("examples/iaea-2d.toml"), folder.path().join("core.toml"))?;
    let run = |arguments: &str, last: &str| -> Result<String> {
        let mut command = Command::new(binary);
        command.args(arguments.split_whitespace()).arg(last).current_dir(&folder);
        Ok(String::from_utf8(command.output()?.stdout)?)
    };

    let mut listing = Listing::new();
    let help = run("", "-h")?;
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in commands.map_while(|line| line.split_whitespace().next()) {
        listing.insert(command.to_owned());
        listing
            .extend(arguments(&run(command, "-h")?).iter().map(|line| format!("{command} {line}")));
    }
    for arguments in RUNS {
        let report = serde_json::from_str(&run(arguments, "--json")?);
        let report = report.with_context(|| format!("`{arguments}` gives no report"))?;
        let command = arguments.split(' ').next().unwrap_or_default();
        add_fields(&format!("{command} reports "), &report, &mut listing);
    }
    Ok(listing)
}

/// Each flag or argument in the short `help` of a command, its other names and its possible values.
fn arguments(help: &str) -> Vec<String> {
    let (mut found, mut current) = (Vec::new(), "");
    for line in help.lines().filter(|line| line.starts_with("  ")).map(str::trim_start) {
        // A description follows its flag after two spaces, or on the next line.
        if line.starts_with(['-', '<', '[']) {
            current = line.split("  ").next().unwrap_or(line);
            found.push(current.to_owned());
        }
        for (heading, relation) in
            [("[possible values: ", "="), ("[aliases: ", "or"), ("[alias: ", "or")]
        {
            let lists = line.split(heading).skip(1).filter_map(|rest| rest.split(']').next());
            let words = lists.flat_map(|list| list.split(", "));
            found.extend(words.map(|word| format!("{current} {relation} {word}")));
        }
    }
    found
}

/// The path and the type of every number, word and list in `value`. Any of them may be `null`.
fn add_fields(path: &str, value: &Value, listing: &mut Listing) {
    let kind = match value {
        Value::Object(fields) => {
            return fields
                .iter()
                .for_each(|(name, field)| add_fields(&format!("{path}.{name}"), field, listing));
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_fields(&format!("{path}[]"), item, listing));
            ": list"
        }
        Value::Null => "",
        Value::Bool(_) => ": boolean",
        Value::Number(_) => ": number",
        Value::String(_) => ": string",
    };
    listing.insert(format!("{path}{kind}"));
}
