//! Groups of blocks that are not coupled, and so are relaxed all at once.

use std::ops::Deref;

use rayon::prelude::*;
use zolotarev_core::{Axis, Scalar, SparseMatrix};
use zolotarev_kernels::internal::relax::{Couplings, Lattice};
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::zeros;

use super::colouring::{check_grid, colour, two_colours};
use super::partition::{Grid, Kind, Partition};
use crate::Error;

/// The sparse matrix that a sweep reads.
#[derive(Debug)]
pub(super) enum Held<'a, T> {
    Borrowed(&'a SparseMatrix<T>),
    Owned(SparseMatrix<T>),
}

impl<T> Deref for Held<'_, T> {
    type Target = SparseMatrix<T>;

    fn deref(&self) -> &SparseMatrix<T> {
        match self {
            Self::Borrowed(matrix) => matrix,
            Self::Owned(matrix) => matrix,
        }
    }
}

impl<T: Scalar> Held<'_, T> {
    pub(super) fn into_owned(self) -> Held<'static, T> {
        Held::Owned(match self {
            Self::Borrowed(matrix) => matrix.clone(),
            Self::Owned(matrix) => matrix,
        })
    }
}

/// The red groups and the black groups, in the order of a sweep.
#[derive(Debug)]
pub(super) struct Colours<'a, T> {
    pub(super) groups: [Vec<Group<'a, T>>; 2],
    /// Room for the unknowns of any one group.
    pub(super) work: Vec<T>,
}

impl<'a, T: Scalar> Colours<'a, T> {
    /// On a grid, groups of one colour may be coupled to each other.
    pub(super) fn new(partition: Partition<'a, T>) -> Result<Self, Error> {
        let groups = match partition.kind {
            Kind::Rows(matrix, inverse) => two_colours(matrix)?.map(|rows| {
                let inverse = collected(rows.iter().map(|&row| inverse[row]));
                vec![Group::Rows { matrix: Held::Borrowed(matrix), rows, inverse }]
            }),
            Kind::Points(grid, inverse) => {
                let outer = grid.outer(None);
                lattices(&grid, None, |at| {
                    Group::Points(Couplings::new(at, &outer, Some(&inverse)))
                })
            }
            Kind::Lines(grid, axis, _) => {
                let (outer, bands) = (grid.outer(Some(axis)), grid.bands(axis));
                lattices(&grid, Some(axis), |at| {
                    let [lower, diagonal, upper] = bands.each_ref().map(|band| {
                        let mut compact = zeros(at.size());
                        at.gather(band, &mut compact);
                        compact
                    });
                    let bands = [&lower[..], &diagonal, &upper];
                    let lines = Tridiagonals::new(at.extents(), axis.index(), bands);
                    Group::Lines(Couplings::new(at, &outer, None), lines)
                })
            }
        };
        let largest = groups.iter().flatten().map(Group::size).max().unwrap_or(0);
        Ok(Self { groups, work: zeros(largest) })
    }

    /// As [`new`](Self::new), provided that no two blocks of one colour are coupled.
    pub(super) fn two_cyclic(partition: Partition<'a, T>) -> Result<Self, Error> {
        match &partition.kind {
            Kind::Rows(..) => {}
            Kind::Points(grid, _) => check_grid(grid, None)?,
            Kind::Lines(grid, axis, _) => check_grid(grid, Some(*axis))?,
        }
        Self::new(partition)
    }

    /// The same groups, each with its own copy of a sparse matrix.
    pub(super) fn into_owned(self) -> Colours<'static, T> {
        let own = |group| match group {
            Group::Rows { matrix, rows, inverse } => {
                Group::Rows { matrix: Held::into_owned(matrix), rows, inverse }
            }
            Group::Points(couplings) => Group::Points(couplings),
            Group::Lines(couplings, lines) => Group::Lines(couplings, lines),
        };
        let groups = self.groups.map(|groups| groups.into_iter().map(own).collect());
        Colours { groups, work: self.work }
    }
}

