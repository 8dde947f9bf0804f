//! The `analyze` command.

use std::f64::consts::PI;

use serde_json::Value;
use zolotarev::ndarray::Array3;

use crate::support::{Folder, PLATE, assert_mentions, number};

fn forecast<'a>(analysis: &'a Value, method: &str) -> &'a Value {
    let mut methods = analysis["methods"].as_array().unwrap().iter();
    methods.find(|forecast| forecast["method"] == method).unwrap()
}

#[test]
fn the_model_problem_has_the_classical_spectrum_and_rates() {
    let folder = Folder::new();
    folder.save(
        "A.npy",
        &Array3::from_shape_fn((5, 9, 9), |(plane, ..)| if plane == 0 { 4.0 } else { -1.0 }),
    );
    let analysis = folder.json("analyze A.npy", 0);
    assert_eq!([&analysis["symmetric"], &analysis["separable"]], [true, true]);
    let (sine, cosine) = (PI / 10.0).sin_cos();
    let eigenvalues = analysis["eigenvalues"].as_array().unwrap().iter();
    let least = eigenvalues.map(|z| z[0].as_f64().unwrap()).fold(f64::INFINITY, f64::min);
    assert!((least - 4.0 * (1.0 - cosine)).abs() < 1e-12);
    let sor = number(forecast(&analysis, "sor"), "predicted_factor");
    assert!((sor - (1.0 - sine) / (1.0 + sine)).abs() < 1e-3);

    let given = folder.json("analyze A.npy --method sor --omega 1", 0);
    assert!((number(forecast(&given, "sor"), "predicted_factor") - cosine * cosine).abs() < 1e-3);
    let [text, _] = folder.run("analyze A.npy", 0);
    assert_mentions(
        &text,
        &["9 x 9", "gerschgorin, proven: [", "guaranteed", "only asymptotic", "omega: 1.528"],
    );
}

#[test]
fn convection_shows_in_the_text_and_in_the_plot() {
    let folder = Folder::new();
    let windy = PLATE.replace("source", "velocity = [48, 0]\nsource").replace("16", "8");
    folder.write("p.toml", &windy);
    let [text, _] = folder.run("analyze p.toml --plot p.svg", 0);
    assert_mentions(
        &text,
        &["skew part", "2 along x, 0 along y", "oscillate", "Methods that do not"],
    );
    let parts = ["Spectrum of A", "computed eigenvalues", "bendixson, proven", "Parameters of adi"];
    assert_mentions(&folder.read("p.svg"), &parts);
}
