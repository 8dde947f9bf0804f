//! What each library exports, as rustdoc sees it with all features on: signatures, fields, variants,
//! re-exports and trait implementations. Hidden items are left out, since they promise nothing.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use super::Listing;
use crate::root;
use crate::shell::{self, cargo};

/// The marker traits that follow from private fields and are not promised, as `Send` and `Sync` are.
const INCIDENTAL: [&str; 6] =
    ["Freeze", "RefUnwindSafe", "StructuralPartialEq", "Unpin", "UnsafeUnpin", "UnwindSafe"];

/// The listing of each library, under the name of its folder.
pub(super) fn listings() -> Result<Vec<(String, Listing)>> {
    // Rustdoc's JSON is unstable. The switch that allows it would invalidate the usual build folder.
    let target = root().join("target/interface");
    shell::run(
        cargo()
            .args(["doc", "--quiet", "--locked", "--lib", "--no-deps", "--all-features"])
            .arg("--target-dir")
            .arg(&target)
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
            .env("RUSTDOCFLAGS", "-Z unstable-options --output-format json"),
    )?;
    let mut listings = Vec::new();
    for folder in fs::read_dir(root().join("crates"))? {
        let folder = folder?;
        if folder.path().join("src/lib.rs").exists() {
            let name = folder.file_name().to_string_lossy().into_owned();
            let prefix = if name == "zolotarev" { "" } else { "zolotarev_" };
            let listing = read(&target.join(format!("doc/{prefix}{name}.json")))?;
            listings.push((name, listing));
        }
    }
    Ok(listings)
}

fn read(json: &Path) -> Result<Listing> {
    let interface =
        public_api::Builder::from_rustdoc_json(json)
            .omit_blanket_impls(true)
            .build()
            .context("cannot read rustdoc's JSON; a newer Rust may need a newer `public-api`")?;
    let lines = interface.items().map(ToString::to_string).filter(|line| is_promise(line));
    let lines: Vec<_> = lines.map(|line| without_foreign_modules(&line)).collect();
    Ok(required_methods(json, &lines)?.into_iter().chain(lines).collect())
}

/// The methods that an implementation of each trait must have, which a signature does not show.
fn required_methods(json: &Path, lines: &[String]) -> Result<Vec<String>> {
    let documentation: Value = serde_json::from_slice(&fs::read(json)?)?;
    let index = &documentation["index"];
    let own = index
        .as_object()
        .context("there is no index")?
        .values()
        .filter(|item| item["crate_id"] == 0);
    let own = own.filter(|item| lines.iter().any(|line| declares_trait(line, &item["name"])));
    let mut found = Vec::new();
    for item in own {
        let members = item["inner"]["trait"]["items"].as_array().into_iter().flatten();
        let required = members
            .map(|id| &index[id.to_string()])
            .filter(|member| member["inner"]["function"]["has_body"] == false);
        found.extend(
            required.map(|method| format!("trait {} requires {}", item["name"], method["name"])),
        );
    }
    Ok(found)
}

/// A hidden trait can be in the index without being declared.
fn declares_trait(line: &str, name: &Value) -> bool {
    let path = line.split_once("trait ").and_then(|(_, rest)| rest.split([' ', '<']).next());
    path.and_then(|path| path.trim_end_matches(':').rsplit("::").next())
        .is_some_and(|last| name == last)
}

fn is_promise(line: &str) -> bool {
    let is_incidental = |name| line.contains(&format!("::{name} for "));
    // A type may gain an auto trait that it lacks today.
    !(INCIDENTAL.iter().any(is_incidental) || line.contains(" !core::marker::"))
}

/// Rustdoc names a type of another crate by the module that defines it, which may be private and may
/// move. So each path keeps its crate, and everything from its first type on.
fn without_foreign_modules(line: &str) -> String {
    let mut is_own = true;
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let mut shorten = |piece: &str| {
        let segments: Vec<_> = piece.split("::").collect();
        let first_type = segments.iter().position(|name| name.starts_with(char::is_uppercase));
        // The first path of a declaration is the item's own, and is the one that users write.
        let keeps = segments.len() < 2 || std::mem::take(&mut is_own) && !line.starts_with("impl");
        match first_type {
            Some(index) if !keeps && index > 0 => {
                [&segments[..1], &segments[index..]].concat().join("::")
            }
            _ => piece.to_owned(),
        }
    };
    line.split_inclusive(|c| !is_in_path(c)).map(&mut shorten).collect()
}
