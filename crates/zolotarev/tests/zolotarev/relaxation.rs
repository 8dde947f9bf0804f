//! The parameters of the relaxations and splittings against closed forms, and their rates.

use std::f64::consts::PI;

use zolotarev::Method::*;
use zolotarev::core::region::Ellipse;
use zolotarev::{Blocks, Complex64, Options, Prediction, Report, Stencil, SweepOrder, Variant};

use crate::checker::*;
use crate::gallery::*;

#[track_caller]
fn assert_near(value: f64, expected: f64, slack: f64) {
    assert!((value - expected).abs() <= slack, "{value} is not {expected}");
}

#[test]
fn the_model_problem_gets_the_classical_factors() {
    let a = poisson(&[31, 31]);
    let cosine = (PI / 32.0).cos();
    let young = |mu: f64| 2.0 / (1.0 + (1.0 - mu * mu).sqrt());
    for (method, omega) in [(Sor, young(cosine)), (LineSor, young(cosine / (2.0 - cosine)))] {
        for ordering in [SweepOrder::Natural, SweepOrder::RedBlack] {
            let report = solved(&a, &using(method).with_ordering(ordering));
            assert_near(report.parameters.omega[0].re, omega, 1e-7);
            assert_near(report.predicted_factor.unwrap(), omega - 1.0, 1e-6);
            assert_eq!(report.prediction, Some(Prediction::Asymptotic));
        }
    }
    // Without the grid, Lanczos's method finds the same.
    assert_near(solved(&shuffled(&a), &using(Sor)).parameters.omega[0].re, young(cosine), 1e-4);
    assert_near(solved(&a, &using(GaussSeidel)).predicted_factor.unwrap(), cosine.powi(2), 1e-8);
}

/// The rate over the latter half of a run.
fn late_factor(report: &Report) -> f64 {
    let (middle, last) =
        (report.history[report.history.len() / 2], report.history[report.history.len() - 1]);
    (last.relative_residual / middle.relative_residual)
        .powf(1.0 / (last.iteration - middle.iteration) as f64)
}

/// The logarithm of the late factor over that of the predicted one.
fn attained(a: &Stencil<f64>, options: Options) -> f64 {
    let report = solved(a, &options.with_stopping(within(1e-12, 10_000)));
    late_factor(&report).ln() / report.predicted_factor.unwrap().ln()
}

#[test]
fn late_rates_are_those_predicted() {
    for a in [poisson(&[15, 15]), smooth(grid(&[15, 15]), Walls::Dirichlet)] {
        for method in [Jacobi, Jor, GaussSeidel, Sor, LineSor, Msor, TwoStep] {
            assert_near(attained(&a, using(method)), 1.0, 0.13);
        }
        for method in [TwoStep, Chebyshev] {
            for variant in [Variant::Plain, Variant::Reduced] {
                assert_near(attained(&a, using(method).with_variant(variant)), 1.0, 0.13);
            }
        }
    }
}

#[test]
fn the_splittings_are_at_least_as_fast_as_their_bounds() {
    let forms = [
        (Hermitian, Variant::Plain),
        (Hermitian, Variant::TwoStep),
        (SkewHermitian, Variant::Plain),
        (SkewHermitian, Variant::Hybrid),
        (SkewHermitian, Variant::HybridDisc),
    ];
    for a in [convection(&[8, 8], [0.4, 0.2, 0.0]), vortex(8, 0.5)] {
        for (method, variant) in forms {
            assert!(attained(&a, using(method).with_variant(variant)) > 0.95, "{method} {variant}");
        }
        assert!(attained(&a, using(Cgw)) > 1.0);
    }
}

#[test]
fn separable_bounds_of_the_splittings_agree_with_general_ones() {
    let a = starke(9, 0.7);
    let options = using(Hermitian);
    let [fast, general] = [solved(&a, &options), solved(&shuffled(&a), &options)]
        .map(|report| report.parameters.regions[0].bounding_box());
    assert_near((1.0 - general.real().upper()) / (1.0 - fast.real().upper()), 0.99, 0.011);
    assert_near(general.imaginary().upper() / fast.imaginary().upper(), 1.01, 0.011);
}

