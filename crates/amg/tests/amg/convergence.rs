//! Errors and iteration counts on the kinds of matrix that the method is for.

use fastrand::Rng;
use zolotarev_amg::{Amg, AmgOptions, Precision};
use zolotarev_core::{Complex64, Operator, Preconditioner, Stopping, Unmonitored};
use zolotarev_direct::sparse::LuAnalysis;
use zolotarev_stationary::Driver;

use crate::support::*;

#[test]
fn random_meshes_agree_with_a_direct_solve_in_any_numbering() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.usize(12..90);
        let mesh = Network::mesh(n, rng).earthed(n);
        let a = if seed % 2 == 0 { mesh } else { mesh.shuffled(rng) }.matrix();
        let (b, mut exact) = (random(n * n, seed), vec![0.0; n * n]);
        LuAnalysis::new(&a).unwrap().factorize(&a).unwrap().precondition(&b, &mut exact);
        assert!(distance(&solve(&a, &mut amg(&a), &b, 24), &exact) < 1e-8, "seed {seed}");
    }
}

#[test]
fn iterations_and_complexity_stay_bounded_as_the_grid_grows() {
    for extents in [[3000, 1, 1], [30, 30, 1], [300, 300, 1], [12, 12, 12], [44, 44, 44]] {
        let a = Network::cells(extents, |_| 1.0).earthed(extents[0]).matrix();
        let mut amg = amg(&a);
        recovers(&a, &mut amg, 22);
        assert!(amg.operator_complexity() < 2.0, "{amg:?}");
    }
}

#[test]
fn cycles_converge_by_themselves_and_faster_with_more_sweeps() {
    let a = plate(70);
    let (exact, stopping) = (random(4900, 2), Stopping::new(1e-11).unwrap());
    let counts = [1, 2, 3].map(|sweeps| {
        let mut amg = Amg::new(&a, &AmgOptions::default().with_sweeps(sweeps)).unwrap();
        let (b, mut u) = (product(&a, &exact), vec![0.0; 4900]);
        let outcome = Driver::new().solve(&a, &mut amg, &b, &mut u, &stopping, &mut Unmonitored);
        assert!(distance(&u, &exact) < 1e-7);
        outcome.unwrap().iterations
    });
    assert!(counts[0] <= 40 && counts[1] < counts[0] && counts[2] <= counts[1], "{counts:?}");
}

#[test]
fn high_contrast_turns_to_double_precision_and_costs_no_iterations() {
    for (contrast, precision) in
        [(1e-6, Precision::Single), (1e3, Precision::Single), (1e11, Precision::Double)]
    {
        let a = Network::cells([90, 90, 1], islands(contrast)).earthed(90).matrix();
        let mut amg = amg(&a);
        assert_eq!(amg.precision(), precision);
        solve(&a, &mut amg, &product(&a, &random(8100, 3)), 24);
    }
}

#[test]
fn flat_cells_coarsen_across_the_blocks_of_the_threads() {
    let mut network = Network::cells([64, 64, 16], |_| 1.0).earthed(64);
    network.edges.iter_mut().filter(|edge| edge.1 - edge.0 == 4096).for_each(|edge| edge.2 = 1e3);
    let a = network.matrix();
    let mut amg = amg(&a);
    assert!(amg.operator_complexity() < 3.0, "{amg:?}");
    solve(&a, &mut amg, &random(a.order(), 4), 28);
}

#[test]
fn random_masks_leave_many_floating_parts_and_empty_rows() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let (extents, open) = if seed % 2 == 0 { ([90, 70, 1], 0.6) } else { ([21, 19, 17], 0.35) };
        let is_open: Vec<_> = (0..extents.iter().product()).map(|_| rng.f64() < open).collect();
        let network = Network::cells(extents, |[i, j, k]| {
            f64::from(u8::from(is_open[i + extents[0] * (j + extents[1] * k)]))
        });
        let network = if seed < 4 { network } else { network.earthed(997).shuffled(rng) };
        let (a, exact) = (network.matrix(), random(is_open.len(), seed));
        let u = solve(&a, &mut amg(&a), &product(&a, &exact), 26);
        let error = |node: usize| u[node] - exact[node];
        assert!(network.edges.iter().all(|edge| (error(edge.0) - error(edge.1)).abs() < 1e-7));
    }
}

