//! Sparse rows in slices of equal length, one row to a lane: SELL-C-σ of Kreutzer and others (2014).

use std::ops::Range;

use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::internal::{copied, filled, prefetch, vectorized};
use zolotarev_kernels::zeros;

use super::Layout;
use crate::parallel::{fill, map, ranges, take};
use crate::real::Real;

/// The rows of a slice.
pub(crate) const LANES: usize = 8;

/// One number for each row of a slice.
pub(crate) type Lanes<F> = [F; LANES];

/// The steps of one task of the cycle: some microseconds of work.
const TASK: usize = 2048;

/// The steps by which a product fetches ahead.
const AHEAD: usize = 48;

/// A matrix with a row for each position of a [`Layout`]. A step holds one entry of each row of a
/// slice, and shorter rows are padded with zeros in column 0.
pub(super) struct Slices<F> {
    /// The first step of each slice, and then their number.
    starts: Vec<u32>,
    columns: Vec<Lanes<u32>>,
    values: Vec<Lanes<F>>,
}

/// Some consecutive slices, while they are written.
pub(super) struct Share<'a, F> {
    slices: Range<usize>,
    starts: &'a [u32],
    columns: &'a mut [Lanes<u32>],
    values: &'a mut [Lanes<F>],
}

impl<F: Real> Slices<F> {
    /// `N` matrices of zeros, with room for `lengths(point)` entries in the rows of each point.
    pub(super) fn zeros<const N: usize>(
        layout: &Layout,
        lengths: impl Fn(usize) -> [u32; N] + Sync,
    ) -> [Self; N] {
        let mut widths = filled([0; N], layout.points.len());
        fill(&mut widths, |slice| {
            points(&layout.points[slice]).fold([0; N], |widths, (_, point)| {
                let lengths = lengths(point);
                std::array::from_fn(|matrix| lengths[matrix].max(widths[matrix]))
            })
        });
        std::array::from_fn(|matrix| {
            let (mut starts, mut steps) = (zeros(widths.len() + 1), 0);
            for (end, widths) in starts[1..].iter_mut().zip(&widths) {
                steps += widths[matrix];
                *end = steps;
            }
            Self { starts, columns: zeros(steps as usize), values: zeros(steps as usize) }
        })
    }

    /// The slices in pieces of [`writing_length`].
    pub(super) fn shares(&mut self) -> impl Iterator<Item = Share<'_, F>> {
        let (starts, mut columns, mut values) =
            (&self.starts, &mut self.columns[..], &mut self.values[..]);
        ranges(starts.len() - 1, writing_length(starts.len() - 1)).map(move |slices| {
            let steps = (starts[slices.end] - starts[slices.start]) as usize;
            Share {
                slices,
                starts,
                columns: take(&mut columns, steps),
                values: take(&mut values, steps),
            }
        })
    }

    /// The matrix with the entries `(column, value)` that `row(point)` gives, `length(point)` of them.
    /// `fetch(slice)` looks ahead from each slice.
    pub(super) fn new<I: Iterator<Item = (u32, F)>>(
        layout: &Layout,
        length: impl Fn(usize) -> u32 + Sync,
        fetch: impl Fn(usize) + Sync,
        row: impl Fn(usize) -> I + Sync,
    ) -> Self {
        let [mut matrix] = Self::zeros(layout, |point| [length(point)]);
        map(matrix.shares(), |share| {
            for slice in share.slices() {
                fetch(slice);
                let steps = share.steps(slice);
                let (columns, values) =
                    (&mut share.columns[steps.clone()], &mut share.values[steps]);
                for (lane, point) in points(&layout.points[slice]) {
                    for ((columns, values), entry) in
                        columns.iter_mut().zip(&mut *values).zip(row(point))
                    {
                        (columns[lane], values[lane]) = entry;
                    }
                }
            }
        });
        matrix
    }

    pub(super) fn copy(&self) -> Self {
        Self {
            starts: copied(&self.starts),
            columns: copied(&self.columns),
            values: copied(&self.values),
        }
    }

    /// The number of steps in some slices.
    pub(super) fn steps(&self, slices: Range<usize>) -> usize {
        (self.starts[slices.end] - self.starts[slices.start]) as usize
    }

    /// The entries of the row at a position, with its padding.
    #[inline(always)]
    pub(super) fn row(&self, position: usize) -> impl Iterator<Item = (u32, F)> {
        self.slice(position / LANES)
            .map(move |(columns, values)| (columns[position % LANES], values[position % LANES]))
    }

    #[inline(always)]
    fn slice(&self, slice: usize) -> impl Iterator<Item = (&Lanes<u32>, &Lanes<F>)> {
        let steps = self.starts[slice] as usize..self.starts[slice + 1] as usize;
        self.columns[steps.clone()].iter().zip(&self.values[steps])
    }

    /// `sum` plus the product of one slice with `x`.
    #[inline(always)]
    pub(super) fn add_product(&self, slice: usize, x: &[Lanes<F>], mut sum: Lanes<F>) -> Lanes<F> {
        let x = x.as_flattened();
        for (columns, values) in self.slice(slice) {
            prefetch(std::ptr::from_ref(columns).wrapping_add(AHEAD));
            prefetch(std::ptr::from_ref(values).wrapping_add(AHEAD));
            let gathered = lanes(|lane| x[columns[lane] as usize]);
            sum = lanes(|lane| sum[lane] + values[lane] * gathered[lane]);
        }
        sum
    }
}

