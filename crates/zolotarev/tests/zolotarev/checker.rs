//! The one way in which the tests solve: every report is checked against the matrix's entries.

use zolotarev::core::Matrix;
use zolotarev::{Error, Method, Options, Report, Scalar, Solver, Start, Stopping, SystemMatrix};

pub(crate) fn using(method: Method) -> Options {
    Options::default().with_method(method)
}

pub(crate) fn within(tolerance: f64, limit: usize) -> Stopping {
    Stopping::new(tolerance).unwrap().with_max_iterations(limit)
}

/// Fast diagonalisation applies to too few matrices to go through the gallery.
fn general_methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|&method| method != Method::Diagonalization)
}

/// Those that can be asked for as a method.
pub(crate) fn solvers() -> impl Iterator<Item = Method> {
    general_methods().filter(|&method| method != Method::None)
}

/// Those that can be asked for as a preconditioner.
pub(crate) fn preconditioners() -> impl Iterator<Item = Method> {
    general_methods().filter(|method| !method.is_krylov())
}

/// `A u`, from the entries and without any kernel.
pub(crate) fn product<T: Scalar>(a: &impl Matrix<T>, u: &[T]) -> Vec<T> {
    let mut image = vec![T::ZERO; u.len()];
    for (row, sum) in image.iter_mut().enumerate() {
        a.for_each_in_row(row, &mut |column, value| *sum += value * u[column]);
    }
    image
}

fn norm<T: Scalar>(values: impl IntoIterator<Item = T>) -> f64 {
    values.into_iter().fold(0.0, |norm, value| value.abs().hypot(norm))
}

pub(crate) fn distance<T: Scalar>(u: &[T], v: &[T]) -> f64 {
    u.iter().zip(v).map(|(&u, &v)| (u - v).abs()).fold(0.0, f64::max)
}

/// Solves from `guess`, and asserts that the report tells the truth about the result.
pub(crate) fn run_from<T: Scalar, A: Matrix<T>>(
    a: &A,
    b: &[T],
    guess: Option<&[T]>,
    options: &Options,
) -> Result<(Vec<T>, Report), Error>
where
    for<'a> &'a A: Into<SystemMatrix<'a, T>>,
{
    let matrix = a.into();
    let (mut u, start) = match guess {
        Some(guess) => (guess.to_vec(), Start::Guess),
        None => (vec![T::from(f64::NAN); b.len()], Start::Zero),
    };
    let report = Solver::new(&matrix, options)?.solve(b, &mut u, start)?;
    let context = format!("{options:?}: {} after {}", report.status, report.iterations);
    assert!(u.iter().all(|value| value.is_finite()), "{context}");
    assert!(report.iterations <= options.stopping().max_iterations(), "{context}");
    let b_norm = norm(b.iter().copied()).max(f64::MIN_POSITIVE);
    let residual = norm(b.iter().zip(product(a, &u)).map(|(&b, image)| b - image)) / b_norm;
    let sizes = a.to_sparse().map(|_, _, value| value.abs());
    let moduli: Vec<f64> = u.iter().map(|value| value.abs()).collect();
    let rounding = 8.0 * f64::EPSILON * norm(product(&sizes, &moduli)) / b_norm + 1e-12 * residual;
    assert!((residual - report.relative_residual).abs() <= rounding, "{residual:e}, {context}");
    let is_met = report.relative_residual <= options.stopping().tolerance();
    assert_eq!(report.is_converged(), is_met, "{context}");
    Ok((u, report))
}

/// The same from zero.
pub(crate) fn run<T: Scalar, A: Matrix<T>>(
    a: &A,
    b: &[T],
    options: &Options,
) -> Result<(Vec<T>, Report), Error>
where
    for<'a> &'a A: Into<SystemMatrix<'a, T>>,
{
    run_from(a, b, None, options)
}

/// The report of a solve that has to converge, for a seeded right-hand side in the range.
#[track_caller]
pub(crate) fn solved<T: Scalar, A: Matrix<T>>(a: &A, options: &Options) -> Report
where
    for<'a> &'a A: Into<SystemMatrix<'a, T>>,
{
    let (_, report) = run(a, &rough_rhs(a), options).unwrap();
    assert!(report.is_converged(), "{options:?}: {} after {}", report.status, report.iterations);
    report
}

pub(crate) fn rough_rhs<T: Scalar>(a: &impl Matrix<T>) -> Vec<T> {
    product(a, &random(7, a.order()))
}

pub(crate) fn random<T: Scalar>(seed: u64, length: usize) -> Vec<T> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| T::from(rng.f64() - 0.3)).collect()
}
