//! `A X E* + E X A* + B B* = 0` and its transpose.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{ArrayViewMut2, Axis, array, concatenate, s};
use zolotarev_core::region::Interval;
use zolotarev_core::{Operator, Progress, Status};
use zolotarev_direct::dense;
use zolotarev_sylvester::{
    Algorithm, Error, Gramian, Inverse, Lyapunov, Shift, ShiftSource, ShiftStrategy, ShiftedSolver,
    Spectra, hankel_singular_values,
};

use crate::*;

/// The relative residual in the 2-norm, from the QR decomposition of `[A Z, E Z, B]`.
fn residual<T: Scalar>(
    a: &SparseMatrix<T>,
    mass: Option<&SparseMatrix<T>>,
    z: &Array2<T>,
    b: &Array2<T>,
) -> f64 {
    let (k, ez) = (z.ncols(), mass.map_or(z.clone(), |mass| times(mass, z)));
    let r = dense::qr(concatenate![Axis(1), times(a, z), ez, *b].view()).unwrap().r;
    let [az, ez, rb] =
        [s![.., ..k], s![.., k..2 * k], s![.., 2 * k..]].map(|part| r.slice(part).to_owned());
    let sum = az.dot(&adjoint(&ez)) + ez.dot(&adjoint(&az)) + rb.dot(&adjoint(&rb));
    let largest = |matrix: &Array2<T>| dense::singular_values(matrix.view()).unwrap()[0];
    largest(&sum) / largest(b).powi(2)
}

#[track_caller]
fn solved<T: Scalar>(
    a: &SparseMatrix<T>,
    mass: Option<&SparseMatrix<T>>,
    options: &Options,
) -> Gramian<T> {
    let b = random(&mut Rng::with_seed(1), a.order(), 2);
    let gramian =
        Lyapunov::new(a, mass.map(|mass| mass as _), options).unwrap().solve(b.view()).unwrap();
    assert_solved(&gramian.report, residual(a, mass, &gramian.factor, &b));
    gramian
}

fn with(shifts: ShiftStrategy) -> Options {
    Options::default().with_shifts(shifts)
}

/// Three lightly damped oscillators, then the eigenvalues -1 to -1000.
fn oscillators() -> SparseMatrix<f64> {
    let mut entries: Vec<_> = (6..1006).map(|k| (k, k, 5.0 - k as f64)).collect();
    for (k, w) in [(0, 100.0), (2, 200.0), (4, 400.0)] {
        entries.extend([(k, k, -1.0), (k, k + 1, w), (k + 1, k, -w), (k + 1, k + 1, -1.0)]);
    }
    SparseMatrix::from_triplets(1006, &entries).unwrap()
}

#[test]
fn shifts_do_not_stall_on_oscillators() {
    let (a, b) =
        (oscillators(), Array2::from_shape_fn((1006, 1), |(k, _)| if k < 6 { 10.0 } else { 1.0 }));
    for options in [Options::default(), with(ShiftStrategy::Projection)] {
        let Gramian { factor, report, .. } =
            Lyapunov::new(&a, None, &options).unwrap().solve(b.view()).unwrap();
        assert_solved(&report, residual(&a, None, &factor, &b));
        assert!(
            report.method == Algorithm::LowRankAdi && report.outcome.iterations <= 74,
            "{report:?}"
        );
        assert!((norm(&factor).powi(2) - 303.742735).abs() < 1e-6);
    }
}

#[test]
fn an_unstable_ritz_value_is_not_an_unstable_matrix() {
    let a = sparse(&array![[-1.0, 10.0], [0.0, -1.0]]);
    for options in [Options::default(), by(Method::Adi), with(ShiftStrategy::Projection)] {
        let z = Lyapunov::new(&a, None, &options)
            .unwrap()
            .solve(array![[1.0], [1.0]].view())
            .unwrap()
            .factor;
        assert!(norm(&(z.dot(&z.t()) - array![[30.5, 3.0], [3.0, 0.5]])) < 1e-8);
    }
}

