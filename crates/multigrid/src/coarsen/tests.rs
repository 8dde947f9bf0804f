use ndarray::Array2;
use zolotarev_core::Axis::{self, X, Y, Z};
use zolotarev_core::{Pattern, Shape};

use super::{Interpolation, allocate, coarsen};
use crate::dense::{dense, distance, matrix_of, random_rows};
use crate::field::Field;

/// The matrix of an interpolation, once its restriction has proved to be the transpose.
fn matrix(transfer: &Interpolation<f64>) -> Array2<f64> {
    let (n, m) = (transfer.halving.fine.size(), transfer.halving.coarse.size());
    let [mut fine, mut coarse] = [transfer.halving.fine, transfer.halving.coarse].map(Field::new);
    let p = matrix_of([n, m], |x, y| {
        coarse.load(x, 1.0, false);
        transfer.interpolate::<false>(&coarse, &mut fine);
        fine.store(1.0, false, y);
    });
    let r = matrix_of([m, n], |x, y| {
        fine.load(x, 1.0, false);
        transfer.restrict(&fine, &mut coarse);
        coarse.store(1.0, false, y);
    });
    assert_eq!(r, p.t());
    p
}

#[test]
fn coarse_operators_are_the_dense_galerkin_products() {
    let cases: [(&[usize], &[Axis]); 10] = [
        (&[35], &[X]),
        (&[32, 5], &[Y, X]),
        (&[33, 4], &[Y, X]),
        (&[3, 3], &[Y, X]),
        (&[19, 3], &[X, X]),
        (&[6, 5, 4], &[Z, Y, X]),
        (&[5, 6, 5], &[Z, Y, X]),
        (&[4, 3, 9], &[Z, Z]),
        (&[5, 4, 2], &[Z]),
        (&[7, 1, 6], &[Z, X]),
    ];
    for (extents, axes) in cases {
        for rings in [&[][..], &[X], &[Y, Z], &Axis::ALL] {
            let open = Shape::new(extents).unwrap();
            let shape = rings.iter().copied().fold(open, Shape::with_periodic);
            for pattern in [Pattern::Star, Pattern::Box] {
                for (flow, walls) in [(0.3, 0.0), (0.0, 0.0), (0.0, 0.6)] {
                    let fine = random_rows(shape, pattern, flow, walls);
                    let (mut transfers, mut coarse) = allocate(&fine, axes);
                    coarsen(&fine, flow == 0.0, &mut transfers, &mut coarse);
                    let expected = (transfers.iter().map(matrix))
                        .fold(dense(&fine), |a, p| p.t().dot(&a).dot(&p));
                    let error = distance(&dense(&coarse), &expected);
                    assert!(error < 1e-11, "{error:e}: {shape:?}, {pattern:?}, {flow}, {walls}");
                }
            }
        }
    }
}
