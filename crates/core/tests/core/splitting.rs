use fastrand::Rng;
use zolotarev_core::{Axis, Complex64, Error, Matrix, Pattern, Scalar, Shape, Splitting, Stencil};

use crate::dense::{awkward_shapes, integers};

/// Second differences times `strengths`, with eliminated walls, plus a reaction term.
fn diffusion(shape: Shape, strengths: [f64; 3], reaction: f64) -> Stencil<f64> {
    Stencil::from_fn(shape, Pattern::Star, |_, offset| match offset.iter().position(|&s| s != 0) {
        Some(axis) => -strengths[axis],
        None => reaction + 2.0 * strengths[..shape.dimensions()].iter().sum::<f64>(),
    })
    .unwrap()
}

/// Takes the conditioned lines of every axis from `F A F`, which must leave nothing.
fn lines_add_up<T: Scalar>() {
    let rng = &mut Rng::with_seed(5);
    for shape in awkward_shapes() {
        let planes = integers::<T>(rng, (2 * shape.dimensions() + 1) * shape.size());
        let stencil = Stencil::new(shape, Pattern::Star, planes).unwrap();
        let weight: Vec<f64> = (0..shape.size()).map(|_| 0.5 + rng.f64()).collect();
        let splitting = Splitting::of_stencil(&stencil).with_weight(weight.clone()).unwrap();
        let mut rest = stencil.to_dense();
        rest.indexed_iter_mut().for_each(|((i, j), v)| *v /= (weight[i] * weight[j]).sqrt());
        let share = 1.0 / shape.dimensions() as f64;
        for &axis in shape.axes() {
            let firsts = (0..shape.size()).filter(|&p| shape.node(p)[axis.index()] == 0);
            for (line, first) in firsts.enumerate() {
                let part = splitting.conditioned_line(&stencil, axis, line, share).unwrap();
                for ((i, j), &value) in part.to_dense().indexed_iter() {
                    rest[[i, j].map(|at| first + at * shape.stride(axis))] -= value;
                }
            }
        }
        assert!(rest.iter().all(|entry| entry.abs() < 1e-12), "{shape:?}");
    }
}

#[test]
fn the_parts_add_up_to_the_conditioned_matrix() {
    lines_add_up::<f64>();
    lines_add_up::<Complex64>();
}

#[test]
fn a_laplacian_splits_into_its_second_differences() {
    let strengths = [1.0, 8.0, 0.25];
    for extents in [&[5][..], &[2, 3], &[6, 4], &[1, 50], &[50, 1], &[3, 4, 2], &[3, 1, 4]] {
        let shape = Shape::new(extents).unwrap();
        let splitting = Splitting::of_stencil(&diffusion(shape, strengths, 0.0));
        for &axis in shape.axes() {
            let error = |entry: &f64| (entry / (2.0 * strengths[axis.index()]) - 1.0).abs();
            assert!(splitting.diagonal(axis).iter().all(|d| error(d) < 1e-14), "{shape} {axis}");
        }
        assert!(splitting.remainder().iter().all(|&entry| entry == 0.0));
    }
}

#[test]
fn on_a_torus_the_remainder_is_the_reaction() {
    let shape = Shape::new(&[3, 2]).unwrap().with_periodic(Axis::X).with_periodic(Axis::Y);
    let splitting = Splitting::of_stencil(&diffusion(shape, [1.0; 3], 2.0));
    assert_eq!((splitting.remainder(), splitting.weight()), (&[2.0; 6][..], &[1.5; 6][..]));
}

#[test]
fn the_splitting_scales_with_the_stencil() {
    let rng = &mut Rng::with_seed(6);
    for shape in awkward_shapes() {
        let planes = integers::<f64>(rng, Pattern::Box.offsets(shape).len() * shape.size());
        let stencil = Stencil::new(shape, Pattern::Box, planes).unwrap();
        let splitting = Splitting::of_stencil(&stencil);
        assert!(splitting.weight().iter().all(|&weight| weight > 0.0));
        for factor in [2f64.powi(-600), 2f64.powi(600)] {
            let scaled = Splitting::of_stencil(&stencil.map(|entry| entry * factor).unwrap());
            for &axis in shape.axes() {
                let mut pairs = scaled.diagonal(axis).iter().zip(splitting.diagonal(axis));
                assert!(pairs.all(|(scaled, plain)| (scaled / factor - plain).abs() < 1e-12));
            }
        }
    }
}

#[test]
fn given_diagonals_leave_the_rest_and_the_corners_to_the_remainder() {
    let shape = Shape::new(&[3, 3]).unwrap();
    let stencil = Stencil::from_fn(shape, Pattern::Box, |_, _| 1.0).unwrap();
    let split = |count, weight| Splitting::new(&stencil, vec![vec![0.25; 9]; count], weight);
    let remainder = [1.5, 2.5, 1.5, 2.5, 4.5, 2.5, 1.5, 2.5, 1.5];
    assert_eq!(split(2, vec![1.0; 9]).unwrap().remainder(), remainder);
    assert!(matches!(split(1, vec![1.0; 9]), Err(Error::Length { expected: 2, found: 1, .. })));
    assert!(matches!(split(2, vec![1.0; 8]), Err(Error::Length { expected: 9, found: 8, .. })));
    assert!(matches!(split(2, vec![0.0; 9]), Err(Error::Weight { index: 0, value: 0.0, .. })));
}

#[test]
fn a_row_of_zeros_gets_the_largest_weight() {
    let line = Shape::new(&[3]).unwrap();
    let planes = vec![2.0, 6.0, 0.0, 0.0, -2.0, 0.0, -2.0, 0.0, 0.0];
    let stencil = Stencil::new(line, Pattern::Star, planes).unwrap();
    assert_eq!(Splitting::of_stencil(&stencil).weight(), [1.0, 3.0, 3.0]);
    assert_eq!(Splitting::diagonal_weight(&Stencil::<f64>::zero(line, Pattern::Star)), [1.0; 3]);
}