/// Makes a group of each lattice of alternate points, or of alternate lines along `line`.
fn lattices<'a, T: Scalar>(
    grid: &Grid<'_, T>,
    line: Option<Axis>,
    group: impl Fn(Lattice) -> Group<'a, T>,
) -> [Vec<Group<'a, T>>; 2] {
    let mut lattices = vec![Lattice::whole(grid.shape.extents())];
    for axis in grid.across(line) {
        let is_ring = grid.shape.is_periodic(axis);
        lattices = lattices.iter().flat_map(|at| at.alternate(axis.index(), is_ring)).collect();
    }
    [0, 1].map(|wanted| {
        let members = lattices.iter().filter(|at| colour(grid, line, at.origin()) == wanted);
        members.copied().map(&group).collect()
    })
}

/// Blocks of which no two are coupled. A *compact* array has an entry for each of their unknowns.
#[derive(Debug)]
pub(super) enum Group<'a, T> {
    Rows { matrix: Held<'a, T>, rows: Vec<usize>, inverse: Vec<T> },
    Points(Couplings<T>),
    Lines(Couplings<T>, Tridiagonals<T>),
}

impl<T: Scalar> Group<'_, T> {
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Rows { rows, .. } => rows.len(),
            Self::Points(couplings) | Self::Lines(couplings, _) => couplings.lattice().size(),
        }
    }

    /// Moves the group's unknowns by `factor` of the way to their [`solve`](Self::solve).
    pub(super) fn relax(&self, factor: T, b: &[T], u: &mut [T], work: &mut [T]) {
        let solution = &mut work[..self.size()];
        self.solve(b, u, solution);
        self.blend(factor, solution, u);
    }

    /// The values that satisfy the group's equations while all other unknowns stay as in `u`.
    pub(super) fn solve(&self, b: &[T], u: &[T], compact: &mut [T]) {
        const ROWS_PER_TASK: usize = 4096;
        match self {
            Self::Rows { matrix, rows, inverse } => {
                let tasks = compact.par_iter_mut().zip(rows).zip(inverse);
                threads::fork_safe(|| {
                    tasks.with_min_len(ROWS_PER_TASK).for_each(|((value, &row), &inverse)| {
                        *value = u[row] + inverse * row_residual(matrix, row, b, u);
                    })
                });
            }
            Self::Points(couplings) => couplings.right_sides(b, u, compact),
            Self::Lines(couplings, lines) => {
                couplings.right_sides(b, u, compact);
                lines.solve(T::ZERO, compact);
            }
        }
    }

    /// `u = (1 - factor) u + factor · compact` at the group's unknowns.
    pub(super) fn blend(&self, factor: T, compact: &[T], u: &mut [T]) {
        match self {
            Self::Rows { rows, .. } => {
                for (&row, &value) in rows.iter().zip(compact) {
                    u[row] = (T::ONE - factor) * u[row] + factor * value;
                }
            }
            Self::Points(couplings) | Self::Lines(couplings, _) => {
                couplings.lattice().blend(factor, compact, u);
            }
        }
    }

    pub(super) fn gather(&self, u: &[T], compact: &mut [T]) {
        match self {
            Self::Rows { rows, .. } => {
                compact.iter_mut().zip(rows).for_each(|(value, &row)| *value = u[row]);
            }
            Self::Points(couplings) | Self::Lines(couplings, _) => {
                couplings.lattice().gather(u, compact);
            }
        }
    }
}

/// One entry of `b - A u`.
#[inline]
pub(super) fn row_residual<T: Scalar>(matrix: &SparseMatrix<T>, row: usize, b: &[T], u: &[T]) -> T {
    let (columns, values) = matrix.row(row);
    columns.iter().zip(values).fold(b[row], |sum, (&column, &value)| sum - value * u[column])
}