#[test]
fn the_shifts_suit_the_spectrum() {
    let source = |a: &SparseMatrix<f64>| solved(&scaled(a, -1.0), None, &Options::default()).report;
    let symmetric = source(&grid(24, 0.0));
    assert_eq!(symmetric.shift_sources, [ShiftSource::Zolotarev]);
    assert!(2 * symmetric.factorizations < symmetric.outcome.iterations);
    assert_eq!(source(&toeplitz(400, &[-4.0, 3.0, 2.0])).shift_sources[0], ShiftSource::Leja);
    let convective = source(&grid(24, 3.0));
    assert_eq!(convective.shift_sources, [ShiftSource::Projection]);
    assert!(2 * convective.factorizations < convective.outcome.iterations);
}

#[test]
fn every_choice_of_shifts_converges() {
    let a = scaled(&grid(18, 0.4), -1.0);
    let bounds = Spectra::same(Interval::new(-8.0, -0.5).unwrap()).unwrap();
    let given = [Complex64::new(-0.4, 0.3), Complex64::from(-3.0)].map(Shift::same);
    for shifts in [
        ShiftStrategy::Zolotarev,
        ShiftStrategy::Leja,
        ShiftStrategy::Projection,
        ShiftStrategy::Bounds(Box::new(bounds)),
    ] {
        solved(&a, None, &with(shifts));
    }
    let report = solved(&a, None, &with(ShiftStrategy::Given(given.to_vec()))).report;
    let used: Vec<_> = report.shifts[..4].iter().map(|step| step.p).collect();
    assert_eq!(used, [given[0].p, given[0].p.conj(), given[1].p, given[0].p]);
    assert_eq!(report.factorizations, 2);
    solved(&a, None, &Options::default().with_memory_limit(0));
    let result = Lyapunov::new(&a, None, &with(ShiftStrategy::Given(vec![Shift::same(1.0)])));
    assert!(matches!(result, Err(Error::Shift { .. })));
}

fn with_mass_and_transposed<T: Scalar>(twist: T) {
    let a = toeplitz(90, &[T::from(1.3), twist - T::from(2.4), T::from(0.7)]);
    let c = random::<T>(&mut Rng::with_seed(2), 3, 90);
    for upper in [1.0, 0.5] {
        let mass = toeplitz(90, &[T::ONE + twist, T::from(4.0), (T::ONE - twist) * upper]);
        for options in [by(Method::Adi), by(Method::Direct), with(ShiftStrategy::Projection)] {
            solved(&a, Some(&mass), &options);
            let gramian =
                Lyapunov::transposed(&a, Some(&mass), &options).unwrap().solve(c.view()).unwrap();
            let found =
                residual(&a.adjoint(), Some(&mass.adjoint()), &gramian.factor, &adjoint(&c));
            assert_solved(&gramian.report, found);
        }
    }
}

#[test]
fn mass_matrices_and_transposes_are_honoured() {
    with_mass_and_transposed(0.0);
    with_mass_and_transposed(Complex64::new(0.0, 0.3));
    let mass = grid(20, 0.0).map(|i, j, _| if i == j { 6.0 } else { 1.0 });
    solved(&scaled(&grid(20, 0.0), -1.0), Some(&mass), &Options::default());
    solved(&grid(20, 0.0), Some(&scaled(&mass, -1.0)), &Options::default());
}

#[test]
fn random_stable_matrices_are_solved_both_ways() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..20 {
        let order = rng.usize(1..40);
        let a = random::<f64>(&mut rng, order, order);
        let abscissa = dense::eigenvalues(a.view()).unwrap()[order - 1].re;
        let a = sparse(&(a - Array2::<f64>::eye(order) * (abscissa + 0.1)));
        assert_eq!(solved(&a, None, &Options::default()).report.method, Algorithm::Hammarling);
        solved(&a, None, &by(Method::Adi));
    }
}

