//! Runs the commands that the manual shows, and checks its links.
//!
//! A command is a line of an `sh` block, or a `$ ` line of a `console` block, that starts with `zolotarev` or `cargo run --release --`.
//! The commands of a page run in order, in a folder that holds a copy of `examples/`. A block
//! right after the comment `<!-- file: NAME -->` is saved there first. The Rust snippets are
//! documentation tests of the `tests` package.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{root, shell};

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// The `zolotarev` binary [default: a release build]
    #[arg(long)]
    binary: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let binary = shell::binary(arguments.binary.as_deref())?;
    let listed = shell::output(
        Command::new("git").args(["ls-files", "README.md", "docs/*.md"]).current_dir(root()),
    )?;
    for page in listed.lines() {
        let path = root().join(page);
        let text = fs::read_to_string(&path)?;
        check_links(&text, path.parent().unwrap_or(root()))
            .with_context(|| format!("in {page}"))?;
        let count = run_commands(&text, &binary).with_context(|| format!("in {page}"))?;
        println!("{page}: {count} commands");
    }
    Ok(())
}

fn check_links(text: &str, folder: &Path) -> Result<()> {
    let prose = text.split('`').step_by(2);
    for link in prose.flat_map(|prose| prose.split("](").skip(1)) {
        let target = link.split([')', '#']).next().unwrap_or_default();
        ensure!(
            target.contains("://") || folder.join(target).exists(),
            "the link to {target} is broken"
        );
    }
    Ok(())
}

fn run_commands(text: &str, binary: &Path) -> Result<usize> {
    let folder = tempfile::tempdir()?;
    fs::create_dir(folder.path().join("examples"))?;
    for example in fs::read_dir(root().join("examples"))? {
        let example = example?;
        fs::copy(example.path(), folder.path().join("examples").join(example.file_name()))?;
    }

    let parts: Vec<&str> = text.split("```").collect();
    let mut count = 0;
    for [prose, block] in parts.as_chunks().0 {
        let (language, body) = block.split_once('\n').unwrap_or_default();
        let name = prose
            .trim_end()
            .strip_suffix(" -->")
            .and_then(|prose| prose.rsplit_once("<!-- file: "));
        match name {
            Some((_, name)) => fs::write(folder.path().join(name), body)?,
            None => {
                ensure!(language != "toml", "a `toml` block has no name, so no command tries it")
            }
        }
        for line in
            body.replace("\\\n", " ").lines().filter(|_| matches!(language, "sh" | "console"))
        {
            let line =
                if language == "sh" { line } else { line.strip_prefix("$ ").unwrap_or_default() };
            if let Some(rest) =
                line.strip_prefix("zolotarev ").or(line.strip_prefix("cargo run --release -- "))
            {
                // The shell is there for the redirections and the comments.
                shell::output(
                    Command::new("sh")
                        .arg("-c")
                        .arg(format!("\"$0\" {rest}"))
                        .arg(binary)
                        .current_dir(&folder),
                )?;
                count += 1;
            }
        }
    }
    Ok(count)
}
