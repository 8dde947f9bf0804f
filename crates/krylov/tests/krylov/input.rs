//! The easiest problems, and input that is refused.

use zolotarev_core::{FnOperator, Identity, Operator, Stopping, Unmonitored};
use zolotarev_krylov::{Error, Fgmres};

use crate::gallery::*;

#[test]
fn a_zero_right_hand_side_and_an_exact_guess_take_no_step() {
    for (b, exact) in [([0.0; 3], [0.0; 3]), ([1.0, 0.0, 1.0], [1.0; 3])] {
        for mut method in all_methods() {
            let (mut x, stopping) = ([1.0; 3], Stopping::default());
            let outcome = method
                .solve(&laplacian(3), &mut Identity, &b, &mut x, &stopping, &mut Unmonitored)
                .unwrap();
            assert!(outcome.is_converged() && outcome.history.len() == 1);
            assert_eq!((x, outcome.iterations, outcome.relative_residual), (exact, 0, 0.0));
        }
    }
}

#[test]
fn a_multiple_of_the_identity_takes_one_step() {
    for order in [1, 4, 7] {
        for mut method in all_methods() {
            let (a, b) = (diagonal(&vec![2.0; order]), vec![3.0; order]);
            assert_eq!(solved(method.as_mut(), &a, &mut Identity, &b, 1e-14).1, 1);
        }
    }
}

#[test]
fn bad_input_is_named_and_leaves_the_guess_alone() {
    let sound = &laplacian(2) as &dyn Operator<f64>;
    let faulty = &FnOperator::new(2, |x: &[f64], y: &mut [f64]| y.fill(x[0] * f64::NAN));
    let cases: [(_, &[f64], &[f64], _); 7] = [
        (sound, &[1.0; 3], &[1.0; 2], "the right-hand side has 3 entries, but 2"),
        (sound, &[1.0; 2], &[], "the initial guess has 0 entries, but 2"),
        (sound, &[1.0, f64::NAN], &[1.0; 2], "the right-hand side is not finite at index [1]"),
        (sound, &[0.0; 2], &[f64::INFINITY, 1.0], "the initial guess is not finite at index [0]"),
        (sound, &[f64::MAX; 2], &[1.0; 2], "the norm of the right-hand side overflows"),
        (faulty, &[1.0; 2], &[1.0; 2], "the operator's product with the initial guess"),
        (faulty, &[1.0; 2], &[0.0; 2], "the operator's product with the right-hand side"),
    ];
    for (a, b, guess, message) in cases {
        for mut method in all_methods() {
            let (mut x, stopping) = (guess.to_vec(), Stopping::default());
            let error =
                method.solve(a, &mut Identity, b, &mut x, &stopping, &mut Unmonitored).unwrap_err();
            assert!(error.to_string().starts_with(message), "{error}");
            assert_eq!(x, guess);
        }
    }
    assert_eq!(Fgmres::<f64>::new(0).unwrap_err(), Error::ZeroRestart);
}
