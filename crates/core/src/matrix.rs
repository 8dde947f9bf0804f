//! Operators whose entries can be read.

use ndarray::Array2;
use zolotarev_kernels::zeros;

use crate::{Operator, Scalar, SparseMatrix};

/// A square matrix in any storage, read a row at a time.
pub trait Matrix<T: Scalar>: Operator<T> + Sync {
    /// Calls `visit(column, value)` for the stored entries of `row`, in any order.
    ///
    /// Entries in the same column add up; that happens on a periodic axis of one or two nodes.
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T));

    /// The same matrix in compressed rows.
    fn to_sparse(&self) -> SparseMatrix<T> {
        SparseMatrix::from_rows(self.order(), |row, visit| self.for_each_in_row(row, visit))
    }

    /// The same matrix with every entry stored, for small orders.
    fn to_dense(&self) -> Array2<T> {
        let (order, entries) = (self.order(), zeros(self.order().saturating_mul(self.order())));
        let mut dense = Array2::from_shape_vec((order, order), entries).expect("the length fits");
        for row in 0..self.order() {
            self.for_each_in_row(row, &mut |column, value| dense[[row, column]] += value);
        }
        dense
    }

    /// The main diagonal.
    fn main_diagonal(&self) -> Vec<T> {
        let mut diagonal = zeros::<T>(self.order());
        for (row, entry) in diagonal.iter_mut().enumerate() {
            self.for_each_in_row(row, &mut |column, value| {
                if column == row {
                    *entry += value;
                }
            });
        }
        diagonal
    }
}

impl<T: Scalar, M: Matrix<T> + ?Sized> Matrix<T> for &M {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        (**self).for_each_in_row(row, visit);
    }
}

impl<T: Scalar, M: Matrix<T> + ?Sized> Matrix<T> for Box<M> {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        (**self).for_each_in_row(row, visit);
    }
}

/// `y = A* x`, by scattering the rows.
pub(crate) fn scatter_adjoint<T: Scalar>(matrix: &impl Matrix<T>, x: &[T], y: &mut [T]) {
    assert!(x.len() == matrix.order() && y.len() == matrix.order());
    y.fill(T::ZERO);
    for (row, &x) in x.iter().enumerate() {
        matrix.for_each_in_row(row, &mut |column, value| y[column] += value.conj() * x);
    }
}
