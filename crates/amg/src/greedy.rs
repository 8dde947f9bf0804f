//! Greedy rules, which are sequential by nature, in parallel and with a result that is fixed.
//!
//! The rows are cut into blocks, and block `k` runs in phase `k mod 8`. It sees the marks of its own
//! rows and those that earlier phases have made. Blocks of one phase do not see each other, so their
//! length is the one of a few for which they are least coupled.

use std::ops::Range;

use zolotarev_kernels::zeros;

use crate::parallel::{map, ranges};
use crate::real::Real;
use crate::rows::{Rows, samples};

const PHASES: usize = 8;

/// The rows that are looked at to choose the length of the blocks.
const SAMPLES: usize = 256;

/// The blocks of one level.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    order: usize,
    length: usize,
}

impl Blocks {
    pub(crate) fn new<F: Real>(a: &Rows<F>) -> Self {
        let order = a.order();
        // At a million rows, each phase has 32 blocks or more.
        let longest = (order.isqrt() * 31 / 8).max(1024);
        let conflicts = |&length: &usize| {
            let rows = samples(order, SAMPLES);
            let pairs =
                rows.flat_map(|row| a.row(row).iter().map(move |(column, _)| [row, column]));
            let distances = pairs.map(|[row, column]| (row / length).abs_diff(column / length));
            distances.filter(|&distance| distance > 0 && distance % PHASES == 0).count()
        };
        let lengths = [16, 14, 12, 10].map(|sixteenths| longest * sixteenths / 16);
        Self { order, length: lengths.into_iter().min_by_key(conflicts).unwrap_or(longest) }
    }

    /// The marks that `rule(rows, marks)` makes in each block, starting from zeros.
    pub(crate) fn mark(self, rule: impl Fn(Range<usize>, &mut Marks) + Sync) -> Vec<u8> {
        let mut marks = zeros(self.order);
        for phase in 0..PHASES {
            let blocks = ranges(self.order, self.length).skip(phase).step_by(PHASES);
            let results = map(blocks, |rows| {
                let own = marks[rows.clone()].to_vec();
                let mut seen =
                    Marks { first: rows.start, own, before: &marks, foreign: Vec::new() };
                rule(rows, &mut seen);
                (seen.first, seen.own, seen.foreign)
            });
            for (first, own, _) in &results {
                marks[*first..][..own.len()].copy_from_slice(own);
            }
            for &(row, mark) in results.iter().flat_map(|result| &result.2) {
                marks[row as usize] = marks[row as usize].max(mark);
            }
        }
        marks
    }
}

/// A mark for each row, as one block sees them.
pub(crate) struct Marks<'a> {
    first: usize,
    own: Vec<u8>,
    before: &'a [u8],
    foreign: Vec<(u32, u8)>,
}

impl Marks<'_> {
    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> u8 {
        let at = row.wrapping_sub(self.first);
        let (marks, at) = std::hint::select_unpredictable(
            at < self.own.len(),
            (&self.own[..], at),
            (self.before, row),
        );
        marks[at]
    }

    /// Raises the mark of a row. For that of another block, this happens after the phase.
    #[inline(always)]
    pub(crate) fn raise(&mut self, row: usize, mark: u8) {
        match self.own.get_mut(row.wrapping_sub(self.first)) {
            Some(own) => *own = mark.max(*own),
            None => self.foreign.push((row as u32, mark)),
        }
    }
}
