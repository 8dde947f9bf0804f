//! Options that are read, written and refused.

use serde_json::{from_str, json, to_value};
use zolotarev::core::region::Ellipse;
use zolotarev::params::adi::Shift;
use zolotarev::{Blocks, Complex64, Method, Options, ShiftRegion, SweepOrder, Variant};

use crate::checker::*;
use crate::gallery::*;

#[test]
fn every_option_survives_a_round_trip() {
    let full = using(Method::Bicgstab)
        .with_preconditioner(Method::Msor)
        .with_stopping(within(0.125, 17))
        .with_acceleration(true)
        .with_restart(5)
        .with_full_history(true)
        .with_shifts([Shift::same(2.0), Shift::new(Complex64::new(1.0, -1.0), 3.0)])
        .with_omegas([Complex64::new(1.0, 0.5), 0.5.into()])
        .with_shift_region(ShiftRegion::Eigenvalues)
        .with_cycle_length(3)
        .with_variant(Variant::HybridDisc)
        .with_blocks(Blocks::YLines)
        .with_ordering(SweepOrder::RedBlack)
        .with_ellipse(Ellipse::new(1.0, 0.5, 0.25).unwrap())
        .with_stripe_width(2)
        .with_fill(7)
        .with_drop_tolerance(0.5);
    for options in [Options::default(), full.clone().with_omega(Complex64::new(1.0, 0.5)), full] {
        assert_eq!(from_str::<Options>(&to_value(&options).unwrap().to_string()).unwrap(), options);
    }
    let written = json!({"method": "line-sor", "omega": 1.5}).to_string();
    assert_eq!(from_str::<Options>(&written).unwrap(), using(Method::LineSor).with_omega(1.5));
}

#[test]
fn faulty_keys_and_values_are_named() {
    let cases = [
        (json!({"tolerence": 1e-3}), "unknown field `tolerence`"),
        (json!({"method": "chebychev"}), "did you mean `chebyshev`"),
        (json!({"tolerance": 2}), "tolerance"),
        (json!({"ordering": "zigzag"}), "red-black"),
        (json!({"omega": "large"}), "expected a number"),
        (json!({"ellipse": {"center": 1}}), "unknown field `center`"),
    ];
    for (written, cause) in cases {
        let message = from_str::<Options>(&written.to_string()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!("zigzag".parse::<SweepOrder>().unwrap_err().to_string().contains("natural, red-black"));
}

#[test]
fn a_parameter_is_never_ignored() {
    use Method::*;
    let a = poisson(&[6, 6]);
    let cases = [
        (using(Adi).with_omega(1.5), "adi takes no relaxation factor"),
        (Options::default().with_fill(3), "choose one of ilut"),
        (
            using(Fgmres).with_preconditioner(Ilu0).with_stripe_width(2),
            "ilu0 takes no stripe width",
        ),
        (using(Sor).with_variant(Variant::Hybrid), "skew-hermitian"),
        (using(Sor).with_omega(2.0), "Kahan"),
        (using(Sor).with_omega(f64::NAN), "finite"),
        (using(Sor).with_cycle_length(3), "only as a preconditioner"),
        (using(Sor).with_preconditioner(Ilu0), "takes no preconditioner"),
        (using(LineSor).with_blocks(Blocks::ZLines), "does not have"),
        (using(Hermitian).with_omega(-1.0), "real and positive"),
        (using(Adi).with_shifts([]), "at least"),
        (using(Adi).with_cycle_length(0), "out of range"),
        (using(Douglas).with_shifts([Shift::new(1.0, 2.0)]), "one shift for each step"),
        (using(Ilut).with_drop_tolerance(2.0), "drop tolerance"),
        (using(Chebyshev).with_ellipse(Ellipse::new(1.0, 2.0, 0.0).unwrap()), "origin"),
    ];
    for (options, cause) in cases {
        let message = run(&a, &[1.0; 36], &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn more_fill_and_more_steps_save_iterations() {
    let a = vortex(24, 0.9);
    let ilut = |fill| solved(&a, &using(Method::Ilut).with_fill(fill)).iterations;
    assert!(2 * ilut(20) < ilut(0));
    let sweeps = |steps| {
        solved(&a, &using(Method::GaussSeidel).with_acceleration(true).with_cycle_length(steps))
            .iterations
    };
    assert!(2 * sweeps(8) < sweeps(1));
}
