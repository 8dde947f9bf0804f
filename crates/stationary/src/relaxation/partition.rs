//! The division of a matrix into diagonal blocks and the couplings between them.

use std::borrow::Cow;

use zolotarev_core::{Axis, Operator, Scalar, Shape, SparseMatrix, Stencil};
use zolotarev_kernels::internal::relax::Plane;
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::{vector, zeros};

use crate::Error;

/// A matrix with the diagonal blocks `D` that a relaxation method solves for: its points, or the
/// lines of its grid. Every block has been found invertible.
#[derive(Debug)]
pub struct Partition<'a, T: Scalar> {
    pub(super) order: usize,
    pub(super) kind: Kind<'a, T>,
}

/// Each kind holds its inverse diagonal, or its line matrices.
#[derive(Debug)]
pub(super) enum Kind<'a, T: Scalar> {
    Rows(&'a SparseMatrix<T>, Vec<T>),
    Points(Grid<'a, T>, Vec<T>),
    Lines(Grid<'a, T>, Axis, Tridiagonals<T>),
}

impl<'a, T: Scalar> Partition<'a, T> {
    /// The points of a stencil, none of which may have a zero on the diagonal.
    pub fn points(stencil: &'a Stencil<T>) -> Result<Self, Error> {
        let grid = Grid::new(stencil);
        let inverse = inverses(grid.plane([0; 3]).iter().copied())?;
        Ok(Self { order: stencil.order(), kind: Kind::Points(grid, inverse) })
    }

    /// The points of any sparse matrix, none of which may have a zero on the diagonal.
    pub fn sparse(matrix: &'a SparseMatrix<T>) -> Result<Self, Error> {
        let inverse = inverses((0..matrix.order()).map(|row| matrix.get(row, row)))?;
        Ok(Self { order: matrix.order(), kind: Kind::Rows(matrix, inverse) })
    }

    /// The lines of a stencil along `axis`. They are solved without pivoting.
    pub fn lines(stencil: &'a Stencil<T>, axis: Axis) -> Result<Self, Error> {
        let shape = stencil.shape();
        if !shape.axes().contains(&axis) {
            return Err(Error::Grid {
                method: "line relaxation",
                needs: "a grid that has the axis of its lines",
                remedy: "choose another axis",
            });
        }
        let grid = Grid::new(stencil);
        let bands = grid.bands(axis);
        let lines = Tridiagonals::new(shape.extents(), axis.index(), slices(&bands));
        // A zero pivot spoils the solution for any right-hand side.
        let mut probe = zeros(shape.size());
        vector::copy(&bands[1], &mut probe);
        lines.solve(T::ZERO, &mut probe);
        match vector::first_non_finite(&probe) {
            Some(index) => Err(Error::SingularLine { axis, node: shape.node(index) }),
            None => Ok(Self { order: shape.size(), kind: Kind::Lines(grid, axis, lines) }),
        }
    }
}

fn inverses<T: Scalar>(diagonal: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut inverses = zeros(diagonal.len());
    inverses.iter_mut().zip(diagonal).for_each(|(inverse, entry)| *inverse = entry.inverse());
    vector::first_non_finite(&inverses).map_or(Ok(inverses), |row| Err(Error::ZeroDiagonal { row }))
}

pub(super) fn slices<'a, T: Scalar>(bands: &'a [Cow<'_, [T]>; 3]) -> [&'a [T]; 3] {
    bands.each_ref().map(|band| &**band)
}

/// The planes of a stencil that are not zero, with none that steps along an axis of one node.
#[derive(Debug)]
pub(super) struct Grid<'a, T: Scalar> {
    pub(super) shape: Shape,
    planes: Vec<([i8; 3], Cow<'a, [T]>)>,
}

impl<'a, T: Scalar> Grid<'a, T> {
    fn new(stencil: &'a Stencil<T>) -> Self {
        let shape = stencil.shape();
        let mut planes: Vec<([i8; 3], Cow<'a, [T]>)> = Vec::new();
        for (offset, plane) in stencil.planes().filter(|p| p.1.iter().any(|&c| c != T::ZERO)) {
            // On a ring of one node, a step leads back to the start.
            let offset = std::array::from_fn(|a| offset[a] * i8::from(shape.extents()[a] > 1));
            match planes.iter_mut().find(|known| known.0 == offset) {
                Some((_, sum)) => vector::add_scaled(T::ONE, plane, sum.to_mut()),
                None => planes.push((offset, plane.into())),
            }
        }
        Self { shape, planes }
    }

    fn plane(&self, offset: [i8; 3]) -> Cow<'_, [T]> {
        match self.planes.iter().find(|plane| plane.0 == offset) {
            Some((_, plane)) => Cow::Borrowed(plane),
            None => Cow::Owned(zeros(self.shape.size())),
        }
    }

    /// The planes `[lower, diagonal, upper]` along `axis`.
    pub(super) fn bands(&self, axis: Axis) -> [Cow<'_, [T]>; 3] {
        [-1, 0, 1].map(|step| self.plane(Axis::ALL.map(|a| step * i8::from(a == axis))))
    }

    /// The planes that couple different lines along `line`, or different points.
    pub(super) fn outer(&self, line: Option<Axis>) -> Vec<Plane<'_, T>> {
        let planes = self.planes.iter().map(|(offset, plane)| (*offset, &**plane));
        planes.filter(|(offset, _)| self.across(line).any(|a| offset[a.index()] != 0)).collect()
    }

    /// The axes along which lines, or points, lie side by side.
    pub(super) fn across(&self, line: Option<Axis>) -> impl Iterator<Item = Axis> {
        let axes = self.shape.axes().iter().copied();
        axes.filter(move |&axis| Some(axis) != line && self.shape.extent(axis) > 1)
    }
}
