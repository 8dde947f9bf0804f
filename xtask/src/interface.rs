//! The snapshot of the public interface, in `tests/interface/`.
//!
//! Rustdoc says what each crate exports, with all features on, and every item becomes one line: a
//! signature, a field, a variant, a re-export or a trait implementation. A line that goes or changes
//! breaks someone's program. Hidden items are left out, since they promise nothing.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::root;
use crate::shell::{self, cargo};

/// The marker traits that follow from private fields, and that are not promised. `Send` and `Sync` are.
const INCIDENTAL: [&str; 6] =
    ["Freeze", "RefUnwindSafe", "StructuralPartialEq", "Unpin", "UnsafeUnpin", "UnwindSafe"];

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Fail if the snapshot is not the present interface, and change nothing
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    // Rustdoc's JSON is unstable. The switch that allows it would invalidate the usual build folder.
    let target = root().join("target/interface");
    shell::run(
        cargo()
            .args(["doc", "--quiet", "--locked", "--lib", "--no-deps", "--all-features"])
            .args(["--package", "zolotarev*", "--target-dir"])
            .arg(&target)
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
            .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json"),
    )?;

    let mut differences = Vec::new();
    for folder in fs::read_dir(root().join("crates"))? {
        let folder = folder?;
        if !folder.path().join("src/lib.rs").exists() {
            continue;
        }
        let name = folder.file_name().to_string_lossy().into_owned();
        let library = if name == "zolotarev" { name.clone() } else { format!("zolotarev_{name}") };
        let present = listing(&target.join(format!("doc/{library}.json")))?;

        let path = root().join(format!("tests/interface/{name}.txt"));
        let stored = fs::read_to_string(&path).unwrap_or_default();
        let stored: BTreeSet<String> = stored.lines().map(str::to_owned).collect();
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

fn listing(json: &Path) -> Result<BTreeSet<String>> {
    let interface =
        public_api::Builder::from_rustdoc_json(json)
            .omit_blanket_impls(true)
            .build()
            .context("cannot read rustdoc's JSON; a newer Rust may need a newer `public-api`")?;
    Ok(interface.items().map(ToString::to_string).filter(|line| is_promise(line)).collect())
}

fn is_promise(line: &str) -> bool {
    let is_incidental = |name| line.contains(&format!("::{name} for "));
    // A type may gain an auto trait that it lacks today.
    !(INCIDENTAL.iter().any(is_incidental) || line.contains(" !core::marker::"))
}
