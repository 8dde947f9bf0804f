//! Problems, preconditioners, and the one checker that every solve goes through.

use fastrand::Rng;
use zolotarev_core::{
    Complex64, Matrix, Operator, Outcome, Pattern, Preconditioner, Scalar, Shape, SparseMatrix,
    Stencil, Stopping, Tridiagonal, Unmonitored,
};
use zolotarev_krylov::{Bicgstab, Cg, Error, Fgmres, Krylov};

/// FGMRES(30) and BiCGSTAB.
pub(crate) fn general_methods<T: Scalar>() -> Vec<Box<dyn Krylov<T>>> {
    vec![Box::new(Fgmres::default()), Box::new(Bicgstab::new())]
}

/// Those two and CG.
pub(crate) fn all_methods<T: Scalar>() -> Vec<Box<dyn Krylov<T>>> {
    let mut methods = general_methods();
    methods.push(Box::new(Cg::new()));
    methods
}

pub(crate) fn within(tolerance: f64) -> Stopping {
    Stopping::new(tolerance).unwrap()
}

pub(crate) fn laplacian(order: usize) -> Tridiagonal<f64> {
    Tridiagonal::toeplitz(order, [-1.0, 2.0, -1.0]).unwrap()
}

/// Central differences on `n x n` nodes, with the given grid Reynolds number along both axes.
pub(crate) fn convection(n: usize, reynolds: f64) -> Stencil<f64> {
    Stencil::from_fn(Shape::new(&[n, n]).unwrap(), Pattern::Star, |_, [dx, dy, _]| {
        if dx + dy == 0 { 4.0 } else { -1.0 + reynolds * f64::from(dx + dy) }
    })
    .unwrap()
}

pub(crate) fn poisson(n: usize) -> Stencil<f64> {
    convection(n, 0.0)
}

pub(crate) fn dense(order: usize, entry: impl Fn(usize, usize) -> f64) -> SparseMatrix<f64> {
    let positions = (0..order * order).map(|k| (k / order, k % order));
    let triplets: Vec<_> = positions.map(|(i, j)| (i, j, entry(i, j))).collect();
    SparseMatrix::from_triplets(order, &triplets).unwrap()
}

pub(crate) fn diagonal(entries: &[f64]) -> SparseMatrix<f64> {
    dense(entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
}

pub(crate) fn random<T: Scalar>(rng: &mut Rng, length: usize) -> Vec<T> {
    let mut values = vec![T::ZERO; length];
    bytemuck::cast_slice_mut(&mut values).fill_with(|| rng.f64() - 0.5);
    values
}

/// A sparse matrix whose diagonal dominates its rows and its columns.
pub(crate) fn dominant<T: Scalar>(rng: &mut Rng, order: usize) -> SparseMatrix<T> {
    let mut triplets: Vec<_> = (0..order).map(|i| (i, i, T::from(0.1))).collect();
    for value in random::<T>(rng, 4 * order) {
        let (i, j, size) = (rng.usize(..order), rng.usize(..order), T::from(value.abs()));
        triplets.extend([(i, j, value), (i, i, size), (j, j, size)]);
    }
    SparseMatrix::from_triplets(order, &triplets).unwrap()
}

/// A preconditioner made of a closure.
pub(crate) struct Applying<F>(pub(crate) F);

impl<T: Scalar, F: FnMut(&[T], &mut [T])> Preconditioner<T> for Applying<F> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        self.0(r, z);
    }
}

/// Multiplies entry `i` by `factor(call, i)`.
pub(crate) fn scaling<T: Scalar>(factor: impl Fn(usize, usize) -> T) -> impl Preconditioner<T> {
    let mut call = 0;
    Applying(move |r: &[T], z: &mut [T]| {
        (0..r.len()).for_each(|i| z[i] = r[i] * factor(call, i));
        call += 1;
    })
}

pub(crate) fn product<T: Scalar>(a: &dyn Operator<T>, x: &[T]) -> Vec<T> {
    let mut y = vec![T::ZERO; x.len()];
    a.apply(x, &mut y);
    y
}

pub(crate) fn distance<T: Scalar>(x: &[T], y: &[T]) -> f64 {
    x.iter().zip(y).fold(0.0, |norm, (&x, &y)| norm.hypot((x - y).abs()))
}

/// The relative residual by plain loops over the entries, and a bound on its rounding error.
fn residual<T: Scalar>(a: &dyn Matrix<T>, b: &[T], x: &[T]) -> (f64, f64) {
    let (mut norm, mut terms, mut b_norm) = (0f64, 0f64, 0f64);
    for (row, &b) in b.iter().enumerate() {
        let (mut entry, mut size): (Complex64, _) = (b.into(), b.abs());
        a.for_each_in_row(row, &mut |column, value| {
            entry -= (value * x[column]).into();
            size += (value * x[column]).abs();
        });
        (norm, terms, b_norm) =
            (norm.hypot(entry.norm()), terms.hypot(size), b_norm.hypot(b.abs()));
    }
    (norm / b_norm, 16.0 * f64::EPSILON * (terms / b_norm))
}

/// Checks what every outcome promises, whatever its status.
pub(crate) fn check<T: Scalar>(a: &dyn Matrix<T>, b: &[T], x: &[T], outcome: &Outcome) {
    let (residual, rounding) = residual(a, b, x);
    assert!(x.iter().all(|entry| entry.is_finite()));
    assert!((outcome.relative_residual - residual).abs() <= rounding, "{residual} {outcome:?}");
    let history = &outcome.history;
    assert!(history.iter().map(|check| check.iteration).eq(0..=outcome.iterations));
    assert_eq!(history[outcome.iterations].relative_residual, outcome.relative_residual);
    assert!(outcome.relative_residual <= history[0].relative_residual);
}

/// Solves from zero and checks the outcome, also where it comes inside an error.
pub(crate) fn attempt<T: Scalar>(
    method: &mut dyn Krylov<T>,
    a: &dyn Matrix<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    stopping: Stopping,
) -> (Vec<T>, Outcome) {
    let mut x = vec![T::ZERO; b.len()];
    let outcome = match method.solve(a, preconditioner, b, &mut x, &stopping, &mut Unmonitored) {
        Ok(outcome)
        | Err(
            Error::IndefiniteOperator { outcome, .. }
            | Error::IndefinitePreconditioner { outcome, .. },
        ) => outcome,
        Err(error) => panic!("{error}"),
    };
    check(a, b, &x, &outcome);
    assert_eq!(outcome.is_converged(), outcome.relative_residual <= stopping.tolerance());
    assert!(outcome.iterations <= stopping.max_iterations());
    (x, outcome)
}

/// Like [`attempt`], but demands convergence. Returns the solution and the iterations.
#[track_caller]
pub(crate) fn solved<T: Scalar>(
    method: &mut dyn Krylov<T>,
    a: &dyn Matrix<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    tolerance: f64,
) -> (Vec<T>, usize) {
    let (x, outcome) = attempt(method, a, preconditioner, b, within(tolerance));
    let Outcome { status, iterations, relative_residual, .. } = outcome;
    assert!(outcome.is_converged(), "{status} at {relative_residual:e} after {iterations}");
    (x, iterations)
}
