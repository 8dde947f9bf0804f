//! Conversions between [`SparseMatrix`] and the matrices of `sprs`.

use sprs::{CsMat, CsMatViewI, SpIndex};
use zolotarev_kernels::internal::copied;

use crate::{Error, Operator, Scalar, SparseMatrix};

impl<T: Scalar> From<&SparseMatrix<T>> for CsMat<T> {
    fn from(matrix: &SparseMatrix<T>) -> Self {
        let (starts, columns, values) = (matrix.row_starts(), matrix.columns(), matrix.values());
        Self::new((matrix.order(), matrix.order()), copied(starts), copied(columns), copied(values))
    }
}

/// The matrix may be stored by rows or by columns. It must be square and finite.
impl<T: Scalar, I: SpIndex, P: SpIndex> TryFrom<CsMatViewI<'_, T, I, P>> for SparseMatrix<T> {
    type Error = Error;

    fn try_from(matrix: CsMatViewI<'_, T, I, P>) -> Result<Self, Error> {
        let (expected, found) = matrix.shape();
        if found != expected {
            return Err(Error::Length { what: "row of the square matrix", expected, found });
        }
        let triplets: Vec<_> = matrix
            .iter()
            .map(|(&value, (row, column))| (row.index(), column.index(), value))
            .collect();
        Self::from_triplets(expected, &triplets)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_storage_comes_back_unchanged() {
        let ours =
            SparseMatrix::from_triplets(3, &[(0, 2, 1.5), (1, 1, 2.0), (2, 0, -3.0)]).unwrap();
        let theirs = CsMat::from(&ours);
        assert_eq!(theirs.get(2, 0), Some(&-3.0));
        assert_eq!(SparseMatrix::try_from(theirs.to_csc().view()), Ok(ours));
        assert!(SparseMatrix::try_from(CsMat::<f64>::zero((2, 3)).view()).is_err());
    }
}
