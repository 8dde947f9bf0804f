//! The bundled problems.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::{Folder, number};

fn bundled(folder: &Folder) -> BTreeMap<String, String> {
    let list = folder.json("example", 0);
    let names = list["examples"]
        .as_array()
        .unwrap()
        .iter()
        .map(|example| example["name"].as_str().unwrap());
    let text = |name| folder.run(&format!("example {name}"), 0)[0].clone();
    names.map(|name| (format!("{name}.toml"), text(name))).collect()
}

fn problems_in(folder: &Path) -> BTreeMap<String, String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    (paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml")))
        .map(|path| {
            (
                path.file_name().unwrap().to_str().unwrap().to_owned(),
                fs::read_to_string(path).unwrap(),
            )
        })
        .collect()
}

#[test]
fn every_example_is_bundled() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join(env!("PROBLEMS"));
    assert_eq!(bundled(&Folder::new()), problems_in(&examples));
}

#[test]
fn the_bundled_problems_are_solved_to_the_accuracy_of_their_grids() {
    let folder = Folder::new();
    for (name, largest_error) in [
        ("poisson", Some(5e-5)),
        ("stretched", Some(1e-4)),
        ("convection-diffusion", None),
        ("discontinuous", None),
        ("boundary-layer", Some(1e-8)),
        ("neumann", Some(1e-4)),
        ("poisson-3d", Some(1e-4)),
    ] {
        folder.write("p.toml", &folder.run(&format!("example {name}"), 0)[0]);
        let report = folder.json("solve p.toml", 0);
        assert!(number(&report, "relative_residual") <= 1e-8, "{name}: {report}");
        if let Some(largest_error) = largest_error {
            assert!(number(&report, "max_error") < largest_error, "{name}: {report}");
        }
        assert_eq!(number(&report, "unknowns") > 1e6, name == "poisson");
    }
}

/// The reference values of Smith and Hutton's problem at x = 0.1, 0.2, ..., 1 on the outlet.
const OUTLET: [(u32, [f64; 10]); 2] = [
    (10, [1.402, 1.146, 0.946, 0.775, 0.621, 0.480, 0.349, 0.227, 0.111, 0.0]),
    (100, [1.940, 1.836, 1.627, 1.288, 0.869, 0.480, 0.209, 0.070, 0.017, 0.0]),
];

fn check_outlet(example: &str) {
    let folder = Folder::new();
    let [text, _] = folder.run(&format!("example {example}"), 0);
    for (peclet, profile) in OUTLET {
        folder.write("p.toml", &text.replace("pe = 100", &format!("pe = {peclet}")));
        folder.run("solve p.toml --out u.npy", 0);
        let u = folder.load::<f64>("u.npy");
        let cells = u.shape()[1] - 1;
        for (tenths, expected) in (1..).zip(profile) {
            let found = u[[0, cells * (10 + tenths) / 20]];
            assert!((found - expected).abs() <= 0.002, "Pe = {peclet}, x = {tenths}/10: {found}");
        }
    }
}

#[test]
fn finite_differences_give_the_outlet_profile_of_smith_and_hutton() {
    check_outlet("smith-hutton");
}

#[test]
fn finite_elements_give_the_outlet_profile_of_smith_and_hutton() {
    check_outlet("smith-hutton-p1");
}
