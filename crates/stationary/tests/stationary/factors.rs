//! Real runs of the relaxation methods against the convergence factors that theory gives them.

use std::f64::consts::PI;

use fastrand::Rng;
use zolotarev_core::region::Ellipse;
use zolotarev_core::{
    Axis, Complex64, Matrix, Operator, Outcome, Pattern, Scalar, Shape, SparseMatrix, Status,
    Stencil, Stopping, Unmonitored,
};
use zolotarev_stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev_stationary::relaxation::{CyclicReduction, Jor, Partition, Sor, SweepOrder};
use zolotarev_stationary::{Driver, Step};

use crate::relaxation::blocks;
use crate::support::{after, random};

/// Central differences on `n` by `n` nodes, with the cell Péclet numbers `rx` and `ry`.
pub(crate) fn convection(n: usize, [rx, ry]: [f64; 2], wy: f64) -> Stencil<f64> {
    let entry = |_, offset: [i8; 3]| match offset.map(f64::from) {
        [0.0, 0.0, _] => 2.0 * (1.0 + wy),
        [side, 0.0, _] => side * rx - 1.0,
        [_, side, _] => wy * (side * ry - 1.0),
    };
    Stencil::from_fn(Shape::new(&[n, n]).unwrap(), Pattern::Star, entry).unwrap()
}

/// The mean contraction of a random error over the second half of `count` steps.
pub(crate) fn late_factor<T: Scalar>(
    a: &dyn Operator<T>,
    step: &mut dyn Step<T>,
    count: usize,
) -> f64 {
    // With no source the iterate is the error, and it can use the whole range of the exponent.
    let start = random::<T>(&mut Rng::with_seed(8), a.order());
    let start: Vec<T> = start.into_iter().map(|entry| entry * 1e250).collect();
    let b = vec![T::ZERO; a.order()];
    let [half, whole] = [count / 2, count].map(|k| a.space().norm(&after(k, a, step, &b, &start)));
    ((whole.ln() - half.ln()) / (count - count / 2) as f64).exp()
}

