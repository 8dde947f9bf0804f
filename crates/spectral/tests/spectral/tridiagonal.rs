use std::f64::consts::{PI, TAU};

use zolotarev_core::region::{Polygon, Region};
use zolotarev_core::{Complex64, Tridiagonal};
use zolotarev_spectral::{Error, gerschgorin, stieltjes, tridiagonal};

use crate::support::{assert_just_below, convection, laplacian_eigenvalue};

fn ring(order: usize, [lower, diagonal, upper]: [Complex64; 3]) -> Tridiagonal<Complex64> {
    Tridiagonal::from_bands(vec![lower; order], vec![diagonal; order], vec![upper; order]).unwrap()
}

fn neumann(order: usize) -> Tridiagonal<f64> {
    let mut diagonal = vec![2.0; order];
    (diagonal[0], diagonal[order - 1]) = (1.0, 1.0);
    Tridiagonal::new(&vec![-1.0; order - 1], &diagonal, &vec![-1.0; order - 1]).unwrap()
}

#[test]
fn intervals_meet_their_accuracy_in_any_units() {
    for (order, accuracy) in [(1, 1e-2), (2, 1e-6), (63, 1e-10), (1000, 1e-2)] {
        for (unit, shift) in [(1.0, 0.0), (1e-200, 0.0), (1e200, 0.0), (1.0, -1.25), (1.0, -5.0)] {
            let bands = [-1.0, 2.0 + shift, -1.0].map(|entry| entry * unit);
            let matrix = Tridiagonal::toeplitz(order, bands).unwrap();
            let interval = tridiagonal::interval(&matrix, accuracy).unwrap();
            let exact = |k| (laplacian_eigenvalue(order, k) + shift) * unit;
            assert_just_below(interval.lower(), exact(1), accuracy);
            assert_just_below(-interval.upper(), -exact(order), accuracy);
        }
    }
}

#[test]
fn a_graded_grid_keeps_its_smallest_eigenvalue_sharp() {
    // Cells that grow by a tenth each. The reference is from bisection in 60 digits.
    let cells: Vec<f64> = std::iter::successors(Some(1.0), |h| Some(h * 1.1)).take(121).collect();
    let band: Vec<f64> = cells[1..120].iter().map(|h| -1.0 / h).collect();
    let diagonal: Vec<f64> = cells.windows(2).map(|h| 1.0 / h[0] + 1.0 / h[1]).collect();
    let scaling: Vec<f64> = cells.windows(2).map(|h| (2.0 / (h[0] + h[1])).sqrt()).collect();
    let matrix = Tridiagonal::new(&band, &diagonal, &band).unwrap();
    let interval =
        tridiagonal::interval(&matrix.scaled(&scaling, &scaling).unwrap(), 1e-9).unwrap();
    assert!(interval.lower() < 1e-11 * interval.upper());
    assert_just_below(interval.lower(), 9.456111951189208e-12, 2e-9);
}

#[test]
fn singular_lines_end_just_below_zero_and_can_be_deflated() {
    let periodic =
        Tridiagonal::from_bands(vec![-1.0; 200], vec![2.0; 200], vec![-1.0; 200]).unwrap();
    for (matrix, angle, shortfall) in [(neumann(200), PI, 0.03), (periodic, TAU, 0.76)] {
        let lower = tridiagonal::interval(&matrix, 0.01).unwrap().lower();
        assert!((-1e-14..=0.0).contains(&lower), "{lower}");
        let deflated = tridiagonal::deflated_interval(&matrix, 0.01).unwrap();
        assert_just_below(deflated.lower(), 2.0 - 2.0 * (angle / 200.0).cos(), shortfall);
    }
}

#[test]
fn rings_match_the_spectra_of_circulants() {
    for order in [1, 2, 3, 4, 9, 100] {
        for twist in [0.0, 0.3, PI / order as f64, PI] {
            let link = -Complex64::cis(twist);
            let matrix = ring(order, [link.conj(), 2.5.into(), link]);
            let exact =
                (0..order).map(|k| 2.5 - 2.0 * (twist + TAU * k as f64 / order as f64).cos());
            let interval = tridiagonal::interval(&matrix, 1e-9).unwrap();
            assert_just_below(interval.lower(), exact.clone().fold(9.0, f64::min), 1e-9);
            assert_just_below(-interval.upper(), -exact.fold(0.0, f64::max), 1e-9);
        }
    }
}

#[test]
fn convection_is_symmetrisable_up_to_reynolds_number_one() {
    let interval = tridiagonal::interval(&convection(50, 0.6), 1e-8).unwrap();
    assert_just_below(interval.lower(), 2.0 - 1.6 * (PI / 51.0).cos(), 1e-8);
    assert_just_below(
        tridiagonal::interval(&convection(50, 1.0), 1e-8).unwrap().lower(),
        2.0,
        1e-8,
    );
    let is_refused = |result| matches!(result, Err(Error::NotSymmetrizable { row: 0, .. }));
    assert!(is_refused(tridiagonal::interval(&convection(50, 1.5), 0.01)));
    let drifting = ring(8, [-1.5, 2.0, -0.5].map(Complex64::from));
    assert!(is_refused(tridiagonal::interval(&drifting, 0.01)));
}

