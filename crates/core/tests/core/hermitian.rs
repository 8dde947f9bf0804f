use fastrand::Rng;
use zolotarev_core::{Complex64, Matrix, Pattern, Separable, Shape, Stencil, Tridiagonal};

use crate::dense::{adjoint, awkward_shapes, integers};

#[test]
fn stencils_and_sparse_matrices_allow_rounding_and_no_more() {
    let rng = &mut Rng::with_seed(3);
    // On a shorter ring, couplings add up and may cancel.
    let is_plain = |s: &Shape| s.axes().iter().all(|&a| !s.is_periodic(a) || s.extent(a) > 2);
    for shape in awkward_shapes().filter(|shape| shape.size() > 8).filter(is_plain) {
        let planes = integers::<Complex64>(rng, Pattern::Box.offsets(shape).len() * shape.size());
        let any = Stencil::new(shape, Pattern::Box, planes).unwrap();
        let mut hermitian = any.adjoint();
        hermitian.modify(|mut planes| planes += &any.as_array()).unwrap();
        for (error, expected) in [(0.0, true), (1e-15, true), (1e-10, false)] {
            let noisy = hermitian.map(|entry| entry * (1.0 + error * rng.f64())).unwrap();
            assert_eq!([noisy.is_hermitian(), noisy.to_sparse().is_hermitian()], [expected; 2]);
        }
    }
}

#[test]
fn a_heavy_row_excuses_nothing() {
    let line = |lower| Tridiagonal::new(&[lower], &[1e30, 2.0], &[-1.0]).unwrap();
    assert!(line(-1.0 - 1e-15).is_hermitian() && !line(-1.001).is_hermitian());
}

#[test]
fn a_separable_operator_has_the_adjoint_and_symmetry_of_its_entries() {
    let rng = &mut Rng::with_seed(4);
    let mut axis = |n: usize| {
        let [lower, diagonal, upper] = [n; 3].map(|n| integers::<Complex64>(rng, n));
        (Tridiagonal::from_bands(lower, diagonal, upper).unwrap(), vec![2.0; n])
    };
    let operator = Separable::new([axis(4), axis(1), axis(3)]).unwrap();
    assert_eq!(operator.adjoint().to_dense(), adjoint(&operator.to_dense()));
    assert_eq!(operator.map(|z| z.re).unwrap().to_dense(), operator.to_dense().mapv(|z| z.re));
    let line = (Tridiagonal::toeplitz(3, [-1.0, 2.0, -1.0]).unwrap(), vec![1.0, 2.0, 3.0]);
    assert!(
        !operator.is_hermitian() && Separable::new([line.clone(), line]).unwrap().is_hermitian()
    );
}
