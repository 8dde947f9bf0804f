use fastrand::Rng;
use ndarray::{Array, Array2, Array3, s};
use zolotarev_core::{Axis, Complex64, Error, Matrix, Operator, Pattern, Scalar, Shape, Stencil};

use crate::dense::{adjoint, assert_acts_as, awkward_shapes, integers};

/// The matrix of raw planes, from the definition: which nodes lie at each offset from which.
fn assemble<T: Scalar>(shape: Shape, offsets: &[[i8; 3]], planes: &[T]) -> Array2<T> {
    let size = shape.size();
    Array2::from_shape_fn((size, size), |(row, column)| {
        let (from, to) = (shape.node(row), shape.node(column));
        let links = |offset: [i8; 3]| {
            Axis::ALL.into_iter().enumerate().all(|(a, axis)| {
                let miss = from[a] as isize + isize::from(offset[a]) - to[a] as isize;
                miss == 0 || shape.is_periodic(axis) && miss % shape.extent(axis) as isize == 0
            })
        };
        (0..offsets.len()).filter(|&k| links(offsets[k])).map(|k| planes[k * size + row]).sum()
    })
}

fn matches_dense<T: Scalar>() {
    let rng = &mut Rng::with_seed(1);
    for shape in awkward_shapes() {
        for pattern in [Pattern::Star, Pattern::Box] {
            let offsets = pattern.offsets(shape);
            let planes = integers::<T>(rng, offsets.len() * shape.size());
            let expected = assemble(shape, offsets, &planes);
            let stencil = Stencil::new(shape, pattern, planes).unwrap();
            assert_acts_as(&stencil, &expected);
            assert_acts_as(&stencil.adjoint(), &adjoint(&expected));
            assert_eq!(Stencil::from_rows(&stencil).unwrap(), stencil);
        }
    }
}

#[test]
fn stencils_match_dense_arithmetic() {
    matches_dense::<f64>();
    matches_dense::<Complex64>();
}

#[test]
fn threaded_products_match_the_sparse_matrix() {
    let rng = &mut Rng::with_seed(2);
    for extents in [&[301, 233][..], &[70_001], &[3, 151, 149]] {
        let shape = Shape::new(extents).unwrap().with_periodic(Axis::Y);
        let planes = integers::<f64>(rng, (2 * extents.len() + 1) * shape.size());
        let stencil = Stencil::new(shape, Pattern::Star, planes).unwrap();
        let x = integers(rng, shape.size());
        let (mut y, mut expected) = (x.clone(), x.clone());
        stencil.apply(&x, &mut y);
        stencil.to_sparse().apply(&x, &mut expected);
        assert!(y == expected);
    }
}

#[test]
fn planes_come_in_the_documented_order() {
    let array = Array3::from_shape_fn((9, 3, 3), |(plane, _, _)| plane as f64);
    let stencil = Stencil::from_array(array).unwrap();
    assert_eq!(stencil.to_dense().row(4).to_vec(), [5., 3., 6., 1., 0., 2., 7., 4., 8.]);
    assert_eq!((stencil.centre()[4], stencil.couplings(Axis::Y).map(|c| c[4])), (0., [3., 4.]));

    let cube = Shape::new(&[3; 3]).unwrap();
    let mut offsets = Pattern::Box.offsets(cube).to_vec();
    assert!(offsets[7..].is_sorted_by_key(|&[dx, dy, dz]| [dz, dy, dx]));
    offsets.sort_unstable();
    offsets.dedup();
    assert_eq!(offsets.len(), 27);
}

#[test]
fn arrays_of_any_layout_give_the_same_stencil() {
    let value = |plane: usize, j: usize, i: usize| (100 * plane + 10 * j + i) as f64;
    let shape = Shape::new(&[4, 3]).unwrap();
    let plane = |offset| Pattern::Star.offsets(shape).iter().position(|&o| o == offset).unwrap();
    let expected =
        Stencil::from_fn(shape, Pattern::Star, |[i, j, _], o| value(plane(o) + 1, j, i)).unwrap();
    let sliced = Array3::from_shape_fn((7, 3, 4), |(p, j, i)| value(p, j, i));
    let reversed = Array3::from_shape_fn((4, 3, 5), |(i, j, p)| value(p + 1, j, i));
    for array in [sliced.slice_move(s![1..6, .., ..]), reversed.reversed_axes()] {
        assert_eq!(Stencil::from_array(array).unwrap(), expected);
    }
    assert_eq!(Stencil::from_array(expected.as_array().to_owned()).unwrap(), expected);
    let complex = expected.map(Complex64::from).unwrap();
    assert_eq!(complex.to_dense(), expected.to_dense().mapv(Complex64::from));
}

#[test]
fn faults_are_located_unless_they_point_out_of_the_grid() {
    let mut array = Array3::<f64>::ones((5, 3, 4));
    array[[1, 2, 0]] = f64::NAN;
    assert_eq!(Stencil::from_array(array.clone()).unwrap().couplings(Axis::X)[0][8], 0.0);
    array[[3, 2, 1]] = f64::INFINITY;
    let located = Error::NotFinite { what: "stencil", index: vec![3, 2, 1] };
    assert_eq!(Stencil::from_array(array), Err(located));

    for shape in [vec![], vec![5], vec![4, 3, 3], vec![7, 3, 3], vec![5, 2, 2, 2]] {
        let array = Array::<f64, _>::ones(shape.clone());
        assert!(
            matches!(Stencil::from_array(array), Err(Error::StencilShape { shape: found_shape, .. }) if found_shape == shape)
        );
    }
    let empty = Stencil::from_array(Array3::<f64>::ones((5, 0, 4)));
    assert!(matches!(empty, Err(Error::Extents { .. })));
    let short = Stencil::new(Shape::new(&[2]).unwrap(), Pattern::Star, vec![1.0; 5]);
    assert!(matches!(short, Err(Error::Length { expected: 6, found: 5, .. })));
}
