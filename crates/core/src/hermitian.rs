//! Whether a matrix is Hermitian to rounding: one rule, for each storage.

use std::cmp::Ordering;
use std::ops::Range;

use zolotarev_kernels::internal::{prefetch, vectorized};

use crate::internal::parallel::{self, ROWS_PER_TASK};
use crate::internal::size_of;
use crate::{Axis, Operator, Scalar, Separable, SparseMatrix, Stencil, Tridiagonal};

/// The skew part that assembly may leave, relative to the diagonal.
const ROUNDING: f64 = 1e-13;

/// Whether `entry` is the conjugate of `opposite` to rounding, in two rows whose diagonal entries
/// are `diagonals`. The smaller of those counts, so that a heavy row excuses nothing.
#[inline(always)]
pub fn mirrors<T: Scalar>(entry: T, opposite: T, diagonals: [T; 2]) -> bool {
    let diagonal = size_of(diagonals[0]).min(size_of(diagonals[1]));
    size_of(entry - opposite.conj()) <= ROUNDING * (size_of(entry) + diagonal)
}

impl<T: Scalar> Tridiagonal<T> {
    /// Whether the matrix is Hermitian to rounding, as [`SparseMatrix::is_hermitian`] defines it.
    pub fn is_hermitian(&self) -> bool {
        let (lower, diagonal, upper) = (self.lower(), self.diagonal(), self.upper());
        (0..self.order()).zip((1..self.order()).chain([0])).all(|(i, next)| {
            let diagonals = [diagonal[i], diagonal[next]];
            mirrors(diagonal[i], diagonal[i], diagonals)
                && mirrors(upper[i], lower[next], diagonals)
        })
    }
}

impl<T: Scalar> Separable<T> {
    /// Whether every factor is Hermitian to rounding, as [`SparseMatrix::is_hermitian`] defines it.
    pub fn is_hermitian(&self) -> bool {
        self.shape().axes().iter().all(|&axis| self.factor(axis).is_hermitian())
    }
}

impl<T: Scalar> Stencil<T> {
    /// Whether the matrix is Hermitian to rounding, as [`SparseMatrix::is_hermitian`] defines it.
    pub fn is_hermitian(&self) -> bool {
        let (shape, centre) = (self.shape(), self.centre());
        let nx = shape.extent(Axis::X);
        let line_holds = |line: usize| {
            let (own, node) = (line * nx, shape.node(line * nx));
            self.planes().filter(|(offset, _)| *offset >= [0; 3]).all(|(offset, plane)| {
                let Some(first) = shape.neighbour(node, [0, offset[1], offset[2]]) else {
                    return true;
                };
                // Couplings out of the grid are zero, so every line may be read as a ring.
                let (other, shift) = (shape.index(first), offset[0] as usize % nx);
                let opposite = self.opposite(offset);
                [(own, other + shift, nx - shift), (own + nx - shift, other, shift)].iter().all(
                    |&(own, other, length)| {
                        let (own, other) = (own..own + length, other..other + length);
                        let diagonals = [&centre[own.clone()], &centre[other.clone()]];
                        all_mirror(&plane[own], &opposite[other], diagonals)
                    },
                )
            })
        };
        let (lines, grain) = (shape.size() / nx, ROWS_PER_TASK.div_ceil(nx));
        parallel::all(lines, grain, &|mut lines| lines.all(line_holds))
    }
}

fn all_mirror<T: Scalar>(entries: &[T], opposites: &[T], [own, other]: [&[T]; 2]) -> bool {
    vectorized(
        #[inline(always)]
        || {
            let pairs = entries.iter().zip(opposites).zip(own.iter().zip(other));
            pairs.fold(true, |all, ((&a, &b), (&own, &other))| all & mirrors(a, b, [own, other]))
        },
    )
}

impl<T: Scalar> SparseMatrix<T> {
    /// Whether the matrix is Hermitian but for rounding in its assembly: whether
    /// `|aᵢⱼ - conj(aⱼᵢ)| ≤ 1e-13 (|aᵢⱼ| + min(|aᵢᵢ|, |aⱼⱼ|))` everywhere.
    pub fn is_hermitian(&self) -> bool {
        // Each pair is looked at from above the diagonal, unless some entry below has no partner.
        let (order, grain) = (self.order(), ROWS_PER_TASK / 4);
        let unpaired = |rows| self.mirrored_half(rows, Ordering::Greater);
        unpaired(0..order.min(64)).is_some()
            && parallel::reduce(0..order, grain, &unpaired, |a, b| Some(a? + b?)).is_some_and(
                |left| {
                    let holds = |rows| self.mirrored_half(rows, Ordering::Less).is_some();
                    left == 0 || parallel::all(order, grain, &holds)
                },
            )
    }

    /// If the entries of `rows` on the diagonal and on one `side` of it mirror theirs, the number of
    /// entries on the other side less the number of those mirror images that are stored.
    fn mirrored_half(&self, rows: Range<usize>, side: Ordering) -> Option<isize> {
        let (starts, columns, values) = (self.row_starts(), self.columns(), self.values());
        let mut unpaired = 0;
        for i in rows {
            if i + 4 < self.order() {
                // The rows of a mesh are too scattered for the processor to guess.
                for &j in self.row(i + 4).0.iter().filter(|&&j| j.cmp(&(i + 4)) == side) {
                    prefetch(columns.as_ptr().wrapping_add(starts[j]).cast::<[usize; 16]>());
                    prefetch(values.as_ptr().wrapping_add(starts[j]).cast::<[f64; 16]>());
                }
            }
            for (&j, &entry) in self.row(i).0.iter().zip(self.row(i).1) {
                if j.cmp(&i) == side.reverse() {
                    unpaired += 1;
                } else if j != i || T::IS_COMPLEX {
                    let (columns, values) = self.row(j);
                    let stored = columns.binary_search(&i).ok().map(|at| values[at]);
                    unpaired -= isize::from(stored.is_some() && j != i);
                    let opposite = stored.unwrap_or(T::ZERO);
                    let holds = mirrors(entry, opposite, [T::ZERO; 2])
                        || mirrors(entry, opposite, [self.get(i, i), self.get(j, j)]);
                    holds.then_some(())?;
                }
            }
        }
        Some(unpaired)
    }
}
