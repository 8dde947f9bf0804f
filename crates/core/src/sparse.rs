//! General sparse matrices in compressed rows.

use ndarray::{AsArray, Ix2};
use rayon::prelude::*;
use zolotarev_kernels::internal::{collected, copied, fallibly, filled, prefetch, push, threads};
use zolotarev_kernels::vector;

use crate::internal::parallel;
use crate::matrix::scatter_adjoint;
use crate::{Adjoint, Error, Matrix, Operator, Scalar};

/// A square sparse matrix in compressed rows, with the columns of each row ascending and distinct.
#[derive(Debug, PartialEq)]
pub struct SparseMatrix<T> {
    row_starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<T>,
}

// Not derived, which would abort for lack of memory.
impl<T: Clone> Clone for SparseMatrix<T> {
    fn clone(&self) -> SparseMatrix<T> {
        Self {
            row_starts: copied(&self.row_starts),
            columns: copied(&self.columns),
            values: copied(&self.values),
        }
    }
}

impl<T: Scalar> SparseMatrix<T> {
    /// The matrix with the entries `(row, column, value)`, counted from zero. Duplicates add up.
    pub fn from_triplets(order: usize, triplets: &[(usize, usize, T)]) -> Result<Self, Error> {
        // The order may come from a file's header, and be absurd.
        let mut starts = Vec::new();
        if order == 0 || fallibly(|| starts.try_reserve_exact(order.saturating_add(1))).is_err() {
            return Err(Error::Extents { extents: vec![order] });
        }
        starts.resize(order + 1, 0);
        for &(row, column, _) in triplets {
            if row >= order || column >= order {
                return Err(Error::OutOfRange { row, column, order });
            }
            starts[row + 1] += 1;
        }
        for row in 0..order {
            starts[row + 1] += starts[row];
        }
        let mut next = copied(&starts);
        let mut by_row = filled((0, T::ZERO), triplets.len());
        for &(row, column, value) in triplets {
            by_row[next[row]] = (column, value);
            next[row] += 1;
        }
        let matrix = Self::from_rows(order, |row, visit| {
            for &(column, value) in &by_row[starts[row]..starts[row + 1]] {
                visit(column, value);
            }
        });
        matrix.finite()
    }

    /// The matrix whose row `i` has the entries `row_starts[i]..row_starts[i + 1]` of `columns`
    /// and `values`. Duplicates add up. Rows that are ascending and distinct are not copied.
    pub fn from_compressed_rows(
        row_starts: Vec<usize>,
        columns: Vec<usize>,
        values: Vec<T>,
    ) -> Result<Self, Error> {
        if values.len() != columns.len() {
            let (expected, found) = (columns.len(), values.len());
            return Err(Error::Length { what: "list of values", expected, found });
        }
        let spans_all = matches!(row_starts[..], [0, .., last] if last == columns.len());
        if !spans_all || !row_starts.is_sorted() {
            return Err(Error::RowStarts { entries: columns.len() });
        }
        let matrix = Self { row_starts, columns, values };
        let order = matrix.order();
        let tidy = |row| {
            let columns = matrix.row(row).0;
            columns.is_sorted_by(|a, b| a < b) && columns.last().is_none_or(|&last| last < order)
        };
        if threads::fork_safe(|| (0..order).into_par_iter().with_min_len(4096).all(tidy)) {
            return matrix.finite();
        }
        if let Some((row, column, _)) = matrix.entries().find(|entry| entry.1 >= order) {
            return Err(Error::OutOfRange { row, column, order });
        }
        Self::from_rows(order, |row, visit| matrix.for_each_in_row(row, visit)).finite()
    }

