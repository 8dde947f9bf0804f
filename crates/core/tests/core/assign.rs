use fastrand::Rng;
use zolotarev_core::{Error, Matrix, Pattern, Shape, SparseMatrix, Stencil};

use crate::dense::{awkward_shapes, integers};

fn random(rng: &mut Rng, shape: Shape, pattern: Pattern) -> Stencil<f64> {
    Stencil::new(shape, pattern, integers(rng, pattern.offsets(shape).len() * shape.size()))
        .unwrap()
}

#[test]
fn a_stencil_takes_new_values_from_any_storage() {
    let rng = &mut Rng::with_seed(6);
    for shape in awkward_shapes() {
        let [mut target, a, b, c] = [(); 4].map(|()| random(rng, shape, Pattern::Box));
        assert!(target.assign(&a) && target == a);
        assert!(target.assign_rows(&b) && target == b);
        assert!(target.assign_sparse(&c.to_sparse()) && target.to_dense() == c.to_dense());
    }
    let shape = Shape::new(&[300, 250]).unwrap();
    let [mut target, a, b] = [(); 3].map(|()| random(rng, shape, Pattern::Star));
    assert!(target.assign_sparse(&a.to_sparse()) && target == a);
    assert!(target.assign_rows(&b) && target == b);
    let wider = random(rng, shape, Pattern::Box);
    assert!(!target.assign(&wider) && !target.assign_rows(&wider) && target == b);
    assert!(!target.assign_sparse(&wider.to_sparse()));
}

#[test]
fn modifying_a_stencil_keeps_it_finite_and_inside_its_grid() {
    let mut stencil = Stencil::<f64>::zero(Shape::new(&[3]).unwrap(), Pattern::Star);
    stencil.modify(|mut planes| planes.fill(1.0)).unwrap();
    assert_eq!(stencil.as_array().as_slice().unwrap(), [1., 1., 1., 0., 1., 1., 1., 1., 0.]);
    let error = stencil.modify(|mut planes| planes[[1, 2]] = f64::NAN).unwrap_err();
    assert_eq!(error, Error::NotFinite { what: "stencil", index: vec![1, 2] });
    assert_eq!(stencil.as_array()[[1, 2]], 0.0);
}

#[test]
fn a_sparse_matrix_takes_values_in_its_own_places_only() {
    let matrix =
        |at, value| SparseMatrix::from_triplets(2, &[(0, 0, 1.0), (1, at, value)]).unwrap();
    let mut target = matrix(0, 2.0);
    assert!(target.assign(&matrix(0, 3.0)) && !target.assign(&matrix(1, 4.0)));
    assert!(matches!(target.set_values(&[1.0]), Err(Error::Length { .. })));
    let error = target.set_values(&[5.0, f64::INFINITY]).unwrap_err();
    assert_eq!(error, Error::NotFinite { what: "matrix", index: vec![1, 0] });
    assert_eq!(target, matrix(0, 3.0));
    target.set_values(&[1.0, 7.0]).unwrap();
    assert_eq!(target, matrix(0, 7.0));
}
