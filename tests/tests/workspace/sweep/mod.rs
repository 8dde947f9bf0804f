//! The automatic choice on seeded random systems.
//!
//! `ZOLOTAREV_SWEEP=COUNT` runs another number of them, and `ZOLOTAREV_SWEEP=COUNT,FIRST` begins with
//! another seed.

mod cells;
mod meshes;
mod problems;
mod reference;

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use zolotarev::core::{Matrix, Operator};
use zolotarev::{Method, Options, Report, Solver, Start, SystemMatrix};

use crate::true_residual;
use reference::{Floating, error_of};

const LARGEST_ERROR: f64 = 1e-5;

/// The reference and the answer are each rounded, so smaller errors cannot be told apart.
const RESOLUTION: f64 = 1e-15;

/// A number between the two, uniform in its logarithm.
fn between(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(rng.f64())
}

fn seeds(usual: u64) -> Range<u64> {
    let setting = std::env::var("ZOLOTAREV_SWEEP").unwrap_or(usual.to_string());
    let mut numbers = setting.split(',').map(|number| number.parse::<u64>().unwrap());
    let (count, first) = (numbers.next().unwrap(), numbers.next().unwrap_or(0));
    first..first + count
}

/// A system of any of the three kinds.
struct System {
    name: String,
    matrix: SystemMatrix<'static, f64>,
    /// Its entries, which the solver has not seen.
    a: zolotarev::SparseMatrix<f64>,
    b: Vec<f64>,
    floating: Vec<Floating>,
}

impl System {
    /// On a grid that is `scale` times as fine as the usual one.
    fn new(seed: u64, scale: usize) -> Self {
        let number = seed / 5 * 2 + seed % 5 / 2;
        let cells::Case { name, a, b, floating } = match seed % 5 {
            0 | 2 => {
                let (name, problem) = problems::random_problem(number, scale);
                let system = problem.assemble().unwrap();
                let (a, b) = (system.operator().to_sparse(), system.rhs().to_vec());
                return Self { name, matrix: system.into(), a, b, floating: Vec::new() };
            }
            1 | 3 => cells::random_case(number, scale),
            _ => meshes::random_mesh(seed / 5, scale),
        };
        Self { name, matrix: a.clone().into(), a, b, floating }
    }

    /// The answer, the report, and whether it has converged by an independent residual too.
    fn solve(&self) -> (Vec<f64>, Report, bool) {
        let mut u = vec![0.0; self.b.len()];
        let report = match Solver::try_new(&self.matrix, &Options::default()) {
            Ok(mut solver) => solver.solve(&self.b, &mut u, Start::Zero).unwrap(),
            Err(refusal) => refusal.report.unwrap(),
        };
        // Summing in another order changes a residual at the rounding floor by its own size.
        let slack = if report.tolerance > 1e-8 { 3.0 } else { 1.5 };
        let is_met = true_residual(&self.a, &self.b, &u) <= slack * report.tolerance;
        let is_solved = report.is_converged() && is_met;
        (u, report, is_solved)
    }

    fn line(&self, seed: u64, report: &Report) -> String {
        let Report { method, status, iterations, relative_residual, abandoned, .. } = report;
        let abandoned = Vec::from_iter(abandoned.iter().map(|left| left.method.name()));
        format!(
            "{seed}: {}: {method} {status} after {iterations} at {relative_residual:.1e}, abandoning \
             {abandoned:?}",
            self.name
        )
    }
}

/// No refusal, no false success, and an estimate of the error that can be used, all judged against a
/// refined direct solve.
#[test]
fn every_random_system_is_solved() {
    let (mut methods, mut failures, seeds) = (BTreeMap::new(), Vec::new(), seeds(300));
    let (mut estimated, mut fell_back, mut yielded, mut worst) = (0, 0, 0, 0.0f64);
    for seed in seeds.clone() {
        let system = System::new(seed, 1);
        let (u, report, is_solved) = system.solve();
        let error = error_of(&u, &system.a, &system.b, &system.floating);
        let estimate = report.estimated_error.unwrap_or(f64::INFINITY);
        let line =
            format!("{}; error {error:.1e}, estimate {estimate:.1e}", system.line(seed, &report));
        let ratio = estimate.max(RESOLUTION) / error.max(RESOLUTION);
        let is_estimated = (1.0 / 30.0..=30.0).contains(&ratio);
        if !is_estimated || !report.abandoned.is_empty() {
            println!("{line}");
        }
        if !(is_solved && error <= LARGEST_ERROR) {
            failures.push(line);
        }
        estimated += usize::from(is_estimated);
        fell_back += usize::from(!report.abandoned.is_empty());
        yielded += usize::from(report.tolerance > 1e-8);
        worst = worst.max(error);
        *methods.entry(report.method.name()).or_insert(0) += 1;
    }
    println!(
        "{methods:?}; {fell_back} fell back, {yielded} yielded to rounding; the largest error is \
         {worst:.1e}, and {estimated} were estimated within a factor of 30"
    );
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(100 * estimated >= 95 * seeds.count(), "too few errors are estimated well");
}

#[test]
fn large_random_systems_need_no_factorisation_and_seldom_a_second_method() {
    const LARGE: usize = 50_000;
    let (mut methods, mut failures, mut fell_back, seeds) =
        (BTreeMap::new(), Vec::new(), 0, seeds(20));
    for seed in seeds {
        // A grid that is thin along every axis stays small.
        let mut systems =
            [2, 3, 4, 6, 8, 12, 24, 48, 200, 600].into_iter().map(|scale| System::new(seed, scale));
        let Some(system) = systems.find(|system| system.a.order() >= LARGE) else { continue };
        let (_, report, is_solved) = system.solve();
        if !is_solved || matches!(report.method, Method::Ilut | Method::Ilu0 | Method::Direct) {
            failures.push(system.line(seed, &report));
        } else if !report.abandoned.is_empty() {
            println!("{}", system.line(seed, &report));
        }
        fell_back += usize::from(!report.abandoned.is_empty());
        *methods.entry(report.method.name()).or_insert(0) += 1;
    }
    println!("{methods:?}; {fell_back} fell back");
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(50 * fell_back < methods.values().sum(), "too many methods are abandoned");
}
