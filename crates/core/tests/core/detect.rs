use fastrand::Rng;
use zolotarev_core::{Axis, Matrix, Pattern, Shape, SparseMatrix, Stencil};

use crate::dense::{awkward_shapes, integers};

/// Couples the neighbours among the nodes that are `inside`; other rows are those of the identity.
fn masked(shape: Shape, pattern: Pattern, inside: impl Fn([usize; 3]) -> bool) -> Stencil<f64> {
    Stencil::from_fn(shape, pattern, |node, offset| match shape.neighbour(node, offset) {
        _ if offset == [0; 3] => 1.0,
        Some(other) if inside(node) && inside(other) => -1.0 - node[0] as f64,
        _ => 0.0,
    })
    .unwrap()
}

#[test]
fn a_stencil_is_found_in_its_own_entries() {
    let rng = &mut Rng::with_seed(1);
    for shape in awkward_shapes() {
        for pattern in [Pattern::Star, Pattern::Box] {
            let planes = integers::<f64>(rng, pattern.offsets(shape).len() * shape.size());
            let sparse = Stencil::new(shape, pattern, planes).unwrap().to_sparse();
            let found = Stencil::detect(&sparse).unwrap_or_else(|| panic!("{shape:?} {pattern:?}"));
            assert_eq!(found.to_dense(), sparse.to_dense());
        }
    }
}

#[test]
fn what_the_sample_misses_is_found_too() {
    let plane = Shape::new(&[210, 190]).unwrap();
    let solid = Shape::new(&[40, 30, 35]).unwrap().with_periodic(Axis::Z);
    for stencil in [
        masked(plane.with_periodic(Axis::X), Pattern::Star, |[i, j, _]| i > 0 || j == 77),
        masked(plane, Pattern::Box, |[i, j, _]| (50..53).contains(&i) && (90..93).contains(&j)),
        masked(solid, Pattern::Star, |[i, j, _]| (7..9).contains(&i) && (3..5).contains(&j)),
    ] {
        let found = Stencil::detect(&stencil.to_sparse()).unwrap();
        assert!(found == stencil, "{:?} as {:?}", stencil.shape(), found.shape());
    }
}

#[test]
fn only_an_entry_other_than_zero_hides_the_grid() {
    let stencil = masked(Shape::new(&[210, 190]).unwrap(), Pattern::Star, |_| true);
    let with_stray = |value| {
        let triplets: Vec<_> = stencil.to_sparse().entries().chain([(5000, 77, value)]).collect();
        Stencil::detect(&SparseMatrix::from_triplets(210 * 190, &triplets).unwrap())
    };
    assert!(with_stray(1.0).is_none() && with_stray(0.0).as_ref() == Some(&stencil));
}

#[test]
fn a_few_wide_rows_do_not_fold_a_line_into_a_plane() {
    let stencil = masked(Shape::new(&[12, 18]).unwrap(), Pattern::Star, |_| true).to_sparse();
    for (stride, firsts) in [(1, (0..18).map(|j| 12 * j).collect()), (12, Vec::from_iter(0..12))] {
        for reach in [2, 3] {
            let wide = firsts.iter().map(|&row| (row, row + reach * stride, 0.5));
            let triplets: Vec<_> = stencil.entries().chain(wide).collect();
            let found = Stencil::detect(&SparseMatrix::from_triplets(12 * 18, &triplets).unwrap());
            assert_eq!(found.map(|found| found.shape()), None);
        }
    }
}
