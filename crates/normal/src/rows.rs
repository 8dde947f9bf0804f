//! A stencil or a sparse matrix as a graph: each row's couplings, and the couplings back.

use std::ops::Range;

use zolotarev_core::internal::{size_of, values_mut};
use zolotarev_core::{Axis, Operator, Scalar, Shape, SparseMatrix, Stencil};
use zolotarev_kernels::internal::{push, reserve};

use crate::{Entries, Rewritten};

/// How far assembly, scaling and fifteen printed digits can take a sum of entries from zero,
/// relative to the sum of their sizes.
pub(crate) const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Whether `sum` is zero but for the rounding of terms whose sizes add up to `size`.
#[inline(always)]
pub(crate) fn vanishes<T: Scalar>(sum: T, size: f64) -> bool {
    size_of(sum) <= ROUNDING * size
}

/// The neighbours on a grid.
///
/// Every plane leads to some node from every node. Where it points out of the grid that is no true
/// neighbour, but then both the coupling and the one back are zero.
pub(crate) struct Grid {
    pub(crate) shape: Shape,
    pub(crate) offsets: &'static [[i8; 3]],
    /// The plane that points the other way.
    pub(crate) opposite: [usize; 27],
    size: usize,
    /// The distance to each neighbour, away from the faces.
    steps: [isize; 27],
    /// The nodes for which `steps` will do whether or not they lie on a face.
    plain: Range<usize>,
}

impl Grid {
    fn of<T: Scalar>(stencil: &Stencil<T>) -> Self {
        let (shape, offsets, size) = (stencil.shape(), stencil.offsets(), stencil.order());
        let [nx, ny, _] = shape.extents().map(|extent| extent as isize);
        let (mut steps, mut opposite) = ([0; 27], [0; 27]);
        for (plane, offset) in offsets.iter().enumerate() {
            let [dx, dy, dz] = offset.map(isize::from);
            steps[plane] = (dz * ny + dy) * nx + dx;
            opposite[plane] = offsets.iter().position(|o| *o == offset.map(|d| -d)).unwrap_or(0);
        }
        let reach = steps.iter().map(|step| step.unsigned_abs()).max().unwrap_or(0);
        let has_rings = shape.axes().iter().any(|&axis| shape.is_periodic(axis));
        let plain = if has_rings || 2 * reach >= size { 0..0 } else { reach..size - reach };
        Self { shape, offsets, opposite, size, steps, plain }
    }

    /// Divides `nodes` into stretches over which the [`steps`](Self::steps) stay the same.
    pub(crate) fn stretches(&self, mut nodes: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let nx = self.shape.extent(Axis::X);
        std::iter::from_fn(move || {
            let start = nodes.next()?;
            nodes.start = match start % nx {
                _ if self.plain.contains(&start) => self.plain.end,
                at if at == 0 || at + 1 == nx => start + 1,
                at => start + (nx - 1 - at),
            };
            Some(start..nodes.start.min(nodes.end))
        })
    }

    /// The distance from node `i` to its neighbour in each plane.
    #[inline(always)]
    pub(crate) fn steps<'a>(&'a self, i: usize, room: &'a mut Option<[isize; 27]>) -> &'a [isize] {
        let steps = if self.plain.contains(&i) { &self.steps } else { self.wrapped(i, room) };
        &steps[..self.offsets.len()]
    }

    fn wrapped<'a>(&'a self, i: usize, room: &'a mut Option<[isize; 27]>) -> &'a [isize; 27] {
        let (node, extents) = (self.shape.node(i), self.shape.extents());
        for &axis in self.shape.axes() {
            let a = axis.index();
            for (side, face) in [(-1, 0), (1, extents[a] - 1)] {
                if node[a] == face {
                    let around =
                        isize::from(side) * (extents[a] * self.shape.stride(axis)) as isize;
                    let planes = room.get_or_insert(self.steps).iter_mut().zip(self.offsets);
                    planes.filter(|plane| plane.1[a] == side).for_each(|plane| *plane.0 -= around);
                }
            }
        }
        room.as_ref().unwrap_or(&self.steps)
    }
}

/// Where the entries of a matrix lie in its array of values.
#[allow(clippy::large_enum_variant)]
pub(crate) enum Layout<'a> {
    Grid(Grid),
    Sparse { starts: &'a [usize], columns: &'a [usize] },
}

/// The place of an entry off the diagonal.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) column: usize,
    pub(crate) at: usize,
    plane: usize,
}

