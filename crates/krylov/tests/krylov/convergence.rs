//! Right answers, in the number of steps that theory gives.

use fastrand::Rng;
use zolotarev_core::{Complex64, FnOperator, Identity, Matrix, Scalar, SparseMatrix, Unmonitored};
use zolotarev_krylov::{
    AdjointOf, Bicgstab, Cg, Fgmres, Krylov, TransposeOf, bicgstab, cg, fgmres,
};

use crate::gallery::*;

fn recovers_random_solutions<T: Scalar>() {
    let rng = &mut Rng::with_seed(1);
    // The same workspaces serve every order.
    let (mut general, mut all) = (general_methods::<T>(), all_methods::<T>());
    general.push(Box::new(Fgmres::new(3).unwrap()));
    for order in [1, 2, 3, 40, 7, 333] {
        let (a, exact) = (dominant::<T>(rng, order), random::<T>(rng, order));
        for (a, methods) in [(a.hermitian_part(), &mut all), (a, &mut general)] {
            let (b, centre) = (product(&a, &exact), a.main_diagonal());
            for method in methods {
                let (x, _) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-12);
                assert!(distance(&x, &exact) < 1e-9);
                let jacobi = &mut scaling(|_, i| T::ONE / centre[i]);
                let (x, _) = solved(method.as_mut(), &a, jacobi, &b, 1e-12);
                assert!(distance(&x, &exact) < 1e-9);
            }
        }
    }
}

#[test]
fn real_and_complex_solutions_are_recovered() {
    recovers_random_solutions::<f64>();
    recovers_random_solutions::<Complex64>();
}

#[test]
fn five_distinct_eigenvalues_take_five_steps() {
    let b = random::<Complex64>(&mut Rng::with_seed(2), 60);
    for (turn, methods) in [(0.0, all_methods()), (0.3, general_methods())] {
        let eigenvalue = |k: f64| Complex64::from_polar(1.0 + k, turn * k);
        let triplets: Vec<_> = (0..60).map(|i| (i, i, eigenvalue((i % 5) as f64))).collect();
        let a = SparseMatrix::from_triplets(60, &triplets).unwrap();
        for mut method in methods {
            assert_eq!(solved(method.as_mut(), &a, &mut Identity, &b, 1e-10).1, 5);
        }
    }
}

#[test]
fn counts_match_scipy() {
    let b = [1.0; 31 * 31];
    let count = |method: &mut dyn Krylov<f64>, reynolds| {
        solved(method, &convection(31, reynolds), &mut Identity, &b, 1e-8).1
    };
    assert_eq!(count(&mut Cg::new(), 0.0), 58);
    assert_eq!(count(&mut Fgmres::new(usize::MAX).unwrap(), 0.5), 71);
    assert_eq!(count(&mut Fgmres::new(20).unwrap(), 0.5), 198);
}

#[test]
fn strong_convection_is_solved() {
    for reynolds in [0.5, 1.4, 4.0, 50.0] {
        for mut method in general_methods() {
            solved(method.as_mut(), &convection(40, reynolds), &mut Identity, &[1.0; 1600], 1e-10);
        }
    }
}

/// Finite termination needs a basis that stays orthogonal.
#[test]
fn full_fgmres_ends_within_the_order_when_ill_conditioned() {
    let entries: Vec<f64> = (0..60).map(|i| 10f64.powf(-f64::from(i) / 6.0)).collect();
    let a = diagonal(&entries);
    let mut method = Fgmres::new(60).unwrap();
    assert!(solved(&mut method, &a, &mut Identity, &entries, 1e-14).1 <= 60);
}

#[test]
fn fgmres_can_be_preconditioned_by_another_solver() {
    let a = convection(31, 0.5);
    let (mut inner, few_steps) = (Bicgstab::new(), within(0.1).with_max_iterations(40));
    let mut nested = Applying(|r: &[f64], z: &mut [f64]| {
        z.fill(0.0);
        let _ = inner.solve(&a, &mut Identity, r, z, &few_steps, &mut Unmonitored).unwrap();
    });
    assert!(solved(&mut Fgmres::default(), &a, &mut nested, &[1.0; 961], 1e-10).1 <= 10);
}

#[test]
fn one_line_calls_solve_a_matrix_free_system() {
    let a = FnOperator::new(20, |x: &[f64], y: &mut [f64]| {
        (0..20).for_each(|i| y[i] = x[i] * (i + 1) as f64);
    });
    let exact: Vec<f64> = (1..=20).map(|i| 1.0 / f64::from(i)).collect();
    for solve in [fgmres, cg, bicgstab] {
        let (x, outcome) = solve(&a, &mut Identity, &[1.0; 20], &within(1e-12)).unwrap();
        assert!(outcome.is_converged() && distance(&x, &exact) < 1e-11);
    }
}

#[test]
fn a_good_guess_saves_steps_and_an_absurd_one_is_overcome() {
    let (a, b) = (poisson(15), random(&mut Rng::with_seed(3), 225));
    for mut method in all_methods() {
        let (_, cold) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-8);
        let (rough, _) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-6);
        for (mut x, most) in [(rough, cold / 2), (vec![1e40; 225], 10 * cold)] {
            let stopping = within(1e-8).with_max_iterations(most);
            let outcome =
                method.solve(&a, &mut Identity, &b, &mut x, &stopping, &mut Unmonitored).unwrap();
            check(&a, &b, &x, &outcome);
            assert!(outcome.is_converged());
        }
    }
}

fn solves_adjoint_and_transposed<T: Scalar>() {
    let rng = &mut Rng::with_seed(4);
    let (a, exact) = (dominant::<T>(rng, 50), random::<T>(rng, 50));
    let (adjoint, transpose) = (a.adjoint(), a.adjoint().map(|_, _, value| value.conj()));
    let tight = within(1e-12);
    for solve in [fgmres, bicgstab] {
        let b = product(&adjoint, &exact);
        let (x, _) = solve(&AdjointOf::new(&a), &mut Identity, &b, &tight).unwrap();
        assert!(distance(&x, &exact) < 1e-9);
        let b = product(&transpose, &exact);
        let (x, _) = solve(&TransposeOf::new(&a), &mut Identity, &b, &tight).unwrap();
        assert!(distance(&x, &exact) < 1e-9);
    }
    assert_eq!(product(&AdjointOf::new(AdjointOf::new(&a)), &exact), product(&a, &exact));
}

#[test]
fn adjoint_and_transposed_systems_are_solved() {
    solves_adjoint_and_transposed::<f64>();
    solves_adjoint_and_transposed::<Complex64>();
}
