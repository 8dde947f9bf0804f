//! The order in which the fused iteration keeps the grid.
//!
//! Rows come in blocks of [`BLOCK`], and blocks in strips. A block is indexed
//! `[position][row][lane]`, where node `i` of a row has lane `i / positions` and position
//! `i % positions`. A sweep along x thus reads one stream, with `BLOCK` independent recurrences.
//! Rows and columns that only fill up a block are decoupled and stay zero.

use crate::Scalar;
use crate::lines::transpose;

/// Rows in a block: enough to hide the latency of a multiply-add, few enough for the registers.
pub(super) const BLOCK: usize = 4;

/// Nodes in a strip, unless that would make more than [`MAX_STRIPS`].
const STRIP_NODES: usize = 1 << 16;
const MAX_STRIPS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub(super) nx: usize,
    ny: usize,
    pub(super) lanes: usize,
    pub(super) positions: usize,
    pub(super) strip_rows: usize,
}

impl Layout {
    pub(super) fn new(nx: usize, ny: usize, lanes: usize) -> Self {
        assert!(nx > 0 && ny > 0);
        // A power of two divides evenly among the usual numbers of cores.
        let strips = (nx * ny).div_ceil(STRIP_NODES).next_power_of_two().min(MAX_STRIPS);
        let strip_rows = ny.div_ceil(strips).max(4 * BLOCK).next_multiple_of(BLOCK);
        Self { nx, ny, lanes, positions: nx.div_ceil(lanes), strip_rows }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.nx * self.ny
    }

    pub(super) fn row_length(&self) -> usize {
        self.positions * self.lanes
    }

    pub(super) fn rows(&self) -> usize {
        self.ny.next_multiple_of(BLOCK)
    }

    pub(super) fn size(&self) -> usize {
        self.rows() * self.row_length()
    }

    pub(super) fn strips(&self) -> usize {
        self.rows().div_ceil(self.strip_rows)
    }

    pub(super) fn strip_size(&self) -> usize {
        self.strip_rows * self.row_length()
    }

    pub(super) fn strip_unknowns(&self) -> usize {
        self.strip_rows * self.nx
    }

    /// Each strip meets the others through two rows.
    pub(super) fn seam_size(&self) -> usize {
        2 * self.row_length()
    }

    /// Moves `padded`, a row in natural order, to its place in a block.
    pub(super) fn pack_row<T: Scalar>(&self, padded: &[T], row: usize, block: &mut [T]) {
        let (size, stride) = ([self.lanes, self.positions], BLOCK * self.lanes);
        transpose(size, padded, self.positions, &mut block[row * self.lanes..], stride);
    }

    /// The inverse of [`pack_row`](Self::pack_row).
    pub(super) fn unpack_row<T: Scalar>(&self, block: &[T], row: usize, padded: &mut [T]) {
        let (size, stride) = ([self.positions, self.lanes], BLOCK * self.lanes);
        transpose(size, &block[row * self.lanes..], stride, padded, self.positions);
    }
}
