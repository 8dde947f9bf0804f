//! One transform or solve of every line along an axis.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::tile::{Row, Tile, rows};
use super::{Modes, Treatment, compiled_for, shifted};
use crate::lines::Disjoint;
use crate::memory::with_scratch;
use crate::pack::{MAX_LANES, Pack, Packed};
use crate::parallel::TASK;
use crate::simd::arch;
use crate::threads;

/// With fewer lines than this, tiles of whole registers would be mostly padding.
const FEW_LINES: usize = 5;

pub(super) struct Stage<'a, T> {
    pub(super) axes: &'a [Modes<T>],
    pub(super) axis: usize,
    pub(super) is_forward: bool,
    /// The first stage scales the right-hand side, and the last the solution. The scales of all
    /// axes go together, since two lines that share a Fourier transform share its rounding errors.
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

impl<T: Packed> Stage<'_, T> {
    /// Works on `x`, which holds whole lines from the node `start` on. Reads `b` instead, if given.
    pub(super) fn run(&self, start: usize, b: Option<&[T]>, x: &mut [T]) {
        let length = self.axes[self.axis].before.len();
        let (lines, is_small) = (x.len() / length, x.len() < 2 * TASK);
        let share =
            if is_small { lines } else { (TASK / length).max(1).next_multiple_of(2 * MAX_LANES) };
        let (arch, grid) =
            (if lines < FEW_LINES { Arch::Scalar } else { arch() }, Disjoint::new(x));
        threads::for_each_chunk(&mut vec![(); lines], share, &|index, part| {
            let lines = index * share..index * share + part.len();
            arch.dispatch(Task { stage: self, lines, skipped: start / length, b, grid: &grid });
        });
    }

    /// For each lane of a tile that starts at `line`, combines what `of` has for the other axes.
    #[inline(always)]
    fn across<S: Simd>(
        &self,
        simd: S,
        line: usize,
        neutral: T,
        combine: impl Fn(T, &Modes<T>, usize) -> T,
    ) -> Row<T, S> {
        let mut row = [Pack::splat(simd, neutral); 2];
        for (lane, value) in row.iter_mut().flat_map(Pack::lanes_mut).enumerate() {
            let mut rest = line + lane;
            for (_, other) in self.axes.iter().enumerate().filter(|other| other.0 != self.axis) {
                *value = combine(*value, other, rest % other.before.len());
                rest /= other.before.len();
            }
        }
        row
    }

    #[inline(always)]
    fn scale<S: Simd>(
        &self,
        simd: S,
        line: usize,
        scales: fn(&Modes<T>) -> &[f64],
        x: &mut [Row<T, S>],
    ) {
        let across =
            self.across(simd, line, T::ONE, |product, axis, at| product * scales(axis)[at]);
        for (row, &along) in x.iter_mut().zip(scales(&self.axes[self.axis])) {
            let along = Pack::splat(simd, T::from(along));
            *row = [row[0] * (across[0] * along), row[1] * (across[1] * along)];
        }
    }
}

/// Some lines of a stage, which no other task has.
struct Task<'a, T> {
    stage: &'a Stage<'a, T>,
    lines: Range<usize>,
    /// The lines of the whole grid that come before `grid`.
    skipped: usize,
    b: Option<&'a [T]>,
    grid: &'a Disjoint<'a, T>,
}

impl<T: Packed> WithSimd for Task<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let modes = &self.stage.axes[self.stage.axis];
        let (length, width) = (modes.before.len(), 2 * Pack::<T, S>::LANES);
        let room = match &modes.treatment {
            Treatment::Solve(bands) => bands.room(),
            Treatment::Waves(waves) => waves.room().max(length),
            Treatment::Dense(_) => length,
        };
        with_scratch((length + room) * width, |scratch| {
            let (tile, room) = scratch.split_at_mut(length * width);
            compiled_for(
                simd,
                #[inline(always)]
                || self.run(simd, tile, room),
            );
        });
    }
}

impl<T: Packed> Task<'_, T> {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, x: &mut [T], room: &mut [T]) {
        let Self { stage, ref lines, skipped, b, grid } = *self;
        let (modes, width) = (&stage.axes[stage.axis], 2 * Pack::<T, S>::LANES);
        let stride = stage.axes[..stage.axis].iter().map(|axis| axis.before.len()).product();
        let is_scaled_after = stage.is_last
            && stage.axes.iter().flat_map(|axis| &axis.after).any(|&scale| scale != 1.0);
        let direction = usize::from(!stage.is_forward);
        let nodes = |start: usize, count: usize| match b {
            Some(b) => &b[start..start + count],
            // SAFETY: a tile asks only for nodes of its own lines, which are this task's.
            None => unsafe { grid.get(start..start + count) },
        };
        for first in lines.clone().step_by(width) {
            let (count, line) = (width.min(lines.end - first), skipped + first);
            let tile = Tile { first, count, length: modes.before.len(), stride };
            tile.gather(nodes, x, width);
            if stage.is_first {
                stage.scale(simd, line, |axis| &axis.before, rows(simd, x));
            }
            match &modes.treatment {
                Treatment::Solve(bands) => {
                    let shifts =
                        stage.across(simd, line, T::ZERO, |sum, axis, at| sum + axis.shifts[at]);
                    shifted::solve(simd, bands, shifts, rows(simd, x), rows(simd, room));
                }
                Treatment::Waves(waves) => match waves.matrices() {
                    Some(matrices) => multiply(simd, &matrices[direction], x, room),
                    None => {
                        let [x, room] = [&mut *x, &mut *room].map(bytemuck::cast_slice_mut);
                        waves.apply(simd, stage.is_forward, x, room);
                    }
                },
                Treatment::Dense(matrices) => {
                    multiply::<S, T, T>(simd, &matrices[direction], x, room)
                }
            }
            if is_scaled_after {
                stage.scale(simd, line, |axis| &axis.after, rows(simd, x));
            }
            // SAFETY: these lines are this task's.
            unsafe { tile.scatter(x, width, grid) };
        }
    }
}

/// `tile = matrix · tile`, four rows at a time.
#[inline(always)]
fn multiply<S: Simd, T: Packed, E: Copy + Into<T>>(
    simd: S,
    matrix: &[E],
    tile: &mut [T],
    room: &mut [T],
) {
    let copy = &mut room[..tile.len()];
    copy.copy_from_slice(tile);
    let (x, y) = (rows(simd, copy), rows(simd, tile));
    let n = x.len();
    for (block, y) in y.chunks_mut(4).enumerate() {
        let rows = [0, 1, 2, 3].map(|k| &matrix[(4 * block + k).min(n - 1) * n..][..n]);
        let mut sums = [[Pack::zero(simd); 2]; 4];
        for (j, x) in x.iter().enumerate() {
            for (sum, row) in sums.iter_mut().zip(rows) {
                let entry = Pack::splat(simd, row[j].into());
                *sum = [entry.mul_add(x[0], sum[0]), entry.mul_add(x[1], sum[1])];
            }
        }
        y.iter_mut().zip(sums).for_each(|(y, sum)| *y = sum);
    }
}
