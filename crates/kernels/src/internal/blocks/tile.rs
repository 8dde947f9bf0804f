//! Moves a bundle of blocks between the grid and a tile, one x-line of each block at a time.

use std::ops::Range;

use super::partition::{Blocks, Run};
use crate::Scalar;
use crate::lines::transpose;
use crate::memory::{CACHE_LINE, prefetch};
use crate::pack::MAX_LANES;

/// How many lines ahead to fetch, where the lines are too short for the processor to see a stream.
const AHEAD: usize = 8;

/// Calls `narrow::<T, LENGTH>` for the usual thicknesses of a block, else evaluates `otherwise`.
macro_rules! by_length {
    ($length:expr, $narrow:ident $arguments:tt, $otherwise:expr) => {
        match $length {
            1 => $narrow::<T, 1> $arguments,
            2 => $narrow::<T, 2> $arguments,
            3 => $narrow::<T, 3> $arguments,
            4 => $narrow::<T, 4> $arguments,
            8 => $narrow::<T, 8> $arguments,
            _ => $otherwise,
        }
    };
}

impl Blocks {
    /// For each x-line of a run's first block, its first node in the grid and in the tile.
    #[inline(always)]
    pub(super) fn lines(&self, run: &Run) -> impl Iterator<Item = (usize, usize)> {
        let (mut j, mut k) = (0, 0);
        (0..run.size[1] * run.size[2]).map(move |_| {
            let position = self.place(1, j) + self.place(2, k);
            let line =
                (run.first_node + self.index([0, j, k]), run.first_lane + position * self.width);
            (j, k) = if j + 1 < run.size[1] { (j + 1, k) } else { (0, k + 1) };
            line
        })
    }

    /// Copies a bundle of `grid` into `tile`, with `padding` where there is no node.
    #[inline(always)]
    pub(super) fn gather<T: Scalar>(&self, bundle: usize, grid: &[T], padding: T, tile: &mut [T]) {
        let nodes = |run: &Run| run.lanes * run.size.iter().product::<usize>();
        if self.bundles[bundle].iter().map(nodes).sum::<usize>() < tile.len() {
            tile.fill(padding);
        }
        let stride = self.strides[0] * self.width;
        for run @ &Run { lanes, spacing, size: [length, ..], .. } in &self.bundles[bundle] {
            for (node, slot) in self.lines(run) {
                let from = &grid[node..node + (lanes - 1) * spacing + length];
                let to = &mut tile[slot..];
                if self.ring[0] {
                    for i in 0..length {
                        let row = to[self.place(0, i) * self.width..].iter_mut();
                        row.zip(from.chunks(spacing)).for_each(|(to, line)| *to = line[i]);
                    }
                } else if spacing == length {
                    self.fetch_ahead(run, from);
                    by_length!(
                        length,
                        deal(from, to, stride),
                        transpose([lanes, length], from, spacing, to, stride)
                    );
                } else {
                    transpose([lanes, length], from, spacing, to, stride);
                }
            }
        }
    }

    /// Adds `tile` to the bundle's nodes, and names no others to `nodes`. `spare` is as large.
    #[inline(always)]
    pub(super) fn scatter_add<'a, T: Scalar>(
        &self,
        bundle: usize,
        tile: &[T],
        spare: &mut [T],
        nodes: impl Fn(Range<usize>) -> &'a mut [T],
    ) {
        let stride = self.strides[0] * self.width;
        for run @ &Run { lanes, spacing, size: [length, ..], .. } in &self.bundles[bundle] {
            for (node, slot) in self.lines(run) {
                let from = &tile[slot..];
                let line = |lane| nodes(node + lane * spacing..node + lane * spacing + length);
                if self.ring[0] {
                    for lane in 0..lanes {
                        for (i, value) in line(lane).iter_mut().enumerate() {
                            *value += from[self.place(0, i) * self.width + lane];
                        }
                    }
                } else if spacing == length {
                    let to = nodes(node..node + lanes * length);
                    self.fetch_ahead(run, to);
                    by_length!(length, collect(from, stride, to), {
                        transpose([length, lanes], from, stride, spare, length);
                        add(spare, to);
                    });
                } else {
                    transpose([length, lanes], from, stride, spare, length);
                    for lane in 0..lanes {
                        add(&spare[lane * length..], line(lane));
                    }
                }
            }
        }
    }

    /// Prefetches what will take the place of `lines` a few steps later.
    #[inline(always)]
    fn fetch_ahead<T>(&self, run: &Run, lines: &[T]) {
        let ahead = self.index(if run.size[1] > 1 { [0, AHEAD, 0] } else { [0, 0, AHEAD] });
        let start = lines.as_ptr().wrapping_add(ahead).cast::<u8>();
        for line in 0..size_of_val(lines) / CACHE_LINE + 1 {
            prefetch(start.wrapping_add(line * CACHE_LINE));
        }
    }
}

/// Deals `from` out in turn to `N` rows of a tile, `stride` apart. Groups of a fixed size become
/// shuffles of registers.
#[inline(always)]
fn deal<T: Scalar, const N: usize>(from: &[T], to: &mut [T], stride: usize) {
    let (groups, rest) = from.as_chunks::<N>().0.as_chunks::<MAX_LANES>();
    for (index, &group) in groups.iter().enumerate() {
        for row in 0..N {
            let to = &mut to[row * stride + index * MAX_LANES..][..MAX_LANES];
            to.iter_mut().zip(&group).for_each(|(to, line)| *to = line[row]);
        }
    }
    for (lane, line) in (groups.len() * MAX_LANES..).zip(rest) {
        (0..N).for_each(|row| to[row * stride + lane] = line[row]);
    }
}

/// Adds to `to` what [`deal`] would have taken from it.
#[inline(always)]
fn collect<T: Scalar, const N: usize>(from: &[T], stride: usize, to: &mut [T]) {
    let (groups, rest) = to.as_chunks_mut::<N>().0.as_chunks_mut::<MAX_LANES>();
    for (index, group) in groups.iter_mut().enumerate() {
        let mut lines = [[T::ZERO; N]; MAX_LANES];
        for row in 0..N {
            let from = &from[row * stride + index * MAX_LANES..][..MAX_LANES];
            lines.iter_mut().zip(from).for_each(|(line, &from)| line[row] = from);
        }
        add(lines.as_flattened(), group.as_flattened_mut());
    }
    for (lane, line) in (groups.len() * MAX_LANES..).zip(rest) {
        (0..N).for_each(|row| line[row] += from[row * stride + lane]);
    }
}

#[inline(always)]
fn add<T: Scalar>(from: &[T], to: &mut [T]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to += from);
}