#[test]
fn a_singular_system_reaches_the_floor_that_its_incompatibility_sets() {
    let a = Network::cells([100, 100, 1], islands(1e3)).matrix();
    let b = product(&a, &random(10_000, 5));
    let size = (b.iter().map(|b| b * b).sum::<f64>() / 1e4).sqrt();
    let b: Vec<_> = b.iter().map(|b| b + 5e-11 * size).collect();
    let u = solve(&a, &mut amg(&a), &b, 24);
    assert!(u.iter().sum::<f64>().abs() < 1e-3);
}

#[test]
fn convection_is_solved_with_upwind_and_central_differences() {
    for (peclet, is_upwind, limit) in [(1.0, false, 26), (30.0, true, 36), (8.0, false, 70)] {
        let a = vortex(100, peclet, is_upwind);
        recovers(&a, &mut amg(&a), limit);
    }
}

#[test]
fn a_flow_with_no_diffusion_coarsens_with_it_and_against_it() {
    for step in [1, 1999] {
        let entries: Vec<_> = (0..2000)
            .flat_map(|i| [(i, i, 1.0), (i, (i + step) % 2000, if i == 0 { -0.5 } else { -1.0 })])
            .collect();
        let a = Matrix::from_triplets(2000, &entries).unwrap();
        let mut amg = amg(&a);
        assert!(amg.operator_complexity() < 2.5, "{amg:?}");
        recovers(&a, &mut amg, 30);
    }
}

#[test]
fn rows_may_have_either_sign_and_fixed_unknowns_may_stay_in_other_rows() {
    let a = plate(50);
    let negative = a.map(|_, _, value| -value);
    let mixed = a.map(|i, _, value| if i % 3 == 0 { -value } else { value });
    let fixed =
        negative.map(|i, j, value| if i % 50 == 7 { f64::from(u8::from(i == j)) } else { value });
    for a in [negative, mixed, fixed] {
        recovers(&a, &mut amg(&a), 22);
    }
}

#[test]
fn a_hub_that_touches_every_node_does_no_harm() {
    for conductance in [0.4, 1e-3] {
        let mut network = Network::cells([80, 80, 1], |_| 1.0).earthed(80);
        network.edges.extend((1..6400).map(|node| (0, node, conductance)));
        let a = network.matrix();
        let mut amg = amg(&a);
        assert!(amg.operator_complexity() < 2.5, "{amg:?}");
        recovers(&a, &mut amg, 26);
    }
}

#[test]
fn slivers_cost_few_iterations() {
    let (a, rng) = (plate(80), &mut Rng::with_seed(7));
    let mut entries: Vec<_> = a.entries().collect();
    for _ in 0..20 {
        let (corner, stiffness) = (80 * rng.usize(..79) + rng.usize(..79), 30.0 + 1e3 * rng.f64());
        let nodes =
            [(0, 1.0), (1, -1.0), (80, -1.0), (81, 1.0)].map(|(step, v)| (corner + step, v));
        entries
            .extend(nodes.iter().flat_map(|&(i, v)| nodes.map(|(j, w)| (i, j, stiffness * v * w))));
    }
    let a = Matrix::from_triplets(6400, &entries).unwrap();
    let mut amg = Amg::new(&a, &AmgOptions::default().with_precision(Precision::Double)).unwrap();
    recovers(&a, &mut amg, 30);
    assert!(asymmetry(&mut amg, 6400) < 1e-11);
}

#[test]
fn the_coarse_levels_of_a_random_graph_do_not_fill_up() {
    let rng = &mut Rng::with_seed(8);
    let edges = (0..40_000).map(|k| (k / 2, rng.usize(..20_000), 1.0)).collect();
    let a = Network { edges, leaks: vec![0.0; 20_000] }.earthed(100).matrix();
    let mut amg = amg(&a);
    assert!(amg.operator_complexity() < 2.5, "{amg:?}");
    recovers(&a, &mut amg, 30);
}

#[test]
fn a_complex_reaction_is_preconditioned_by_a_real_one() {
    for reaction in [0.0, 1e-3, -0.1, 30.0] {
        let a =
            plate(50).map(|i, j, value| Complex64::new(value, if i == j { reaction } else { 0.0 }));
        let exact: Vec<_> = random(5000, 6).chunks(2).map(|z| Complex64::new(z[0], z[1])).collect();
        assert!(distance(&solve(&a, &mut amg(&a), &product(&a, &exact), 40), &exact) < 1e-6);
    }
}
