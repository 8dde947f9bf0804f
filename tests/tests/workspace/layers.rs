//! The rules of `docs/architecture.md` on what each crate may know.

use std::collections::BTreeMap;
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
