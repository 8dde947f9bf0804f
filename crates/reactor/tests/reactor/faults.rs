//! Cores that cannot be solved.

use ndarray::{Array, array};
use zolotarev_reactor::{
    Boundary, Core, CoreBuilder, Error, Material, Method, Reactor, Request, Side,
};

use crate::support::{fuel, quarter_core, set_up, water};

fn slab(material: Material) -> CoreBuilder {
    Core::builder([[50.0]], array![1], 5.0).with_material(1, material)
}

#[test]
fn a_faulty_description_is_refused_with_its_cause() {
    let good = || fuel(0.08);
    let lossless = Material::new([1.0], [0.0]).with_nu_fission([0.1]);
    for (core, cause) in [
        (Core::builder([[1.0, 2.0]], array![1], 1.0), "shape [1]"),
        (Core::builder([[1.0, -2.0]], array![1, 1], 1.0), "width 2 along x"),
        (Core::builder([[1.0]], array![0], 1.0), "every entry"),
        (Core::builder([[1.0]; 2], array![[7]], 1.0), "material 7 in row 1, column 1"),
        (quarter_core(0.0), "mesh size"),
        (quarter_core(f64::NAN), "mesh size"),
        (quarter_core(1e-30), "mesh size"),
        (slab(good()).with_buckling(-1.0), "buckling"),
        (slab(good()).with_default_boundary(Boundary::Robin(-1.0)), "Robin"),
        (slab(good()).with_boundary(Side::YMax, Boundary::Vacuum), "no y axis"),
        (slab(good()).with_material(0, water()), "from 1"),
        (slab(good()).with_material(2, lossless.clone()), "diffusion of material 2 has length 1"),
        (slab(good().with_scattering([vec![0.0, 0.1], vec![0.0]])), "scattering[1]"),
        (slab(fuel(-0.1)), "absorption of material 1 is -0.1 in group 2"),
        (slab(Material::new([0.0], [0.1])), "make it positive"),
        (slab(good().with_chi([0.5, 0.2])), "sums to 0.7"),
        (slab(water()).with_material(2, good()), "has fission"),
        (slab(good().with_scattering([[0.0, 0.0], [0.02, 0.0]])), "[from][to]"),
        (slab(lossless).with_default_boundary(Boundary::Reflective), "never absorbed"),
    ] {
        let message = core.build().unwrap_err().to_string();
        assert!(message.contains(cause), "no `{cause}` in: {message}");
    }
}

#[test]
fn a_question_without_an_answer_is_refused() {
    let mut reactor = set_up(slab(fuel(0.08)));
    assert!(matches!(reactor.fixed_source(Request::default()), Err(Error::NoSource)));
    let mut from =
        |guess: Array<f64, _>| reactor.criticality(Request::default().with_guess(&guess));
    assert!(matches!(from(Array::ones((2, 10))), Err(Error::GuessShape { .. })));
    assert!(matches!(from(Array::from_elem((2, 11), f64::NAN)), Err(Error::Core(_))));

    let mut shield = set_up(slab(water().with_source([1.0, 0.0])));
    assert!(matches!(shield.criticality(Request::default()), Err(Error::NoFission)));
    let mut supercritical = set_up(slab(fuel(0.05).with_source([1.0, 0.0])));
    assert!(matches!(
        supercritical.fixed_source(Request::default()),
        Err(Error::NotSubcritical { .. })
    ));

    let one_cell = Core::builder([[5.0]], array![1], 5.0).with_material(1, fuel(0.08));
    let one_cell = one_cell.with_default_boundary(Boundary::ZeroFlux).build().unwrap();
    assert!(matches!(Reactor::new(&one_cell, Method::Davidson), Err(Error::NoUnknowns)));
    assert!(matches!(Reactor::new(&one_cell, Method::AdiCycle), Err(Error::AdiDimensions(1))));
}
