//! `A X + X B = F G*`.

use zolotarev_core::{Operator, Status};
use zolotarev_sylvester::{
    Algorithm, Error, FactoredSolution, FactoredSylvester, Shift, ShiftStrategy,
};

use crate::*;

#[track_caller]
fn solved<T: Scalar>(
    a: &SparseMatrix<T>,
    b: &SparseMatrix<T>,
    options: &Options,
) -> FactoredSolution<T> {
    let mut rng = Rng::with_seed(1);
    let [f, g] = [a, b].map(|matrix| random::<T>(&mut rng, matrix.order(), 2));
    let solution =
        FactoredSylvester::new(a, b, options).unwrap().solve(f.view(), g.view()).unwrap();
    let (x, c) = (solution.left.dot(&adjoint(&solution.right)), f.dot(&adjoint(&g)));
    assert_solved(&solution.report, sylvester_residual([a, b], &x, &c));
    solution
}

#[test]
fn compression_keeps_the_tolerance_with_fewer_columns() {
    let (a, b) = (grid(20, 0.3), laplacian(200));
    let whole = solved(&a, &b, &Options::default().with_compression(false));
    assert_eq!(whole.left.ncols(), 2 * whole.report.outcome.iterations);
    let compressed = solved(&a, &b, &Options::default());
    assert_eq!(compressed.report.method, Algorithm::FactoredAdi);
    assert!(compressed.left.ncols() < whole.left.ncols().min(40));
}

#[test]
fn conjugate_pairs_give_real_factors() {
    let (a, b) = (toeplitz(150, &[-21.0, 2.0, 19.0]), toeplitz(110, &[14.0, 2.0, -16.0]));
    let report = solved(&a, &b, &Options::default()).report;
    assert!(!report.shifts.iter().all(Shift::is_real), "{report:?}");
    let (a, b) = (toeplitz(150, &[-4.0, 2.0, 2.0]), toeplitz(110, &[1.0, 2.0, -3.0]));
    let z = Complex64::new;
    let mixed = vec![Shift::new(2.0, z(2.0, 3.0)), Shift::new(z(1.0, -2.0), 1.5), Shift::same(0.3)];
    solved(&a, &b, &Options::default().with_shifts(ShiftStrategy::Given(mixed)));
}

#[test]
fn complex_equations_conjugate_the_right_factor() {
    let z = Complex64::new;
    for (m, n) in [(120, 90), (7, 12), (12, 7)] {
        let a = toeplitz(m, &[z(-1.0, 0.2), z(2.1, 1.0), z(-1.0, 0.0)]);
        solved(&a, &toeplitz(n, &[z(0.0, -1.0), z(2.2, 0.5), z(0.3, 1.0)]), &Options::default());
    }
}

#[test]
fn inseparable_spectra_are_solved_and_singular_ones_reported() {
    let a = laplacian(100);
    let solution = solved(&a, &toeplitz(71, &[1.0, -2.001, 1.0]), &Options::default());
    assert_eq!(solution.report.method, Algorithm::SparseSchur);
    let result = FactoredSylvester::new(&a, &scaled(&a, -1.0), &Options::default());
    assert!(matches!(result, Err(Error::Singular { .. })));
}

#[test]
fn large_orders_need_no_full_matrix() {
    let (a, b) = (toeplitz(60_000, &[-1.0, 3.0, -1.0]), toeplitz(50_000, &[-1.2, 3.0, -0.8]));
    let (f, g) = (Array2::ones((60_000, 1)), Array2::ones((50_000, 1)));
    let solution = FactoredSylvester::new(&a, &b, &Options::default())
        .unwrap()
        .solve(f.view(), g.view())
        .unwrap();
    assert!(solution.report.is_converged());
    // Far from the ends, both matrices leave a constant as it is.
    assert!((solution.left.row(30_000).dot(&solution.right.row(20_000)) - 0.5).abs() < 1e-10);
}

#[test]
fn limits_zeros_and_shapes_are_respected() {
    let options = Options::default().with_stopping(stopping(1e-10, 3));
    let mut equation = FactoredSylvester::new(&laplacian(90), &laplacian(80), &options).unwrap();
    let (f, g) = (Array2::ones((90, 1)), Array2::ones((80, 1)));
    let outcome = equation.solve(f.view(), g.view()).unwrap().report.outcome;
    assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 3));
    let zero = equation.solve((&f * 0.0).view(), g.view()).unwrap();
    assert!(zero.report.is_converged() && norm(&zero.left) == 0.0);
    assert!(matches!(
        equation.solve(f.view(), f.view()),
        Err(Error::Shape { expected: [80, 1], .. })
    ));
}
