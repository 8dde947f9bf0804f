//! The automatic choice on seeded random systems, judged by the error against a refined direct solve:
//! no refusal, no false success, and an estimate of the error that can be used.
//!
//! `ZOLOTAREV_SWEEP=COUNT,SCALE` runs other numbers of systems, on grids `SCALE` times as fine, and
//! `ZOLOTAREV_SWEEP=COUNT,SCALE,FIRST` begins with another seed.

mod cells;
mod problems;
mod reference;

use std::collections::BTreeMap;

use fastrand::Rng;
use zolotarev::core::Matrix;
use zolotarev::{Options, Report, Solver, Start, SystemMatrix};

use crate::true_residual;
use reference::{Floating, error_of};

const LARGEST_ERROR: f64 = 1e-5;

/// The reference and the answer are each rounded, so smaller errors cannot be told apart.
const RESOLUTION: f64 = 1e-15;

/// A number between the two, uniform in its logarithm.
fn between(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(rng.f64())
}

/// The report, the true residual and the error.
fn solve(
    matrix: SystemMatrix<'_, f64>,
    a: &dyn Matrix<f64>,
    b: &[f64],
    parts: &[Floating],
) -> (Report, f64, f64) {
    let mut u = vec![0.0; b.len()];
    let report = match Solver::try_new(matrix, &Options::default()) {
        Ok(mut solver) => solver.solve(b, &mut u, Start::Zero).unwrap(),
        Err(refusal) => refusal.report.unwrap(),
    };
    (report, true_residual(a, b, &u), error_of(&u, &a.to_sparse(), b, parts))
}

#[test]
fn every_random_system_is_solved() {
    let setting = std::env::var("ZOLOTAREV_SWEEP").unwrap_or("300,1".to_owned());
    let numbers = Vec::from_iter(setting.split(',').map(|number| number.parse::<u64>().unwrap()));
    let (count, scale, first) =
        (numbers[0], numbers[1] as usize, numbers.get(2).copied().unwrap_or(0));
    let (mut methods, mut failures) = (BTreeMap::new(), Vec::new());
    let (mut estimated, mut fell_back, mut yielded, mut worst) = (0, 0, 0, 0.0f64);
    for seed in first..first + count {
        let (name, (report, residual, error)) = if seed % 2 == 0 {
            let (name, problem) = problems::random_problem(seed / 2, scale);
            let system = problem.assemble().unwrap();
            (name, solve((&system).into(), system.operator(), system.rhs(), &[]))
        } else {
            let case = cells::random_case(seed / 2, scale);
            (case.name, solve((&case.a).into(), &case.a, &case.b, &case.floating))
        };
        let Report { method, status, iterations, estimated_error, tolerance, .. } = report;
        let line = format!(
            "{seed}: {name}: {method} {status} after {iterations} at {residual:.1e}, with the error \
             {error:.1e}, estimated as {:.1e}",
            estimated_error.unwrap_or(f64::NAN)
        );
        let ratio =
            estimated_error.map(|estimate| estimate.max(RESOLUTION) / error.max(RESOLUTION));
        let is_estimated = ratio.is_some_and(|ratio| (1.0 / 30.0..=30.0).contains(&ratio));
        if !is_estimated || !report.abandoned.is_empty() {
            println!(
                "{line}, ratio {:.0e}; {} abandoned",
                ratio.unwrap_or(0.0),
                report.abandoned.len()
            );
        }
        // Summing in another order changes a residual at the rounding floor by its own size.
        let slack = if tolerance > 1e-8 { 3.0 } else { 1.5 };
        if !(report.is_converged() && residual <= slack * tolerance && error <= LARGEST_ERROR) {
            failures.push(line);
        }
        estimated += u64::from(is_estimated);
        fell_back += u64::from(!report.abandoned.is_empty());
        yielded += u64::from(tolerance > 1e-8);
        worst = worst.max(error);
        *methods.entry(method.name()).or_insert(0) += 1;
    }
    println!(
        "{methods:?}; {fell_back} fell back, {yielded} yielded to rounding; the largest error is \
         {worst:.1e}, and {estimated} were estimated within a factor of 30"
    );
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(100 * estimated >= 95 * count, "too few errors are estimated well");
}