impl<F: Real> Share<'_, F> {
    pub(super) fn slices(&self) -> Range<usize> {
        self.slices.clone()
    }

    /// The steps of a slice, counted from the first of this share.
    #[inline(always)]
    pub(super) fn steps(&self, slice: usize) -> Range<usize> {
        let at = |slice: usize| (self.starts[slice] - self.starts[self.slices.start]) as usize;
        at(slice)..at(slice + 1)
    }

    /// Sets all steps of a slice, with columns that count from `origin`, and returns the sum of the
    /// sizes in each row.
    #[inline(always)]
    pub(super) fn set(
        &mut self,
        slice: usize,
        steps: &[(Lanes<u32>, Lanes<F>)],
        origin: u32,
    ) -> Lanes<F> {
        let mut sizes = [F::ZERO; LANES];
        for (step, (columns, values)) in self.steps(slice).zip(steps) {
            self.columns[step] = columns.map(|column| column.saturating_sub(origin));
            self.values[step] = *values;
            sizes = lanes(|lane| sizes[lane] + values[lane].abs());
        }
        sizes
    }
}

/// How many of `count` slices one task writes.
pub(super) fn writing_length(count: usize) -> usize {
    count.div_ceil(64).clamp(32, 512)
}

/// The lanes of a slice that are not padding, with their points.
#[inline(always)]
pub(super) fn points(slice: &Lanes<u32>) -> impl Iterator<Item = (usize, usize)> {
    let is_point = |(_, point): &(usize, &u32)| **point != Layout::PADDING;
    slice.iter().enumerate().filter(is_point).map(|(lane, &point)| (lane, point as usize))
}

/// Like `array::from_fn`, but sure to be inlined.
#[inline(always)]
pub(super) fn lanes<F: Real>(value: impl Fn(usize) -> F) -> Lanes<F> {
    let mut lanes = [F::ZERO; LANES];
    for (lane, target) in lanes.iter_mut().enumerate() {
        *target = value(lane);
    }
    lanes
}

/// Calls `update(slice, target)` in parallel for `targets`, which are the slices from `first` on and
/// take `steps` together. `update` must be `#[inline(always)]`.
#[inline(always)]
pub(super) fn for_each_slice<F: Real>(
    first: usize,
    targets: &mut [Lanes<F>],
    steps: usize,
    update: impl Fn(usize, &mut Lanes<F>) + Sync,
) {
    let length = targets.len().div_ceil((steps + targets.len()).div_ceil(TASK).max(1)).max(1);
    for_each_chunk(targets, length, &|chunk, targets| {
        vectorized(
            #[inline(always)]
            || {
                for (slice, target) in (first + chunk * length..).zip(targets) {
                    update(slice, target);
                }
            },
        );
    });
}
