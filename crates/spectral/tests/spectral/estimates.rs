//! Lanczos, Arnoldi and dense spectra.

use std::f64::consts::PI;

use fastrand::Rng;
use zolotarev_core::{Complex64, FnOperator, Identity, Matrix, Operator, Scalar, Tridiagonal};
use zolotarev_direct::sparse;
use zolotarev_spectral::{Arnoldi, Error, Lanczos, dense, hermitian, tridiagonal};

use crate::support::*;

#[test]
fn lanczos_finds_both_ends_in_any_units() {
    let laplacian = stencil(&grid(&[convection(60, 0.0), convection(60, 0.0)]));
    for unit in [1.0, 1e-200, 1e200] {
        let operator = laplacian.map(|entry| entry * unit).unwrap();
        let found = Lanczos::new().extremes(&operator).unwrap();
        assert!(found.converged && found.steps < 300);
        let exact = [1, 60].map(|k| 2.0 * unit * laplacian_eigenvalue(60, k));
        assert_just_below(-found.extremes.lower(), -exact[0], 1e-5);
        assert_just_below(found.extremes.upper(), exact[1], 1e-3);
        assert!(found.extremes.lower() - exact[0] <= found.residuals[0]);
    }
    assert!(!Lanczos::new().with_max_steps(5).extremes(&laplacian).unwrap().converged);
}

#[test]
fn lanczos_takes_a_preconditioner_and_stops_on_an_invariant_space() {
    let a = convection(50, 0.0);
    let mut shifted = sparse::cholesky(&a.shifted(1.0).unwrap().to_sparse()).unwrap();
    let found =
        Lanczos::new().with_tolerance(1e-8).preconditioned_extremes(&a, &mut shifted).unwrap();
    let exact = [1, 50].map(|k| laplacian_eigenvalue(50, k)).map(|value| value / (value + 1.0));
    assert!(
        (found.extremes.lower() - exact[0]).abs() + (found.extremes.upper() - exact[1]).abs()
            < 1e-12
    );
    for value in [0.0, 2.0] {
        let found =
            Lanczos::new().extremes(&Tridiagonal::toeplitz(9, [0.0, value, 0.0]).unwrap()).unwrap();
        assert!(found.converged && found.steps == 1 && found.extremes.contains(value, 1e-14));
    }
}

fn lanczos_rectangle_is_bendixsons<T: Scalar>() {
    let line = random_line::<T>(40, [-1.5, 4.0, -0.5], &mut Rng::with_seed(1));
    let lanczos = Lanczos::new().with_tolerance(1e-8);
    let (found, exact) =
        (lanczos.bendixson(&line).unwrap(), tridiagonal::bendixson(&line, 1e-12).unwrap());
    assert_same_points(&found.corners(), &exact.corners(), 1e-9);
    let (a, b) =
        (hermitian::estimate(&line, &lanczos).unwrap(), hermitian::enclose(&line, 1e-11).unwrap());
    assert!((a.alpha - b.alpha).abs() + (a.beta - b.beta).abs() + (a.gamma - b.gamma).abs() < 1e-9);
    assert!(matches!(lanczos.extremes(&line), Err(Error::NotHermitian { .. })));

    let all = Arnoldi::new(100).ritz_values(&line).unwrap();
    assert_same_points(&all.values, &dense_eigenvalues(&line), 1e-6);
    assert_holds(
        *exact,
        Arnoldi::new(8).ritz_values(&line).unwrap().hull().unwrap().vertices(),
        0.0,
    );
}

#[test]
fn krylov_estimates_agree_with_proven_bounds() {
    lanczos_rectangle_is_bendixsons::<f64>();
    lanczos_rectangle_is_bendixsons::<Complex64>();
}

#[test]
fn arnoldi_reports_the_residual_of_a_ritz_pair() {
    // A stable matrix whose first Ritz value from (1, 1) is +4.
    let a = Tridiagonal::new(&[0.0], &[-1.0, -1.0], &[10.0]).unwrap();
    let found = Arnoldi::new(1).ritz_values_from(&a, &[1.0, 1.0]).unwrap();
    assert!((found.values[0] - 4.0).norm() < 1e-14 && (found.residuals[0] - 5.0).abs() < 1e-14);
    assert_eq!(Arnoldi::new(2).ritz_values_from(&a, &[3.0, 0.0]).unwrap().values, [(-1.0).into()]);
}

#[test]
fn dense_spectra_match_closed_forms() {
    let cosines = |n: usize| (1..=n).map(move |k| (k as f64 * PI / (n + 1) as f64).cos());
    // Without the similarity, rounding would move these in the first digit.
    let exact: Vec<_> = cosines(100).map(|c| Complex64::new(2.0, 1.5 * c)).collect();
    assert_same_points(&dense::eigenvalues(&convection(100, 1.25)).unwrap(), &exact, 1e-12);

    let a = convection(8, 0.6);
    let operator = FnOperator::new(8, |x: &[f64], y: &mut [f64]| a.apply(x, y));
    let exact: Vec<_> = cosines(8).map(|c| Complex64::from(2.0 - 1.6 * c)).collect();
    assert_same_points(&dense::operator_eigenvalues(&operator).unwrap(), &exact, 1e-11);
    let lower_triangle = Tridiagonal::toeplitz(8, [-1.6, 2.0, 0.0]).unwrap().to_sparse();
    let gauss_seidel =
        dense::iteration_eigenvalues(&a, &mut sparse::lu(&lower_triangle).unwrap()).unwrap();
    assert!((gauss_seidel[7] - (0.8 * (PI / 9.0).cos()).powi(2)).norm() < 1e-12);
}

#[test]
fn bad_operators_and_settings_are_errors() {
    let broken = FnOperator::new(4, |_: &[f64], y: &mut [f64]| y.fill(f64::NAN));
    assert!(matches!(Lanczos::new().extremes(&broken), Err(Error::Core(_))));
    assert!(matches!(Arnoldi::new(3).ritz_values(&broken), Err(Error::Core(_))));
    assert!(matches!(dense::operator_eigenvalues(&broken), Err(Error::Direct(_))));
    let a = convection(5000, 0.0);
    assert!(matches!(
        dense::iteration_eigenvalues(&a, &mut Identity),
        Err(Error::TooLarge { order: 5000, .. })
    ));
    assert!(matches!(Lanczos::new().with_max_steps(0).extremes(&a), Err(Error::Argument { .. })));
    let from_zero = Arnoldi::new(3).ritz_values_from(&a, &vec![0.0; 5000]);
    assert!(matches!(from_zero, Err(Error::Argument { .. })));
}
