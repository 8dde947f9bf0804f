//! Conversions to and from the matrices of `faer`. Each copies its entries.

use faer::sparse::{SparseColMat, SparseColMatRef, SymbolicSparseColMat};
use faer::{Index, Mat, MatRef};
use ndarray::{Array2, AsArray, Ix2};
use zolotarev_core::{Operator, Scalar, SparseMatrix};

use crate::Error;

/// `matrix` in compressed columns.
pub fn sparse_to_faer<T: Scalar>(matrix: &SparseMatrix<T>) -> SparseColMat<usize, T> {
    // The rows of the adjoint are the conjugated columns.
    let (adjoint, order) = (matrix.adjoint(), matrix.order());
    let pattern = SymbolicSparseColMat::new_checked(
        order,
        order,
        adjoint.row_starts().to_vec(),
        None,
        adjoint.columns().to_vec(),
    );
    SparseColMat::new(pattern, adjoint.values().iter().map(|value| value.conj()).collect())
}

/// `matrix` in compressed rows. It must be square and finite.
pub fn sparse_from_faer<I: Index, T: Scalar>(
    matrix: SparseColMatRef<'_, I, T>,
) -> Result<SparseMatrix<T>, Error> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(Error::Shape { rows, columns, needed: "square" });
    }
    let triplets: Vec<_> =
        matrix.triplet_iter().map(|entry| (entry.row, entry.col, *entry.val)).collect();
    Ok(SparseMatrix::from_triplets(rows, &triplets)?)
}

/// `array` as a dense matrix of `faer`.
pub fn dense_to_faer<'a, T: Scalar>(array: impl AsArray<'a, T, Ix2>) -> Mat<T> {
    let array = array.into();
    Mat::from_fn(array.nrows(), array.ncols(), |row, column| array[[row, column]])
}

/// `matrix` as an array.
pub fn dense_from_faer<T: Scalar>(matrix: MatRef<'_, T>) -> Array2<T> {
    Array2::from_shape_fn(matrix.shape(), |(row, column)| matrix[(row, column)])
}
