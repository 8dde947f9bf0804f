//! Moves bundles of lines between a grid and tiles indexed `[position][line]`.

use std::marker::PhantomData;
use std::ops::Range;

use pulp::Simd;
use rayon::prelude::*;

use super::transpose::transpose;
use crate::Scalar;
use crate::memory::with_scratch;
use crate::pack::{MAX_LANES, Pack, Packed};
use crate::parallel::THRESHOLD;
use crate::pool::fork_safe;
use crate::simd::arch;

/// The lines of a grid along one axis, in bundles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bundles {
    /// Nodes on a line.
    pub(super) length: usize,
    /// Lines in a bundle: 1, or a multiple of every register's width.
    pub(super) width: usize,
    lines: usize,
    stride: usize,
}

/// What becomes of the solution `s` of the lines whose right-hand side was `x`.
#[derive(Clone, Copy)]
pub(crate) enum Update<'a, T> {
    /// `x = gain · s`.
    Replace { gain: T },
    /// `x = source - x + gain · s`.
    Reflect { gain: T, source: &'a [T] },
    /// `x = source - x + (gain + diagonal) · s`.
    ReflectWith { gain: T, source: &'a [T], diagonal: &'a [T] },
}

type TileSolver<'a, T> = dyn Fn(usize, &mut [T], &mut [T]) + Sync + 'a;

impl Bundles {
    pub(super) fn new(extents: [usize; 3], axis: usize) -> Self {
        assert!(extents.iter().all(|&extent| extent > 0));
        let length = extents[axis];
        let lines = extents.iter().product::<usize>() / length;
        // Several registers side by side hide the latency of the recurrences.
        let width = match lines {
            0..4 => 1,
            4..64 => MAX_LANES,
            _ => 4 * MAX_LANES,
        };
        Self { length, width, lines, stride: extents[..axis].iter().product() }
    }

    pub(super) fn count(&self) -> usize {
        self.lines.div_ceil(self.width)
    }

    pub(super) fn size(&self) -> usize {
        self.lines * self.length
    }

    pub(super) fn tile_size(&self) -> usize {
        self.length * self.width
    }

    /// The lanes of a bundle that hold lines. Only the last bundle has others.
    pub(super) fn lanes(&self, bundle: usize) -> usize {
        self.width.min(self.lines - bundle * self.width)
    }

    /// The groups of a bundle's lanes whose lines lie side by side, each with its first node.
    fn runs(&self, bundle: usize) -> impl Iterator<Item = (Range<usize>, usize)> {
        let mut lane = 0;
        std::iter::from_fn(move || {
            let line = bundle * self.width + lane;
            let (slab, column) = (line / self.stride, line % self.stride);
            let run = lane..self.lanes(bundle).min(lane + self.stride - column);
            lane = run.end;
            (!run.is_empty()).then(|| (run, slab * self.stride * self.length + column))
        })
    }

    /// Copies a bundle into `tile`. `nodes` gives the values of a range of the grid.
    pub(super) fn gather<'a, T: Packed>(
        &self,
        bundle: usize,
        nodes: impl Fn(Range<usize>) -> &'a [T],
        tile: &mut [T],
    ) {
        let lanes = self.lanes(bundle);
        if lanes < self.width {
            tile.fill(T::ZERO);
        }
        if self.stride == 1 {
            let first = bundle * self.tile_size();
            let rows = nodes(first..first + lanes * self.length);
            return transpose([lanes, self.length], rows, self.length, tile, self.width);
        }
        for (run, first) in self.runs(bundle) {
            for (position, row) in tile.chunks_exact_mut(self.width).enumerate() {
                let start = first + position * self.stride;
                row[run.clone()].copy_from_slice(nodes(start..start + run.len()));
            }
        }
    }

    /// Gathers each bundle of `x`, calls `solve(bundle, tile, spare)` and applies `update`.
    /// `spare` has room for two more tiles.
    pub(super) fn solve_each<T: Packed>(
        &self,
        x: &mut [T],
        update: Update<'_, T>,
        solve: &TileSolver<'_, T>,
    ) {
        assert_eq!(x.len(), self.size());
        let grid = Disjoint::new(x);
        let task = |bundle: usize| {
            with_scratch(3 * self.tile_size(), |scratch| {
                let (tile, spare) = scratch.split_at_mut(self.tile_size());
                // SAFETY: here and in `scatter` a task names only the nodes of its own bundle,
                // and is done with each range before it takes the next.
                self.gather(bundle, |range| unsafe { grid.get(range) }, tile);
                solve(bundle, tile, spare);
                // SAFETY: as above.
                let nodes = |range| unsafe { grid.get(range) };
                scatter(self, bundle, tile, spare, update, &nodes);
            });
        };
        if self.size() < THRESHOLD / 4 {
            (0..self.count()).for_each(task);
        } else {
            fork_safe(|| (0..self.count()).into_par_iter().for_each(task));
        }
    }
}

