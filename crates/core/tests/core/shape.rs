use zolotarev_core::{Axis, Error, Shape};

use crate::dense::awkward_shapes;

#[test]
fn x_runs_fastest() {
    let shape = Shape::new(&[4, 3, 2]).unwrap();
    assert_eq!((shape.size(), shape.array_shape()), (24, vec![2, 3, 4]));
    assert_eq!(Axis::ALL.map(|axis| shape.stride(axis)), [1, 4, 12]);
    assert_eq!(shape.index([1, 2, 1]), 21);
    assert_eq!(shape.to_string(), "4 x 3 x 2");
    for shape in awkward_shapes() {
        assert!((0..shape.size()).all(|index| shape.index(shape.node(index)) == index));
    }
}

#[test]
fn only_periodic_axes_wrap() {
    let shape = Shape::new(&[2, 3]).unwrap().with_periodic(Axis::Y).with_periodic(Axis::Z);
    assert_eq!(Axis::ALL.map(|axis| shape.is_periodic(axis)), [false, true, false]);
    assert_eq!(shape.neighbour([0, 0, 0], [1, -1, 0]), Some([1, 2, 0]));
    assert_eq!(shape.neighbour([1, 2, 0], [0, 1, 0]), Some([1, 0, 0]));
    assert_eq!(shape.neighbour([0, 0, 0], [-1, -1, 0]), None);
    assert_eq!(shape.neighbour([0, 0, 0], [0, 0, 1]), None);
}

#[test]
fn impossible_grids_are_refused() {
    for extents in [&[][..], &[0], &[3, 0], &[1; 4], &[usize::MAX], &[1 << 30; 3]] {
        assert!(
            matches!(Shape::new(extents), Err(Error::Extents { extents: found_extents, .. }) if found_extents == extents.to_vec())
        );
    }
}
