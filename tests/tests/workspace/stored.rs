//! Files as a release could read or write them. They are never edited, and must keep their meaning.

use std::fs;
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zolotarev::io::{DataFile, ProblemFile};
use zolotarev::reactor::{Method, Reactor, Request};
use zolotarev::{Analysis, CoreFile, Options, Report, Stopping, solve, sylvester};

fn stored(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "stored/format-1", name].iter().collect()
}

#[test]
fn problem_files_of_format_1_give_their_exact_solutions() {
    for name in ["differences", "elements", "periodic"] {
        let file = ProblemFile::read(stored(&format!("{name}.toml"))).unwrap();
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
fn a_core_file_of_format_1_gives_the_k_of_an_infinite_medium() {
    let core = CoreFile::read(stored("core.toml")).unwrap().build().unwrap();
    let mut reactor = Reactor::new(&core, Method::default()).unwrap();
    let found = reactor.criticality(Request::default()).unwrap().k_effective;
    // With the buckling, the removal is 0.033 in the fast group and 0.081 in the thermal one.
    let expected = (0.005 + 0.135 * 0.02 / 0.081) / 0.033;
    assert!((found - expected).abs() < 1e-8, "{found}");
}

#[test]
fn solutions_of_format_1_keep_their_three_axes() {
    for name in ["u.npy", "u.csv", "u.mtx"] {
        let u = DataFile::read(stored(name)).unwrap().into_array::<f64>().unwrap();
        assert_eq!(u.shape(), [3, 4, 5]);
        let exact = |[k, j, i]: [usize; 3]| (i + 10 * j + 100 * k) as f64;
        assert!(u.indexed_iter().all(|(at, u)| (u - exact([at[0], at[1], at[2]])).abs() < 1e-9));
    }
}

/// Whether `written` has all that `stored` has.
fn keeps(written: &Value, stored: &Value) -> bool {
    match (written, stored) {
        (Value::Object(written), Value::Object(stored)) => {
            stored.iter().all(|(key, value)| written.get(key).is_some_and(|new| keeps(new, value)))
        }
        (Value::Array(written), Value::Array(stored)) => {
            written.len() == stored.len() && written.iter().zip(stored).all(|(a, b)| keeps(a, b))
        }
        _ => written == stored,
    }
}

/// Each line of the file `name` is one record.
fn assert_opens_whole<R: Serialize + DeserializeOwned>(name: &str) {
    for line in fs::read_to_string(stored(name)).unwrap().lines() {
        let written = serde_json::to_value(serde_json::from_str::<R>(line).unwrap()).unwrap();
        assert!(keeps(&written, &serde_json::from_str(line).unwrap()), "{line}\n{written}");
    }
}

#[test]
fn options_and_reports_of_format_1_open_whole() {
    assert_opens_whole::<Options>("options.jsonl");
    assert_opens_whole::<Report>("reports.jsonl");
    assert_opens_whole::<Analysis>("analyses.jsonl");
    assert_opens_whole::<sylvester::Options>("sylvester-options.jsonl");
    assert_opens_whole::<sylvester::Report>("sylvester-reports.jsonl");
}

#[test]
fn a_shift_of_format_1_may_be_written_in_short() {
    let read =
        |shifts| serde_json::from_str::<Options>(&format!(r#"{{"shifts": {shifts}}}"#)).unwrap();
    let in_full = r#"[{"p": [0.5, 0], "q": [0.5, 0]}, {"p": [1, 2], "q": [1, 2]}, {"p": [1, 0], "q": [3, 0]}]"#;
    assert_eq!(read(r#"[0.5, [1, 2], {"p": 1, "q": 3}]"#), read(in_full));
}
