//! `A X + X B = C` with a full right-hand side.

use ndarray::array;
use zolotarev_core::region::Interval;
use zolotarev_core::{Operator, Status};
use zolotarev_sylvester::{
    Algorithm, Error, Report, Shift, ShiftSource, ShiftStrategy, Spectra, Sylvester,
};

use crate::*;

#[track_caller]
fn solved<T: Scalar>(a: &SparseMatrix<T>, b: &SparseMatrix<T>, options: &Options) -> Report {
    let c = random(&mut Rng::with_seed(1), a.order(), b.order());
    let solution = Sylvester::new(a, b, options).unwrap().solve(c.view()).unwrap();
    assert_solved(&solution.report, sylvester_residual([a, b], &solution.values, &c));
    solution.report
}

#[test]
fn real_spectra_take_zolotarevs_count() {
    let report =
        solved(&laplacian(150), &toeplitz(90, &[-0.5, -1.0, 3.0, -1.0, -0.5]), &by(Method::Auto));
    assert_eq!(
        (report.method, &report.shift_sources[..]),
        (Algorithm::Adi, &[ShiftSource::Zolotarev][..])
    );
    // ln(16/ε) ln(4 · 3000)/π² is 25.
    assert!(report.outcome.iterations <= 28, "{report:?}");
}

#[test]
fn adi_solves_every_kind_of_coefficient() {
    let adi = by(Method::Adi);
    let convective = toeplitz(100, &[-21.0, 2.0, 19.0]);
    assert!(
        !solved(&convective, &scaled(&convective, 0.5), &adi).shifts.iter().all(Shift::is_real)
    );
    solved(&toeplitz(120, &[-1.5, 2.0, -0.5]), &laplacian(33), &adi);
    solved(&grid(20, 0.0), &grid(18, 1.5), &adi);
    solved(&scaled(&laplacian(70), -1.0), &scaled(&laplacian(40), -3.0), &adi);
    // Indefinite against definite, and singular against definite.
    solved(&toeplitz(80, &[-1.0, -3.0, -1.0]), &toeplitz(70, &[-1.0, 7.0, -1.0]), &adi);
    solved(&toeplitz(81, &[-1.0, 0.0, 1.0]), &toeplitz(70, &[-1.0, 3.0, -1.0]), &adi);
    solved(&toeplitz(1, &[2.0]), &toeplitz(1, &[3.0]), &adi);

    let z = Complex64::new;
    let a = toeplitz(90, &[z(-1.0, 0.2), z(2.1, 1.0), z(-1.0, 0.0)]);
    solved(&a, &toeplitz(70, &[z(0.0, -1.0), z(2.2, 0.5), z(0.0, 1.0)]), &adi);
    // These lie above and below the real axis.
    let a = toeplitz(90, &[z(1.0, 0.0), z(0.0, 1.0), z(1.0, 0.0)]);
    solved(&a, &toeplitz(70, &[z(1.0, 0.0), z(0.0, 0.5), z(1.0, 0.0)]), &adi);
}

fn dense_cases<T: Scalar>() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30 {
        let [a, b] =
            [rng.usize(1..40), rng.usize(1..40)].map(|n| sparse(&random::<T>(&mut rng, n, n)));
        assert_eq!(solved(&a, &b, &Options::default()).method, Algorithm::BartelsStewart);
        solved(&a.hermitian_part(), &b, &Options::default());
    }
}

#[test]
fn dense_coefficients_are_solved_directly() {
    dense_cases::<f64>();
    dense_cases::<Complex64>();
    let mut rng = Rng::with_seed(3);
    solved(
        &sparse(&random::<f64>(&mut rng, 260, 260)),
        &sparse(&random(&mut rng, 70, 70)),
        &Options::default(),
    );
}

