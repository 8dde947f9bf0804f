//! Files as a release could read them. They are never edited, and must keep their meaning.

use zolotarev::io::ProblemFile;
use zolotarev::{Options, Stopping, solve};

#[test]
fn problem_files_of_format_1_give_their_exact_solutions() {
    for name in ["differences", "elements", "periodic"] {
        let file = ProblemFile::read(format!(
            "{}/stored/format-1/{name}.toml",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let system = file.assemble().unwrap();
        let options = Options::default().with_stopping(Stopping::new(1e-12).unwrap());
        let solution = solve(&system, system.rhs(), &options).unwrap();
        let error = system
            .discretization()
            .max_error(solution.values.as_slice().unwrap(), file.exact().unwrap())
            .unwrap();
        assert!(error < 1e-10, "{name}: {error:e}");
    }
}

#[test]
fn options_of_format_1_keep_their_keys() {
    let stored = r#"{"method": "fgmres", "preconditioner": "adi", "tolerance": 1e-6, "max_iterations": 7,
        "restart": 5, "shifts": [0.5, [1.0, 2.0], {"p": 1.0, "q": 3.0}]}"#;
    let written = serde_json::to_value(serde_json::from_str::<Options>(stored).unwrap()).unwrap();
    for (key, value) in serde_json::from_str::<serde_json::Map<_, _>>(stored).unwrap() {
        assert_eq!(written[&key], value);
    }
}