#[test]
fn a_bow_tie_gets_the_ellipse_of_its_cardioid() {
    // Region R₂ of Avdelas and Hadjidimos with c = 0.4: their Table 2 has the factor 0.32185.
    let across = (1.0 + (1.6 / (PI / 16.0).cos()).powi(2)).sqrt();
    let a = convection(&[15, 15], [3.0, across, 0.0]);
    let report = solved(&a, &using(Msor).with_blocks(Blocks::XLines));
    assert_near(report.predicted_factor.unwrap(), 0.321_852_11, 1e-6);
    assert_near(report.parameters.omega[0].re, 1.023_704_95, 1e-6);
    assert_near(report.parameters.omega[1].re, 0.774_252_54, 1e-6);
}

#[test]
fn a_varying_flow_gets_a_factor_at_which_the_sweep_is_stable() {
    let a = starke(150, 1.8);
    let peak = |report: &Report| {
        report.history.iter().map(|check| check.relative_residual).fold(0.0, f64::max)
    };
    let capped = solved(&a, &using(LineSor));
    assert!(capped.parameters.omega[0].re < 0.95 && capped.notes[0].contains("unstable"));
    let options = using(LineSor).with_omega(1.0).with_stopping(within(1e-8, capped.iterations));
    let (_, plain) = run(&a, &rough_rhs(&a), &options).unwrap();
    assert!(!plain.is_converged() && peak(&plain) > 1e6 * peak(&capped));
}

#[test]
fn lines_follow_the_strong_couplings() {
    for (strong, blocks) in [(0, Blocks::XLines), (1, Blocks::YLines)] {
        for variation in [0.0, 1.0] {
            let a = assemble(grid(&[12, 12]), Walls::Dirichlet, 0.0, |[x, y, _], axis| {
                [if axis == strong { 100.0 } else { 1.0 + variation * x * y }, 0.0]
            });
            assert_eq!(solved(&a, &using(LineSor)).parameters.blocks, Some(blocks));
        }
    }
}

#[test]
fn a_complex_factor_on_a_real_system_is_the_complex_iteration() {
    let (real, omega) = (poisson(&[9, 9]), Complex64::new(0.9, 0.05));
    let complex = complexified(&real, Complex64::ZERO, Complex64::ONE);
    for method in [Jor, Sor, LineSor, Ssor, Msor] {
        let options = using(method).with_omega(omega);
        let (shown, whole) = (solved(&real, &options), solved(&complex, &options));
        assert!(
            shown.iterations <= whole.iterations && 10 * shown.iterations > 8 * whole.iterations
        );
    }
    let _ = solved(&shuffled(&real), &using(Sor).with_omega(omega));
}

#[test]
fn reported_parameters_reproduce_the_run() {
    let a = starke(12, 0.6);
    for method in [Jor, Sor, LineSor, Ssor, Msor, TwoStep, Chebyshev, Hermitian, SkewHermitian] {
        let first = solved(&a, &using(method));
        let parameters = &first.parameters;
        let mut options = using(method);
        options = parameters.blocks.into_iter().fold(options, Options::with_blocks);
        options = match parameters.omega[..] {
            [red, black] => options.with_omegas([red, black]),
            [omega] => parameters
                .ellipse
                .into_iter()
                .fold(options.with_omega(omega), Options::with_ellipse),
            _ => options.with_ellipse(parameters.ellipse.unwrap()),
        };
        assert_eq!(solved(&a, &options).history, first.history, "{method}");
    }
}

#[test]
fn chebyshev_learns_an_ellipse_that_it_is_not_given() {
    let a = smooth(grid(&[20, 20]), Walls::Dirichlet);
    let (learnt, known) =
        (solved(&a, &using(Chebyshev)), solved(&a, &using(Chebyshev).with_variant(Variant::Plain)));
    assert_eq!(learnt.parameters.variant, Some(Variant::Adaptive));
    assert_near(learnt.parameters.ellipse.unwrap().centre().re, 1.0, 0.1);
    assert!(learnt.iterations < 2 * known.iterations);
}

#[test]
fn far_from_normal_chebyshev_adapts_and_the_two_step_method_warns() {
    let a = starke(80, 0.5);
    assert_eq!(solved(&a, &using(Chebyshev)).parameters.variant, Some(Variant::Adaptive));
    assert!(solved(&a, &using(TwoStep)).notes[0].contains("far from normal"));
}

#[test]
fn an_ellipse_that_misses_the_spectrum_never_claims_success() {
    let a = poisson(&[15, 15]);
    let options = using(Chebyshev).with_ellipse(Ellipse::new(0.5, 0.4, 0.0).unwrap());
    assert_eq!(run(&a, &rough_rhs(&a), &options).unwrap().1.status, zolotarev::Status::Diverged);
}