#[test]
fn hard_schur_forms_are_found() {
    let cyclic = Array2::from_shape_fn((12, 12), |(i, j)| f64::from((i + 1) % 12 == j));
    let jordan = toeplitz(20, &[1.0, 1.0, 0.0]);
    solved(&sparse(&cyclic), &toeplitz(9, &[1.0, 3.0, 0.0]), &Options::default());
    solved(&jordan, &jordan, &Options::default());
    solved(&toeplitz(5, &[0.0]), &laplacian(7), &Options::default());
}

#[test]
fn interleaved_spectra_are_solved_directly() {
    let (a, b) = (laplacian(100), toeplitz(71, &[1.0, -2.001, 1.0]));
    assert_eq!(solved(&a, &b, &Options::default()).method, Algorithm::SparseSchur);
    assert_eq!(solved(&b, &a, &Options::default()).method, Algorithm::SparseSchur);
    assert!(matches!(Sylvester::new(&a, &b, &by(Method::Adi)), Err(Error::Inseparable)));
}

#[test]
fn a_singular_equation_is_reported_by_every_method() {
    let neumann =
        |n: usize| laplacian(n).map(|i, j, a| if i == j && i % (n - 1) == 0 { 1.0 } else { a });
    // The eigenvalue 1 of this one is defective, so rounding splits it by 1e-8.
    let defective = sparse(&array![[4.0, 9.0], [-1.0, -2.0]]);
    let cases = [
        (sparse(&array![[1.0, 0.0], [0.0, 2.0]]), sparse(&array![[-1.0, 0.0], [0.0, 3.0]])),
        (defective, toeplitz(1, &[-1.0])),
        (neumann(100), neumann(80)),
        (laplacian(90), scaled(&laplacian(90), -1.0)),
        (laplacian(301), toeplitz(2, &[-2.0])),
        (toeplitz(3, &[0.0]), toeplitz(2, &[0.0])),
    ];
    let given = Options::default().with_shifts(ShiftStrategy::Given(vec![Shift::same(0.37)]));
    for (a, b) in &cases {
        for options in [Options::default(), by(Method::Adi), by(Method::Direct), given.clone()] {
            let result = Sylvester::new(a, b, &options).map(drop);
            assert!(matches!(result, Err(Error::Singular { .. })), "{result:?} with {options:?}");
        }
    }
}

#[test]
fn real_coefficients_take_real_or_complex_right_hand_sides() {
    let (a, b) = (sparse(&array![[0.0, 1.0], [-1.0, 0.0]]), toeplitz(1, &[2.0]));
    let mut real = Sylvester::new(&a, &b, &Options::default()).unwrap();
    assert!(norm(&(real.solve(array![[3.0], [1.0]].view()).unwrap().values - 1.0)) < 1e-14);

    let z = Complex64::new;
    let [a, b] = [a, b].map(|matrix| matrix.map(|_, _, value| z(value, 0.0)));
    let mut complex = Sylvester::new(&a, &b, &Options::default()).unwrap();
    let x = complex.solve(array![[z(2.0, 1.0)], [z(-1.0, 2.0)]].view()).unwrap().values;
    assert!(norm(&(x - array![[z(1.0, 0.0)], [z(0.0, 1.0)]])) < 1e-14);
}

#[test]
fn a_long_thin_equation_stays_sparse() {
    // A dense copy of the last would take 80 GB.
    for order in [4000, 8000, 100_000] {
        let (a, b) = (laplacian(order), laplacian(2));
        let x = random::<f64>(&mut Rng::with_seed(4), order, 2);
        let c = times(&a, &x) + times(&b, &adjoint(&x)).t();
        let solution =
            Sylvester::new(&a, &b, &Options::default()).unwrap().solve(c.view()).unwrap();
        assert_eq!(
            (solution.report.method, solution.report.factorizations),
            (Algorithm::SparseSchur, 2)
        );
        assert_solved(&solution.report, sylvester_residual([&a, &b], &solution.values, &c));
        assert!(norm(&(solution.values - &x)) < 1e-13 * norm(&x));
    }
}

