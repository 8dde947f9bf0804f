//! A level's operator during set-up.
//!
//! It is held as `(A u)ᵢ = sᵢ uᵢ + Σ aᵢⱼ (uⱼ - uᵢ)`, with the row sum `s` beside the couplings.
//! Rounding then changes each conductance a little, but adds no reaction that could outweigh the
//! lowest eigenvalue, and a part that floats has `s = 0` exactly on every level.
//!
//! Row `i` depends strongly on `j` if `-aᵢⱼ ≥ θ maxₖ(-aᵢₖ)`. Those couplings come first in a row.

use std::ops::Range;
use std::sync::Mutex;

use zolotarev_kernels::internal::{copied, prefetch, reserve};
use zolotarev_kernels::zeros;

use crate::parallel::{Workspaces, locked, map, pieces, pieces_of, take};
use crate::real::Real;
use crate::{Error, LevelSize};

/// A row whose negative couplings add up to less than this part of its diagonal is left to the
/// smoother, and depends strongly on nothing.
const DOMINATED: f64 = 0.2;

/// Searching a row longer than this for each of its neighbours would take quadratic time.
pub(crate) const LONG: usize = 512;

/// Compressed rows without their diagonal, which is positive on the finest level.
pub(crate) struct Rows<F> {
    /// Where each row starts, where its strong couplings end, and where it ends.
    spans: Vec<[u32; 3]>,
    columns: Vec<u32>,
    values: Vec<F>,
    pub(crate) sums: Vec<F>,
    pub(crate) diagonal: Vec<F>,
}

/// Columns and values of some couplings of a row.
#[derive(Clone, Copy)]
pub(crate) struct Couplings<'a, F> {
    pub(crate) columns: &'a [u32],
    pub(crate) values: &'a [F],
}

impl<F: Real> Couplings<'_, F> {
    #[inline(always)]
    pub(crate) fn iter(self) -> impl Iterator<Item = (usize, F)> {
        self.columns.iter().zip(self.values).map(|(&column, &value)| (column as usize, value))
    }
}

impl<F: Real> Rows<F> {
    /// The operator whose rows `write(workspace, rows, writer)` writes, a piece at a time.
    ///
    /// Each piece claims its place in one array when it knows its length, so that nothing is
    /// computed twice. Places depend on the threads, but no result depends on the places. What is
    /// not used of the `expected` couplings is never touched, and more only cost a copy.
    pub(crate) fn build<W: Send>(
        order: usize,
        expected: usize,
        threshold: f64,
        workspace: impl Fn() -> W + Sync,
        write: impl Fn(&mut W, Range<usize>, &mut Writer<F>) + Sync,
    ) -> Result<Self, Error> {
        let expected = expected.min(u32::MAX as usize);
        let (mut columns, mut values) = (zeros(expected), zeros(expected));
        let (mut spans, mut sums, mut diagonal) = (zeros(order), zeros(order), zeros(order));
        let free = Mutex::new((&mut columns[..], &mut values[..]));
        let workspaces = Workspaces::new(|| (workspace(), Writer::new(threshold)));
        let targets = pieces_of(&mut spans).zip(pieces_of(&mut sums).zip(pieces_of(&mut diagonal)));
        let left_over = map(pieces(order).zip(targets), |(rows, (spans, (sums, diagonal)))| {
            workspaces.with(|(workspace, writer)| {
                writer.clear();
                write(workspace, rows, writer);
                sums.copy_from_slice(&writer.sums);
                diagonal.copy_from_slice(&writer.diagonal);
                spans.copy_from_slice(&writer.spans);
                let written = writer.written();
                let (length, mut free) = (written.columns.len(), locked(&free));
                if free.0.len() < length {
                    return Some((spans, copied(written.columns), copied(written.values)));
                }
                let start = expected - free.0.len();
                let (columns, values) = (take(&mut free.0, length), take(&mut free.1, length));
                drop(free);
                columns.copy_from_slice(written.columns);
                values.copy_from_slice(written.values);
                shift(spans, start);
                None
            })
        });
        let used = expected - locked(&free).0.len();
        columns.truncate(used);
        values.truncate(used);
        for (spans, more_columns, more_values) in left_over.into_iter().flatten() {
            u32::try_from(columns.len() + more_columns.len()).map_err(|_| Error::TooLarge)?;
            shift(spans, columns.len());
            reserve(&mut columns, more_columns.len());
            reserve(&mut values, more_values.len());
            columns.extend(more_columns);
            values.extend(more_values);
        }
        columns.shrink_to_fit();
        values.shrink_to_fit();
        Ok(Self { spans, columns, values, sums, diagonal })
    }

    pub(crate) fn order(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn size(&self) -> LevelSize {
        LevelSize { order: self.order(), entries: self.order() + self.couplings() }
    }

    /// The number of entries off the diagonal.
    pub(crate) fn couplings(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> Couplings<'_, F> {
        let [start, _, end] = self.spans[row];
        self.between(start, end)
    }

    /// The couplings on which `row` depends strongly.
    #[inline(always)]
    pub(crate) fn strong(&self, row: usize) -> Couplings<'_, F> {
        let [start, end, _] = self.spans[row];
        self.between(start, end)
    }

