//! The rules of `docs/architecture.md` on what each crate may know.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// What each published crate needs to build, without the `zolotarev-` of the names.
fn dependencies() -> BTreeMap<String, Vec<String>> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--no-deps", "--offline"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let name =
        |item: &Value| item["name"].as_str().unwrap().trim_start_matches("zolotarev-").to_owned();
    let published = metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|package| package["publish"].is_null());
    published
        .map(|package| {
            (
                name(package),
                package["dependencies"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter(|need| need["kind"] != "dev")
                    .map(name)
                    .collect(),
            )
        })
        .collect()
}

#[test]
fn each_layer_knows_only_what_it_may() {
    const BASE: [&str; 3] = ["kernels", "core", "direct"];
    let crates = dependencies();
    for (name, needs) in &crates {
        let allowed: Vec<&str> = match name.as_str() {
            "kernels" => vec![],
            "core" => BASE[..1].to_vec(),
            "direct" | "discretize" | "krylov" | "normal" | "params" => BASE[..2].to_vec(),
            "spectral" | "stationary" => BASE.to_vec(),
            "io" => vec!["kernels", "core", "discretize"],
            "amg" | "multigrid" => [&BASE[..], &["stationary"]].concat(),
            "sylvester" => [&BASE[..], &["spectral", "params", "stationary"]].concat(),
            "reactor" => {
                [&BASE[..], &["discretize", "spectral", "stationary", "krylov", "multigrid"]]
                    .concat()
            }
            "control" => vec!["kernels", "core", "normal", "stationary", "krylov"],
            "summary" => vec!["kernels", "core", "sylvester", "reactor"],
            "cli" => vec!["zolotarev"],
            "zolotarev" => continue,
            _ => panic!("say here what the new crate `{name}` may depend on"),
        };
        for need in needs.iter().filter(|need| crates.contains_key(*need)) {
            assert!(allowed.contains(&need.as_str()), "`{name}` must not depend on `{need}`");
        }
    }
}

#[test]
fn back_ends_stay_in_their_own_crates() {
    for (name, needs) in dependencies() {
        for (library, home) in [
            ("faer", "direct"),
            ("ndarray-linalg", "direct"),
            ("pulp", "kernels"),
            ("tracing-subscriber", "cli"),
        ] {
            assert!(
                name == home || !needs.iter().any(|need| need == library),
                "`{name}` names `{library}`"
            );
        }
    }
}

#[test]
fn the_default_build_needs_nothing_but_rust() {
    let output = Command::new(env!("CARGO"))
        .args(["tree", "--offline", "--edges=normal,build", "--prefix=none", "-p", "zolotarev-cli"])
        .output()
        .unwrap();
    let tree = String::from_utf8(output.stdout).unwrap();
    let packages: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(packages.contains(&"rayon"), "{}", String::from_utf8_lossy(&output.stderr));
    for tool in ["cc", "cmake", "autotools", "bindgen", "nasm-rs", "pkg-config"] {
        assert!(
            !packages.contains(&tool),
            "`cargo tree -i {tool}` shows what needs another language"
        );
    }
}

/// A forked process hangs in a pool that it inherited, so the layers reach `rayon` only through
/// `kernels::internal::threads`. The facade enters a live pool once, for all that it does.
#[test]
fn each_function_of_a_layer_that_uses_rayon_finds_a_live_pool() {
    let uses = [".par_", ".into_par_iter(", "rayon::join", "rayon::scope", "rayon::spawn"];
    let layers = dependencies().into_keys().filter(|name| name != "zolotarev" && name != "cli");
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    let mut paths: Vec<_> = layers.map(|name| crates.join(name).join("src")).collect();
    let mut unguarded = Vec::new();
    while let Some(path) = paths.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            paths.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        for function in fs::read_to_string(&path).unwrap().split("fn ").skip(1) {
            let code = || function.lines().filter(|line| !line.trim_start().starts_with("//"));
            let has = |words: &[&str]| code().any(|line| words.iter().any(|w| line.contains(w)));
            if has(&uses) && !has(&["fork_safe(", "in_pool(", "threads::join("]) {
                unguarded.push(format!("{}: {}", path.display(), code().next().unwrap()));
            }
        }
    }
    assert!(unguarded.is_empty(), "use `threads::fork_safe` in {unguarded:#?}");
}

/// The modules beside `own` that the facade's files under it import from, by way of the root or not.
fn imports(source: &Path, own: &str, homes: &BTreeMap<String, String>) -> BTreeSet<String> {
    let mut pending = vec![source.join(format!("{own}.rs")), source.join(own)];
    let mut found = BTreeSet::new();
    while let Some(path) = pending.pop() {
        pending
            .extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = fs::read_to_string(&path).unwrap_or_default();
        let code = Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//")));
        for rest in code.concat().split("crate::").skip(1) {
            let names = match rest.strip_prefix('{') {
                Some(list) => Vec::from_iter(words(list.split('}').next().unwrap())),
                None => Vec::from_iter(words(rest).next()),
            };
            found.extend(names.into_iter().filter_map(|name| homes.get(name)).cloned());
        }
    }
    found.remove(own);
    found
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

#[test]
fn the_modules_of_the_facade_import_in_no_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/zolotarev/src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let modules =
        Vec::from_iter(root.lines().filter_map(|line| words(line.strip_prefix("mod ")?).next()));
    let mut homes =
        BTreeMap::from_iter(modules.iter().map(|&name| (name.to_owned(), name.to_owned())));
    for export in root.split("pub use ").skip(1) {
        let mut names = words(export.split(';').next().unwrap());
        if let Some(home) = names.next().filter(|home| modules.contains(home)) {
            homes.extend(names.map(|name| (name.to_owned(), home.to_owned())));
        }
    }
    let mut left =
        BTreeMap::from_iter(modules.iter().map(|&name| (name, imports(&source, name, &homes))));
    assert!(left["solver"].contains("options"), "no import was recognised");
    while let Some((&leaf, _)) =
        left.iter().find(|(_, needs)| needs.iter().all(|need| !left.contains_key(&**need)))
    {
        left.remove(leaf);
    }
    assert!(left.is_empty(), "{left:#?}");
}
