//! The ADI methods: their guarantees, their forms, and their counts where there is no theory.

use fastrand::Rng;
use zolotarev::core::{Operator, Tridiagonal};
use zolotarev::discretize::{Condition, Field, Grid, Nodes, Problem, Side};
use zolotarev::params::adi::Shift;
use zolotarev::{Complex64, Method, Prediction, Report, Separable, ShiftRegion, Status, Variant};

use crate::checker::*;
use crate::gallery::*;

/// Asserts that the whole run gained what was promised for as many steps, down to rounding.
#[track_caller]
fn assert_kept(report: &Report) {
    assert_eq!(report.prediction, Some(Prediction::Guaranteed));
    let promised = report.predicted_factor.unwrap().powi(report.iterations as i32);
    let bound = promised * report.history[0].relative_residual;
    assert!(report.relative_residual <= bound.max(1e-12), "{report:?}");
}

/// Box integration on random cells, with a wall of either kind at each end.
fn random_axis(rng: &mut Rng, needs_anchor: bool) -> (Tridiagonal<f64>, Vec<f64>) {
    let n = rng.usize(1..40);
    let cells: Vec<f64> = (0..=n).map(|_| (3.0 * rng.f64()).exp()).collect();
    let mut links: Vec<f64> = cells.iter().map(|h| (2.0 * rng.f64()).exp() / h).collect();
    links[0] *= f64::from(needs_anchor || rng.bool());
    links[n] *= f64::from(rng.bool());
    let reaction = if rng.bool() { 0.0 } else { 0.1 * rng.f64() };
    let weight: Vec<f64> = cells.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
    let diagonal: Vec<f64> =
        (0..n).map(|i| links[i] + links[i + 1] + reaction * weight[i]).collect();
    let band: Vec<f64> = links[1..n].iter().map(|link| -link).collect();
    (Tridiagonal::new(&band, &diagonal, &band).unwrap(), weight)
}

#[test]
fn the_promise_is_kept_on_random_commuting_problems() {
    let mut rng = Rng::with_seed(11);
    for seed in 0..150 {
        let anchor = rng.bool();
        let a = Separable::new([random_axis(&mut rng, anchor), random_axis(&mut rng, !anchor)])
            .unwrap();
        let b = random(seed, a.order());
        let guess = rng.bool().then(|| random(seed + 1000, a.order()));
        let limit = if rng.bool() { 1000 } else { rng.usize(6..12) };
        let options = using(Method::Adi).with_stopping(within(10f64.powi(-rng.i32(2..9)), limit));
        let (_, report) = run_from(&a, &b, guess.as_deref(), &options).unwrap();
        assert!(report.is_converged() || report.iterations == limit, "{report:?}");
        assert_eq!(report.iterations, report.parameters.shifts.len(), "one cycle is enough");
        assert_kept(&report);
    }
}

#[test]
fn the_promise_is_kept_on_a_stretched_problem_with_a_neumann_side() {
    let grid =
        Grid::new([Nodes::clustered(0.0, 1.0, 60, 3.0), Nodes::clustered(0.0, 2.0, 45, 2.0)]);
    let problem = Problem::new(grid.unwrap())
        .with_reaction(3.0)
        .with_source(Field::from_fn(|x, y, _| (5.0 * x * y).cos()))
        .with_default_boundary(Condition::dirichlet(0.0))
        .with_boundary(Side::XMax, Condition::neumann(1.0));
    let report = zolotarev::solve_problem(&problem, &using(Method::Adi)).unwrap().report;
    assert!(report.is_converged());
    assert_kept(&report);
}

#[test]
fn the_promise_is_kept_on_rings_and_for_given_shifts_and_counts() {
    let ring = assemble(torus(&[30, 30]), Walls::Dirichlet, 0.01, |_, _| [1.0, 0.0]);
    assert_kept(&solved(&ring, &using(Method::Adi)));
    let a = poisson(&[31, 31]);
    let counted = solved(&a, &using(Method::Adi).with_cycle_length(4));
    assert_eq!(counted.parameters.shifts.len(), 4);
    assert_kept(&counted);

    // One shift at the geometric mean of the ends has the rate of optimal SOR.
    let sine = (std::f64::consts::PI / 32.0).sin();
    let single = solved(&a, &using(Method::Adi).with_shifts([Shift::same(2.0 * sine)]));
    assert!((single.predicted_factor.unwrap() - (1.0 - sine) / (1.0 + sine)).abs() < 0.004);
    assert_kept(&single);
}

#[test]
fn fields_of_values_bound_the_residual_far_from_normal() {
    for reynolds in [0.02, 0.5, 1.4, 4.0, 20.0] {
        let report = solved(&starke(60, reynolds), &using(Method::Adi));
        assert_eq!(report.parameters.shift_region, Some(ShiftRegion::FieldOfValues));
        assert!(report.iterations <= report.parameters.shifts.len());
        assert_kept(&report);
    }
}

