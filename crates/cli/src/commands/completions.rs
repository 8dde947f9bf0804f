//! `zolotarev completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use serde_json::json;

use crate::Arguments;
use crate::console::Console;
use crate::exit::{Failure, Verdict};

/// Print the completion script for a shell
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  source <(zolotarev completions bash)
  zolotarev completions fish > ~/.config/fish/completions/zolotarev.fish")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(&self, console: &Console) -> Result<Verdict, Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "zolotarev", &mut script);
        let script = String::from_utf8(script)?;
        console.print(&json!({ "shell": self.shell.to_string(), "script": script }), &script)?;
        Ok(Verdict::Done)
    }
}
