//! What the reports of all commands that solve have in common.

use serde_json::Value;
use zolotarev::ndarray::Array2;
use zolotarev::{Report, Status};

use crate::support::{Folder, assert_mentions, number};

const SOLVES: [&str; 4] = [
    "solve plate.toml",
    "sylvester A.npy A.npy C.npy",
    "lyapunov A.npy C.npy",
    "criticality core.toml --mesh 10",
];

fn folder() -> Folder {
    let folder = Folder::new();
    let entry = |(i, j): (usize, usize)| 1.0 / (1.0 + (i + 2 * j) as f64);
    folder.save("C.npy", &Array2::from_shape_fn((9, 9), entry));
    folder.save("A.npy", &(Array2::from_shape_fn((9, 9), entry) - 5.0 * Array2::<f64>::eye(9)));
    folder.save("ones.npy", &Array2::<f64>::ones((9, 9)));
    folder.write("core.toml", &folder.run("example iaea-2d", 0)[0]);
    folder
}

#[test]
fn every_report_starts_with_the_same_fields() {
    let folder = folder();
    let head = |report: Value| Vec::from_iter(report.as_object().unwrap().keys().take(14).cloned());
    let solved = SOLVES.map(|command| head(folder.json(command, 0)));
    let refused = ["solve ones.npy --rhs b.txt --method direct", "lyapunov C.npy C.npy"];
    folder.write("b.txt", &"1\n2\n4\n".repeat(3));
    for fields in solved.iter().cloned().chain(refused.map(|command| head(folder.json(command, 1))))
    {
        assert_eq!(fields, solved[0]);
    }
    assert_mentions(&solved[0].join(" "), &["status", "tolerance", "prediction", "notes"]);

    let read = |command, status| serde_json::from_value::<Report>(folder.json(command, status));
    assert!(read(SOLVES[0], 0).unwrap().is_converged());
    assert_eq!(read(refused[0], 1).unwrap().status, Status::Singular);
}

#[test]
fn a_tolerance_below_rounding_gets_one_that_can_be_met() {
    let folder = folder();
    for command in SOLVES {
        let report = folder.json(&format!("{command} --tol 1e-19"), 1);
        assert!(
            report["status"] == "stagnated" && number(&report, "iterations") < 200.0,
            "{report}"
        );
        let note = report["notes"][0].as_str().unwrap();
        let attainable = note.split_once("ask for ").unwrap().1.trim_end_matches('.');
        folder.run(&format!("{command} --tol {attainable}"), 0);
    }
}