#[test]
fn eigenvalues_promise_more_than_they_give() {
    let options = using(Method::Adi).with_shift_region(ShiftRegion::Eigenvalues);
    let report = solved(&starke(40, 1.4), &options);
    assert_eq!(report.prediction, Some(Prediction::Asymptotic));
    assert!(report.parameters.shifts.iter().any(|shift| shift.im != 0.0));
    assert!(report.observed_factor > report.predicted_factor);
}

#[test]
fn complex_shifts_run_on_any_real_stencil() {
    let shift = Complex64::new(1.0, 0.5);
    let shifts = [shift, shift.conj(), 0.2.into()].map(Shift::same);
    for a in [poisson(&[12, 12]), vortex(12, 0.5), poisson(&[6, 6, 6])] {
        let report = solved(&a, &using(Method::Adi).with_shifts(shifts));
        assert_eq!(report.parameters.shifts[0], shift);
    }
}

#[test]
fn the_three_term_form_is_another_iteration() {
    let a = assemble(grid(&[20, 20]), Walls::Dirichlet, 0.5, |[x, y, _], _| [1.0 + x * y, 0.0]);
    let options = using(Method::Adi).with_acceleration(false).with_shifts([Shift::same(0.7)]);
    let three = solved(&a, &options.clone().with_variant(Variant::ThreeTerm));
    assert_eq!(three.parameters.variant, Some(Variant::ThreeTerm));
    assert_ne!(three.history[1], solved(&a, &options).history[1]);
}

#[test]
fn a_line_is_solved_in_one_step() {
    let ring = assemble(torus(&[1000]), Walls::Dirichlet, 0.1, |_, _| [1.0, 0.4]);
    let hollow = assemble(grid(&[10]), Walls::Dirichlet, -2.0, |_, _| [1.0, 0.0]);
    for a in [poisson(&[1000]), convection(&[1000], [5.0; 3]), ring, hollow, poisson(&[1])] {
        assert_eq!(solved(&a, &using(Method::Adi)).iterations, 1);
    }
}

#[test]
fn a_tolerance_below_rounding_ends_soon_with_advice() {
    for a in [poisson(&[2000]), poisson(&[40, 40])] {
        let options = using(Method::Adi).with_stopping(within(1e-17, 10_000));
        let (_, report) = run(&a, &random(1, a.order()), &options).unwrap();
        assert!(report.status == Status::Stagnated && report.iterations < 150, "{report:?}");
        assert!(report.notes.iter().any(|note| note.contains("double precision")));
    }
}

#[test]
fn douglas_attains_its_predicted_rate() {
    let report =
        solved(&poisson(&[20, 20, 20]), &using(Method::Douglas).with_stopping(within(1e-12, 200)));
    let [.., before, last] = report.history[..] else { panic!("too few cycles") };
    let steps = (last.iteration - before.iteration) as f64;
    let late = (last.relative_residual / before.relative_residual).powf(1.0 / steps);
    let predicted = report.predicted_factor.unwrap();
    assert!(late <= predicted && late > 0.9 * predicted, "{late} against {predicted}");
}

#[test]
fn few_cycles_are_needed_where_the_parts_do_not_commute() {
    let square = grid(&[64, 64]);
    let layered = assemble(square, Walls::Neumann, 0.0, |[x, y, _], axis| {
        [[1.0, 1e-5][axis] * (1.0 + x * y * axis as f64), 0.0]
    });
    let cases = [
        (smooth(square, Walls::Dirichlet), 6),
        (smooth(square, Walls::Neumann), 6),
        (layered, 8),
        (vortex(64, 0.9), 7),
        (jumps(64), 12),
        (nine_point(64), 16),
    ];
    let counts = cases.map(|(a, most)| {
        let report = solved(&a, &using(Method::Adi));
        assert_eq!(report.parameters.accelerator, Some(Method::Fgmres));
        // The verdict may go on from there, for the sake of light rows or of the error.
        let met = report.history.iter().find(|check| check.relative_residual <= 1e-8);
        (met.unwrap().iteration, most)
    });
    assert!(counts.iter().all(|(count, most)| count <= most), "{counts:?}");
}

#[test]
fn jumps_in_the_diffusion_call_for_closer_shifts() {
    let (a, b) = (inclusions(64), random(5, 64 * 64));
    let options = using(Method::Adi).with_stopping(within(1e-6, 40));
    assert!(run(&a, &b, &options).unwrap().1.is_converged());
    assert!(!run(&a, &b, &options.with_cycle_length(6)).unwrap().1.is_converged());
}

#[test]
fn the_coarse_trials_beat_a_fixed_shift() {
    let a = poisson(&[64, 64]);
    for width in [1, 2, 4] {
        let options = using(Method::BlockAdi).with_stripe_width(width);
        let tried = solved(&a, &options);
        assert_eq!(tried.parameters.stripe_width, Some(width));
        assert!(
            2 * tried.iterations
                <= solved(&a, &options.with_shifts([Shift::same(1.0); 6])).iterations
        );
    }
    let _ = solved(&poisson(&[10, 10, 10]), &using(Method::BlockAdi).with_variant(Variant::Slabs));
}
