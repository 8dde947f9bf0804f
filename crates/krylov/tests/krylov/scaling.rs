//! Units never matter.

use fastrand::Rng;
use zolotarev_core::Identity;
use zolotarev_krylov::{Cg, Fgmres, Krylov};

use crate::gallery::*;

fn times(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

#[test]
fn powers_of_two_change_neither_the_count_nor_the_answer() {
    let (a, b) = (poisson(31), random(&mut Rng::with_seed(8), 961));
    for mut method in all_methods() {
        let (x, count) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-8);
        for factor in [-600, -60, 60, 600].map(|power| 2f64.powi(power)) {
            let scaled_b = solved(method.as_mut(), &a, &mut Identity, &times(factor, &b), 1e-8);
            assert!(scaled_b == (times(factor, &x), count));
            let scaled_a = a.map(|entry| entry * factor).unwrap();
            let scaled_a = solved(method.as_mut(), &scaled_a, &mut Identity, &b, 1e-8);
            assert!(scaled_a == (times(1.0 / factor, &x), count));
            let scaled_m = solved(method.as_mut(), &a, &mut scaling(|_, _| factor), &b, 1e-8);
            assert!(scaled_m == (x.clone(), count));
        }
    }
}

#[test]
fn fgmres_and_cg_ignore_the_scale_of_each_preconditioned_vector() {
    let (a, b) = (poisson(15), random(&mut Rng::with_seed(9), 225));
    for method in [&mut Fgmres::default() as &mut dyn Krylov<f64>, &mut Cg::new()] {
        let (x, count) = solved(method, &a, &mut Identity, &b, 1e-8);
        let erratic = &mut scaling(|call, _| [1e200, 3.0, 1e-200][call % 3]);
        let (y, erratic_count) = solved(method, &a, erratic, &b, 1e-8);
        assert!(erratic_count == count && distance(&x, &y) < 1e-9);
    }
}

#[test]
fn fgmres_survives_scales_whose_product_is_out_of_range() {
    let (b, method) = (random(&mut Rng::with_seed(10), 225), &mut Fgmres::default());
    let (_, count) = solved(method, &poisson(15), &mut Identity, &b, 1e-8);
    for factor in [1e200, 1e-200] {
        let a = poisson(15).map(|entry| entry * factor).unwrap();
        assert_eq!(solved(method, &a, &mut scaling(|_, _| factor), &b, 1e-8).1, count);
    }
}

#[test]
fn a_subnormal_right_hand_side_is_not_taken_for_zero() {
    for mut method in all_methods() {
        let (a, b) = (diagonal(&[0.5, 0.25]), [2f64.powi(-520) * 2f64.powi(-520); 2]);
        let (x, _) = solved(method.as_mut(), &a, &mut Identity, &b, 1e-8);
        assert_eq!(x, [2.0 * b[0], 4.0 * b[1]]);
    }
}
