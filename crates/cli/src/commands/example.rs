//! `zolotarev example`

use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::json;

use crate::console::Console;
use crate::exit::{Failure, Verdict};

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../", env!("PROBLEMS"), "/", $name, ".toml")))),*]
    };
}

/// The name and text of each problem. Its first line is a comment that describes it.
const BUNDLED: &[(&str, &str)] = bundle![
    "poisson",
    "stretched",
    "convection-diffusion",
    "discontinuous",
    "boundary-layer",
    "neumann",
    "poisson-3d",
    "smith-hutton",
    "smith-hutton-p1",
    "iaea-2d",
    "iaea-3d",
];

/// List the bundled problems, or print one
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  zolotarev example
  zolotarev example smith-hutton > smith-hutton.toml")]
pub(crate) struct Example {
    /// The problem to print
    #[arg(value_parser = PossibleValuesParser::new(BUNDLED.iter().map(|(name, _)| *name)))]
    name: Option<String>,
}

impl Example {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        if let Some((name, text)) =
            BUNDLED.iter().find(|(name, _)| Some(*name) == self.name.as_deref())
        {
            console.print(
                &json!({ "name": name, "description": summary(text), "text": text }),
                text,
            )?;
        } else {
            let (examples, lines): (Vec<_>, String) = (BUNDLED.iter())
                .map(|(name, text)| (name, summary(text)))
                .map(|(name, summary)| {
                    (
                        json!({ "name": name, "description": summary }),
                        format!("{name:22}{summary}\n"),
                    )
                })
                .unzip();
            console.print(&json!({ "examples": examples }), lines)?;
        }
        Ok(Verdict::Done)
    }
}

fn summary(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches("# ")
}
