//! Successive over-relaxation (Niethammer and Varga 1989, equation 1.10):
//!
//! ```text
//! (D - ω L) u' = ((1 - ω) D + ω U) u + ω b
//! ```
//!
//! It can converge only for `|ω - 1| < 1`. A sweep reads the matrix once and needs no residual.

use zolotarev_core::internal::named;
use zolotarev_core::{Axis, Operator, Scalar};
use zolotarev_kernels::internal::relax::{Direction, Sweep};
use zolotarev_kernels::vector;

use super::check_omega;
use super::colours::{Colours, Held, row_residual};
use super::partition::{Kind, Partition, slices};
use crate::{Error, Step};

named! {
    /// The order in which a sweep visits the blocks.
    SweepOrder = "ordering" {
        /// By the index of their first unknown. The sweep runs on one thread.
        Natural = "natural",
        /// Every other block and then the rest, on all threads. The first block is red. For lines
        /// this is zebra order.
        ///
        /// A sparse matrix is coloured from its graph, and refused if two colours are too few. On a
        /// grid, diagonal couplings or a ring of odd length can join blocks of one colour. Those are
        /// taken in turn: even before odd along each axis, with x deciding first, and the end of an
        /// odd ring last.
        RedBlack = "red-black",
    }
}

/// Gauss-Seidel, SOR, SSOR or MSOR.
#[derive(Debug)]
pub struct Sor<'a, T> {
    order: usize,
    sweeper: Sweeper<'a, T>,
    /// For the red and the black blocks. In natural order they are equal.
    omegas: [T; 2],
    directions: &'static [Direction],
}

