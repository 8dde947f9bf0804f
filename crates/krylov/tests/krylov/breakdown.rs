//! Singular and indefinite systems, and preconditioners that fail.

use fastrand::Rng;
use zolotarev_core::{Identity, Status};
use zolotarev_krylov::{Bicgstab, Cg, Error, cg};

use crate::gallery::*;

#[test]
fn a_singular_system_fails_with_a_finite_best_iterate() {
    for mut method in all_methods() {
        let a = diagonal(&[1.0, 0.0]);
        let (_, outcome) = attempt(method.as_mut(), &a, &mut Identity, &[1.0; 2], within(1e-8));
        assert!((0.707..=1.0).contains(&outcome.relative_residual));
        assert!(outcome.iterations < 20, "{outcome:?}");
    }
}

#[test]
fn a_neumann_problem_is_solved_only_if_compatible() {
    let a = dense(40, |i, j| match i.abs_diff(j) {
        0 => 2.0 - f64::from(i == 0 || i == 39),
        gap => -f64::from(gap == 1),
    });
    let b = product(&a, &random(&mut Rng::with_seed(11), 40));
    let shifted: Vec<f64> = b.iter().map(|entry| entry + 0.01).collect();
    let least = distance(&shifted, &b) / distance(&shifted, &[0.0; 40]);
    for mut method in all_methods() {
        solved(method.as_mut(), &a, &mut Identity, &b, 1e-10);
        let (_, outcome) = attempt(method.as_mut(), &a, &mut Identity, &shifted, within(1e-8));
        let excess = outcome.relative_residual / least;
        assert!((0.99..5.0).contains(&excess), "{excess}");
    }
}

#[test]
fn a_preconditioner_that_fails_for_good_ends_the_run_with_the_work_so_far() {
    let (a, b) = (poisson(15), random(&mut Rng::with_seed(12), 225));
    for fault in [f64::NAN, f64::INFINITY, 0.0] {
        for sound_calls in [0, 1, 8, 9] {
            for mut method in all_methods() {
                let failing = &mut scaling(|call, _| if call < sound_calls { 1.0 } else { fault });
                let (_, outcome) = attempt(method.as_mut(), &a, failing, &b, within(1e-8));
                assert_eq!(outcome.status, Status::Breakdown);
                assert!(outcome.iterations <= sound_calls);
                assert_eq!(outcome.relative_residual < 1.0, sound_calls > 0);
            }
        }
    }
}

#[test]
fn a_preconditioner_that_fails_once_is_survived() {
    let (a, b) = (poisson(15), random(&mut Rng::with_seed(13), 225));
    for fault in [f64::NAN, f64::INFINITY, 1e200] {
        for faulty_call in [4, 5] {
            for mut method in all_methods() {
                let failing = &mut scaling(|call, _| if call == faulty_call { fault } else { 1.0 });
                solved(method.as_mut(), &a, failing, &b, 1e-8);
            }
        }
    }
}

#[test]
fn cg_names_what_is_indefinite() {
    let (b, stopping) = ([1.0; 4], within(1e-8));
    for entries in [[1.0, 2.0, 3.0, -1.0], [1.0, 1.0, -1.0, -1.0]] {
        let error = cg(&diagonal(&entries), &mut Identity, &b, &stopping).unwrap_err();
        assert!(matches!(error, Error::IndefiniteOperator { .. }), "{error}");
        let error = cg(&laplacian(4), &mut scaling(|_, i| entries[i]), &b, &stopping).unwrap_err();
        assert!(matches!(error, Error::IndefinitePreconditioner { .. }), "{error}");
    }
}

#[test]
fn cg_accepts_a_negative_definite_operator() {
    let (a, b) = (poisson(15), [1.0; 225]);
    let (_, count) = solved(&mut Cg::new(), &a, &mut Identity, &b, 1e-8);
    let negated = a.map(|entry| -entry).unwrap();
    assert_eq!(solved(&mut Cg::new(), &negated, &mut Identity, &b, 1e-8).1, count);
}

#[test]
fn blow_up_ends_the_run() {
    let a = dense(2, |i, j| [[1e-15, 1.0], [-1.0, 1e-15]][i][j]);
    let (x, outcome) = attempt(&mut Cg::new(), &a, &mut Identity, &[1.0, 0.0], within(1e-8));
    assert_eq!((outcome.status, outcome.iterations, x), (Status::Diverged, 1, vec![0.0; 2]));
}

#[test]
fn bicgstab_recovers_from_each_breakdown() {
    // r̂* v and ω vanish at once on a skew-symmetric matrix.
    let skew = dense(6, |i, j| f64::from(j == i + 1) - f64::from(i == j + 1));
    // ρ vanishes after one step on a triangular one.
    let triangular = dense(6, |i, j| 2.0 * f64::from(i == j) - f64::from(i == j + 1));
    let shift = dense(6, |i, j| f64::from(i == (j + 1) % 6));
    for a in [skew, triangular, shift] {
        solved(&mut Bicgstab::new(), &a, &mut Identity, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0], 1e-10);
    }
}
