//! Cores whose dominance ratio is very near 1.

use ndarray::{Array2, array};
use zolotarev_reactor::{Boundary, Core, CoreBuilder, Material};

use crate::support::{assert_close, fuel, solve, water};

#[test]
fn a_dominance_ratio_near_one_costs_few_iterations() {
    // The power method would take about a hundred, ten thousand and a million.
    for (width, least_ratio, most) in [(100.0, 0.8, 25), (1e3, 0.998, 25), (1e4, 0.9999, 150)] {
        let core = Core::builder([[width], [0.8 * width]], array![[1]], width / 100.0);
        let solution =
            solve(core.with_material(1, fuel(0.08)).with_default_boundary(Boundary::ZeroFlux));
        assert!(solution.dominance_ratio.unwrap() > least_ratio);
        assert!(solution.outcome.iterations <= most, "{width}: {}", solution.outcome.iterations);
    }
}

/// Blocks of fuel in a row, each with its width and absorption, and a `gap` of `filler` between.
fn row_of_blocks(blocks: &[(f64, f64)], gap: f64, filler: u32) -> CoreBuilder {
    let widths: Vec<f64> = blocks.iter().flat_map(|block| [gap, block.0]).chain([gap]).collect();
    let entry =
        |(_, column): (_, usize)| if column % 2 == 0 { filler } else { 10 + column as u32 / 2 };
    let map = Array2::from_shape_fn((1, widths.len()), entry);
    let core = Core::builder([widths, vec![60.0]], map, 2.0).with_material(1, water());
    (10..).zip(blocks).fold(core, |core, (number, block)| core.with_material(number, fuel(block.1)))
}

#[test]
fn the_most_reactive_of_loosely_coupled_regions_is_found() {
    // The blocks differ in size, so a coarse mesh ranks them wrongly, but hardly in k.
    for filler in [0, 1] {
        let alone = |block| solve(row_of_blocks(&[block], 150.0, filler)).k_effective;
        let matched = |width: f64, k: f64| {
            (0..6).fold((width, 0.08), |block, _| (width, block.1 * alone(block) / k))
        };
        let k = alone((50.0, 0.08));
        for best in [0, 2] {
            let target = |place| k * if place == best { 1.0002 } else { 1.0 - 1e-4 * place as f64 };
            let blocks: Vec<_> =
                (0..).zip([24.0, 50.0, 90.0, 36.0]).map(|(i, w)| matched(w, target(i))).collect();
            let mut ks: Vec<f64> = blocks.iter().map(|&block| alone(block)).collect();
            ks.sort_by(f64::total_cmp);
            let solution = solve(row_of_blocks(&blocks, 150.0, filler));
            assert_close(solution.k_effective, ks[3], 1e-7);
            assert_close(solution.dominance_ratio.unwrap(), ks[2] / ks[3], 3e-4);
        }
    }
}

#[test]
fn identical_regions_get_a_positive_flux_however_weak_their_coupling() {
    let block = (40.0, 0.08);
    for (gap, filler) in [(20.0, 0), (60.0, 1), (100.0, 1), (140.0, 1), (200.0, 1), (400.0, 1)] {
        let one = solve(row_of_blocks(&[block], gap, filler));
        let three = solve(row_of_blocks(&[block; 3], gap, filler));
        assert_close(three.k_effective, one.k_effective, if gap == 60.0 { 1e-3 } else { 2e-6 });
        assert!(three.dominance_ratio.unwrap() > 0.999);
    }
}

#[test]
fn strong_upscattering_is_no_obstacle() {
    let scattering = [[0.0, 0.004, 0.0], [0.0, 0.0, 0.2], [0.0, 0.1, 0.0]];
    let graphite = Material::new([1.2, 0.9, 0.8], [1e-5, 1e-4, 3e-4]).with_scattering(scattering);
    let fuel = graphite.clone().with_nu_fission([0.0, 2e-4, 5e-4]);
    let core = Core::builder([[200.0, 100.0]; 2], array![[1, 2], [2, 2]], 3.0);
    let solution = solve(core.with_material(1, fuel).with_material(2, graphite));
    assert!(solution.outcome.iterations <= 30, "{}", solution.outcome.iterations);
}
