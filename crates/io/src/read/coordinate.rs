//! Entries listed by their indices, and their assembly into dense or compressed rows.

use rayon::prelude::*;
use zolotarev_core::{Scalar, SparseMatrix};
use zolotarev_kernels::internal::{collected, reserve, threads};
use zolotarev_kernels::{thread_count, zeros};

use super::cast;
use crate::Fault;
use crate::memory::{check_memory, checked_size};

/// What a stored entry says about its mirror image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

impl Symmetry {
    /// Calls `visit` with the entry, and then with its mirror image if one is implied.
    #[inline]
    pub(super) fn expand<T: Scalar>(
        self,
        (row, column, value): (usize, usize, T),
        mut visit: impl FnMut(usize, usize, T),
    ) {
        visit(row, column, value);
        match self {
            Self::Symmetric if row != column => visit(column, row, value),
            Self::Skew if row != column => visit(column, row, -value),
            Self::Hermitian if row != column => visit(column, row, value.conj()),
            _ => {}
        }
    }
}

/// Entries `(row, column, value)` in the order of the file, with indices from zero.
#[derive(Clone, Debug)]
pub(super) struct Entries<T> {
    pub(super) blocks: Vec<Vec<(u32, u32, T)>>,
    pub(super) symmetry: Symmetry,
}

impl<T: Scalar> Entries<T> {
    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, T)) {
        for block in &self.blocks {
            for &(row, column, value) in block {
                self.symmetry.expand((row as usize, column as usize, value), &mut visit);
            }
        }
    }

    /// The dense matrix, row after row.
    pub(super) fn scatter(self, shape: [usize; 2]) -> Result<Vec<T>, Fault> {
        let mut values = zeros(checked_size::<T>(&shape)?);
        self.for_each(|row, column, value| values[row * shape[1] + column] += value);
        Ok(values)
    }

    /// The square matrix in compressed rows. Duplicates add up in the order of the file.
    pub(super) fn compress<U: Scalar>(self, order: usize) -> Result<SparseMatrix<U>, Fault> {
        const EMPTY_ROWS: usize = 100_000;
        let stored: usize = self.blocks.iter().map(Vec::len).sum();
        if order > 2 * stored + EMPTY_ROWS {
            let remedy = "check the size in the header";
            return Err(Fault::Limit { what: "empty rows", limit: EMPTY_ROWS, remedy });
        }
        let mut starts = zeros::<usize>(order + 1);
        self.for_each(|row, _, _| starts[row + 1] += 1);
        for row in 0..order {
            starts[row + 1] += starts[row];
        }
        let total = starts[order];
        check_memory("the matrix", total as f64 * size_of::<(usize, T)>() as f64)?;
        let (mut columns, mut values) = (zeros(total), zeros(total));

        // Each task reads all the entries and keeps those of its own band, so a few are enough.
        let tasks = thread_count().min(8).min(1 + total / 100_000);
        let height = order.div_ceil(tasks);
        let mut rest = (&mut columns[..], &mut values[..]);
        let mut bands = Vec::new();
        for first in (0..order).step_by(height) {
            let starts = &starts[first..=order.min(first + height)];
            let length = starts[starts.len() - 1] - starts[0];
            let (columns, values) = (rest.0.split_at_mut(length), rest.1.split_at_mut(length));
            bands.push((first, starts, columns.0, values.0));
            rest = (columns.1, values.1);
        }
        threads::fork_safe(|| {
            bands.into_par_iter().for_each(|(first, starts, columns, values)| {
                self.fill_band(first, starts, columns, values);
            })
        });
        drop(self);
        Ok(SparseMatrix::from_compressed_rows(starts, columns, cast(values)?)?)
    }

    /// Gathers and sorts the rows from `first` on that `starts` delimits.
    fn fill_band(&self, first: usize, starts: &[usize], columns: &mut [usize], values: &mut [T]) {
        let mut next = collected(starts[..starts.len() - 1].iter().map(|s| s - starts[0]));
        self.for_each(|row, column, value| {
            if let Some(next) = next.get_mut(row.wrapping_sub(first)) {
                (columns[*next], values[*next]) = (column, value);
                *next += 1;
            }
        });
        let mut sorted = Vec::new();
        for ends in starts.windows(2) {
            let row = ends[0] - starts[0]..ends[1] - starts[0];
            if !columns[row.clone()].is_sorted() {
                reserve(&mut sorted, row.len());
                sorted.extend(row.clone().map(|k| (columns[k], values[k])));
                sorted.sort_by_key(|entry| entry.0);
                row.zip(sorted.drain(..)).for_each(|(k, entry)| (columns[k], values[k]) = entry);
            }
        }
    }
}