#[pulp::with_simd(scatter = arch())]
#[inline(always)]
fn scatter_with<'a, S: Simd, T: Packed, F: Fn(Range<usize>) -> &'a mut [T]>(
    simd: S,
    bundles: &Bundles,
    bundle: usize,
    tile: &[T],
    spare: &mut [T],
    update: Update<'a, T>,
    nodes: &F,
) {
    let &Bundles { length, width, stride, .. } = bundles;
    if stride == 1 {
        let (lanes, first) = (bundles.lanes(bundle), bundle * bundles.tile_size());
        transpose([length, lanes], tile, width, spare, length);
        return update.apply(simd, first, spare, nodes(first..first + lanes * length));
    }
    for (run, first) in bundles.runs(bundle) {
        for (position, row) in tile.chunks_exact(width).enumerate() {
            let start = first + position * stride;
            update.apply(simd, start, &row[run.clone()], nodes(start..start + run.len()));
        }
    }
}

impl<T: Packed> Update<'_, T> {
    /// Updates `x`, the nodes from `start` on.
    #[inline(always)]
    fn apply<S: Simd>(self, simd: S, start: usize, solution: &[T], x: &mut [T]) {
        let whole = x.len() - x.len() % Pack::<T, S>::LANES;
        let (body, tail) = x.split_at_mut(whole);
        self.apply_whole(simd, start, solution, body);
        self.apply_whole(pulp::Scalar, start + whole, &solution[whole..], tail);
    }

    #[inline(always)]
    fn apply_whole<S: Simd>(self, simd: S, start: usize, solution: &[T], x: &mut [T]) {
        let pairs = Pack::slice_mut(simd, x).iter_mut().zip(Pack::slice(simd, solution));
        match self {
            Self::Replace { gain } => {
                for (x, &solution) in pairs {
                    *x = solution * Pack::splat(simd, gain);
                }
            }
            Self::Reflect { gain, source } => {
                for ((x, solution), &source) in pairs.zip(Pack::slice(simd, &source[start..])) {
                    *x = solution.mul_add(Pack::splat(simd, gain), source - *x);
                }
            }
            Self::ReflectWith { gain, source, diagonal } => {
                let terms = Pack::slice(simd, &source[start..]).iter();
                let terms = terms.zip(Pack::slice(simd, &diagonal[start..]));
                for ((x, solution), (&source, &diagonal)) in pairs.zip(terms) {
                    *x = solution.mul_add(Pack::splat(simd, gain) + diagonal, source - *x);
                }
            }
        }
    }
}

/// A slice that threads share by interleaved ranges, which `split_at_mut` cannot express.
pub(crate) struct Disjoint<'a, T> {
    start: *mut T,
    length: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: the callers of `get` keep the threads' ranges apart.
unsafe impl<T: Send> Sync for Disjoint<'_, T> {}

impl<'a, T: Scalar> Disjoint<'a, T> {
    pub(crate) fn new(values: &'a mut [T]) -> Self {
        Self { start: values.as_mut_ptr(), length: values.len(), borrow: PhantomData }
    }

    /// # Safety
    /// No other slice from this method may overlap `range` while the result is in use.
    #[inline(always)]
    pub(crate) unsafe fn get(&self, range: Range<usize>) -> &'a mut [T] {
        assert!(range.start <= range.end && range.end <= self.length);
        // SAFETY: the range is in bounds, and the caller vouches that it is not shared.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }
}
