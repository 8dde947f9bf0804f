//! Masks, walls, islands, flat cells and floating parts, judged by the error in the energy norm.

use fastrand::Rng;
use zolotarev_core::{Axis, Operator, Pattern, Preconditioner, Shape, Stencil};
use zolotarev_multigrid::internal::Texture;
use zolotarev_multigrid::{AlternatingLines, Cycle, Multigrid, MultigridOptions, Precision};

use crate::{assemble, grid, poisson};

/// Finite volumes in a closed box, with `k` in each cell and times `weights` along each axis. A cell
/// with `k = 0` is solid, and has the diagonal `solid`.
fn cells(
    shape: Shape,
    weights: [f64; 3],
    solid: f64,
    k: impl Fn([usize; 3]) -> f64,
) -> Stencil<f64> {
    let link = |node, offset: [i8; 3]| {
        let weight: f64 = (0..3).map(|axis| weights[axis] * f64::from(offset[axis].abs())).sum();
        let other = shape.neighbour(node, offset);
        other.map_or(0.0, |other| 2.0 * weight / (k(node).recip() + k(other).recip()))
    };
    let entry = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] if k(node) == 0.0 => solid,
        [0, 0, 0] => Pattern::Star.offsets(shape)[1..].iter().map(|&to| link(node, to)).sum(),
        _ => -link(node, offset),
    };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
}

/// A smooth random field of mean 0 and variance 1, with features about `length` cells across.
fn field(seed: u64, length: f64) -> impl Fn([usize; 3]) -> f64 {
    let mut rng = Rng::with_seed(seed);
    let waves = [(); 8].map(|()| [(); 4].map(|()| 2.0 * rng.f64() - 1.0));
    move |node| {
        let phase =
            |wave: &[f64; 4]| (0..3).map(|a| wave[a] * node[a] as f64 / length).sum::<f64>();
        waves.iter().map(|wave| 0.5 * (3.0 * (phase(wave) + wave[3])).sin()).sum()
    }
}

fn symmetric() -> MultigridOptions {
    MultigridOptions::default().with_sweeps(1, 1).with_cycle(Cycle::W)
}

/// The factor by which the last of eight cycles multiplies the energy norm of a random error. If it
/// stays below 1, the cycle is positive definite.
fn factor(a: &Stencil<f64>, options: &MultigridOptions) -> f64 {
    let (mut rng, mut multigrid) = (Rng::with_seed(3), Multigrid::new(a, options).unwrap());
    let mut error: Vec<f64> = (0..a.order()).map(|_| rng.f64() - 0.5).collect();
    let (mut r, mut z) = (error.clone(), error.clone());
    let norms = [(); 9].map(|()| {
        a.apply(&error, &mut r);
        let norm = a.space().dot(&error, &r).abs().sqrt();
        multigrid.precondition(&r, &mut z);
        error.iter_mut().zip(&z).for_each(|(error, z)| *error -= z);
        norm
    });
    // An error that is down to rounding tells no more.
    let last = norms.iter().position(|&norm| norm < 1e-6 * norms[0]).unwrap_or(8);
    norms[last] / norms[last - 1]
}

#[track_caller]
fn assert_factor(a: &Stencil<f64>, most: f64) {
    let factor = factor(a, &symmetric());
    assert!(factor < most, "{}: {factor} a cycle", a.shape());
}

#[test]
fn obstacles_and_thin_plates_cost_little_whatever_their_diagonal() {
    let bodies = field(1, 12.0);
    let fluid = |node @ [i, j, _]: [usize; 3]| {
        let is_plate = i % 37 == 20 && (j + i) % 60 > 12;
        f64::from(bodies(node) < 1.0 && !is_plate)
    };
    for shape in [grid(&[160, 70]), grid(&[64, 25, 18]), grid(&[90, 61]).with_periodic(Axis::X)] {
        for solid in [1.0, 0.0, -1e-60] {
            assert_factor(&cells(shape, [1.0; 3], solid, fluid), 0.3);
        }
    }
}

#[test]
fn solid_cells_get_their_own_solution() {
    let a = cells(grid(&[40, 30]), [1e9; 3], -4.0, |[i, j, _]| f64::from((i / 5 + j / 7) % 4 != 0));
    for options in [symmetric(), symmetric().with_smoother(AlternatingLines)] {
        let (r, mut z): (Vec<f64>, _) = ((0..1200).map(f64::from).collect(), vec![1.0; 1200]);
        Multigrid::new(&a, &options).unwrap().precondition(&r, &mut z);
        assert!((0..1200).all(|i| (a.centre()[i] == -4.0) == (z[i] == r[i] / -4.0)));
    }
}

#[test]
fn sealed_rooms_float_apart() {
    for shape in [grid(&[100, 90]), grid(&[30, 28, 25]), grid(&[300])] {
        for spacing in [11, 16, 23] {
            let room = |node: [usize; 3]| f64::from(node.iter().all(|at| at % spacing != 7));
            assert_factor(&cells(shape, [1.0; 3], 1.0, room), 0.3);
        }
    }
}

