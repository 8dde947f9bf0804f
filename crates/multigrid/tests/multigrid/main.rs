//! Cycle counts on operators of every kind, each solve checked by its true residual.

mod rough;
mod update;

use fastrand::Rng;
use zolotarev_core::{
    Axis, Operator, Pattern, Preconditioner, Shape, Stencil, Stopping, Unmonitored,
};
use zolotarev_multigrid::{
    AdiSweeps, AlternatingLines, Cycle, Multigrid, MultigridOptions, Precision,
};
use zolotarev_stationary::Driver;

/// The operator with `coupling(midpoint, offset)` on each link, in coordinates that run from 0 to 1.
/// A link that leaves the grid ends on a wall, or is absent if `insulated`.
fn assemble(
    shape: Shape,
    pattern: Pattern,
    insulated: bool,
    reaction: f64,
    coupling: impl Fn([f64; 3], [i8; 3]) -> f64,
) -> Stencil<f64> {
    let link = |node: [usize; 3], offset: [i8; 3]| {
        let at = |axis: usize| {
            (node[axis] as f64 + 0.5 + 0.5 * f64::from(offset[axis])) / shape.extents()[axis] as f64
        };
        let absent = insulated && shape.neighbour(node, offset).is_none();
        if absent { 0.0 } else { coupling([at(0), at(1), at(2)], offset) }
    };
    let entry = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => {
            reaction - pattern.offsets(shape)[1..].iter().map(|&to| link(node, to)).sum::<f64>()
        }
        _ => link(node, offset),
    };
    Stencil::from_fn(shape, pattern, entry).unwrap()
}

fn grid(extents: &[usize]) -> Shape {
    Shape::new(extents).unwrap()
}

fn poisson(shape: Shape) -> Stencil<f64> {
    assemble(shape, Pattern::Star, false, 0.0, |_, _| -1.0)
}

/// A right-hand side in the range of `a`, with every mode in it.
fn rhs(a: &Stencil<f64>) -> Vec<f64> {
    let mut rng = Rng::with_seed(1);
    let x: Vec<f64> = (0..a.order())
        .map(|i| (3.0 * i as f64 / a.order() as f64).sin() + 0.01 * rng.f64())
        .collect();
    let mut b = vec![0.0; a.order()];
    a.apply(&x, &mut b);
    b
}

fn solve(a: &Stencil<f64>, options: &MultigridOptions) -> (usize, Vec<f64>) {
    let (b, mut u) = (rhs(a), vec![0.0; a.order()]);
    let mut multigrid = Multigrid::new(a, options).unwrap();
    let stopping = Stopping::default().with_max_iterations(60);
    let outcome = Driver::new()
        .solve_from_zero(a, &mut multigrid, &b, &mut u, &stopping, &mut Unmonitored)
        .unwrap();
    assert!(
        outcome.is_converged(),
        "{}: {:?} at {:e}",
        a.shape(),
        outcome.status,
        outcome.relative_residual
    );
    (outcome.iterations, u)
}

#[track_caller]
fn assert_cycles(a: &Stencil<f64>, options: &MultigridOptions, most: usize) {
    let cycles = solve(a, options).0;
    assert!(cycles <= most, "{} takes {cycles} cycles, not at most {most}", a.shape());
}

#[test]
fn awkward_sizes_take_at_most_twice_the_cycles_of_63_by_63() {
    let options = MultigridOptions::default();
    let (cycles, _) = solve(&poisson(grid(&[63, 63])), &options);
    assert!(cycles <= 7);
    let sizes: [&[usize]; 11] = [
        &[1, 1],
        &[2, 3],
        &[1, 50],
        &[50, 1],
        &[97, 61],
        &[100, 100],
        &[3, 400],
        &[300, 2],
        &[1000],
        &[17, 1, 40],
        &[22, 19, 16],
    ];
    for extents in sizes {
        assert_cycles(&poisson(grid(extents)), &options, 2 * cycles);
    }
    for extents in [&[30, 30][..], &[31, 45], &[64], &[14, 15, 13]] {
        let torus = Axis::ALL.into_iter().fold(grid(extents), Shape::with_periodic);
        assert_cycles(
            &assemble(torus, Pattern::Star, false, 0.01, |_, _| -1.0),
            &options.clone().with_sweeps(1, 1),
            2 * cycles,
        );
    }
}

#[test]
fn singular_operators_converge() {
    for shape in
        [grid(&[70, 33]), grid(&[200]), grid(&[40, 41]).with_periodic(Axis::X), grid(&[12, 17, 9])]
    {
        let a = assemble(shape, Pattern::Star, true, 0.0, |[_, y, _], _| -1.0 - y);
        assert_cycles(&a, &MultigridOptions::default().with_sweeps(1, 1), 12);
    }
}

#[test]
fn box_stencils_converge() {
    for extents in [&[75, 50][..], &[20, 21, 18]] {
        assert_cycles(
            &assemble(grid(extents), Pattern::Box, false, 0.0, |_, _| -1.0),
            &MultigridOptions::default(),
            10,
        );
    }
}

#[test]
fn anisotropy_along_any_axes_converges() {
    for strengths in [
        [1e4, 1.0, 1.0],
        [1.0, 1e4, 1.0],
        [1.0, 1.0, 1e4],
        [1e3, 1e3, 1.0],
        [1.0, 1e3, 1e3],
        [30.0, 1.0, 900.0],
    ] {
        let along = |_, offset: [i8; 3]| {
            -(0..3).map(|axis| strengths[axis] * f64::from(offset[axis].abs())).sum::<f64>()
        };
        for extents in [&[80, 70][..], &[20, 22, 21]] {
            assert_cycles(
                &assemble(grid(extents), Pattern::Star, false, 0.0, along),
                &MultigridOptions::default(),
                14,
            );
        }
    }
}

