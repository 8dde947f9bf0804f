//! Faults that users of other solvers have reported.

use std::ops::ControlFlow;

use zolotarev::Method::*;
use zolotarev::core::{Operator, Progress};
use zolotarev::{Error, Options, Solver, Start, Status, SystemMatrix};

use crate::checker::*;
use crate::gallery::*;

#[test]
fn convection_defeats_gauss_seidel_but_not_under_relaxation() {
    let a = convection(&[31], [5.0; 3]);
    let b = product(&a, &[1.0; 31]);
    let solve =
        |options: Options| run(&a, &b, &options.with_stopping(within(1e-10, 1000))).unwrap().1;
    assert_eq!(solve(using(GaussSeidel)).status, Status::Diverged);
    assert_eq!(solve(using(Sor).with_omega(0.3346)).iterations, 57);
    let automatic = solve(using(Sor));
    assert!(automatic.is_converged() && automatic.iterations <= 60);
    assert!((automatic.parameters.omega[0].re - 0.3346).abs() < 0.001);
}

#[test]
fn every_method_solves_strong_convection_or_says_why_not() {
    for peclet in [1.0, 10.0, 100.0] {
        let a = convection(&[15, 15], [0.5 * peclet; 3]);
        let b = product(&a, &[1.0; 225]);
        for method in solvers() {
            // The checker holds each report to the true residual.
            let result = run(&a, &b, &using(method).with_stopping(within(1e-8, 1500)));
            let has_to = [Auto, Adi, Sor, Fgmres, Cgw, Direct].contains(&method);
            assert!(
                !has_to || result.is_ok_and(|(_, report)| report.is_converged()),
                "{method} at {peclet}"
            );
        }
    }
}

#[test]
fn a_badly_scaled_preconditioner_cannot_fake_success() {
    let a = dense(2, |i, j| [[1.0, 0.0], [0.0, 1e12]][i][j]);
    for krylov in [Cg, Bicgstab, Fgmres] {
        let (u, report) = run(&a, &[1.0, 1.0], &using(krylov).with_preconditioner(Jacobi)).unwrap();
        assert!(report.is_converged() && (u[1] * 1e12 - 1.0).abs() < 1e-8);
    }
}

#[test]
fn the_limit_counts_single_steps() {
    let hilbert = dense(48, |i, j| 1.0 / (i + j + 1) as f64);
    let options =
        using(Fgmres).with_preconditioner(None).with_restart(2).with_stopping(within(1e-12, 3));
    let (_, report) = run(&hilbert, &[1.0; 48], &options).unwrap();
    assert_eq!((report.status, report.iterations), (Status::IterationLimit, 3));

    let a = vortex(20, 0.5);
    for method in solvers().filter(|method| ![Auto, Direct, Cg].contains(method)) {
        let (_, report) =
            run(&a, &rough_rhs(&a), &using(method).with_stopping(within(1e-15, 3))).unwrap();
        assert_eq!((report.status, report.iterations), (Status::IterationLimit, 3), "{method}");
    }
}

#[test]
fn a_monitor_changes_nothing_and_can_stop_any_method() {
    let a = poisson(&[14, 14]);
    let (matrix, b) = (SystemMatrix::from(&a), rough_rhs(&a));
    for method in solvers() {
        let options = using(method).with_restart(20).with_stopping(within(1e-10, 30));
        let (plain, report) = run(&a, &b, &options).unwrap();
        let (mut solver, mut u) = (Solver::new(&matrix, &options).unwrap(), vec![0.0; b.len()]);
        let mut silent = |_: Progress| ControlFlow::Continue(());
        let watched = solver.solve_monitored(&b, &mut u, Start::Zero, &mut silent).unwrap();
        assert_eq!((watched.iterations, &u), (report.iterations, &plain), "{method}");
        let mut impatient = |_: Progress| ControlFlow::Break(());
        let stopped = solver.solve_monitored(&b, &mut u, Start::Zero, &mut impatient).unwrap();
        assert_eq!(stopped.status, Status::Stopped, "{method}");
    }
}

