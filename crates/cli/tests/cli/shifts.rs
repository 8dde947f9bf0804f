//! The `shifts` command.

use zolotarev::Complex64;

use crate::support::{Folder, assert_mentions, number};

/// The shifts and the bound, which is checked on the boundary of the rectangle.
fn checked(folder: &Folder, [a, b, g]: [f64; 3], flags: &str) -> (Vec<Complex64>, f64) {
    let region =
        if g == 0.0 { format!("--interval {a},{b}") } else { format!("--rectangle {a},{b},{g}") };
    let result = folder.json(&format!("shifts {region} {flags}"), 0);
    let shifts: Vec<Complex64> = serde_json::from_value(result["shifts"].clone()).unwrap();
    let boundary = (0..=4000).map(|k| f64::from(k) / 4000.0).flat_map(|t| {
        let (re, im) = (a * (b / a).powf(t), g * (2.0 * t - 1.0));
        [(re, g), (re, -g), (a, im), (b, im)].map(|(re, im)| Complex64::new(re, im))
    });
    let product = |z: Complex64| shifts.iter().map(|p| ((z - p) / (z + p)).norm()).product::<f64>();
    let (largest, bound) = (boundary.map(product).fold(0.0, f64::max), number(&result, "bound"));
    assert!(
        largest <= bound * (1.0 + 1e-9) && largest > 0.999 * bound,
        "{largest} against {result}"
    );
    (shifts, bound)
}

#[test]
fn one_shift_is_the_geometric_mean() {
    let (shifts, bound) = checked(&Folder::new(), [1.0, 9.0, 0.0], "--count 1");
    assert!((shifts[0] - 3.0).norm() < 1e-14 && (bound - 0.5).abs() < 1e-14);
}

#[test]
fn every_strategy_reports_the_maximum_of_its_product() {
    let folder = Folder::new();
    let bound = |region, strategy| {
        let (shifts, bound) = checked(&folder, region, &format!("--count 6 --strategy {strategy}"));
        assert_eq!(shifts.len(), 6);
        bound
    };
    let (interval, rectangle) = ([0.01, 4.0, 0.0], [1.0, 100.0, 20.0]);
    assert!(bound(interval, "optimal") < bound(interval, "geometric").min(bound(interval, "leja")));
    assert!(bound(rectangle, "optimal") <= bound(rectangle, "leja"));
}

#[test]
fn a_tolerance_gets_the_fewest_shifts_that_meet_it() {
    let (folder, region) = (Folder::new(), [1e-4, 4.0, 0.0]);
    let (shifts, bound) = checked(&folder, region, "--tol 1e-5");
    let (_, with_fewer) = checked(&folder, region, &format!("--count {}", shifts.len() - 1));
    assert!(bound <= 1e-5 && with_fewer > 1e-5);
    assert!(checked(&folder, [1.0, 100.0, 20.0], "--tol 1e-3").1 <= 1e-3);
    assert_mentions(
        &folder.run("shifts --interval 1,9 --count 1", 0)[0],
        &["[1, 9]", "0.5\n", "1 shift "],
    );
}

#[test]
fn impossible_requests_are_refused() {
    let folder = Folder::new();
    folder.refuses("shifts --interval -1,4 --count 2", &["imaginary axis"]);
    folder.refuses("shifts --interval 4,1 --count 2", &["smaller first"]);
    folder.refuses("shifts --rectangle 1,4 --count 2", &["3 numbers"]);
    folder.refuses("shifts --interval 1,4 --count 0", &["0"]);
    folder.refuses("shifts --interval 1,4", &["--count", "--tol"]);
    folder.refuses("shifts --interval 1,4 --count 2 --tol 0.1", &["cannot be used with"]);
}
