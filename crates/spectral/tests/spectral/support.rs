//! Matrices with known spectra.

use std::f64::consts::PI;

use zolotarev_core::Tridiagonal;

/// Central differences for constant convection at the grid Reynolds number `reynolds`.
pub(crate) fn convection(order: usize, reynolds: f64) -> Tridiagonal<f64> {
    Tridiagonal::toeplitz(order, [-1.0 - reynolds, 2.0, -1.0 + reynolds]).unwrap()
}

/// Eigenvalue `k`, from 1, of `convection(order, 0.0)`.
pub(crate) fn laplacian_eigenvalue(order: usize, k: usize) -> f64 {
    4.0 * (k as f64 * PI / (2 * order + 2) as f64).sin().powi(2)
}

/// Checks that `bound` lies below `exact`, and within `accuracy` of it.
#[track_caller]
pub(crate) fn assert_just_below(bound: f64, exact: f64, accuracy: f64) {
    assert!(bound <= exact && exact - bound <= accuracy * exact.abs(), "{bound} for {exact}");
}
