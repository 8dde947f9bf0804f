use std::ops::ControlFlow;

use fastrand::Rng;
use zolotarev_core::{
    Operator, Outcome, Progress, SparseMatrix, Status, Stopping, Tridiagonal, Unmonitored,
};
use zolotarev_stationary::adi::{SeparableAdi, Shifts};
use zolotarev_stationary::{Driver, Error, Step};

use crate::support::{poisson, random};

struct Richardson(usize, f64);

impl Step<f64> for Richardson {
    fn order(&self) -> usize {
        self.0
    }

    fn step(&mut self, _: &[f64], r: &mut [f64], u: &mut [f64]) {
        u.iter_mut().zip(r).for_each(|(u, r)| *u += self.1 * *r);
    }
}

/// Runs from zero, and checks the reported residual against the vector that comes back.
fn run(a: &dyn Operator<f64>, step: &mut dyn Step<f64>, b: &[f64], stopping: Stopping) -> Outcome {
    let (mut u, mut r) = (vec![0.0; b.len()], vec![0.0; b.len()]);
    let outcome = Driver::new().solve(a, step, b, &mut u, &stopping, &mut Unmonitored).unwrap();
    a.residual(b, &u, &mut r);
    assert_eq!(outcome.relative_residual, a.space().norm(&r) / a.space().norm(b));
    assert!(
        outcome.history.iter().all(|check| check.relative_residual >= outcome.relative_residual)
    );
    outcome
}

fn peak(outcome: &Outcome) -> f64 {
    outcome.history.iter().map(|check| check.relative_residual).fold(0.0, f64::max)
}

#[test]
fn counts_and_rate_are_those_of_the_closed_form() {
    let a = Tridiagonal::toeplitz(4, [0.0, 1.0, 0.0]).unwrap();
    let outcome = run(&a, &mut Richardson(4, 0.5), &[1.0; 4], Stopping::new(1e-3).unwrap());
    assert_eq!((outcome.status, outcome.iterations), (Status::Converged, 10));
    assert!((outcome.observed_factor().unwrap() - 0.5).abs() < 1e-14);
}

#[test]
fn transient_growth_is_not_divergence() {
    // I - A has the one eigenvalue 0.5, and norm 1.5.
    let a = Tridiagonal::toeplitz(40, [-1.0, 0.5, 0.0]).unwrap();
    let b: Vec<f64> = (0..40).map(|i| if i == 0 { 0.5 } else { -0.5 }).collect();
    let outcome = run(&a, &mut Richardson(40, 1.0), &b, Stopping::default());
    assert_eq!(outcome.status, Status::Converged);
    assert!(peak(&outcome) > 1e9);

    let cut_short =
        run(&a, &mut Richardson(40, 1.0), &b, Stopping::default().with_max_iterations(60));
    assert_eq!(cut_short.status, Status::IterationLimit);
}

#[test]
fn fast_and_slow_divergence_return_the_best_iterate() {
    let a = SparseMatrix::from_triplets(2, &[(0, 0, 1.0), (1, 1, 2.0)]).unwrap();
    for (factor, most_iterations) in [(1.5, 200), (1.001, 10_000)] {
        let outcome = run(&a, &mut Richardson(2, factor), &[1.0, 1e-3], Stopping::default());
        assert_eq!(outcome.status, Status::Diverged);
        assert!(outcome.iterations <= most_iterations && outcome.relative_residual < 0.1);
    }
    assert_eq!(
        run(&a, &mut Richardson(2, f64::NAN), &[1.0; 2], Stopping::default()).status,
        Status::Breakdown
    );
}

#[test]
fn a_tolerance_below_the_floor_ends_promptly() {
    let (a, b) = (poisson(&[31, 31]), random::<f64>(&mut Rng::with_seed(1), 961));
    let mut adi = SeparableAdi::new(&a, Shifts::same([0.015, 0.1, 0.5, 2.7]).unwrap()).unwrap();
    let stopping = Stopping::new(1e-30).unwrap();
    let outcome = run(&a, &mut adi, &b, stopping);
    assert_eq!(outcome.status, Status::Stagnated);
    assert!(outcome.iterations < 200 && outcome.relative_residual < 1e-14, "{outcome:?}");

    let mut driver = Driver::new().with_guaranteed_contraction(true);
    let mut u = vec![f64::NAN; 961];
    let sure =
        driver.solve_from_zero(&a, &mut adi, &b, &mut u, &stopping, &mut Unmonitored).unwrap();
    assert_eq!(sure.status, Status::Stagnated);
    assert!(sure.iterations <= 48 && sure.relative_residual < 1e-14, "{sure:?}");
}

#[test]
fn a_residual_that_cannot_fall_stagnates() {
    let a = SparseMatrix::from_triplets(2, &[(0, 0, 1.0)]).unwrap();
    let outcome = run(&a, &mut Richardson(2, 1.0), &[1.0; 2], Stopping::default());
    assert_eq!(outcome.status, Status::Stagnated);
    assert!(outcome.iterations < 500);
}

#[test]
fn the_limit_counts_steps_and_the_monitor_can_stop() {
    let (a, b) = (poisson(&[9, 9]), [1.0; 81]);
    let mut adi = SeparableAdi::new(&a, Shifts::same([0.2, 1.0, 3.0]).unwrap()).unwrap();
    let outcome = run(&a, &mut adi, &b, Stopping::default().with_max_iterations(4));
    assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 4));

    let mut stop_at_two = |now: Progress| {
        if now.iteration < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut driver = Driver::new().with_check_interval(1);
    let outcome =
        driver.solve(&a, &mut adi, &b, &mut [0.0; 81], &Stopping::default(), &mut stop_at_two);
    assert_eq!(outcome.map(|o| (o.status, o.history.len())), Ok((Status::Stopped, 3)));
}

#[test]
fn degenerate_and_faulty_input() {
    let a = Tridiagonal::toeplitz(2, [-1.0, 2.0, -1.0]).unwrap();
    let solve = |order, b: &[f64], u: &mut [f64]| {
        let outcome = Driver::new().solve(
            &a,
            &mut Richardson(order, 0.5),
            b,
            u,
            &Stopping::default(),
            &mut Unmonitored,
        );
        outcome.map(|outcome| (outcome.status, outcome.iterations))
    };
    let mut u = [3.0, 4.0];
    assert_eq!(solve(2, &[0.0; 2], &mut u), Ok((Status::Converged, 0)));
    assert_eq!(u, [0.0; 2]);
    assert_eq!(solve(2, &[1.0; 2], &mut [1.0; 2]), Ok((Status::Converged, 0)));
    for scale in [2f64.powi(-600), 2f64.powi(600)] {
        assert_eq!(solve(2, &[scale; 2], &mut [0.0; 2]), solve(2, &[1.0; 2], &mut [0.0; 2]));
    }
    assert!(matches!(solve(3, &[1.0; 2], &mut u), Err(Error::Order { step: 3, operator: 2, .. })));
    assert!(matches!(solve(2, &[1.0, f64::NAN], &mut u), Err(Error::Core(_))));
    assert!(matches!(solve(2, &[1.0; 3], &mut u), Err(Error::Core(_))));
    assert!(matches!(solve(2, &[1.0; 2], &mut [f64::INFINITY; 2]), Err(Error::Core(_))));
}
