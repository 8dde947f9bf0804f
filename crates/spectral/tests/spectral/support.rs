//! Matrices with known spectra.

use std::f64::consts::PI;

use fastrand::Rng;
use zolotarev_core::region::Region;
use zolotarev_core::{Complex64, Matrix, Operator, Scalar, Separable, Stencil, Tridiagonal};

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

/// The Kronecker sum of some lines, x first.
pub(crate) fn grid<T: Scalar>(lines: &[Tridiagonal<T>]) -> Separable<T> {
    Separable::new(lines.iter().map(|line| (line.clone(), vec![1.0; line.order()]))).unwrap()
}

pub(crate) fn stencil<T: Scalar>(operator: &Separable<T>) -> Stencil<T> {
    Stencil::from_rows(operator).unwrap()
}

/// A number with parts between -1 and 1.
pub(crate) fn random<T: Scalar>(rng: &mut Rng) -> T {
    let z = Complex64::new(2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0);
    T::from_complex(z).unwrap_or(T::from(z.re))
}

/// A line about the bands `mean`: a ring every third time, and with a tenth of its couplings zero.
pub(crate) fn random_line<T: Scalar>(
    order: usize,
    mean: [f64; 3],
    rng: &mut Rng,
) -> Tridiagonal<T> {
    let is_ring = rng.u8(..3) == 0;
    let [mut lower, diagonal, mut upper] = [0, 1, 2].map(|band| {
        let keep = |rng: &mut Rng| f64::from(band == 1 || rng.u8(..10) > 0);
        (0..order).map(|_| (random::<T>(rng) + T::from(mean[band])) * keep(rng)).collect::<Vec<T>>()
    });
    if !is_ring {
        (lower[0], upper[order - 1]) = (T::ZERO, T::ZERO);
    }
    Tridiagonal::from_bands(lower, diagonal, upper).unwrap()
}

/// The eigenvalues by the QR algorithm alone.
pub(crate) fn dense_eigenvalues<T: Scalar>(matrix: &impl Matrix<T>) -> Vec<Complex64> {
    zolotarev_direct::dense::eigenvalues(matrix.to_dense().view()).unwrap()
}

/// Checks that `region` holds the `points`, up to the error that the points have.
#[track_caller]
pub(crate) fn assert_holds(region: impl Into<Region>, points: &[Complex64], error: f64) {
    let region = region.into();
    let outside = points.iter().find(|&&z| !region.contains(z, error));
    assert!(outside.is_none(), "{outside:?} is outside {region:?}");
}

/// Checks that every point of either set is near one of the other.
#[track_caller]
pub(crate) fn assert_same_points(one: &[Complex64], other: &[Complex64], error: f64) {
    assert_eq!(one.len(), other.len());
    for (a, b) in [(one, other), (other, one)] {
        assert_holds(zolotarev_core::region::Points::new(a.iter().copied()).unwrap(), b, error);
    }
}
