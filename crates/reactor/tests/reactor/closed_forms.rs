//! Problems that can be solved by hand.

use std::f64::consts::PI;

use ndarray::{Array, ArrayD, array};
use zolotarev_core::Axis;
use zolotarev_reactor::{Boundary, Core, CoreBuilder, Material, Request, Side};

use crate::support::{assert_close, fuel, set_up, solve};

fn one_group() -> Material {
    Material::new([1.0], [0.02]).with_nu_fission([0.025])
}

fn slab(length: f64, mesh_size: f64, boundary: Boundary) -> CoreBuilder {
    Core::builder([[length]], array![1], mesh_size)
        .with_material(1, one_group())
        .with_default_boundary(boundary)
}

/// The buckling of a sine with `waves` half waves, on cells of width `h`.
fn buckling(waves: f64, length: f64, h: f64) -> f64 {
    (2.0 / h * (waves * PI * h / (2.0 * length)).sin()).powi(2)
}

#[test]
fn a_bare_slab_is_solved_from_a_flux_of_any_scale() {
    let mut reactor = set_up(slab(100.0, 1.0, Boundary::ZeroFlux));
    assert_eq!(reactor.unknowns(), 99);
    let k = |waves| 0.025 / (0.02 + buckling(waves, 100.0, 1.0));
    for level in [1.0, 1e14, 1e-200, 0.0] {
        let guess = Array::from_elem((1, 101), level);
        let solution = reactor.criticality(Request::default().with_guess(&guess)).unwrap();
        assert!(solution.outcome.is_converged());
        assert_close(solution.k_effective, 1.191_220_46, 5e-9);
        assert_close(solution.dominance_ratio.unwrap(), k(2.0) / k(1.0), 1e-5);
        for node in 1..100 {
            let shape = solution.flux[[0, node]] / solution.flux[[0, 50]];
            assert_close(shape, (PI * node as f64 / 100.0).sin(), 1e-6);
        }
    }
}

#[test]
fn a_harmonic_as_the_guess_still_gives_the_fundamental_mode() {
    let guess = Array::from_shape_fn((1, 101), |(_, node)| (PI * node as f64 / 50.0).sin());
    let mut reactor = set_up(slab(100.0, 1.0, Boundary::ZeroFlux));
    let solution = reactor.criticality(Request::default().with_guess(&guess)).unwrap();
    assert_close(solution.k_effective, 1.191_220_46, 5e-9);
}

#[test]
fn a_single_unknown_has_no_second_mode() {
    let solution = solve(slab(20.0, 10.0, Boundary::ZeroFlux));
    assert_close(solution.k_effective, 0.025 / 0.04, 1e-12);
    assert_eq!(solution.dominance_ratio, Some(0.0));
}

#[test]
fn a_slab_with_a_vacuum_converges_at_second_order() {
    // The flux is cos(B x) about the middle, and D B tan(B a / 2) = 1/2.
    let b = (0..100).fold(0.1, |b: f64, _| (0.5 / b).atan() / 20.0);
    let error = |h| solve(slab(40.0, h, Boundary::Vacuum)).k_effective - 0.025 / (0.02 + b * b);
    assert!(error(0.1).abs() < 2e-6);
    assert_close(error(0.2) / error(0.1), 4.0, 0.02);
}

#[test]
fn bare_boxes_of_unequal_entries_match_the_two_group_formula() {
    let widths = [vec![20.0, 60.0], vec![30.0, 10.0, 20.0], vec![45.0, 25.0]];
    for dimensions in 1..=3 {
        let widths = &widths[..dimensions];
        let map = ArrayD::ones(widths.iter().rev().map(Vec::len).collect::<Vec<_>>());
        let core = Core::builder(widths.to_vec(), map, 2.5).with_material(1, fuel(0.08));
        let solution = solve(core.with_default_boundary(Boundary::ZeroFlux).with_buckling(1e-4));

        let k = |b: f64| 0.135 * 0.02 / ((0.03 + 1.5 * b) * (0.08 + 0.4 * b));
        let first = 1e-4 + widths.iter().map(|w| buckling(1.0, w.iter().sum(), 2.5)).sum::<f64>();
        let second = first + buckling(2.0, 80.0, 2.5) - buckling(1.0, 80.0, 2.5);
        assert_close(solution.k_effective, k(first), 1e-8);
        assert_close(solution.dominance_ratio.unwrap(), k(second) / k(first), 1e-4);
        if dimensions == 1 {
            assert_close(solution.power.unwrap()[0], 2.0 * (1.0 - (PI / 4.0).cos()), 1e-6);
        }
    }
}

#[test]
fn an_infinite_medium_with_upscattering_has_its_spectrum_and_importance() {
    let material = Material::new([1.4, 0.4], [0.01, 0.08])
        .with_nu_fission([0.005, 0.12])
        .with_scattering([[0.5, 0.02], [0.003, 1.2]])
        .with_chi([0.9, 0.1]);
    // The loss matrix is [0.03, -0.003; -0.02, 0.083], and its inverse is known.
    let determinant = 0.03 * 0.083 - 0.003 * 0.02;
    let spectrum = [0.083 * 0.9 + 0.003 * 0.1, 0.02 * 0.9 + 0.03 * 0.1];
    let importance = [0.083 * 0.005 + 0.02 * 0.12, 0.003 * 0.005 + 0.03 * 0.12];
    let k = (0.005 * spectrum[0] + 0.12 * spectrum[1]) / determinant;

    // The reflective stepped edge leaves the medium infinite.
    let core = Core::builder([[7.0, 30.0], [12.0, 9.0]], array![[1, 1], [1, 0]], 1.0);
    let mut reactor =
        set_up(core.with_material(1, material).with_default_boundary(Boundary::Reflective));
    for (request, expected) in
        [(Request::default(), spectrum), (Request::default().with_adjoint(true), importance)]
    {
        let solution = reactor.criticality(request).unwrap();
        assert!(solution.outcome.is_converged());
        assert_close(solution.k_effective, k, 1e-8);
        assert_close(
            solution.flux[[1, 3, 20]] / solution.flux[[0, 15, 2]],
            expected[1] / expected[0],
            1e-6,
        );
        assert_eq!(solution.flux[[0, 20, 20]], 0.0);
        if let Some(power) = solution.power {
            assert!((power - array![[1.0, 1.0], [1.0, 0.0]]).iter().all(|gap| gap.abs() < 1e-6));
            assert_close(solution.flux[[0, 0, 0]], spectrum[0] / (k * determinant), 1e-6);
        }
    }
}

#[test]
fn a_source_in_a_slab_gives_a_hyperbolic_cosine() {
    for nu_fission in [0.0, 0.015] {
        let material = one_group().with_nu_fission([nu_fission]).with_source([3.0]);
        let core = slab(40.0, 0.1, Boundary::ZeroFlux).with_material(1, material);
        let core = core.with_boundary(Side::XMin, Boundary::Reflective);
        let nodes = core.clone().build().unwrap().nodes(Axis::X);
        let solution = set_up(core).fixed_source(Request::default()).unwrap();
        assert!(solution.outcome.is_converged());
        assert_close(solution.k_effective, nu_fission / (0.02 + buckling(1.0, 80.0, 0.1)), 1e-8);
        let net = 0.02 - nu_fission;
        for (flux, x) in solution.flux.iter().zip(nodes).take(400) {
            let expected = 3.0 / net * (1.0 - (net.sqrt() * x).cosh() / (net.sqrt() * 40.0).cosh());
            assert_close(*flux, expected, 2e-5);
        }
    }
}
