//! Where each point of a level lies in the vectors of the cycle.
//!
//! Points are sorted by colour, so that those of one colour can be relaxed together. Within a window
//! of the numbering they are then sorted by the lengths of their rows, so that slices need little
//! padding. Colours are few, so two neighbours may share one; it is then a weak pair that does.

use std::ops::Range;

use zolotarev_kernels::zeros;

use super::slices::{LANES, points};
use crate::greedy::Blocks;
use crate::parallel::{fill, map, ranges, take};
use crate::real::Real;
use crate::rows::Rows;

const COLOURS: usize = 4;

/// The points that are sorted together.
const WINDOW: usize = 1024;

/// The parts of a row: its couplings to earlier colours, to its own, and to later ones.
pub(super) const EARLIER: usize = 0;
pub(super) const SAME: usize = 1;
pub(super) const LATER: usize = 2;

pub(crate) struct Layout {
    /// The position of each point.
    pub(crate) positions: Vec<u32>,
    /// The point at each position, or [`PADDING`](Self::PADDING), in slices.
    pub(crate) points: Vec<[u32; LANES]>,
    /// Not 0 for a point whose neighbours all have earlier colours. A forward sweep leaves it no
    /// residual, and a backward sweep does not read its old value, so transfers can pass it by.
    pub(super) settled: Vec<u8>,
    /// The slices of each colour.
    pub(crate) colours: Vec<Range<usize>>,
}

impl Layout {
    /// Fills up the last slice of a colour.
    pub(crate) const PADDING: u32 = u32::MAX;

    /// The points in their own order, all of one colour.
    pub(crate) fn plain(order: usize) -> Self {
        let mut points = vec![[Self::PADDING; LANES]; order.div_ceil(LANES)];
        let positions: Vec<u32> = (0..order as u32).collect();
        points.as_flattened_mut()[..order].copy_from_slice(&positions);
        Self {
            positions,
            settled: vec![0; order],
            colours: std::iter::once(0..points.len()).collect(),
            points,
        }
    }

    /// The layout of `a`, and the lengths of the parts of each row.
    pub(crate) fn coloured<F: Real>(a: &Rows<F>, blocks: Blocks) -> (Self, Vec<[u32; 3]>) {
        let (order, colours) = (a.order(), colour(a, blocks));
        let (mut lengths, mut sorted) = (zeros::<[u32; 3]>(order), zeros(order));
        let windows = ranges(order, WINDOW).zip(lengths.chunks_mut(WINDOW));
        let counts = map(windows.zip(sorted.chunks_mut(WINDOW)), |((rows, lengths), sorted)| {
            sort_window(a, &colours, rows, lengths, sorted)
        });

        let totals: [usize; COLOURS] =
            std::array::from_fn(|colour| counts.iter().map(|counts| counts[colour]).sum());
        let mut points = zeros(totals.iter().map(|total| total.div_ceil(LANES)).sum());
        let (size, mut rest) = (points.len() * LANES, points.as_flattened_mut());
        let mut shares: Vec<Vec<_>> = counts.iter().map(|_| Vec::with_capacity(COLOURS)).collect();
        let mut colours = Vec::new();
        for (colour, &total) in totals.iter().enumerate().filter(|(_, total)| **total > 0) {
            let first = (size - rest.len()) / LANES;
            colours.push(first..first + total.div_ceil(LANES));
            for (shares, counts) in shares.iter_mut().zip(&counts) {
                shares.push((size - rest.len(), take(&mut rest, counts[colour])));
            }
            take(&mut rest, total.next_multiple_of(LANES) - total).fill(Self::PADDING);
        }

        let mut positions = zeros(order);
        let windows = sorted.chunks(WINDOW).zip(positions.chunks_mut(WINDOW)).zip(shares);
        map(windows, |((sorted, positions), shares)| {
            let places =
                shares.into_iter().flat_map(|(first, points)| (first as u32..).zip(points));
            let mut sorted = sorted.iter();
            places.for_each(|(position, point)| {
                *point = *sorted.next().expect("the shares add up to the window");
                positions[*point as usize % WINDOW] = position;
            });
        });
        let mut settled = zeros(order);
        fill(&mut settled, |point| u8::from(lengths[point][SAME] + lengths[point][LATER] == 0));
        (Self { positions, points, settled, colours }, lengths)
    }

