//! The division of a grid into boxes, and the numbering inside each.

use crate::pack::MAX_LANES;
use crate::parallel::THRESHOLD;

/// A grid divided into boxes of one size. The last along each axis may be cut short.
///
/// A box that spans a periodic axis holds the whole ring. Its nodes are then numbered from both
/// ends in turn, `0, n - 1, 1, n - 2, …`, which keeps neighbours at most two places apart.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub(super) extents: [usize; 3],
    size: [usize; 3],
    pub(super) ring: [bool; 3],
    /// The distance between the positions of a block that are next along each axis.
    pub(super) strides: [usize; 3],
    /// Blocks in a bundle, one to a lane: 1, or a multiple of every register's width.
    pub(super) width: usize,
    pub(super) bundles: Vec<Vec<Run>>,
}

/// Blocks of one bundle that have the same size and are evenly spaced in the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub(super) first_lane: usize,
    pub(super) lanes: usize,
    pub(super) first_node: usize,
    pub(super) spacing: usize,
    pub(super) size: [usize; 3],
}

impl Blocks {
    /// Boxes of `size` nodes on a grid of `extents`. A size beyond the grid's spans its axis.
    ///
    /// # Panics
    /// If an extent or a size is zero.
    pub fn new(extents: [usize; 3], periodic: [bool; 3], size: [usize; 3]) -> Self {
        let size: [usize; 3] = std::array::from_fn(|axis| size[axis].min(extents[axis]));
        assert!(size.iter().all(|&side| side > 0));
        let ring = std::array::from_fn(|axis| periodic[axis] && size[axis] == extents[axis]);

        // The slowest axis sets the bandwidth, and a ring there doubles it.
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| if ring[axis] { size[axis] } else { 2 * size[axis] });
        let mut strides = [1; 3];
        strides[axes[1]] = size[axes[0]];
        strides[axes[2]] = size[axes[0]] * size[axes[1]];

        // Thin blocks need several registers side by side, to hide the latency of the recurrences.
        // Those that are cut along x need more still, to read runs of whole cache lines.
        let registers = if size[0] < extents[0] { 4 } else { 2 };
        let count: usize = (0..3).map(|axis| extents[axis].div_ceil(size[axis])).product();
        let width = match count {
            0..4 => 1,
            4..64 => MAX_LANES,
            _ => MAX_LANES * (registers / strides[axes[2]]).max(1),
        };
        let mut blocks = Self { extents, size, ring, strides, width, bundles: Vec::new() };
        let lanes = |first: usize| first..count.min(first + width);
        blocks.bundles = (0..count).step_by(width).map(|first| blocks.runs(lanes(first))).collect();
        blocks
    }

    fn runs(&self, blocks: std::ops::Range<usize>) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (lane, mut block) in blocks.enumerate() {
            let (mut corner, mut size) = ([0; 3], self.size);
            for axis in 0..3 {
                let count = self.extents[axis].div_ceil(size[axis]);
                corner[axis] = block % count * size[axis];
                size[axis] = size[axis].min(self.extents[axis] - corner[axis]);
                block /= count;
            }
            let node = self.index(corner);
            match runs.last_mut().filter(|run| run.size == size) {
                Some(run) if run.lanes == 1 => {
                    (run.lanes, run.spacing) = (2, node - run.first_node)
                }
                Some(run) if node == run.first_node + run.lanes * run.spacing => run.lanes += 1,
                _ => runs.push(Run {
                    first_lane: lane,
                    lanes: 1,
                    first_node: node,
                    spacing: size[0],
                    size,
                }),
            }
        }
        runs
    }

    /// The nodes of a full block along each axis.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// Whether the nodes at `coordinate` along `axis` share their block with those a `step` away.
    pub fn keeps(&self, axis: usize, coordinate: usize, step: i8) -> bool {
        let (moved, size) = (coordinate.wrapping_add_signed(step.into()), self.size[axis]);
        self.ring[axis] || (moved < self.extents[axis] && moved / size == coordinate / size)
    }

    /// The half-bandwidth of a block of a stencil with these offsets.
    pub fn half_bandwidth(&self, offsets: impl IntoIterator<Item = [i8; 3]>) -> usize {
        let reach = |offset: [i8; 3]| {
            let (mut straight, mut folded) = (0, 0);
            for axis in (0..3).filter(|&axis| offset[axis] != 0) {
                match (self.ring[axis], self.size[axis]) {
                    (true, size) => folded += (size - 1).min(2) * self.strides[axis],
                    (false, 1) => return 0,
                    (false, _) => {
                        straight += isize::from(offset[axis]) * self.strides[axis] as isize
                    }
                }
            }
            straight.unsigned_abs() + folded
        };
        offsets.into_iter().map(reach).max().unwrap_or(0)
    }

    /// The numbers that factors of this half-bandwidth store, or `usize::MAX` if they are more.
    pub fn storage(&self, half_bandwidth: usize) -> usize {
        (self.bundles.len() * self.tile_size()).saturating_mul(2 * half_bandwidth + 1)
    }

    pub(super) fn nodes(&self) -> usize {
        self.extents.iter().product()
    }

    pub(super) fn is_worth_threads(&self, half_bandwidth: usize) -> bool {
        self.storage(half_bandwidth) >= THRESHOLD
    }

    /// The numbers in a tile, which holds a bundle as `[position][lane]`.
    pub(super) fn tile_size(&self) -> usize {
        self.size.iter().product::<usize>() * self.width
    }

    pub(super) fn index(&self, [i, j, k]: [usize; 3]) -> usize {
        (k * self.extents[1] + j) * self.extents[0] + i
    }

    /// What a coordinate in a block adds to the position.
    #[inline(always)]
    pub(super) fn place(&self, axis: usize, coordinate: usize) -> usize {
        let from_end = self.size[axis] - 1 - coordinate;
        let folded = (2 * coordinate).min(2 * from_end + 1);
        self.strides[axis] * if self.ring[axis] { folded } else { coordinate }
    }

    /// The coordinate in a block that lies a `step` away, if there is one.
    #[inline(always)]
    pub(super) fn moved(&self, axis: usize, coordinate: usize, step: i8) -> Option<usize> {
        let (size, moved) = (self.size[axis], coordinate.wrapping_add_signed(step.into()));
        let wrapped = if step < 0 { size - 1 } else { 0 };
        if moved < size { Some(moved) } else { self.ring[axis].then_some(wrapped) }
    }
}
