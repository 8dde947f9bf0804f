//! Materials and checks that several topics share.

use ndarray::array;
use zolotarev_reactor::{
    Boundary, Core, CoreBuilder, Material, Method, Reactor, Request, Side, Solution,
};

pub(crate) fn fuel(thermal_absorption: f64) -> Material {
    Material::new([1.5, 0.4], [0.01, thermal_absorption])
        .with_nu_fission([0.0, 0.135])
        .with_scattering([[0.0, 0.02], [0.0, 0.0]])
}

pub(crate) fn water() -> Material {
    Material::new([2.0, 0.3], [0.0, 0.01]).with_scattering([[0.0, 0.04], [0.0, 0.0]])
}

/// A quarter of a small reflected core with a stepped edge.
pub(crate) fn quarter_core(mesh_size: f64) -> CoreBuilder {
    let map = array![[2, 1, 1, 3], [1, 1, 2, 3], [1, 1, 3, 3], [3, 3, 3, 0]];
    Core::builder([[10.0, 20.0, 25.0, 15.0], [15.0, 20.0, 20.0, 15.0]], map, mesh_size)
        .with_material(1, fuel(0.08))
        .with_material(2, fuel(0.13))
        .with_material(3, water())
        .with_boundary(Side::XMin, Boundary::Reflective)
        .with_boundary(Side::YMin, Boundary::Reflective)
}

pub(crate) fn set_up(core: CoreBuilder) -> Reactor {
    Reactor::new(&core.build().unwrap(), Method::Davidson).unwrap()
}

#[track_caller]
pub(crate) fn solve(core: CoreBuilder) -> Solution {
    let solution = set_up(core).criticality(Request::default()).unwrap();
    assert!(solution.outcome.is_converged(), "{:?}", solution.outcome);
    assert!(solution.flux.iter().all(|&flux| flux >= 0.0));
    solution
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}
