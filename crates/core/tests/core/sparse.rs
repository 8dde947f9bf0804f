use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::{Complex64, Error, Scalar, SparseMatrix};

use crate::dense::{adjoint, assert_acts_as, integers};

/// A matrix from unordered triplets, with duplicates and empty rows, and its dense twin.
fn random<T: Scalar>(rng: &mut Rng, order: usize, entries: usize) -> (SparseMatrix<T>, Array2<T>) {
    let (mut triplets, mut dense) = (Vec::new(), Array2::zeros((order, order)));
    for value in integers(rng, entries) {
        let (row, column) = (rng.usize(..order), rng.usize(..order));
        triplets.push((row, column, value));
        dense[[row, column]] += value;
    }
    (SparseMatrix::from_triplets(order, &triplets).unwrap(), dense)
}

fn matches_dense<T: Scalar>() {
    let rng = &mut Rng::with_seed(3);
    for (order, entries) in [(1, 0), (1, 3), (2, 9), (7, 4), (30, 200)] {
        let (a, dense) = random::<T>(rng, order, entries);
        let (b, other) = random::<T>(rng, order, entries);
        let [s, t] = integers::<T>(rng, 2)[..] else { unreachable!() };
        for (matrix, expected) in [
            (a.adjoint(), adjoint(&dense)),
            (a.hermitian_part(), (&dense + &adjoint(&dense)).mapv(|sum| sum * 0.5)),
            (a.skew_hermitian_part(), (&dense - &adjoint(&dense)).mapv(|sum| sum * 0.5)),
            (a.combined(s, t, &b).unwrap(), dense.mapv(|v| s * v) + other.mapv(|v| t * v)),
            (a.map(|_, _, value| -value), dense.mapv(|value| -value)),
            (a, dense),
        ] {
            assert_acts_as(&matrix, &expected);
            assert!(expected.indexed_iter().all(|((i, j), &value)| matrix.get(i, j) == value));
            assert!((0..order).all(|row| matrix.row(row).0.is_sorted_by(|a, b| a < b)));
            assert_eq!(matrix.row_starts()[order], matrix.entries().count());
        }
    }
}

#[test]
fn sparse_matrices_match_dense_arithmetic() {
    matches_dense::<f64>();
    matches_dense::<Complex64>();
}

#[test]
fn bad_entries_are_located() {
    let build = SparseMatrix::<f64>::from_triplets;
    assert!(matches!(build(0, &[]), Err(Error::Extents { .. })));
    assert!(matches!(build(usize::MAX, &[]), Err(Error::Extents { .. })));
    assert!(matches!(
        build(2, &[(0, 2, 1.0)]),
        Err(Error::OutOfRange { row: 0, column: 2, order: 2, .. })
    ));
    let located = Err(Error::NotFinite { what: "matrix", index: vec![1, 0] });
    assert_eq!(build(2, &[(1, 0, f64::NAN)]), located);
    assert_eq!(build(2, &[(1, 0, f64::MAX); 2]), located);
    let unequal = build(2, &[]).unwrap().combined(1.0, 1.0, &build(3, &[]).unwrap());
    assert!(matches!(unequal, Err(Error::Length { expected: 2, found: 3, .. })));
}

#[test]
fn compressed_rows_are_checked_before_they_become_a_matrix() {
    use zolotarev_core::Error::*;
    let build = |starts: &[usize], columns: [usize; 2], last| {
        SparseMatrix::from_compressed_rows(starts.to_vec(), columns.to_vec(), vec![1.0, last])
    };
    assert_eq!(build(&[0, 0, 2], [1, 0], 2.0).unwrap().values(), [2.0, 1.0]);
    assert!(matches!(build(&[0, 3, 2], [0, 1], 2.0), Err(RowStarts { entries: 2, .. })));
    assert!(matches!(
        build(&[0, 1, 2], [0, 2], 2.0),
        Err(OutOfRange { row: 1, column: 2, order: 2, .. })
    ));
    let not_finite = NotFinite { what: "matrix", index: vec![1, 1] };
    assert_eq!(build(&[0, 0, 2], [0, 1], f64::NAN), Err(not_finite));
}
