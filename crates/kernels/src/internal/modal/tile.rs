//! Moves lines between a grid and a tile, which holds one line in each lane of two registers.

use pulp::Simd;

use crate::lines::{Disjoint, transpose};
use crate::memory::prefetch;
use crate::pack::{Pack, Packed};

/// One node of every line of a tile.
pub(super) type Row<T, S> = [Pack<T, S>; 2];

#[inline(always)]
pub(super) fn rows<S: Simd, T: Packed>(simd: S, values: &mut [T]) -> &mut [Row<T, S>] {
    Pack::slice_mut(simd, values).as_chunks_mut().0
}

/// Some consecutive lines along one axis of a grid.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub(super) first: usize,
    /// The lines. Any further lanes hold zeros.
    pub(super) count: usize,
    /// The nodes of a line, and the distance between them.
    pub(super) length: usize,
    pub(super) stride: usize,
}

impl Tile {
    /// The first node of the line in `lane`.
    #[inline(always)]
    fn start(self, lane: usize) -> usize {
        let line = self.first + lane;
        line / self.stride * self.stride * self.length + line % self.stride
    }

    /// Whether each row of a tile that is `width` wide lies in one piece in the grid.
    #[inline(always)]
    fn has_whole_rows(self, width: usize) -> bool {
        self.count == width && self.first % self.stride + width <= self.stride
    }

    /// Fills `tile`, which is `width` wide. `nodes(start, count)` gives a part of the grid.
    #[inline(always)]
    pub(super) fn gather<'a, T: Packed>(
        self,
        nodes: impl Fn(usize, usize) -> &'a [T],
        tile: &mut [T],
        width: usize,
    ) {
        let (Self { count, length, stride, .. }, start) = (self, self.start(0));
        if count < width {
            tile.fill(T::ZERO);
        }
        if stride == 1 {
            transpose([count, length], nodes(start, count * length), length, tile, width);
        } else if self.has_whole_rows(width) {
            for (i, row) in tile.chunks_exact_mut(width).enumerate() {
                let from = nodes(start + i * stride, width);
                prefetch(from.as_ptr_range().end.wrapping_byte_add(56).cast::<[u8; 128]>());
                row.copy_from_slice(from);
            }
        } else {
            for lane in 0..count {
                let start = self.start(lane);
                (0..length).for_each(|i| tile[i * width + lane] = nodes(start + i * stride, 1)[0]);
            }
        }
    }

    /// The reverse of [`gather`](Self::gather).
    ///
    /// # Safety
    /// Nothing else may use the nodes of these lines meanwhile.
    #[inline(always)]
    pub(super) unsafe fn scatter<T: Packed>(
        self,
        tile: &[T],
        width: usize,
        grid: &Disjoint<'_, T>,
    ) {
        let (Self { count, length, stride, .. }, start) = (self, self.start(0));
        // SAFETY: only nodes of these lines are asked for, and one part at a time.
        let nodes = |start: usize, count: usize| unsafe { grid.get(start..start + count) };
        if stride == 1 {
            transpose([length, count], tile, width, nodes(start, count * length), length);
        } else if self.has_whole_rows(width) {
            for (i, row) in tile.chunks_exact(width).enumerate() {
                nodes(start + i * stride, width).copy_from_slice(row);
            }
        } else {
            for lane in 0..count {
                let start = self.start(lane);
                (0..length).for_each(|i| nodes(start + i * stride, 1)[0] = tile[i * width + lane]);
            }
        }
    }
}
