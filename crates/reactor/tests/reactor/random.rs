//! Random cores, against dense solves and against identities.

use fastrand::Rng;
use ndarray::{Array1, ArrayD};
use zolotarev_core::{Matrix, Operator};
use zolotarev_direct::dense;
use zolotarev_reactor::{Boundary, Core, CoreBuilder, Material, Request, Side};

use crate::support::{assert_close, quarter_core, set_up, solve};

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

fn material(random: &mut Rng, groups: usize, is_fuel: bool) -> Material {
    let mut list =
        |low, high| -> Vec<f64> { (0..groups).map(|_| between(random, low, high)).collect() };
    let material = Material::new(list(0.1, 10.0), list(0.003, 0.5)).with_source(list(0.1, 1.0));
    let material = material.with_scattering((0..groups).map(|_| list(1e-4, 0.1)));
    let (chi, nu_fission) = (Array1::from(list(0.01, 1.0)), list(0.003, 0.3));
    if is_fuel {
        material.with_nu_fission(nu_fission).with_chi((&chi / chi.sum()).to_vec())
    } else {
        material
    }
}

/// A core with up to `entries` along each axis, and about `cells` across each.
fn core(random: &mut Rng, dimensions: usize, entries: usize, cells: f64) -> CoreBuilder {
    let widths: Vec<Vec<f64>> = (0..dimensions)
        .map(|_| (0..random.usize(1..=entries)).map(|_| between(random, 11.0, 20.0)).collect())
        .collect();
    let shape: Vec<usize> = widths.iter().rev().map(Vec::len).collect();
    let mut map = ArrayD::from_shape_simple_fn(shape, || random.u32(0..=4));
    map.iter_mut().take(1).for_each(|first| *first = 1);
    let groups = random.usize(1..=if cells > 2.0 { 5 } else { 2 });
    let kinds = [Boundary::Reflective, Boundary::Vacuum, Boundary::Robin(0.05), Boundary::ZeroFlux];
    let mut core =
        Core::builder(widths, map, 20.0 / cells).with_default_boundary(kinds[random.usize(..4)]);
    for number in 1..=4 {
        core = core.with_material(number, material(random, groups, number <= 2));
    }
    let sides = Side::ALL[..2 * dimensions].iter();
    sides.fold(core, |core, &side| core.with_boundary(side, kinds[random.usize(..4)]))
}

#[test]
fn both_eigenvalues_match_a_dense_solve() {
    let mut random = Rng::with_seed(1);
    for case in 0..30 {
        let (entries, cells) = [(6, 5.0), (4, 2.0), (2, 2.0)][case % 3];
        let mut reactor = set_up(core(&mut random, 1 + case % 3, entries, cells));
        let [loss, fission] =
            [reactor.loss_matrix(), reactor.fission_matrix()].map(|m| m.unwrap().to_dense());
        let generation = dense::lu(loss.view()).unwrap().solve_columns(fission.view()).unwrap();
        let [.., second, first] = dense::eigenvalues(generation.view()).unwrap()[..] else {
            unreachable!()
        };
        for request in [Request::default(), Request::default().with_adjoint(true)] {
            let solution = reactor.criticality(request).unwrap();
            assert!(solution.outcome.is_converged(), "{case}: {:?}", solution.outcome);
            assert_close(solution.k_effective, first.re, 1e-7);
            let ratio = solution.dominance_ratio.unwrap();
            assert!(
                (ratio - second.re / first.re).abs() < 1e-3,
                "{case}: {ratio}, {}",
                second / first
            );
        }
    }
}

#[test]
fn rough_cores_converge_to_the_residual_that_is_reported() {
    let mut random = Rng::with_seed(2);
    for case in 0..12 {
        let (dimensions, entries, cells) =
            [(1, 300, 8.0), (2, 8, 10.0), (2, 40, 2.0), (3, 5, 4.0)][case % 4];
        let mut reactor = set_up(core(&mut random, dimensions, entries, cells));
        let solution = reactor.criticality(Request::default()).unwrap();
        let adjoint = reactor.criticality(Request::default().with_adjoint(true)).unwrap();
        let (outcome, k) = (solution.outcome, solution.k_effective);
        assert!(outcome.is_converged() && adjoint.outcome.is_converged(), "{case}");
        assert_close(adjoint.k_effective, k, 1e-7);
        let [loss, fission] = [reactor.loss_matrix(), reactor.fission_matrix()].map(|matrix| {
            let mut product = vec![0.0; solution.flux.len()];
            matrix.unwrap().apply(solution.flux.as_slice().unwrap(), &mut product);
            Array1::from(product)
        });
        let residual = ((&loss - fission / k).pow2().sum() / loss.pow2().sum()).sqrt();
        assert!((residual - outcome.relative_residual).abs() < 1e-11, "{case}: {residual:e}");
    }
}

#[test]
fn a_source_and_its_importance_are_reciprocal() {
    let mut random = Rng::with_seed(3);
    let mut solved = 0;
    for case in 0..18 {
        let mut reactor = set_up(core(&mut random, 1 + case % 3, 4, 5.0));
        if reactor.criticality(Request::default()).unwrap().k_effective >= 1.0 {
            continue;
        }
        let [flux, importance] =
            [Request::default(), Request::default().with_adjoint(true)].map(|request| {
                let solution = reactor.fixed_source(request).unwrap();
                assert!(
                    solution.outcome.is_converged() && solution.outcome.iterations < 40,
                    "{case}"
                );
                Array1::from_iter(solution.flux)
            });
        let balance =
            reactor.loss_matrix().unwrap().combined(1.0, -1.0, &reactor.fission_matrix().unwrap());
        let mut source = vec![0.0; flux.len()];
        balance.unwrap().apply(flux.as_slice().unwrap(), &mut source);
        let source = Array1::from(source);
        assert_close(source.dot(&importance), source.dot(&flux), 1e-6);
        solved += 1;
    }
    assert!(solved >= 5);
}

#[test]
fn the_thread_count_and_earlier_solves_change_nothing() {
    let on_threads = |count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| solve(quarter_core(0.25)).flux)
    };
    let mut reactor = set_up(quarter_core(0.25));
    assert!(
        reactor.criticality(Request::default().with_adjoint(true)).unwrap().outcome.is_converged()
    );
    let flux = reactor.criticality(Request::default()).unwrap().flux;
    assert!(flux == on_threads(1) && flux == on_threads(3));
}

#[test]
fn the_unit_of_length_changes_nothing() {
    let in_units = |unit: f64| {
        let material = |absorption: f64| {
            Material::new([unit], [absorption / unit]).with_nu_fission([0.03 / unit])
        };
        let core =
            Core::builder([[40.0 * unit, 30.0 * unit]; 2], ndarray::array![[1, 2], [2, 0]], unit);
        let solution =
            solve(core.with_material(1, material(0.02)).with_material(2, material(0.03)));
        (solution.k_effective, solution.outcome.iterations)
    };
    let (k, iterations) = in_units(1.0);
    for unit in [2f64.powi(-60), 2f64.powi(60)] {
        assert_close(in_units(unit).0, k, 1e-12);
        assert_eq!(in_units(unit).1, iterations);
    }
}