    /// The entries of a square array that are not zero.
    pub fn from_dense<'a>(dense: impl AsArray<'a, T, Ix2>) -> Result<Self, Error> {
        let dense = dense.into();
        let (expected, found) = dense.dim();
        if expected == 0 {
            return Err(Error::Extents { extents: vec![0] });
        } else if found != expected {
            return Err(Error::Length { what: "row of a square matrix", expected, found });
        }
        let matrix = Self::from_rows(expected, |row, visit| {
            let entries = dense.row(row).into_iter().copied().enumerate();
            entries.filter(|entry| entry.1 != T::ZERO).for_each(|(at, value)| visit(at, value));
        });
        matrix.finite()
    }

    /// Copies the values of `other`. Returns `false`, and changes nothing, unless it stores its
    /// entries in the same places.
    #[must_use]
    pub fn assign(&mut self, other: &Self) -> bool {
        let same = |own: &[usize], other: &[usize]| {
            own.len() == other.len()
                && parallel::all(own.len(), 1 << 16, &|piece| own[piece.clone()] == other[piece])
        };
        let agrees =
            same(&self.row_starts, &other.row_starts) && same(&self.columns, &other.columns);
        if agrees {
            vector::copy(&other.values, &mut self.values);
        }
        agrees
    }

    /// Replaces the [`values`](Self::values). After an error the matrix is as it was.
    pub fn set_values(&mut self, values: &[T]) -> Result<(), Error> {
        if values.len() != self.values.len() {
            let (expected, found) = (self.values.len(), values.len());
            return Err(Error::Length { what: "list of values", expected, found });
        }
        self.check_finite(values)?;
        vector::copy(values, &mut self.values);
        Ok(())
    }

    fn finite(self) -> Result<Self, Error> {
        self.check_finite(&self.values)?;
        Ok(self)
    }

    fn check_finite(&self, values: &[T]) -> Result<(), Error> {
        let Some(position) = vector::first_non_finite(values) else { return Ok(()) };
        let row = self.row_starts.partition_point(|&start| start <= position) - 1;
        Err(Error::NotFinite { what: "matrix", index: vec![row, self.columns[position]] })
    }

    /// Gathers the entries that `entries_of(row, visit)` passes to `visit`.
    pub(crate) fn from_rows(
        order: usize,
        entries_of: impl Fn(usize, &mut dyn FnMut(usize, T)),
    ) -> Self {
        let mut matrix = Self { row_starts: vec![0], columns: Vec::new(), values: Vec::new() };
        let mut entries = Vec::new();
        for row in 0..order {
            entries.clear();
            entries_of(row, &mut |column, value| entries.push((column, value)));
            entries.sort_by_key(|entry| entry.0);
            for duplicates in entries.chunk_by(|a, b| a.0 == b.0) {
                push(&mut matrix.columns, duplicates[0].0);
                push(&mut matrix.values, duplicates.iter().map(|entry| entry.1).sum());
            }
            push(&mut matrix.row_starts, matrix.columns.len());
        }
        matrix
    }

    /// The columns and values of one row.
    #[inline]
    pub fn row(&self, row: usize) -> (&[usize], &[T]) {
        let range = self.row_starts[row]..self.row_starts[row + 1];
        (&self.columns[range.clone()], &self.values[range])
    }

    /// Where each row starts in [`columns`](Self::columns) and [`values`](Self::values), and after
    /// them the number of entries.
    pub fn row_starts(&self) -> &[usize] {
        &self.row_starts
    }

    /// The column of every entry, row after row.
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// The value of every entry, row after row.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Every entry as `(row, column, value)`, row after row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> + '_ {
        (0..self.order()).flat_map(|row| {
            let (columns, values) = self.row(row);
            columns.iter().zip(values).map(move |(&column, &value)| (row, column, value))
        })
    }

    /// The entry at `(row, column)`, zero where none is stored.
    pub fn get(&self, row: usize, column: usize) -> T {
        let (columns, values) = self.row(row);
        columns.binary_search(&column).map_or(T::ZERO, |position| values[position])
    }

    /// The matrix of the same pattern with the entries `map(row, column, value)`.
    pub fn map<U: Scalar>(&self, mut map: impl FnMut(usize, usize, T) -> U) -> SparseMatrix<U> {
        SparseMatrix {
            row_starts: copied(&self.row_starts),
            columns: copied(&self.columns),
            values: collected(self.entries().map(|(row, column, value)| map(row, column, value))),
        }
    }

    /// The conjugate transpose.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        let mut row_starts = filled(0, self.order() + 1);
        for &column in &self.columns {
            row_starts[column + 1] += 1;
        }
        for row in 0..self.order() {
            row_starts[row + 1] += row_starts[row];
        }
        let mut next = copied(&row_starts);
        let (mut columns, mut values) = (copied(&self.columns), copied(&self.values));
        for (row, column, value) in self.entries() {
            (columns[next[column]], values[next[column]]) = (row, value.conj());
            next[column] += 1;
        }
        Self { row_starts, columns, values }
    }

    /// `a · self + b · other`, on the union of the two patterns.
    pub fn combined(&self, a: T, b: T, other: &Self) -> Result<Self, Error> {
        if other.order() != self.order() {
            let (expected, found) = (self.order(), other.order());
            return Err(Error::Length { what: "second matrix's diagonal", expected, found });
        }
        Ok(self.plus(a, b, other))
    }

    /// The Hermitian part `(A + A*)/2`.
    #[must_use]
    pub fn hermitian_part(&self) -> Self {
        self.plus(T::from(0.5), T::from(0.5), &self.adjoint())
    }

    /// The skew-Hermitian part `(A - A*)/2`.
    #[must_use]
    pub fn skew_hermitian_part(&self) -> Self {
        self.plus(T::from(0.5), T::from(-0.5), &self.adjoint())
    }

    /// `y[row] = finish(row, (A x)[row])`.
    fn product(&self, x: &[T], y: &mut [T], finish: impl Fn(usize, T) -> T + Sync) {
        const ROWS_PER_TASK: usize = 4096;
        /// The entries by which the two streams are fetched ahead, which short rows keep the processor
        /// from doing.
        const AHEAD: usize = 256;
        assert!(x.len() == self.order() && y.len() == self.order());
        let task = |chunk: usize, y: &mut [T]| {
            for (row, y) in (chunk * ROWS_PER_TASK..).zip(y) {
                let (columns, values) = self.row(row);
                prefetch(columns.as_ptr().wrapping_add(AHEAD).cast::<[usize; 16]>());
                prefetch(values.as_ptr().wrapping_add(AHEAD).cast::<[T; 16]>());
                let terms = columns.iter().zip(values).map(|(&column, &value)| value * x[column]);
                *y = finish(row, terms.sum());
            }
        };
        match y.len() < 4 * ROWS_PER_TASK {
            true => task(0, y),
            false => threads::for_each_chunk(y, ROWS_PER_TASK, &task),
        }
    }

    fn plus(&self, a: T, b: T, other: &Self) -> Self {
        Self::from_rows(self.order(), |row, visit| {
            self.for_each_in_row(row, &mut |column, value| visit(column, a * value));
            other.for_each_in_row(row, &mut |column, value| visit(column, b * value));
        })
    }
}

/// The row starts, the columns, and the values for writing. The caller keeps those finite.
pub fn values_mut<T>(matrix: &mut SparseMatrix<T>) -> (&[usize], &[usize], &mut [T]) {
    (&matrix.row_starts, &matrix.columns, &mut matrix.values)
}

impl<T: Scalar> Operator<T> for SparseMatrix<T> {
    fn order(&self) -> usize {
        self.row_starts.len() - 1
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.product(x, y, |_, sum| sum);
    }

    fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
        assert_eq!(b.len(), self.order());
        self.product(x, r, |row, sum| b[row] - sum);
    }
}

impl<T: Scalar> Adjoint<T> for SparseMatrix<T> {
    fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
        scatter_adjoint(self, x, y);
    }
}

impl<T: Scalar> Matrix<T> for SparseMatrix<T> {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        let (columns, values) = self.row(row);
        columns.iter().zip(values).for_each(|(&column, &value)| visit(column, value));
    }

    fn to_sparse(&self) -> Self {
        self.clone()
    }
}
