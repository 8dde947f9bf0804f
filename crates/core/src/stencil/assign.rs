//! New values for a stencil, in the storage that it has.

use std::ops::Range;

use ndarray::{ArrayViewMut, ArrayViewMutD};
use zolotarev_kernels::internal::filled;
use zolotarev_kernels::vector;

use super::{Stencil, StencilRows};
use crate::internal::parallel::{self, ROWS_PER_TASK};
use crate::{Axis, Error, Operator, Scalar, Shape, SparseMatrix};

impl<T: Scalar> Stencil<T> {
    /// Copies the coefficients of `other`. Returns `false`, and changes nothing, unless it has the
    /// same shape and pattern.
    #[must_use]
    pub fn assign(&mut self, other: &Self) -> bool {
        let agrees = (self.shape, self.pattern) == (other.shape, other.pattern);
        if agrees {
            vector::copy(&other.planes, &mut self.planes);
        }
        agrees
    }

    /// Takes the entries of `matrix`. Returns `false` if it has another order, or an entry other
    /// than zero that the stencil has no place for; some coefficients may have changed by then.
    #[doc(hidden)]
    #[must_use]
    pub fn assign_sparse(&mut self, matrix: &SparseMatrix<T>) -> bool {
        matrix.order() == self.order() && self.copy_sparse(matrix).is_empty()
    }

    /// Stores what `rows` produces. Returns `false`, and changes nothing, unless it has the same
    /// shape and pattern. Also returns `false` if a coefficient is not finite, and stores zero there.
    #[doc(hidden)]
    #[must_use]
    pub fn assign_rows(&mut self, rows: &(impl StencilRows<T> + ?Sized)) -> bool {
        self.shape == rows.shape() && self.offsets() == rows.pattern().offsets(self.shape) && {
            self.copy_rows(rows);
            self.tidy().is_ok()
        }
    }

    /// Lets `change` write the coefficients, which it sees as [`as_array`](Self::as_array) has them.
    ///
    /// Couplings that point out of the grid are ignored. A coefficient that is not finite is an
    /// error, and becomes zero.
    pub fn modify(&mut self, change: impl FnOnce(ArrayViewMutD<'_, T>)) -> Result<(), Error> {
        let array = ArrayViewMut::from_shape(self.as_array().raw_dim(), &mut self.planes);
        change(array.expect("`new` checked the length"));
        self.tidy()
    }

    pub(super) fn copy_rows(&mut self, rows: &(impl StencilRows<T> + ?Sized)) {
        let nx = self.shape.extent(Axis::X);
        let copy = |lines: Range<usize>, planes: &mut [&mut [T]]| {
            let mut scratch = filled(T::ZERO, planes.len() * nx);
            for (at, line) in lines.enumerate() {
                for (plane, source) in planes.iter_mut().zip(rows.row(line, &mut scratch)) {
                    plane[at * nx..][..nx].copy_from_slice(source);
                }
            }
        };
        write_lines(self, &copy, |(), ()| ());
    }

    /// Returns some rows that do not fit, if there are any.
    pub(super) fn copy_sparse(&mut self, matrix: &SparseMatrix<T>) -> Vec<usize> {
        let (shape, offsets) = (self.shape, self.offsets());
        let nx = shape.extent(Axis::X);
        let copy = |lines: Range<usize>, planes: &mut [&mut [T]]| {
            let (first, mut reach) = (lines.start * nx, Vec::new());
            for start in lines.map(|line| line * nx) {
                planes.iter_mut().for_each(|plane| plane[start - first..][..nx].fill(T::ZERO));
                for row in start..start + nx {
                    // The neighbours' distances change only at the ends of a line.
                    if row <= start + 1 || row + 1 == start + nx {
                        find_reach(shape, offsets, row, &mut reach);
                    }
                    let (columns, values) = matrix.row(row);
                    let mut next = 0;
                    for (&column, &value) in columns.iter().zip(values) {
                        let distance = column as isize - row as isize;
                        while reach[next].0 < distance {
                            next += 1;
                        }
                        if reach[next].0 == distance {
                            planes[reach[next].2][row - first] = value;
                            next += 1;
                        } else if value != T::ZERO {
                            return vec![row];
                        }
                    }
                }
            }
            Vec::new()
        };
        write_lines(self, &copy, |left, right| [left, right].concat())
    }
}

/// Lists `(column - row, whether it wraps around, plane)` in ascending order, and then a sentinel.
/// On a ring of one or two nodes several planes reach the same column, and the plainest comes first.
fn find_reach(
    shape: Shape,
    offsets: &[[i8; 3]],
    row: usize,
    reach: &mut Vec<(isize, bool, usize)>,
) {
    let node = shape.node(row);
    reach.clear();
    reach.extend(offsets.iter().enumerate().filter_map(|(plane, &offset)| {
        let to = shape.neighbour(node, offset)?;
        let wraps = (0..3).any(|a| to[a] != node[a].wrapping_add_signed(offset[a].into()));
        Some((shape.index(to) as isize - row as isize, wraps, plane))
    }));
    reach.sort_unstable();
    reach.push((isize::MAX, false, 0));
}

/// Combines `write(lines, planes)` over strips of x-lines, in parallel. `planes` holds those lines
/// alone. The caller keeps the coefficients finite, and zero where they point out of the grid.
pub fn write_lines<T: Scalar, R: Send>(
    stencil: &mut Stencil<T>,
    write: &(impl Fn(Range<usize>, &mut [&mut [T]]) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    let (size, nx) = (stencil.shape.size(), stencil.shape.extent(Axis::X));
    let (planes, grain) = (stencil.planes.chunks_exact_mut(size), ROWS_PER_TASK.div_ceil(nx));
    parallel::reduce_mut(0..size / nx, grain, &|line| line * nx, planes.collect(), write, combine)
}
