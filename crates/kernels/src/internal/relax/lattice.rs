//! Evenly spaced nodes of a grid, and the way between them and a compact array.

use pulp::Simd;

use crate::Scalar;
use crate::parallel::{TASK, for_chunks};
use crate::simd::arch;

/// Every node, or every second node, along each axis of a grid. It is a grid itself, and its
/// *compact* arrays have x running fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    pub(super) grid: [usize; 3],
    pub(super) first: [usize; 3],
    pub(super) step: [usize; 3],
    pub(super) count: [usize; 3],
}

impl Lattice {
    /// All of a grid of `[nx, ny, nz]` nodes.
    pub fn whole(grid: [usize; 3]) -> Self {
        assert!(grid.iter().all(|&extent| extent > 0));
        Self { grid, first: [0; 3], step: [1; 3], count: grid }
    }

    /// Divides a lattice that is whole along `axis` into parts with no neighbours along it: the even
    /// nodes and the odd ones. On a ring of odd length the last node is a third part.
    pub fn alternate(self, axis: usize, is_ring: bool) -> impl Iterator<Item = Self> {
        let extent = self.grid[axis];
        assert_eq!(self.count[axis], extent);
        let apart = usize::from(is_ring && extent % 2 == 1);
        let parts = [(0, extent.div_ceil(2) - apart), (1, extent / 2), (extent - 1, apart)];
        parts.into_iter().filter(|&(_, count)| count > 0).map(move |(first, count)| {
            let mut part = self;
            (part.first[axis], part.step[axis], part.count[axis]) = (first, 2, count);
            part
        })
    }

    /// The node `[i, j, k]` of the grid at which the lattice starts.
    pub fn origin(&self) -> [usize; 3] {
        self.first
    }

    /// The number of its nodes along each axis.
    pub fn extents(&self) -> [usize; 3] {
        self.count
    }

    /// The number of its nodes.
    pub fn size(&self) -> usize {
        self.count.iter().product()
    }

    /// Copies its nodes of `values` into `compact`.
    pub fn gather<T: Scalar>(&self, values: &[T], compact: &mut [T]) {
        self.check(values, compact);
        let width = self.count[0];
        for_chunks(compact, TASK.next_multiple_of(width), &|start, compact| {
            for (row, compact) in (start / width..).zip(compact.chunks_exact_mut(width)) {
                compact.iter_mut().zip(self.row(row, values)).for_each(|(to, from)| *to = from);
            }
        });
    }

    /// `values = (1 - factor) · values + factor · compact` at its nodes.
    pub fn blend<T: Scalar>(&self, factor: T, compact: &[T], values: &mut [T]) {
        self.check(values, compact);
        (T::kernels().relax.blend)(self, factor, compact, values);
    }

    pub(super) fn check<T>(&self, values: &[T], compact: &[T]) {
        assert!(values.len() == self.grid.iter().product() && compact.len() == self.size());
    }

    /// The position `[j, k]` in the grid of one of the lattice's x-lines.
    #[inline(always)]
    pub(super) fn position(&self, row: usize) -> [usize; 2] {
        let (j, k) = (row % self.count[1], row / self.count[1]);
        [self.first[1] + self.step[1] * j, self.first[2] + self.step[2] * k]
    }

    /// The entries of `values` on one of the lattice's x-lines.
    pub(super) fn row<T: Copy>(&self, row: usize, values: &[T]) -> impl Iterator<Item = T> {
        let [j, k] = self.position(row);
        let start = (k * self.grid[1] + j) * self.grid[0] + self.first[0];
        values[start..].iter().step_by(self.step[0]).take(self.count[0]).copied()
    }

    /// The place along `axis` of the grid's node `at`, if it belongs to the lattice.
    fn place(&self, axis: usize, at: usize) -> Option<usize> {
        // The step is 1 or 2, so a shift saves a division on every line.
        let (distance, shift) = (at.checked_sub(self.first[axis])?, self.step[axis] - 1);
        let place = distance >> shift;
        (place << shift == distance && place < self.count[axis]).then_some(place)
    }
}

pub(super) fn blend<T: Scalar>(lattice: &Lattice, factor: T, compact: &[T], values: &mut [T]) {
    let ([nx, ny, _], [width, height, _]) = (lattice.grid, lattice.count);
    for_chunks(values, TASK.next_multiple_of(nx), &|start, values| {
        for (line, values) in (start / nx..).zip(values.chunks_exact_mut(nx)) {
            if let (Some(j), Some(k)) = (lattice.place(1, line % ny), lattice.place(2, line / ny)) {
                let compact = &compact[(k * height + j) * width..][..width];
                blend_row(lattice.step[0], factor, compact, &mut values[lattice.first[0]..]);
            }
        }
    });
}

#[pulp::with_simd(blend_row = arch())]
#[inline(always)]
pub(super) fn blend_row_with<S: Simd, T: Scalar>(
    _: S,
    step: usize,
    factor: T,
    compact: &[T],
    values: &mut [T],
) {
    let keep = T::ONE - factor;
    let blend = |value: &mut T, new: T| *value = keep * *value + factor * new;
    if step == 1 {
        values.iter_mut().zip(compact).for_each(|(value, &new)| blend(value, new));
    } else {
        let (pairs, last) = values.as_chunks_mut::<2>();
        pairs.iter_mut().zip(compact).for_each(|([value, _], &new)| blend(value, new));
        if let ([value], Some(&new)) = (last, compact.get(pairs.len())) {
            blend(value, new);
        }
    }
}
