//! A strict triangle in compressed rows, with narrow indices because a solve is bound by memory.

use zolotarev_core::Scalar;
use zolotarev_kernels::internal::{copied, filled, push};

#[derive(Clone, Debug)]
pub(super) struct Triangle<T> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T: Scalar> Triangle<T> {
    /// A triangle with no rows yet.
    pub(super) fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    /// Appends a row, and tells whether it is finite.
    pub(super) fn push_row(&mut self, entries: impl Iterator<Item = (u32, T)>) -> bool {
        let mut finite = true;
        for (column, value) in entries {
            finite &= value.is_finite();
            push(&mut self.columns, column);
            push(&mut self.values, value);
        }
        push(&mut self.starts, self.values.len());
        finite
    }

    pub(super) fn entries(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, T)> {
        self.between(&self.starts[row..row + 2])
    }

    #[inline]
    pub(super) fn rows(
        &self,
    ) -> impl DoubleEndedIterator<Item = impl Iterator<Item = (usize, T)>> + ExactSizeIterator {
        self.starts.windows(2).map(|ends| self.between(ends))
    }

    #[inline]
    fn between(&self, ends: &[usize]) -> impl Iterator<Item = (usize, T)> {
        let (columns, values) = (&self.columns[ends[0]..ends[1]], &self.values[ends[0]..ends[1]]);
        columns.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    /// The conjugate transpose. Its columns come in the order of `rows`, which names every row.
    pub(super) fn adjoint(&self, rows: impl Iterator<Item = usize>) -> Self {
        let mut starts = filled(0, self.starts.len());
        self.columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut next = copied(&starts);
        let mut adjoint =
            Self { starts, columns: copied(&self.columns), values: copied(&self.values) };
        for row in rows {
            for (column, value) in self.row(row) {
                adjoint.columns[next[column]] = row as u32;
                adjoint.values[next[column]] = value.conj();
                next[column] += 1;
            }
        }
        adjoint
    }
}