impl Layout<'_> {
    pub(crate) fn order(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.size,
            Self::Sparse { starts, .. } => starts.len() - 1,
        }
    }

    #[inline(always)]
    pub(crate) fn slots(&self, i: usize, mut visit: impl FnMut(Slot)) {
        match self {
            Self::Grid(grid) => {
                for (plane, &step) in grid.steps(i, &mut None).iter().enumerate().skip(1) {
                    visit(Slot {
                        column: i.wrapping_add_signed(step),
                        at: plane * grid.size + i,
                        plane,
                    });
                }
            }
            Self::Sparse { starts, columns } => {
                for (at, &column) in (starts[i]..).zip(&columns[starts[i]..starts[i + 1]]) {
                    if column != i {
                        visit(Slot { column, at, plane: 0 });
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn diagonal(&self, i: usize) -> Option<usize> {
        self.mirror(i, Slot { column: i, at: 0, plane: 0 })
    }

    /// The place of the entry that lies across the diagonal from `slot` of row `i`.
    #[inline(always)]
    pub(crate) fn mirror(&self, i: usize, slot: Slot) -> Option<usize> {
        let j = slot.column;
        match self {
            Self::Grid(grid) => Some(grid.opposite[slot.plane] * grid.size + j),
            Self::Sparse { starts, columns } => {
                let row = &columns[starts[j]..starts[j + 1]];
                let at = match row.len() {
                    // Counting has no branch to mispredict.
                    ..=16 => row.iter().filter(|&&column| column < i).count(),
                    _ => row.partition_point(|&column| column < i),
                };
                (row.get(at) == Some(&i)).then(|| starts[j] + at)
            }
        }
    }
}

/// A stored matrix, for reading.
pub(crate) struct Rows<'a, T> {
    pub(crate) entries: Entries<'a, T>,
    pub(crate) layout: Layout<'a>,
    pub(crate) values: &'a [T],
}

impl<'a, T: Scalar> Rows<'a, T> {
    /// A separable operator must be stored as a stencil first.
    pub(crate) fn of(entries: Entries<'a, T>) -> Self {
        let (layout, values) = match entries {
            Entries::Stencil(stencil) => {
                let planes = stencil.as_array().to_slice().expect("the planes are contiguous");
                (Layout::Grid(Grid::of(stencil)), planes)
            }
            Entries::Sparse(a) => {
                (Layout::Sparse { starts: a.row_starts(), columns: a.columns() }, a.values())
            }
            Entries::Separable(_) => unreachable!("a separable operator has no stored rows"),
        };
        Self { entries, layout, values }
    }

    pub(crate) fn order(&self) -> usize {
        self.layout.order()
    }

    pub(crate) fn grid(&self) -> Option<&Grid> {
        match &self.layout {
            Layout::Grid(grid) => Some(grid),
            Layout::Sparse { .. } => None,
        }
    }

    #[inline(always)]
    pub(crate) fn diagonal(&self, i: usize) -> T {
        self.layout.diagonal(i).map_or(T::ZERO, |at| self.values[at])
    }

    /// Calls `visit(j, aᵢⱼ)` for the entries off the diagonal that are not zero.
    #[inline(always)]
    pub(crate) fn couplings(&self, i: usize, mut visit: impl FnMut(usize, T)) {
        self.layout.slots(i, |slot| {
            if self.values[slot.at] != T::ZERO {
                visit(slot.column, self.values[slot.at]);
            }
        });
    }

    /// Calls `visit(j, aᵢⱼ, aⱼᵢ)` for the places of row `i` where either is not zero.
    #[inline(always)]
    pub(crate) fn links(&self, i: usize, mut visit: impl FnMut(usize, T, T)) {
        self.layout.slots(i, |slot| {
            let back = self.layout.mirror(i, slot).map_or(T::ZERO, |at| self.values[at]);
            if self.values[slot.at] != T::ZERO || back != T::ZERO {
                visit(slot.column, self.values[slot.at], back);
            }
        });
    }

    /// On a grid, the larger of the two couplings that continue that of `slot` in row `i`.
    #[inline(always)]
    pub(crate) fn in_line(&self, i: usize, slot: Slot) -> Option<f64> {
        let grid = self.grid()?;
        let behind = self.values[grid.opposite[slot.plane] * grid.size + i];
        Some(size_of(behind).max(size_of(self.values[slot.plane * grid.size + slot.column])))
    }

    /// The sum of a row's couplings, and that of their sizes.
    #[inline(always)]
    pub(crate) fn sums(&self, i: usize) -> (T, f64) {
        let (mut sum, mut size) = (T::ZERO, 0.0);
        self.layout.slots(i, |slot| {
            sum += self.values[slot.at];
            size += size_of(self.values[slot.at]);
        });
        (sum, size)
    }

    /// Whether the row fails to sum to zero, and so holds its part of the graph to the ground.
    #[inline(always)]
    pub(crate) fn leaks(&self, i: usize) -> bool {
        let (diagonal, (sum, size)) = (self.diagonal(i), self.sums(i));
        !vanishes(diagonal + sum, size_of(diagonal) + size)
    }
}

/// Lets `change` write the values of a stencil or sparse matrix, which it keeps finite.
pub(crate) fn edit<T: Scalar>(matrix: &mut Rewritten<T>, change: impl FnOnce(&Layout, &mut [T])) {
    match matrix {
        Rewritten::Stencil(stencil) => {
            let layout = Layout::Grid(Grid::of(stencil));
            // An overflow would become a zero, which the verdict on the given system exposes.
            let _ = stencil.modify(|planes| {
                change(&layout, planes.into_slice().expect("the planes are contiguous"));
            });
        }
        Rewritten::Sparse(sparse) => {
            let (starts, columns, values) = values_mut(sparse);
            change(&Layout::Sparse { starts, columns }, values);
        }
        Rewritten::Separable(_) => unreachable!("a separable operator has no stored rows"),
    }
}

/// The matrix whose row `i` is what `fill(i, entries)` pushes, or `None` if that is not finite.
pub(crate) fn assemble<T: Scalar>(
    order: usize,
    mut fill: impl FnMut(usize, &mut Vec<(usize, T)>),
) -> Option<SparseMatrix<T>> {
    let (mut starts, mut columns, mut values, mut row) = (vec![0], vec![], vec![], vec![]);
    for i in 0..order {
        row.clear();
        fill(i, &mut row);
        row.sort_by_key(|entry| entry.0);
        for same in row.chunk_by(|a, b| a.0 == b.0) {
            push(&mut columns, same[0].0);
            push(&mut values, same.iter().map(|entry| entry.1).sum());
        }
        push(&mut starts, columns.len());
    }
    SparseMatrix::from_compressed_rows(starts, columns, values).ok()
}

/// Makes `values` that many zeros, in the storage that it has if that is enough.
pub(crate) fn reset<T: Copy + Default>(values: &mut Vec<T>, length: usize) {
    values.clear();
    reserve(values, length);
    values.resize(length, T::default());
}