#[derive(Debug)]
enum Sweeper<'a, T> {
    Rows(Held<'a, T>, Vec<T>),
    Grid(Box<Sweep<T>>),
    Colours(Colours<'a, T>),
}

impl<'a, T: Scalar> Sor<'a, T> {
    /// SOR with the factor `ω`.
    pub fn new(partition: Partition<'a, T>, ordering: SweepOrder, omega: T) -> Result<Self, Error> {
        let _span = tracing::debug_span!("pack_sweep", ?ordering).entered();
        let (unknowns, omega) = (partition.order, check_omega(omega)?);
        let sweeper = match ordering {
            SweepOrder::Natural => Sweeper::natural(partition.kind),
            SweepOrder::RedBlack => Sweeper::Colours(Colours::new(partition)?),
        };
        Ok(Self::forward(unknowns, sweeper, [omega; 2]))
    }

    /// SOR with `ω = 1`.
    pub fn gauss_seidel(partition: Partition<'a, T>, ordering: SweepOrder) -> Result<Self, Error> {
        Self::new(partition, ordering, T::ONE)
    }

    /// SSOR: each step is a sweep in the given order and a sweep back.
    ///
    /// For a Hermitian positive definite matrix and `0 < ω < 2` it is a preconditioner of the same
    /// kind, as conjugate gradients need.
    pub fn symmetric(
        partition: Partition<'a, T>,
        ordering: SweepOrder,
        omega: T,
    ) -> Result<Self, Error> {
        let directions = &[Direction::Forward, Direction::Backward];
        Ok(Self { directions, ..Self::new(partition, ordering, omega)? })
    }

    /// MSOR, with `ω₁` for the red blocks and `ω₂` for the black (Avdelas and Hadjidimos 1995,
    /// equation 2.1). No two blocks of one colour may be coupled.
    ///
    /// If one colour has more unknowns, `1 - ω` of its factor is an eigenvalue of the iteration, so
    /// give the factor nearer 1 to that colour. On a grid it can only be red.
    pub fn modified(partition: Partition<'a, T>, [red, black]: [T; 2]) -> Result<Self, Error> {
        let _span = tracing::debug_span!("pack_sweep").entered();
        let (unknowns, omegas) = (partition.order, [check_omega(red)?, check_omega(black)?]);
        Ok(Self::forward(unknowns, Sweeper::Colours(Colours::two_cyclic(partition)?), omegas))
    }

    fn forward(order: usize, sweeper: Sweeper<'a, T>, omegas: [T; 2]) -> Self {
        Self { order, sweeper, omegas, directions: &[Direction::Forward] }
    }

    /// The same iteration, borrowing nothing. A sparse matrix is copied; a stencil has been already.
    pub fn into_owned(self) -> Sor<'static, T> {
        let sweeper = match self.sweeper {
            Sweeper::Rows(matrix, inverse) => Sweeper::Rows(matrix.into_owned(), inverse),
            Sweeper::Grid(sweep) => Sweeper::Grid(sweep),
            Sweeper::Colours(colours) => Sweeper::Colours(colours.into_owned()),
        };
        Sor { order: self.order, sweeper, omegas: self.omegas, directions: self.directions }
    }

    /// Gives every block the factor `ω`. Nothing is set up again.
    pub fn set_omega(&mut self, omega: T) -> Result<(), Error> {
        check_omega(omega).map(|omega| self.omegas = [omega; 2])
    }

    /// The numbers of red and of black unknowns, or `None` in natural order.
    pub fn colour_sizes(&self) -> Option<[usize; 2]> {
        let Sweeper::Colours(colours) = &self.sweeper else { return None };
        Some(colours.groups.each_ref().map(|groups| groups.iter().map(|g| g.size()).sum()))
    }

    fn sweep(&mut self, count: usize, b: &[T], u: &mut [T]) {
        let directions = std::iter::repeat_n(self.directions, count).flatten().copied();
        let omegas = self.omegas;
        match &mut self.sweeper {
            Sweeper::Grid(sweep) => sweep.run(directions, omegas[0], b, u),
            Sweeper::Rows(matrix, inverse) => directions.for_each(|direction| {
                visit(direction, inverse.iter().enumerate(), |(row, &inverse)| {
                    let residual = row_residual(matrix, row, b, u);
                    u[row] += omegas[0] * inverse * residual;
                });
            }),
            Sweeper::Colours(Colours { groups, work }) => directions.for_each(|direction| {
                visit(direction, groups.iter().zip(omegas), |(groups, omega)| {
                    visit(direction, groups.iter(), |group| group.relax(omega, b, u, work));
                });
            }),
        }
    }
}

fn visit<I: DoubleEndedIterator>(direction: Direction, items: I, action: impl FnMut(I::Item)) {
    match direction {
        Direction::Forward => items.for_each(action),
        Direction::Backward => items.rev().for_each(action),
    }
}

impl<'a, T: Scalar> Sweeper<'a, T> {
    fn natural(kind: Kind<'a, T>) -> Self {
        Self::Grid(Box::new(match kind {
            Kind::Rows(matrix, inverse) => return Self::Rows(Held::Borrowed(matrix), inverse),
            Kind::Points(grid, _) => {
                let (bands, outer) = (grid.bands(Axis::X), grid.outer(Some(Axis::X)));
                Sweep::points(grid.shape.extents(), slices(&bands), &outer)
            }
            Kind::Lines(grid, axis, _) => {
                let (bands, outer) = (grid.bands(axis), grid.outer(Some(axis)));
                Sweep::lines(grid.shape.extents(), axis.index(), slices(&bands), &outer)
            }
        }))
    }
}

impl<T: Scalar> Step<T> for Sor<'_, T> {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.sweep(1, b, u);
    }

    fn steps(&mut self, count: usize, _: &dyn Operator<T>, b: &[T], _: &mut [T], u: &mut [T]) {
        self.sweep(count, b, u);
    }

    fn steps_from_zero(
        &mut self,
        count: usize,
        _: &dyn Operator<T>,
        b: &[T],
        _: &mut [T],
        u: &mut [T],
    ) {
        vector::scale(T::ZERO, u);
        self.sweep(count, b, u);
    }
}