#[test]
fn wrong_bounds_cost_steps_but_never_correctness() {
    let a = laplacian(63);
    solved(&a, &a, &Options::default());
    let automatic = solved(&a, &a, &by(Method::Adi)).outcome.iterations;
    let bounds = Spectra::same(Interval::new(0.1, 4.0).unwrap()).unwrap();
    let options = Options::default().with_shifts(ShiftStrategy::Bounds(Box::new(bounds)));
    assert!(solved(&a, &a, &options).outcome.iterations > 3 * automatic);

    let c = Array2::ones((63, 63));
    let mut equation = Sylvester::new(&a, &a, &options.with_stopping(stopping(1e-10, 20))).unwrap();
    let outcome = equation.solve(c.view()).unwrap().report.outcome;
    assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 20));
    assert!(outcome.relative_residual > 1e-3);
}

#[test]
fn given_shifts_are_used_with_their_conjugates() {
    let step = Shift::same(Complex64::new(2.0, 1.0));
    let a = toeplitz(40, &[-1.0, 2.0, 1.0]);
    let report = solved(&a, &a, &Options::default().with_shifts(ShiftStrategy::Given(vec![step])));
    assert_eq!(report.shifts[..3], [step, step.conj(), step]);
}

#[test]
fn a_tolerance_below_rounding_ends_promptly() {
    let a = laplacian(80);
    let c = random::<f64>(&mut Rng::with_seed(5), 80, 80);
    for method in [Method::Auto, Method::Direct] {
        let options = by(method).with_stopping(stopping(1e-20, 1000));
        let outcome =
            Sylvester::new(&a, &a, &options).unwrap().solve(c.view()).unwrap().report.outcome;
        assert_eq!(outcome.status, Status::Stagnated);
        assert!(outcome.iterations < 150 && outcome.relative_residual < 1e-13, "{outcome:?}");
    }
}

#[test]
fn units_threads_and_memory_do_not_matter() {
    let (a, b) = (toeplitz(130, &[-1.1, 2.0, -0.9]), laplacian(70));
    let c = random::<f64>(&mut Rng::with_seed(6), 130, 70);
    let solve = |unit: f64, size: f64, options: &Options| {
        let mut equation = Sylvester::new(&scaled(&a, unit), &scaled(&b, unit), options).unwrap();
        equation.solve((&c * size).view()).unwrap().values * (unit / size)
    };
    let options = Options::default();
    let x = with_threads(1, || solve(1.0, 1.0, &options));
    assert_eq!(x, with_threads(3, || solve(1.0, 1.0, &options)));
    for (unit, size) in [(60, 0), (-60, 0), (0, 700), (0, -700)] {
        assert!(norm(&(solve(2f64.powi(unit), 2f64.powi(size), &options) - &x)) < 1e-12 * norm(&x));
    }
    solved(&a, &b, &options.with_memory_limit(0));
}

#[test]
fn bad_and_trivial_input_is_handled() {
    let mut equation = Sylvester::new(&laplacian(70), &laplacian(30), &Options::default()).unwrap();
    let mut c = Array2::zeros((70, 30));
    let zero = equation.solve(c.view()).unwrap();
    assert!(zero.report.is_converged() && zero.report.outcome.iterations == 0 && zero.values == c);
    assert!(matches!(equation.solve(c.t()), Err(Error::Shape { found: [30, 70], .. })));
    c[[5, 7]] = f64::NAN;
    assert!(equation.solve(c.view()).unwrap_err().to_string().contains("[5, 7]"));
    for shifts in [ShiftStrategy::Given(Vec::new()), ShiftStrategy::Projection] {
        let result =
            Sylvester::new(&laplacian(3), &laplacian(3), &Options::default().with_shifts(shifts));
        assert!(matches!(result, Err(Error::Options(_))));
    }
}