#[test]
fn jumps_converge() {
    let inclusions = |[x, y, _]: [f64; 3], _| {
        if (11.0 * x).sin() * (13.0 * y).sin() > 0.3 { -1e5 } else { -1.0 }
    };
    let a = assemble(grid(&[120, 110]), Pattern::Star, false, 0.0, inclusions);
    assert_cycles(&a, &MultigridOptions::default().with_cycle(Cycle::F), 12);
}

#[test]
fn upwind_flow_in_any_direction_and_in_circles_converges() {
    let upwind = |velocity: [f64; 2], offset: [i8; 3]| {
        -1.0 + (velocity[0] * f64::from(offset[0]) + velocity[1] * f64::from(offset[1])).min(0.0)
    };
    let options = MultigridOptions::default().with_cycle(Cycle::F);
    for eighth in 0..8 {
        let (sine, cosine) = (0.2 + f64::from(eighth) * std::f64::consts::FRAC_PI_4).sin_cos();
        let flow = |_, offset| upwind([20.0 * cosine, 20.0 * sine], offset);
        assert_cycles(&assemble(grid(&[100, 90]), Pattern::Star, false, 0.0, flow), &options, 8);
    }
    let vortex = |[x, y, _]: [f64; 3], offset| {
        upwind(
            [40.0 * (2.0 * y - 1.0) * x * (1.0 - x), -40.0 * (2.0 * x - 1.0) * y * (1.0 - y)],
            offset,
        )
    };
    assert_cycles(&assemble(grid(&[128, 128]), Pattern::Star, false, 0.0, vortex), &options, 12);
}

#[test]
fn central_differences_beyond_reynolds_number_one_converge() {
    for [vx, vy] in [[0.1, 6.0], [0.2, -6.0], [6.0, 0.3], [1.5, 1.5]] {
        let central =
            |_, offset: [i8; 3]| -1.0 + vx * f64::from(offset[0]) + vy * f64::from(offset[1]);
        let a = assemble(grid(&[150, 150]), Pattern::Star, false, 0.0, central);
        assert_cycles(&a, &MultigridOptions::default().with_sweeps(1, 1), 15);
    }
}

#[test]
fn every_cycle_precision_and_smoother_converges() {
    let plain = MultigridOptions::default();
    let choices = [
        (plain.clone().with_cycle(Cycle::W), 10),
        (plain.clone().with_precision(Precision::Double).with_sweeps(2, 0), 10),
        (plain.clone().with_smoother(AlternatingLines), 10),
        (plain.with_smoother(AdiSweeps).with_sweeps(1, 1), 16),
    ];
    for (options, most) in choices {
        for extents in [&[65, 48][..], &[15, 16, 17]] {
            assert_cycles(&poisson(grid(extents)), &options, most);
        }
    }
}

#[test]
fn equal_sweeps_make_a_symmetric_preconditioner() {
    let plain = MultigridOptions::default().with_precision(Precision::Double).with_sweeps(1, 1);
    let choices = [
        plain.clone(),
        plain.clone().with_cycle(Cycle::W).with_sweeps(2, 2),
        plain.clone().with_smoother(AlternatingLines),
        plain.with_smoother(AdiSweeps),
    ];
    let mut rng = Rng::with_seed(2);
    for extents in [&[37, 30][..], &[32, 17], &[11, 9, 12], &[14, 2, 15], &[70]] {
        for rings in [&[][..], &[Axis::X], &[Axis::Y], &Axis::ALL] {
            let shape = rings.iter().copied().fold(grid(extents), Shape::with_periodic);
            let wave = |at: f64| (std::f64::consts::TAU * at).sin();
            let coupling = |[x, y, z]: [f64; 3], _| -(wave(x) + wave(y) * wave(x + z)).exp();
            for pattern in [Pattern::Star, Pattern::Box] {
                let a = assemble(shape, pattern, false, 0.01, coupling);
                for options in &choices {
                    let [x, y, mut mx, mut my] = [(); 4]
                        .map(|()| (0..a.order()).map(|_| rng.f64() - 0.5).collect::<Vec<_>>());
                    let mut multigrid = Multigrid::new(&a, options).unwrap();
                    multigrid.precondition(&x, &mut mx);
                    multigrid.precondition(&y, &mut my);
                    let dot = |x: &[f64], y: &[f64]| a.space().dot(x, y);
                    let gap = (dot(&y, &mx) - dot(&x, &my)).abs() / dot(&x, &mx);
                    assert!((0.0..1e-12).contains(&gap), "{gap:e}: {shape:?}, {options:?}");
                }
            }
        }
    }
}

#[test]
fn units_sign_and_threads_change_no_bit() {
    let a = assemble(grid(&[210, 190]), Pattern::Star, false, 0.0, |[x, y, _], to| {
        -1.0 - x * y + 0.3 * f64::from(to[1])
    });
    let on = |threads, a: &Stencil<f64>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(a, &MultigridOptions::default()))
    };
    let expected = on(1, &a);
    assert!(on(3, &a) == expected);
    for scale in [2f64.powi(-300), -(2f64.powi(300))] {
        assert!(on(2, &a.map(|entry| scale * entry).unwrap()) == expected);
    }
}
