//! Reports, regions and the options of matrix equations, written and read back.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{from_value, json};
use zolotarev::core::region::*;
use zolotarev::ndarray::Array2;
use zolotarev::sylvester::{self, ShiftStrategy, Spectra, Sylvester};
use zolotarev::{Complex64, Method, Options, Progress, Shift, Stopping, Tridiagonal};

use crate::checker::*;
use crate::gallery::*;

#[track_caller]
fn assert_round_trip<R: Serialize + DeserializeOwned + PartialEq + Debug>(record: &R) {
    let text = serde_json::to_string(record).unwrap();
    assert_eq!(&serde_json::from_str::<R>(&text).unwrap(), record);
}

#[test]
fn the_report_of_every_method_and_an_analysis_read_back() {
    for a in [poisson(&[7, 6]), starke(7, 1.4)] {
        let reports = solvers().filter_map(|method| {
            zolotarev::solve(&a, &rough_rhs(&a), &using(method)).ok().map(|found| found.report)
        });
        assert!(reports.inspect(assert_round_trip).count() > Method::ALL.len() / 2);
        assert_round_trip(&zolotarev::analyze(&a, &Options::default()).unwrap());
    }
    assert_round_trip(&Progress::new(3, f64::INFINITY));
}

#[test]
fn every_kind_of_region_reads_back() -> Result<(), zolotarev::core::Error> {
    let points = [(1.0, 0.0), (3.0, 1.0), (3.0, -1.0)].map(|(re, im)| Complex64::new(re, im));
    let regions: [Region; 8] = [
        Interval::new(0.1, 3.0)?.into(),
        Rectangle::symmetric(1.0, 4.0, 2.0)?.into(),
        Disc::new(points[1], 0.5)?.into(),
        Ellipse::new(3.0, 2.0, 0.1)?.into(),
        Polygon::hull(points)?.into(),
        BowTie::from_centres(Orientation::Imaginary, [0.3, -0.1])?.into(),
        Cardioid::new(1.0, 0.2)?.into(),
        Points::new(points)?.into(),
    ];
    assert_round_trip(&Region::from(Union::new(regions)?));
    Ok(())
}

#[test]
fn what_a_constructor_refuses_cannot_be_read() {
    for (written, cause) in [
        (json!({"kind": "interval", "lower": 2, "upper": 1}), "not an interval"),
        (json!({"kind": "disc", "centre": 1, "radius": -1}), "not negative"),
        (json!({"kind": "union", "members": []}), "empty"),
    ] {
        assert!(from_value::<Region>(written).unwrap_err().to_string().contains(cause));
    }
    assert!(from_value::<Stopping>(json!({"tolerance": 1, "max_iterations": 5})).is_err());
    let across = json!({"kind": "interval", "lower": -1, "upper": 1});
    assert!(from_value::<Spectra>(json!({"h": across, "v": across})).is_err());
    assert!(from_value::<sylvester::Options>(json!({"tolerence": 0.1})).is_err());
}

#[test]
fn the_options_and_the_report_of_a_matrix_equation_read_back() {
    let bounds = Spectra::same(Interval::new(1.0, 5.0).unwrap()).unwrap();
    let given = vec![Shift::same(2.0), Shift::new(1.5, 4.0)];
    let a = Tridiagonal::toeplitz(9, [-1.0, 3.0, -1.0]).unwrap();
    for shifts in
        [ShiftStrategy::Leja, ShiftStrategy::Bounds(bounds.into()), ShiftStrategy::Given(given)]
    {
        let options = sylvester::Options::default().with_shifts(shifts).with_memory_limit(1 << 20);
        assert_round_trip(&options);
        let solution = Sylvester::new(&a, &a, &options).unwrap().solve(&Array2::ones((9, 9)));
        assert_round_trip(&solution.unwrap().report);
    }
}

#[test]
fn reported_shifts_can_be_given_back() {
    let (a, given) = (poisson(&[9, 5]), vec![Shift::new(0.5, 1.0), Shift::same(2.0)]);
    for steps in [given.clone(), given[1..].to_vec()] {
        let report = solved(&a, &using(Method::Adi).with_shifts(steps.clone()));
        assert_eq!(report.parameters.steps(), steps);
    }
}