#[test]
fn flat_cells_over_a_stepped_floor_converge() {
    let floor = field(2, 9.0);
    for (extents, axis) in [([36, 33, 16], 2), ([30, 11, 34], 1), ([12, 35, 30], 0)] {
        let wet = |node: [usize; 3]| {
            let mut surface = node;
            surface[axis] = 0;
            f64::from((node[axis] as f64) < extents[axis] as f64 * (0.7 + 0.4 * floor(surface)))
        };
        for flatness in [1e2, 1e4] {
            let weights = [0, 1, 2].map(|other| if other == axis { flatness } else { 1.0 });
            assert_factor(&cells(grid(&extents), weights, 1.0, wet), 0.35);
        }
    }
}

#[test]
fn a_strong_ring_of_any_length_converges() {
    let k = field(3, 8.0);
    for axis in Axis::ALL {
        for length in [1, 2, 3, 5, 12] {
            let mut extents = [40, 37, 34];
            extents[axis.index()] = length;
            let weights = Axis::ALL.map(|other| if other == axis { 1e4 } else { 1.0 });
            let shape = grid(&extents).with_periodic(axis);
            assert_factor(&cells(shape, weights, 1.0, |node| k(node).exp()), 0.35);
        }
    }
}

#[test]
fn the_cycle_is_definite_among_islands_of_any_contrast() {
    for seed in 0..48 {
        let mut rng = Rng::with_seed(seed);
        let extents = [(); 3].map(|()| rng.usize(14..30));
        let open = if seed % 2 == 0 { grid(&extents) } else { grid(&extents.map(|n| 4 * n)[..2]) };
        let shape = Axis::ALL.into_iter().filter(|_| rng.bool()).fold(open, Shape::with_periodic);
        let (f, contrast) = (field(seed, 1.0 + 5.0 * rng.f64()), 10f64.powi(rng.i32(2..7)));
        let k = |node| match (seed / 2 % 4, f(node)) {
            (0, f) => contrast.powf(0.3 * f),
            (1, f) => {
                if f > 0.8 {
                    contrast
                } else {
                    1.0
                }
            }
            (2, f) => {
                if f.abs() < 0.35 {
                    contrast
                } else {
                    1.0
                }
            }
            (_, f) => {
                if f < -0.7 {
                    0.0
                } else if f > 0.7 {
                    contrast
                } else {
                    1.0
                }
            }
        };
        let a = cells(shape, [(); 3].map(|()| 10f64.powf(1.5 * rng.f64())), 1.0, k);
        let options = symmetric().with_cycle(Cycle::V).with_precision(Precision::Double);
        let factor = factor(&a, &options);
        assert!(factor < 1.0, "seed {seed}: {factor} a cycle");
    }
}

#[test]
fn a_flow_may_come_in_through_a_wall_that_holds_no_value() {
    for [vx, vy] in [[0.1, 0.05], [-0.1, 0.2], [5.0, 2.0], [-5.0, -20.0]] {
        let upwind =
            |_, to: [i8; 3]| -1.0 + (vx * f64::from(to[0]) + vy * f64::from(to[1])).min(0.0);
        let a = assemble(grid(&[100, 100]), Pattern::Star, true, 0.0, upwind);
        let mut multigrid = Multigrid::new(&a, &symmetric().with_cycle(Cycle::V)).unwrap();
        let stopping = zolotarev_core::Stopping::default().with_max_iterations(25);
        let (_, outcome) =
            zolotarev_krylov::fgmres(&a, &mut multigrid, &crate::rhs(&a), &stopping).unwrap();
        assert!(outcome.is_converged(), "({vx}, {vy}): {:e}", outcome.relative_residual);
    }
}

#[test]
fn the_texture_counts_solids_walls_and_jumps() {
    let shape = grid(&[200, 160]);
    assert_eq!(Texture::of(&poisson(shape)), Texture { solid: 0.0, walls: 0.0, jumps: 0.0 });
    // Of each eight columns, two are solid and two lie at a wall; or two lie at a full jump.
    let stripes = |k: f64| {
        Texture::of(&cells(shape, [1.0; 3], 1.0, |[i, _, _]| if i % 8 / 2 == 1 { k } else { 1.0 }))
    };
    let (masked, layered) = (stripes(0.0), stripes(1e5));
    assert!((masked.solid - 0.25).abs() < 0.01 && (masked.walls - 1.0 / 3.0).abs() < 0.01);
    assert!(masked.jumps == 0.0 && layered.walls == 0.0 && (layered.jumps - 0.25).abs() < 0.01);
    assert!(layered.favours_algebraic() && !masked.favours_algebraic() && masked.favours_w_cycle());
}
