//! Checks what a stranger gets: both ways to install the binary, and each layer on its own.
//!
//! It works on the last commit, in `target/package-check`, and takes some minutes.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::root;
use crate::shell::{self, cargo};

/// The layers that must build without one another.
const INDEPENDENT: [&str; 5] = ["discretize", "spectral", "params", "stationary", "krylov"];

const OTHERS: [&str; 9] =
    ["kernels", "core", "direct", "amg", "multigrid", "sylvester", "reactor", "io", "summary"];

pub(crate) fn run() -> Result<()> {
    // Outside the checkout, so that nothing can lean on the workspace. Only the build cache stays.
    let (folder, cache) = (tempfile::tempdir()?, root().join("target/package-check"));
    let outside = |subcommand: &str| {
        let mut command = cargo();
        command.arg(subcommand).current_dir(&folder).env("CARGO_TARGET_DIR", &cache);
        // The point is whether it builds and runs, not how fast.
        command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
        command
    };

    let patches = unpack(folder.path(), &cache)?;
    fs::create_dir(folder.path().join(".cargo"))?;
    for layer in INDEPENDENT.into_iter().chain(OTHERS) {
        let project = folder.path().join(format!("uses-{layer}"));
        fs::create_dir_all(project.join("src"))?;
        let source =
            fs::read_to_string(folder.path().join(format!("zolotarev-{layer}/src/lib.rs")))?;
        fs::write(project.join("src/main.rs"), first_example(&source)?)?;
        let manifest = format!(
            "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\nzolotarev-{layer} = \"*\"\n{patches}"
        );
        fs::write(project.join("Cargo.toml"), manifest)?;
        let tree = shell::output(outside("tree").args(["--prefix", "none"]).current_dir(&project))?;
        for other in
            INDEPENDENT.iter().filter(|&&other| other != layer && INDEPENDENT.contains(&layer))
        {
            ensure!(!tree.contains(&format!("zolotarev-{other} ")), "{layer} pulls in {other}");
        }
        shell::output(outside("run").current_dir(&project))?;
        println!("the example of {layer} runs with no other dependency");
    }

    let url = format!("file://{}", root().display());
    let cli = folder.path().join("zolotarev-cli");
    let sources = [
        ("git", ["--git", &url, "zolotarev-cli"]),
        ("package", ["--path", &cli.to_string_lossy(), "--quiet"]),
    ];
    for (name, source) in sources {
        if name == "package" {
            fs::write(folder.path().join(".cargo/config.toml"), &patches)?;
        }
        let prefix = folder.path().join(name);
        shell::run(outside("install").args(source).arg("--debug").arg("--root").arg(&prefix))?;
        run_examples(&prefix.join("bin/zolotarev"), &prefix)?;
        println!("the binary installed from {name} runs its examples");
    }
    Ok(())
}

/// The first example in the documentation at the top of a crate's `source`, as a program.
fn first_example(source: &str) -> Result<String> {
    let lines = source.lines().filter_map(|line| line.strip_prefix("//!")).map(str::trim_start);
    let text = lines.collect::<Vec<_>>().join("\n");
    let mut blocks = text.split("```").skip(1).step_by(2);
    let example = blocks.find(|block| block.starts_with('\n')).context("there is no example")?;
    let body = example.replace("\n# ", "\n");
    Ok(format!("fn main() -> impl std::process::Termination {{{body}}}\n"))
}

/// Packages every published crate and unpacks it into `folder`. Returns the `[patch]` table that
/// stands in for a registry.
fn unpack(folder: &Path, cache: &Path) -> Result<String> {
    let unpublished =
        ["xtask", "zolotarev-benches", "zolotarev-tests"].map(|name| format!("--exclude={name}"));
    shell::run(
        cargo()
            .args(["package", "--workspace", "--no-verify"])
            .args(unpublished)
            .arg("--target-dir")
            .arg(cache),
    )?;
    let mut patches = String::from("[patch.crates-io]\n");
    for archive in fs::read_dir(cache.join("package"))? {
        let archive = archive?.path();
        let file_name = archive.file_name().unwrap_or_default().to_string_lossy();
        let Some((name, _)) =
            file_name.strip_suffix(".crate").and_then(|stem| stem.rsplit_once('-'))
        else {
            continue;
        };
        let unpacked = folder.join(name);
        fs::create_dir(&unpacked)?;
        shell::run(
            Command::new("tar")
                .args(["--strip-components=1", "-xzf"])
                .arg(&archive)
                .current_dir(&unpacked),
        )?;
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            ensure!(unpacked.join(file).exists(), "the package {name} has no {file}");
        }
        // Its lock file names the other packages by the checksums that a registry would give.
        fs::remove_file(unpacked.join("Cargo.lock"))?;
        if name != "zolotarev-cli" {
            patches += &format!("{name} = {{ path = {unpacked:?} }}\n");
        }
    }
    Ok(patches)
}

/// Prints every bundled problem, and solves two.
fn run_examples(binary: &Path, folder: &Path) -> Result<()> {
    let zolotarev = |arguments: &[&str]| {
        shell::output(Command::new(binary).args(arguments).current_dir(folder))
    };
    for example in fs::read_dir(root().join("examples"))? {
        let path = example?.path();
        let name = path.file_stem().context("an example has a name")?.to_string_lossy();
        let text = zolotarev(&["example", &name])?;
        ensure!(
            text == fs::read_to_string(&path)?,
            "the bundled {name} is not examples/{name}.toml"
        );
        fs::write(folder.join(format!("{name}.toml")), text)?;
    }
    for problem in ["boundary-layer.toml", "neumann.toml"] {
        zolotarev(&["solve", problem])?;
    }
    Ok(())
}