#[test]
fn stagnation_is_visible() {
    let shift = dense(8, |i, j| f64::from(i == (j + 1) % 8));
    let b = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let gmres = |restart| {
        run(&shift, &b, &using(Fgmres).with_preconditioner(None).with_restart(restart)).unwrap().1
    };
    assert_eq!((gmres(4).status, gmres(4).relative_residual), (Status::Stagnated, 1.0));
    assert_eq!((gmres(8).status, gmres(8).iterations), (Status::Converged, 8));
}

#[test]
fn units_do_not_matter() {
    for a in [poisson(&[15, 15]), starke(10, 1.2), vortex(10, 0.5)] {
        let b = rough_rhs(&a);
        for method in solvers() {
            let options = using(method).with_stopping(within(1e-6, 400));
            let Ok((u, report)) = run(&a, &b, &options) else { continue };
            for [of_a, of_b] in
                [[0, -60], [0, 60], [-60, 0], [60, 0]].map(|pair| pair.map(|k| 2f64.powi(k)))
            {
                let b: Vec<f64> = b.iter().map(|b| b * of_b).collect();
                let (v, scaled) = run(&a.map(|entry| entry * of_a).unwrap(), &b, &options).unwrap();
                assert_eq!(scaled.iterations, report.iterations, "{method}");
                let v: Vec<f64> = v.iter().map(|v| v * of_a / of_b).collect();
                assert!(distance(&u, &v) < 1e-6, "{method}");
            }
        }
    }
}

#[test]
fn the_easiest_problems_give_no_nan() {
    let a = poisson(&[6, 5]);
    let (ones, twice) =
        (vec![1.0; 30], assemble(grid(&[6, 5]), Walls::Dirichlet, 2.0, |_, _| [0.0, 0.0]));
    let all = solvers()
        .map(using)
        .chain(preconditioners().map(|inner| using(Fgmres).with_preconditioner(inner)));
    for options in all {
        let (u, report) = run_from(&a, &[0.0; 30], Some(&ones), &options).unwrap();
        assert!(report.is_converged() && u == [0.0; 30], "{options:?}");
        let (u, report) = run_from(&a, &product(&a, &ones), Some(&ones), &options).unwrap();
        assert!(report.iterations == 0 && u == ones, "{options:?}");
        let report = solved(&twice, &options);
        let is_exact = options.method() == Fgmres;
        assert!(!is_exact || report.iterations == 1, "{options:?}");
    }
}

#[test]
fn awkward_grids_are_solved_by_every_method() {
    for extents in [&[1, 1][..], &[2, 3], &[1, 50], &[50, 1], &[1], &[2], &[1, 1, 1], &[2, 1, 3]] {
        for method in solvers() {
            let _ = solved(&poisson(extents), &using(method));
        }
    }
}

#[test]
fn a_singular_system_fails_with_a_finite_iterate() {
    let a = dense(2, |i, j| f64::from(i + j == 0));
    for options in
        solvers().flat_map(|method| [using(method), using(method).with_preconditioner(None)])
    {
        if let Ok((_, report)) = run(&a, &[1.0, 1.0], &options) {
            assert!((0.707..=1.0).contains(&report.relative_residual), "{options:?}");
        }
    }
}

#[test]
fn a_nan_is_an_input_error() {
    let a = poisson(&[4, 4]);
    let (sound, mut faulty) = (vec![1.0; a.order()], vec![1.0; a.order()]);
    faulty[5] = f64::NAN;
    for method in solvers() {
        for (b, guess) in [(&faulty, &sound), (&sound, &faulty)] {
            assert!(matches!(run_from(&a, b, Some(guess), &using(method)), Err(Error::Core(_))));
        }
    }
}