    /// The other couplings of `row`, among them all that are positive.
    #[inline(always)]
    pub(crate) fn weak(&self, row: usize) -> Couplings<'_, F> {
        let [_, start, end] = self.spans[row];
        self.between(start, end)
    }

    /// The coupling of `row` to `column`. A long row, such as a border, is not searched.
    #[inline(always)]
    pub(crate) fn find(&self, row: usize, column: usize) -> Option<F> {
        let couplings = Some(self.row(row)).filter(|couplings| couplings.columns.len() <= LONG)?;
        couplings.iter().find(|entry| entry.0 == column).map(|entry| entry.1)
    }

    /// Starts to fetch where `row` lies, and its diagonal.
    #[inline(always)]
    pub(crate) fn fetch_place(&self, row: usize) {
        prefetch(&self.spans[row]);
        prefetch(&self.diagonal[row]);
    }

    /// Starts to fetch the couplings of `row`.
    #[inline(always)]
    pub(crate) fn fetch_row(&self, row: usize) {
        let [start, _, end] = self.spans[row].map(|at| at as usize);
        for at in [start, end] {
            prefetch(self.columns.as_ptr().wrapping_add(at));
            prefetch(self.values.as_ptr().wrapping_add(at));
        }
    }

    #[inline(always)]
    fn between(&self, start: u32, end: u32) -> Couplings<'_, F> {
        let range = start as usize..end as usize;
        Couplings { columns: &self.columns[range.clone()], values: &self.values[range] }
    }
}

/// Up to `count` rows, spread over `0..order` with no period that a grid could share.
pub(crate) fn samples(order: usize, count: usize) -> impl Iterator<Item = usize> {
    const PRIME: u64 = 2_654_435_761;
    (0..count.min(order) as u64).map(move |sample| (sample * PRIME % order as u64) as usize)
}

fn shift(spans: &mut [[u32; 3]], by: usize) {
    spans.as_flattened_mut().iter_mut().for_each(|at| *at += by as u32);
}

/// The rows of one piece.
pub(crate) struct Writer<F> {
    threshold: F,
    spans: Vec<[u32; 3]>,
    sums: Vec<F>,
    diagonal: Vec<F>,
    /// These two only grow, and their first `length` entries are in use.
    columns: Vec<u32>,
    values: Vec<F>,
    length: usize,
}

impl<F: Real> Writer<F> {
    fn new(threshold: f64) -> Self {
        let (spans, sums, diagonal, columns, values) = Default::default();
        Self { threshold: F::of(threshold), spans, sums, diagonal, columns, values, length: 0 }
    }

    fn clear(&mut self) {
        self.spans.clear();
        self.sums.clear();
        self.diagonal.clear();
        self.length = 0;
    }

    fn written(&self) -> Couplings<'_, F> {
        Couplings { columns: &self.columns[..self.length], values: &self.values[..self.length] }
    }

    /// Appends the row with these couplings and this sum.
    #[inline(always)]
    pub(crate) fn push(&mut self, couplings: &[(u32, F)], sum: F) {
        let (start, end) = (self.length, self.length + couplings.len());
        if self.columns.len() < end {
            self.columns.resize(2 * end, 0);
            self.values.resize(2 * end, F::ZERO);
        }
        let (mut largest, mut negative, mut diagonal) = (F::min_positive_value(), F::ZERO, sum);
        for &(_, value) in couplings {
            largest = largest.larger(-value);
            negative += (-value).larger(F::ZERO);
            diagonal -= value;
        }
        let is_dominated = negative < F::of(DOMINATED) * diagonal.abs();
        let limit = if is_dominated { F::infinity() } else { self.threshold * largest };
        let (columns, values) = (&mut self.columns[start..end], &mut self.values[start..end]);
        // Strong couplings fill the row from its front, and weak ones from its back.
        let mut strong = 0;
        for (seen, &(column, value)) in couplings.iter().enumerate() {
            let is_strong = -value > limit;
            let behind = couplings.len() - 1 - seen;
            let at = strong + std::hint::select_unpredictable(is_strong, 0, behind);
            (columns[at], values[at]) = (column, value);
            strong += usize::from(is_strong);
        }
        self.spans.push([start, start + strong, end].map(|at| at as u32));
        self.sums.push(sum);
        self.diagonal.push(diagonal);
        self.length = end;
    }
}

/// The couplings of a row while they are collected.
pub(crate) struct Draft<F>(Vec<(u32, F)>);

impl<F: Real> Draft<F> {
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }

    /// Room for `length` couplings.
    #[inline(always)]
    pub(crate) fn room(&mut self, length: usize) -> &mut [(u32, F)] {
        if self.0.len() < length {
            self.0.resize(length, (0, F::ZERO));
        }
        &mut self.0[..length]
    }
}