#[test]
fn starkes_rectangles_match_his_table() {
    let table: [(f64, [f64; 3]); 10] = [
        (0.0, [0.0010, 3.9990, 0.0]),
        (1.0, [0.3364, 3.6636, 0.0]),
        (1.2, [0.4894, 3.5106, 1.1581]),
        (1.4, [0.6852, 3.3148, 1.7815]),
        (1.6, [0.9426, 3.0574, 2.3037]),
        (1.8, [1.3110, 2.6890, 2.7806]),
        (2.0, [2.0, 2.0, 3.2320]),
        (3.0, [2.0, 2.0, 5.3221]), // Misprinted as 5.3321.
        (4.0, [2.0, 2.0, 7.3056]),
        (5.0, [2.0, 2.0, 9.2512]),
    ];
    for (sigma, printed) in table {
        let q = |i: usize| sigma * (1.0 + i as f64 / 100.0) / 2.0;
        let lower: Vec<f64> = (2..=99).map(|i| -1.0 - q(i)).collect();
        let upper: Vec<f64> = (1..=98).map(|i| -1.0 + q(i)).collect();
        let matrix = Tridiagonal::new(&lower, &[2.0; 99], &upper).unwrap();
        let found = tridiagonal::starke(&matrix, 1e-9).unwrap();
        let found = [found.real().lower(), found.real().upper(), found.imaginary().upper()];
        assert!(found.iter().zip(printed).all(|(a, b)| (a - b).abs() < 5e-5), "{found:?}");
        assert_eq!(found[2] == 0.0, printed[2] == 0.0);
    }
}

#[test]
fn the_field_of_a_toeplitz_matrix_is_an_ellipse() {
    for (reynolds, condition) in
        [(0.5, 1.0), (1.0, 400.0), (1.4, 400.0), (4.0, 1e6), (-0.001, 400.0)]
    {
        let matrix = convection(1000, reynolds);
        let field = tridiagonal::weighted_field_of_values(&matrix, condition, 0.02).unwrap();
        let balancing = ((1.0 + reynolds) / (1.0 - reynolds)).abs().ln().abs() * 999.0 / 2.0;
        assert!(field.condition() <= condition);
        assert!(field.condition() > 0.99 * balancing.exp().min(condition));

        let ratio = field.weight()[1] / field.weight()[0];
        let (back, forth) = ((1.0 + reynolds) / ratio, (1.0 - reynolds) * ratio);
        let [a, b] = [back + forth, back - forth].map(|axis| axis * (PI / 1001.0).cos());
        let point = |t: f64| Complex64::new(2.0 - a * t.cos(), b * t.sin());
        let ellipse: Vec<_> = (-900..=900).map(|k| point(PI * (k as f64 / 9e2).powi(3))).collect();
        let polygon = field.polygon().clone().into_inner();
        let exact = Region::from(Polygon::hull(ellipse.clone()).unwrap());
        assert!(polygon.vertices().iter().all(|&z| exact.contains(z, 0.02 * z.re)), "{reynolds}");
        let region = Region::from(polygon);
        assert!(region.is_symmetric(0.0));
        assert!(ellipse.iter().all(|&z| region.contains(z, 1e-13)));
    }
}

#[test]
fn stepping_follows_the_forty_by_forty_example() {
    // The paper's α/β = 0.00154 needs six shifts at x = 4.5.
    let lines = [convection(5, 0.0), convection(39, 0.0), convection(10, 0.0)];
    let found = stieltjes::step_down(&lines, 4.5).unwrap();
    assert_eq!(found.steps, 5);
    assert_just_below(-found.interval.upper(), -4.0, 1e-14);
    assert!((found.interval.lower() * 4.5f64.powi(5) - 4.0).abs() < 1e-13);
    let singular = stieltjes::step_down([convection(5, 0.0), neumann(5)], 4.5);
    assert!(matches!(singular, Err(Error::NotDefinite { index: 1, .. })));
}

#[test]
fn gerschgorin_takes_the_better_of_rows_and_columns() {
    let matrix = Tridiagonal::new(&[3.0, 0.0], &[1.0, 5.0, 2.0], &[0.5, 4.0]).unwrap();
    assert_just_below(-gerschgorin::disc(&matrix).unwrap().radius(), -6.0, 1e-14);
    let rectangle = gerschgorin::rectangle(&matrix).unwrap();
    assert_just_below(rectangle.real().lower(), -2.0, 1e-14);
    assert_just_below(rectangle.imaginary().lower(), -4.0, 1e-14);
}

#[test]
fn bad_arguments_and_overflow_are_errors() {
    let matrix = convection(5, 0.5);
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(tridiagonal::interval(&matrix, bad), Err(Error::Argument { .. })));
        assert!(matches!(stieltjes::step_down([&matrix], bad), Err(Error::Argument { .. })));
        let field = tridiagonal::weighted_field_of_values(&matrix, bad, 0.01);
        assert!(matches!(field, Err(Error::Argument { .. })));
    }
    let huge = Tridiagonal::toeplitz(5, [f64::MAX; 3]).unwrap();
    assert!(matches!(tridiagonal::interval(&huge, 0.01), Err(Error::Core(_))));
}
