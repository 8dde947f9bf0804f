//! The solvers against closed forms, published values and residuals formed densely.

#![expect(unused_must_use, reason = "the helpers check each report before they return it")]

mod factored;
mod full;
mod lyapunov;
mod published;

use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::{Complex64, Scalar, SparseMatrix, Stopping};
use zolotarev_sylvester::{Method, Options};

/// Entries whose parts lie in [-1, 1].
fn random<T: Scalar>(rng: &mut Rng, rows: usize, columns: usize) -> Array2<T> {
    let mut part = || 2.0 * rng.f64() - 1.0;
    let mut entry = || Complex64::new(part(), if T::IS_COMPLEX { part() } else { 0.0 });
    Array2::from_shape_simple_fn((rows, columns), || T::from_complex(entry()).unwrap())
}

fn sparse<T: Scalar>(dense: &Array2<T>) -> SparseMatrix<T> {
    SparseMatrix::from_dense(dense.view()).unwrap()
}

/// The matrix with constant bands, the middle one on the diagonal.
fn toeplitz<T: Scalar>(order: usize, bands: &[T]) -> SparseMatrix<T> {
    let mut entries = Vec::new();
    for row in 0..order {
        for (band, &value) in bands.iter().enumerate() {
            let column = (row + band).checked_sub(bands.len() / 2).filter(|&at| at < order);
            entries.extend(column.map(|column| (row, column, value)));
        }
    }
    SparseMatrix::from_triplets(order, &entries).unwrap()
}

fn laplacian(order: usize) -> SparseMatrix<f64> {
    toeplitz(order, &[-1.0, 2.0, -1.0])
}

/// Central differences on a square grid, with this grid Reynolds number along x.
fn grid(side: usize, reynolds: f64) -> SparseMatrix<f64> {
    let mut entries = Vec::new();
    for line in 0..side {
        let along_x = toeplitz(side, &[-1.0 - reynolds, 2.0, -1.0 + reynolds]);
        entries.extend(along_x.entries().map(|(i, j, a)| (line * side + i, line * side + j, a)));
        entries.extend(
            laplacian(side).entries().map(|(i, j, a)| (i * side + line, j * side + line, a)),
        );
    }
    SparseMatrix::from_triplets(side * side, &entries).unwrap()
}

fn scaled<T: Scalar>(matrix: &SparseMatrix<T>, factor: f64) -> SparseMatrix<T> {
    matrix.map(|_, _, value| value * factor)
}

fn adjoint<T: Scalar>(matrix: &Array2<T>) -> Array2<T> {
    matrix.t().mapv(T::conj)
}

fn norm<T: Scalar>(matrix: &Array2<T>) -> f64 {
    matrix.iter().map(|entry| entry.abs_squared()).sum::<f64>().sqrt()
}

fn times<T: Scalar>(matrix: &SparseMatrix<T>, x: &Array2<T>) -> Array2<T> {
    let mut product = Array2::zeros(x.dim());
    matrix.entries().for_each(|(i, j, value)| product.row_mut(i).scaled_add(value, &x.row(j)));
    product
}

fn sylvester_residual<T: Scalar>(
    [a, b]: [&SparseMatrix<T>; 2],
    x: &Array2<T>,
    c: &Array2<T>,
) -> f64 {
    norm(&(times(a, x) + adjoint(&times(&b.adjoint(), &adjoint(x))) - c)) / norm(c)
}

/// Checks a reported residual against one formed here, and both against the default tolerance.
#[track_caller]
fn assert_solved(report: &zolotarev_sylvester::Report, residual: f64) {
    let reported = report.outcome.relative_residual;
    assert!(report.is_converged() && residual <= 1e-10, "{residual:e} after {report:?}");
    assert!(
        (reported - residual).abs() <= 0.05 * residual + 2e-13,
        "{reported:e} for {residual:e}"
    );
}

fn by(method: Method) -> Options {
    Options::default().with_method(method)
}

fn stopping(tolerance: f64, steps: usize) -> Stopping {
    Stopping::new(tolerance).unwrap().with_max_iterations(steps)
}

fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