pub(crate) fn solve<T: Scalar>(
    a: &dyn Operator<T>,
    step: &mut dyn Step<T>,
    solution: &[T],
    tolerance: f64,
) -> Outcome {
    let (mut b, mut u) = (solution.to_vec(), solution.to_vec());
    a.apply(solution, &mut b);
    let stopping = Stopping::new(tolerance).unwrap();
    Driver::new().solve_from_zero(a, step, &b, &mut u, &stopping, &mut Unmonitored).unwrap()
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn under_relaxation_converges_where_gauss_seidel_diverges() {
    let entry = |_, [side, _, _]: [i8; 3]| [-6.0, 2.0, 4.0][(side + 1) as usize];
    let a = Stencil::from_fn(Shape::new(&[31]).unwrap(), Pattern::Star, entry).unwrap();
    let sparse = a.to_sparse();
    for points in [blocks(&a, None), Partition::sparse(&sparse).unwrap()] {
        let mut sor = Sor::gauss_seidel(points, SweepOrder::Natural).unwrap();
        let outcome = solve(&a, &mut sor, &[1.0; 31], 1e-10);
        assert_eq!((outcome.status, outcome.relative_residual), (Status::Diverged, 1.0));
        sor.set_omega(0.3346).unwrap();
        let outcome = solve(&a, &mut sor, &[1.0; 31], 1e-10);
        assert_eq!((outcome.status, outcome.iterations), (Status::Converged, 57));
    }
}

#[test]
fn youngs_factors_hold_for_points_and_lines() {
    let (a, cosine) = (convection(15, [0.0; 2], 1.0), (PI / 16.0).cos());
    let line_radius = cosine / (2.0 - cosine);
    for (line, mu) in [(None, cosine), (Some(Axis::X), line_radius), (Some(Axis::Y), line_radius)] {
        let mut jor = Jor::jacobi(blocks(&a, line));
        assert_near(late_factor(&a, &mut jor, 800), mu, 1e-6);
        jor.set_omega(0.8).unwrap();
        assert_near(late_factor(&a, &mut jor, 1200), 0.2 + 0.8 * mu, 1e-6);
        for order in [SweepOrder::Natural, SweepOrder::RedBlack] {
            let mut sor = Sor::gauss_seidel(blocks(&a, line), order).unwrap();
            assert_near(late_factor(&a, &mut sor, 400), mu * mu, 1e-6);
            let best = 2.0 / (1.0 + (1.0 - mu * mu).sqrt());
            sor.set_omega(best).unwrap();
            // At the best factor the slowest eigenvalue is defective, and the error goes as k ρᵏ.
            let expected = (best - 1.0) * 2f64.powf(1.0 / 500.0);
            assert_near(late_factor(&a, &mut sor, 1000), expected, 1e-4);
        }
    }
}

#[test]
fn jor_with_a_complex_factor_attains_its_radius() {
    // D⁻¹ A is a cyclic matrix with the eigenvalues 1 + 0.9i, 1 + 0.9i e^(±2πi/3).
    let cycle = (0..3).flat_map(|i| [(i, i, Complex64::ONE), (i, (i + 1) % 3, 0.9 * Complex64::I)]);
    let a = SparseMatrix::from_triplets(3, &cycle.collect::<Vec<_>>()).unwrap();
    let factor = Complex64::new(0.6, 0.1);
    let eigenvalue = |k| 1.0 + Complex64::from_polar(0.9, PI / 2.0 + 2.0 * PI / 3.0 * f64::from(k));
    let radius = (0..3).map(|k| (1.0 - factor * eigenvalue(k)).norm()).fold(0.0, f64::max);
    let mut jor = Jor::new(Partition::sparse(&a).unwrap(), factor).unwrap();
    assert_near(late_factor(&a, &mut jor, 800), radius, 1e-6);
}

/// The best ellipse around the cardioid of the bow-tie with `c² = q`.
pub(crate) fn around_cardioid(q: f64) -> Ellipse {
    let d = (1.0 - q) * (16.0 - 19.0 * q) / (16.0 - 10.0 * q);
    let a = 3.0 * q.abs() * (13.0 - 7.0 * q) / (16.0 - 10.0 * q);
    Ellipse::new(d, a, 1.5 * q.abs() * (7.0 - q) / ((8.0 - 5.0 * q) * (2.0 + q)).sqrt()).unwrap()
}

/// The best ellipse for `I - B²`, where `B` is Jacobi's matrix for the x-lines of [`convection`].
fn ellipse(n: usize, [rx, ry]: [f64; 2], wy: f64) -> Ellipse {
    let (cosine, total) = ((PI / (n + 1) as f64).cos(), 1.0 + wy);
    let q = (wy * cosine / (2.0 * total)).powi(2) * (1.0 - ry * ry);
    if rx > 1.0 {
        return around_cardioid(q);
    }
    let extreme = q * (2.0 * total / (total - (1.0 - rx * rx).sqrt() * cosine)).powi(2);
    Ellipse::new(1.0 - extreme / 2.0, extreme.abs() / 2.0, 0.0).unwrap()
}

/// MSOR, the two-step method, and the reduced form with constant and with Chebyshev weights.
fn cyclic_methods(a: &Stencil<f64>, ellipse: Ellipse) -> [Box<dyn Step<f64> + '_>; 4] {
    let lines = || blocks(a, Some(Axis::X));
    let focal = ellipse.imaginary_semi_axis().powi(2) - ellipse.real_semi_axis().powi(2);
    let d = ellipse.centre().re;
    let (s, spread) = ((d * d + focal).sqrt(), ((1.0 - d).powi(2) + focal).max(0.0).sqrt());
    let two_step = Recurrence::two_step(ellipse).unwrap();
    [
        Box::new(
            Sor::modified(lines(), [-spread, spread].map(|x| (1.0 + s + x) / (d + s))).unwrap(),
        ),
        Box::new(SemiIteration::around(a, Jor::jacobi(lines()), 2, two_step).unwrap()),
        Box::new(CyclicReduction::new(lines(), two_step).unwrap()),
        Box::new(CyclicReduction::new(lines(), Recurrence::chebyshev(ellipse).unwrap()).unwrap()),
    ]
}

#[test]
fn two_cyclic_methods_attain_the_factors_of_their_ellipses() {
    let cases = [
        (31, [0.0, 0.0], 1.0, 0.75729_f64),
        (31, [0.5, 0.5], 1.0, 0.20983),
        (31, [0.5, 2.0], 1.0, 0.28948),
        (31, [20.0, 0.1], 9.0, 0.71362),
        (31, [20.0, 0.5], 9.0, 0.49246),
        (63, [20.0, 0.5], 9.0, 0.49705),
        (31, [1.2, 0.9], 1.0, 0.03033),
        (31, [3.0, 3.0], 1.0, 0.67879),
        (31, [3.0, 5.0], 1.0, 0.97330),
        (31, [1.2, 5.0], 1.0, 0.97330),
    ];
    for (n, peclet, wy, factor) in cases {
        let a = convection(n, peclet, wy);
        let count = 1500.min((-500.0 / factor.log10()) as usize);
        for mut step in cyclic_methods(&a, ellipse(n, peclet, wy)) {
            assert_near(late_factor(&a, &mut step, count), factor, 1e-3);
        }
    }
}

#[test]
fn the_driver_waits_out_a_hump_and_notices_a_stall() {
    let solution = random(&mut Rng::with_seed(9), 961);
    for (peclet, status) in [([3.0, 5.0], Status::Converged), ([1.2, 5.0], Status::Stagnated)] {
        let a = convection(31, peclet, 1.0);
        for mut step in cyclic_methods(&a, ellipse(31, peclet, 1.0)) {
            let outcome = solve(&a, &mut step, &solution, 1e-9);
            let peak = outcome.history.iter().map(|c| c.relative_residual).fold(0.0, f64::max);
            assert!(outcome.status == status && outcome.iterations < 6000 && peak > 10.0);
        }
    }
}

#[test]
fn a_front_that_crosses_the_grid_is_not_stagnation() {
    // Each step moves the residual one node downstream, and leaves its norm as it is.
    let entry = |_, [side, _, _]: [i8; 3]| [-1.0, 1.0, 0.0][(side + 1) as usize];
    let a = Stencil::from_fn(Shape::new(&[700]).unwrap(), Pattern::Star, entry).unwrap();
    let outcome = solve(&a, &mut Jor::jacobi(blocks(&a, None)), &[1.0; 700], 1e-10);
    assert_eq!((outcome.status, outcome.iterations), (Status::Converged, 700));
}