#[test]
fn an_unstable_matrix_is_reported_even_if_b_misses_the_mode() {
    let shifted = |a: SparseMatrix<f64>, by: f64| a.map(|i, j, a| if i == j { by - a } else { -a });
    // Replaces the first two rows and columns, which B will not reach.
    let with_block = |block: [[f64; 2]; 2]| {
        let rest = shifted(grid(18, 0.5), 0.0);
        let mut entries: Vec<_> = rest.entries().filter(|entry| entry.0.min(entry.1) > 1).collect();
        entries.extend((0..4).map(|k| (k / 2, k % 2, block[k / 2][k % 2])));
        SparseMatrix::from_triplets(324, &entries).unwrap()
    };
    let cases = [
        shifted(laplacian(5), 1.0),
        shifted(grid(18, 0.0), 0.06),
        shifted(grid(18, 0.2), 0.2),
        grid(18, 0.5),
        // Diagonally dominant, but singular.
        with_block([[-1.0, 1.0], [2.0, -2.0]]),
        with_block([[0.1, 2.0], [-2.0, 0.1]]),
        with_block([[0.0, 2.0], [-2.0, 0.0]]),
        with_block([[0.0, 0.0], [0.0, -1.0]]),
    ];
    for (case, a) in cases.iter().enumerate() {
        let b = Array2::from_shape_fn((a.order(), 1), |(k, _)| f64::from(k > 1));
        for options in [
            Options::default(),
            by(Method::Adi),
            with(ShiftStrategy::Given(vec![Shift::same(-1.1)])),
        ] {
            let result = Lyapunov::new(a, None, &options).and_then(|mut it| it.solve(b.view()));
            let result = result.map(|gramian| gramian.report.outcome.status);
            assert!(
                matches!(result, Err(Error::Unstable { .. })),
                "{case}: {result:?}, {options:?}"
            );
        }
    }
}

#[test]
fn a_singular_mass_matrix_is_reported() {
    let mass = toeplitz(30, &[1.0]).map(|row, _, _| f64::from(row > 0));
    for method in [Method::Adi, Method::Direct] {
        let result = Lyapunov::new(&scaled(&laplacian(30), -1.0), Some(&mass), &by(method));
        assert!(matches!(result, Err(Error::SingularMass)));
    }
}

#[test]
fn compression_keeps_the_tolerance_with_fewer_columns() {
    let a = scaled(&grid(24, 0.0), -1.0);
    let whole = solved(&a, None, &Options::default().with_compression(false));
    assert_eq!(whole.factor.ncols(), 2 * whole.report.outcome.iterations);
    assert!(solved(&a, None, &Options::default()).factor.ncols() < whole.factor.ncols());
}

/// Divides by a diagonal, with a relative error, and counts the shifts that it is asked for.
struct Diagonal(Vec<f64>, f64, Arc<AtomicUsize>);

struct Divisors<T>(Vec<T>);

impl<T: Scalar> Inverse<T> for Divisors<T> {
    fn solve(&self, mut columns: ArrayViewMut2<'_, T>) -> Result<(), Error> {
        columns.indexed_iter_mut().for_each(|((row, _), entry)| *entry /= self.0[row]);
        Ok(())
    }
}

impl Diagonal {
    fn inverse<T: Scalar>(&self, shift: T) -> Result<Box<dyn Inverse<T>>, Error> {
        self.2.fetch_add(1, Ordering::Relaxed);
        Ok(Box::new(Divisors(
            self.0.iter().map(|&a| (T::from(a) + shift) * (1.0 + self.1)).collect(),
        )))
    }
}

impl ShiftedSolver<f64> for Diagonal {
    fn real(&self, shift: f64) -> Result<Box<dyn Inverse<f64>>, Error> {
        self.inverse(shift)
    }

    fn complex(&self, shift: Complex64) -> Result<Box<dyn Inverse<Complex64>>, Error> {
        self.inverse(shift)
    }
}

