//! Sparse LU and Cholesky factorisations.
//!
//! An analysis orders a pattern once and tells what its factors will cost. It then factors any
//! number of matrices, real or complex, whose entries lie in that pattern or on the diagonal.
//! [`Factorizer`] chooses the kind of factorisation for each.

mod cholesky;
mod factorizer;
mod frontal;
mod lu;

use std::sync::Arc;

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use zolotarev_core::{Operator, Scalar, SparseMatrix};
use zolotarev_kernels::internal::{copied, filled, push, reserve};
use zolotarev_kernels::zeros;

pub use self::cholesky::CholeskyAnalysis;
pub use self::factorizer::Factorizer;
pub use self::frontal::FrontalAnalysis;
pub use self::lu::LuAnalysis;
use crate::compiled::{Faer, Number};
use crate::factorization::Factors;
use crate::{Error, Factorization};

/// The LU factorisation of one matrix, with partial pivoting.
pub fn lu<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Factorization<T>, Error> {
    LuAnalysis::new(matrix)?.factorize(matrix)
}

/// The Cholesky factorisation of one Hermitian positive definite matrix.
pub fn cholesky<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Factorization<T>, Error> {
    CholeskyAnalysis::new(matrix)?.factorize(matrix)
}

/// The numeric phases, given the values on the analysed pattern.
pub(crate) trait Routines<T>: Sync {
    fn lu(&self, analysis: &LuAnalysis, values: &[T]) -> Result<Arc<dyn Factors<T>>, Error>;
    fn frontal(
        &self,
        analysis: &FrontalAnalysis,
        values: &[T],
    ) -> Result<Arc<dyn Factors<T>>, Error>;
    fn cholesky(
        &self,
        analysis: &CholeskyAnalysis,
        values: &[T],
    ) -> Result<Arc<dyn Factors<T>>, Error>;
}

impl<T: Number> Routines<T> for Faer {
    fn lu(&self, analysis: &LuAnalysis, values: &[T]) -> Result<Arc<dyn Factors<T>>, Error> {
        analysis.numeric(values)
    }

    fn frontal(
        &self,
        analysis: &FrontalAnalysis,
        values: &[T],
    ) -> Result<Arc<dyn Factors<T>>, Error> {
        analysis.numeric(values)
    }

    fn cholesky(
        &self,
        analysis: &CholeskyAnalysis,
        values: &[T],
    ) -> Result<Arc<dyn Factors<T>>, Error> {
        analysis.numeric(values)
    }
}

/// Where a matrix has entries, by rows, with the whole diagonal.
///
/// `faer` reads it by columns, and so factors the transpose. The solves make up for that.
#[derive(Debug, PartialEq)]
struct Pattern {
    starts: Vec<usize>,
    columns: Vec<usize>,
}

impl Pattern {
    fn of<T: Scalar>(matrix: &SparseMatrix<T>) -> Self {
        let mut pattern = Self { starts: vec![0], columns: Vec::new() };
        for row in 0..matrix.order() {
            let (columns, _) = matrix.row(row);
            reserve(&mut pattern.columns, columns.len() + 1);
            pattern.columns.extend(columns.iter().filter(|&&column| column < row));
            pattern.columns.push(row);
            pattern.columns.extend(columns.iter().filter(|&&column| column > row));
            push(&mut pattern.starts, pattern.columns.len());
        }
        pattern
    }

    fn order(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, row: usize) -> &[usize] {
        &self.columns[self.starts[row]..self.starts[row + 1]]
    }

    /// The pattern of `A*`.
    fn adjoint(&self) -> Self {
        let mut starts = filled(0, self.starts.len());
        self.columns.iter().for_each(|&column| starts[column + 1] += 1);
        (0..self.order()).for_each(|row| starts[row + 1] += starts[row]);
        let (mut next, mut columns) = (copied(&starts), zeros(self.columns.len()));
        for (row, column, _) in self.entries() {
            columns[next[column]] = row;
            next[column] += 1;
        }
        Self { starts, columns }
    }

    /// The pattern of `A + A*`.
    fn symmetrized(self: &Arc<Self>) -> Arc<Self> {
        let adjoint = self.adjoint();
        if adjoint == **self {
            return Arc::clone(self);
        }
        let mut union = Self { starts: vec![0], columns: Vec::new() };
        for row in 0..self.order() {
            let mut columns = [self.row(row), adjoint.row(row)].concat();
            columns.sort_unstable();
            columns.dedup();
            reserve(&mut union.columns, columns.len());
            union.columns.extend(columns);
            push(&mut union.starts, union.columns.len());
        }
        Arc::new(union)
    }

    /// Whether nine in ten entries off the diagonal have one opposite them.
    fn is_nearly_symmetric(&self) -> bool {
        let lone = self.entries().filter(|&(row, column, _)| self.position(column, row).is_none());
        10 * lone.count() <= self.columns.len() - self.order()
    }

    fn transposed(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let n = self.order();
        SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.columns)
    }

    fn transposed_with<'a, T>(&'a self, values: &'a [T]) -> SparseColMatRef<'a, usize, T> {
        SparseColMatRef::new(self.transposed(), values)
    }

    fn position(&self, row: usize, column: usize) -> Option<usize> {
        self.row(row).binary_search(&column).ok().map(|offset| self.starts[row] + offset)
    }

    /// Each entry's row, column and position.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        (0..self.order()).flat_map(move |row| {
            (self.starts[row]..self.starts[row + 1]).map(move |at| (row, self.columns[at], at))
        })
    }

    /// The entries of `matrix + shift · I` on this pattern.
    fn values<T: Scalar>(&self, matrix: &SparseMatrix<T>, shift: T) -> Result<Vec<T>, Error> {
        let (expected, found) = (self.order(), matrix.order());
        if found != expected {
            return Err(zolotarev_core::Error::Length { what: "diagonal", expected, found }.into());
        }
        let mut values = zeros::<T>(self.columns.len());
        let shifts = (0..found).map(|row| (row, row, shift));
        for (row, column, value) in matrix.entries().chain(shifts).filter(|e| e.2 != T::ZERO) {
            let entry =
                &mut values[self.position(row, column).ok_or(Error::Pattern { row, column })?];
            *entry += value;
            if !entry.is_finite() {
                let index = vec![row, column];
                return Err(zolotarev_core::Error::NotFinite { what: "matrix", index }.into());
            }
        }
        Ok(values)
    }

    fn accept<T: Scalar>(
        &self,
        factors: Arc<dyn Factors<T>>,
        values: &[T],
    ) -> Result<Factorization<T>, Error> {
        let entries = self.entries().map(|(row, column, at)| (row, column, values[at]));
        Factorization::checked(factors, self.order(), entries)
    }

    /// The bytes of the working copies of the matrix, and of some vectors.
    fn working_memory<T>(&self) -> usize {
        (2 * self.columns.len() + 8 * self.order()) * (size_of::<T>() + size_of::<usize>())
    }
}
