//! Limits, monitors, stagnation, and what is left in `x`.

use std::ops::ControlFlow;

use fastrand::Rng;
use zolotarev_core::{Identity, Progress, Status};
use zolotarev_krylov::{Bicgstab, Cg, Fgmres, Krylov};

use crate::gallery::*;

#[test]
fn a_lopsided_preconditioner_cannot_fake_convergence() {
    for mut method in all_methods() {
        let lopsided = &mut scaling(|_, i| [1.0, 1e-12][i]);
        let (x, _) = solved(method.as_mut(), &diagonal(&[1.0; 2]), lopsided, &[1.0; 2], 1e-8);
        assert!(distance(&x, &[1.0; 2]) < 2e-8);
    }
}

#[test]
fn the_limit_need_not_be_a_multiple_of_the_restart() {
    let hilbert = dense(48, |i, j| 1.0 / (i + j + 1) as f64);
    for limit in 0..5 {
        let (method, stopping) = (&mut Fgmres::new(2).unwrap(), within(1e-12));
        let stopping = stopping.with_max_iterations(limit);
        let (_, outcome) = attempt(method, &hilbert, &mut Identity, &[1.0; 48], stopping);
        assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, limit));
    }
}

#[test]
fn a_monitor_sees_each_step_once_and_changes_nothing() {
    let (a, b, stopping) = (laplacian(200), [1.0; 200], within(1e-8).with_max_iterations(30));
    let mut methods = all_methods();
    methods.push(Box::new(Fgmres::new(20).unwrap()));
    for mut method in methods {
        let (unwatched, expected) = attempt(method.as_mut(), &a, &mut Identity, &b, stopping);
        let (mut seen, mut x) = (Vec::new(), vec![0.0; 200]);
        let mut monitor = |progress: Progress| {
            seen.push(progress);
            ControlFlow::Continue(())
        };
        let outcome = method.solve(&a, &mut Identity, &b, &mut x, &stopping, &mut monitor).unwrap();
        assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 30));
        assert_eq!((&x, &outcome, &seen), (&unwatched, &expected, &expected.history));
    }
}

#[test]
fn a_monitor_can_stop_the_run() {
    let (a, b) = (poisson(31), random(&mut Rng::with_seed(5), 961));
    for last in [0, 7, 30, 31] {
        for mut method in all_methods() {
            let mut monitor = |progress: Progress| match progress.iteration == last {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            let (mut x, stopping) = (vec![0.0; 961], within(1e-12));
            let outcome =
                method.solve(&a, &mut Identity, &b, &mut x, &stopping, &mut monitor).unwrap();
            check(&a, &b, &x, &outcome);
            assert_eq!((outcome.status, outcome.iterations), (Status::Stopped, last));
            assert!(last == 0 || outcome.relative_residual < 0.5);
        }
    }
}

#[test]
fn a_short_restart_stagnates_visibly_on_a_cyclic_shift() {
    let shift = dense(8, |i, j| f64::from(i == (j + 1) % 8));
    let b = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let (_, short) = attempt(&mut Fgmres::new(4).unwrap(), &shift, &mut Identity, &b, within(1e-8));
    assert_eq!((short.status, short.iterations), (Status::Stagnated, 4));
    assert_eq!(short.relative_residual, 1.0);
    assert_eq!(solved(&mut Fgmres::new(8).unwrap(), &shift, &mut Identity, &b, 1e-8).1, 8);
}

#[test]
fn restarts_that_barely_gain_count_as_stagnation() {
    let rotation = dense(2, |i, j| [[1e-4, 1.0], [-1.0, 1e-4]][i][j]);
    let method = &mut Fgmres::new(1).unwrap();
    let (_, outcome) = attempt(method, &rotation, &mut Identity, &[1.0, 0.0], within(1e-8));
    assert_eq!((outcome.status, outcome.iterations), (Status::Stagnated, 3));
}

#[test]
fn the_rounding_floor_is_reached_and_noticed_promptly() {
    let (a, b) = (poisson(31), random(&mut Rng::with_seed(6), 961));
    for mut method in all_methods() {
        let (_, reachable) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-13);
        let (_, outcome) = attempt(method.as_mut(), &a, &mut Identity, &b, within(1e-30));
        assert_eq!(outcome.status, Status::Stagnated);
        assert!(outcome.relative_residual < 1e-14);
        // Two more digits and a few short cycles; a second full cycle would double the count.
        assert!(outcome.iterations < 7 * reachable / 4, "{} {reachable}", outcome.iterations);
    }
}

#[test]
fn a_false_estimate_is_corrected_from_the_true_residual() {
    let (a, b) = (convection(40, 0.9), [1.0; 1600]);
    let (_, outcome) = attempt(&mut Bicgstab::new(), &a, &mut Identity, &b, within(1e-12));
    let peak = outcome.history.iter().map(|check| check.relative_residual).fold(0.0, f64::max);
    // The recurrence alone cannot get below the rounding error of its largest residual.
    assert!(peak * f64::EPSILON > 1e-11 && outcome.is_converged(), "{peak:e} {}", outcome.status);
}

#[test]
fn the_best_iterate_is_returned_when_the_residual_rises() {
    let (a, b) = (laplacian(200), random(&mut Rng::with_seed(7), 200));
    for method in [&mut Cg::new() as &mut dyn Krylov<f64>, &mut Bicgstab::new()] {
        let mut run = |limit| {
            attempt(method, &a, &mut Identity, &b, within(1e-8).with_max_iterations(limit)).1
        };
        let mut least = 1.0;
        let mut rises = 0;
        for check in &run(61).history[1..=60] {
            rises += usize::from(check.relative_residual > least);
            least = check.relative_residual.min(least);
            assert!((run(check.iteration).relative_residual / least - 1.0).abs() < 1e-9);
        }
        assert!(rises > 5);
    }
}
