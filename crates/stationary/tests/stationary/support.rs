//! Test matrices and dense arithmetic.

use fastrand::Rng;
use ndarray::{Array1, Array2};
use zolotarev_core::{
    Complex64, Operator, Pattern, Scalar, Separable, Shape, Stencil, Tridiagonal,
};
use zolotarev_stationary::Step;

/// A number with real and imaginary parts in [-1, 1].
pub(crate) fn number<T: Scalar>(rng: &mut Rng) -> T {
    let mut part = || 2.0 * rng.f64() - 1.0;
    T::from_complex(Complex64::new(part(), if T::IS_COMPLEX { part() } else { 0.0 })).unwrap()
}

pub(crate) fn random<T: Scalar>(rng: &mut Rng, length: usize) -> Vec<T> {
    (0..length).map(|_| number(rng)).collect()
}

/// A diagonally dominant stencil with no symmetry at all.
pub(crate) fn random_stencil<T: Scalar>(
    rng: &mut Rng,
    shape: Shape,
    pattern: Pattern,
) -> Stencil<T> {
    let centre = 1.5 * pattern.offsets(shape).len() as f64;
    let coefficient =
        |_, offset| number::<T>(rng) * 0.3 + T::from(if offset == [0; 3] { centre } else { -1.0 });
    Stencil::from_fn(shape, pattern, coefficient).unwrap()
}

/// The second difference along each axis, on a grid of unit spacing.
pub(crate) fn poisson(extents: &[usize]) -> Separable<f64> {
    let axis = |&n: &usize| (Tridiagonal::toeplitz(n, [-1.0, 2.0, -1.0]).unwrap(), vec![1.0; n]);
    Separable::new(extents.iter().map(axis)).unwrap()
}

/// Gaussian elimination with partial pivoting.
pub(crate) fn dense_solve<T: Scalar>(mut a: Array2<T>, mut x: Array1<T>) -> Array1<T> {
    let n = x.len();
    for k in 0..n {
        let pivot = (k..n).max_by(|&i, &j| a[[i, k]].abs().total_cmp(&a[[j, k]].abs())).unwrap();
        x.swap(k, pivot);
        (0..n).for_each(|column| a.swap([k, column], [pivot, column]));
        for row in (0..n).filter(|&row| row != k) {
            let multiplier = a[[row, k]] / a[[k, k]];
            (k..n).for_each(|column| {
                a[[row, column]] = a[[row, column]] - multiplier * a[[k, column]]
            });
            x[row] = x[row] - multiplier * x[k];
        }
    }
    Array1::from_shape_fn(n, |k| x[k] / a[[k, k]])
}

/// The iterate after `count` steps from `guess`.
pub(crate) fn after<T: Scalar>(
    count: usize,
    a: &dyn Operator<T>,
    step: &mut dyn Step<T>,
    b: &[T],
    guess: &[T],
) -> Vec<T> {
    let (mut u, mut r) = (guess.to_vec(), b.to_vec());
    a.residual(b, &u, &mut r);
    step.restart();
    step.steps(count, a, b, &mut r, &mut u);
    u
}

#[track_caller]
pub(crate) fn assert_close<T: Scalar>(found: &[T], expected: &[T], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let size = expected.iter().map(|value| value.abs()).fold(0.0, f64::max);
    for (index, (&found, &expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance * size,
            "{found} is not {expected} at {index}"
        );
    }
}
