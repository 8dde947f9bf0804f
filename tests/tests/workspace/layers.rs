//! The rules of `docs/architecture.md` on what each crate may know.

use std::collections::BTreeMap;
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