    /// Calls `far` and `near` for the points of two slices after `slice`, so that a loop over the slices
    /// can fetch where their rows lie, and then the rows. It skips too much for the processor to do so.
    #[inline(always)]
    pub(super) fn look_ahead(&self, slice: usize, far: impl Fn(usize), near: impl Fn(usize)) {
        if let Some([second, _, fourth]) = self.points.get(slice + 2..slice + 5) {
            points(fourth).for_each(|(_, point)| far(point));
            points(second).for_each(|(_, point)| near(point));
        }
    }

    /// A vector of zeros with a place for each position.
    pub(crate) fn vector<F: Real>(&self) -> Vec<[F; LANES]> {
        zeros(self.points.len())
    }
}

/// Gives each point the first of the colours on which it depends least.
fn colour<F: Real>(a: &Rows<F>, blocks: Blocks) -> Vec<u8> {
    blocks.mark(|rows, colours| {
        for row in rows {
            // Colours count from 1, and a neighbour that has none yet adds nothing.
            let mut costs = [0.0_f32; COLOURS];
            let couplings =
                if a.strong(row).columns.is_empty() { a.row(row) } else { a.strong(row) };
            for (column, value) in couplings.iter() {
                let (size, mask) =
                    (value.abs().wide() as f32, &MASKS[usize::from(colours.get(column)) % 8]);
                costs = std::array::from_fn(|colour| costs[colour] + mask[colour] * size);
            }
            let key = |colour: usize| u64::from(costs[colour].to_bits()) << 8 | (colour as u64 + 1);
            colours.raise(row, (0..COLOURS).map(key).min().unwrap_or(1) as u8);
        }
    })
}

/// For each mark, the colour whose cost it raises.
const MASKS: [[f32; COLOURS]; 8] = {
    let (mut masks, mut colour) = ([[0.0; COLOURS]; 8], 0);
    while colour < COLOURS {
        masks[colour + 1][colour] = 1.0;
        colour += 1;
    }
    masks
};

/// Measures the rows of one window and sorts them, and returns how many have each colour.
fn sort_window<F: Real>(
    a: &Rows<F>,
    colours: &[u8],
    rows: Range<usize>,
    lengths: &mut [[u32; 3]],
    sorted: &mut [u32],
) -> [usize; COLOURS] {
    let (mut counts, mut keys) = ([0; COLOURS], [[0_u8; 2]; WINDOW]);
    let sides: [[u64; 8]; COLOURS + 1] = std::array::from_fn(|own| {
        std::array::from_fn(|other| u64::from(other < own) | u64::from(other > own) << 32)
    });
    for ((row, lengths), key) in rows.clone().zip(lengths).zip(&mut keys) {
        let (columns, own) = (a.row(row).columns, colours[row]);
        // One addition counts both sides, in the two halves of an integer.
        let (sides, mut both) = (&sides[usize::from(own)], 0);
        columns.iter().for_each(|&column| both += sides[usize::from(colours[column as usize]) % 8]);
        let (earlier, later) = (both as u32, (both >> 32) as u32);
        let same = columns.len() as u32 - earlier - later;
        (lengths[EARLIER], lengths[SAME], lengths[LATER]) = (earlier, same, later);
        // The longer part matters more, and which that is follows from the colour.
        let [major, minor] = if own < 3 { [later, earlier] } else { [earlier, later] };
        let rank = (major.min(63) << 7 | u32::from(same > 0) << 6 | minor.min(63)) as u16;
        *key = (u16::from(own) << 13 | rank).to_le_bytes();
        counts[usize::from(own - 1)] += 1;
    }
    let mut halfway = [0; WINDOW];
    let halfway = &mut halfway[..rows.len()];
    sort_by_byte(rows.start as u32..rows.end as u32, |row| keys[row as usize % WINDOW][0], halfway);
    sort_by_byte(halfway.iter().copied(), |row| keys[row as usize % WINDOW][1], sorted);
    counts
}

/// A stable counting sort.
fn sort_by_byte(
    rows: impl Iterator<Item = u32> + Clone,
    key: impl Fn(u32) -> u8,
    sorted: &mut [u32],
) {
    let mut next = [0_u32; 256];
    rows.clone().for_each(|row| next[usize::from(key(row))] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for row in rows {
        let next = &mut next[usize::from(key(row))];
        sorted[*next as usize] = row;
        *next += 1;
    }
}