#[test]
fn the_callers_solver_is_used_and_not_trusted() {
    let a = toeplitz(200, &[1.0]).map(|row, _, _| -1.0 - row as f64);
    let b = Array2::ones((200, 1));
    for (error, status) in [(0.0, Status::Converged), (1e-6, Status::Stagnated)] {
        let calls = Arc::new(AtomicUsize::new(0));
        let solver = Diagonal(a.values().to_vec(), error, Arc::clone(&calls));
        let mut equation = Lyapunov::with_solver(&a, None, solver, &Options::default()).unwrap();
        let Gramian { factor, report, .. } = equation.solve(b.view()).unwrap();
        assert_eq!(
            (report.outcome.status, report.factorizations),
            (status, calls.load(Ordering::Relaxed))
        );
        let exact = Array2::from_shape_fn((200, 200), |(i, j)| 1.0 / (i + j + 2) as f64);
        assert!(norm(&(factor.dot(&factor.t()) - exact)) < 1e-8 + 10.0 * error);
    }
}

#[test]
fn limits_monitors_zeros_and_shapes_are_respected() {
    let (a, b) = (scaled(&grid(20, 0.0), -1.0), Array2::ones((400, 1)));
    let outcome = |tolerance, steps| {
        let options = Options::default().with_stopping(stopping(tolerance, steps));
        Lyapunov::new(&a, None, &options).unwrap().solve(b.view()).unwrap().report.outcome
    };
    assert_eq!(
        (outcome(1e-10, 3).status, outcome(1e-10, 3).iterations),
        (Status::IterationLimit, 3)
    );
    assert_eq!(outcome(1e-20, 1000).status, Status::Stagnated);

    let mut equation = Lyapunov::new(&a, None, &Options::default()).unwrap();
    let mut stop = |now: Progress| {
        if now.iteration < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let stopped = equation.solve_monitored(b.view(), &mut stop).unwrap().report.outcome;
    assert_eq!((stopped.status, stopped.iterations), (Status::Stopped, 2));
    assert!(matches!(equation.solve(b.t()), Err(Error::Shape { found: [1, 400], .. })));
    for method in [Method::Adi, Method::Direct] {
        let mut equation = Lyapunov::new(&scaled(&laplacian(9), -1.0), None, &by(method)).unwrap();
        let zero = equation.solve(Array2::zeros((9, 2)).view()).unwrap();
        assert!(zero.report.is_converged() && zero.factor == Array2::<f64>::zeros((9, 1)));
    }
}

#[test]
fn units_and_threads_do_not_matter() {
    let b = random::<f64>(&mut Rng::with_seed(4), 400, 3);
    for reynolds in [0.0, 2.0] {
        let solve = |unit: f64, size: f64| {
            let mut equation =
                Lyapunov::new(&scaled(&grid(20, reynolds), -unit), None, &Options::default())
                    .unwrap();
            let z = equation.solve((&b * size).view()).unwrap().factor * (unit.sqrt() / size);
            z.dot(&z.t())
        };
        let x = with_threads(1, || solve(1.0, 1.0));
        assert_eq!(x, with_threads(3, || solve(1.0, 1.0)));
        for (unit, size) in [(60, -700), (-60, 700)] {
            assert!(norm(&(solve(2f64.powi(unit), 2f64.powi(size)) - &x)) < 1e-9 * norm(&x));
        }
    }
}

#[test]
fn a_scalar_system_has_its_closed_form_hankel_value() {
    // For e x' = a x + b u and y = c x it is |b c / 2a|.
    let (a, mass, options) = (toeplitz(1, &[-4.0]), toeplitz(1, &[7.0]), Options::default());
    let p = Lyapunov::new(&a, Some(&mass), &options).unwrap().solve(array![[3.0]].view()).unwrap();
    let q = Lyapunov::transposed(&a, Some(&mass), &options)
        .unwrap()
        .solve(array![[5.0]].view())
        .unwrap();
    let values = hankel_singular_values(p.factor.view(), q.factor.view(), Some(&mass)).unwrap();
    assert!((values[0] - 15.0 / 8.0).abs() < 1e-14);
}
