//! The division of a matrix into the points or lines that a relaxation solves for.

use zolotarev_core::{Axis, Matrix, Pattern, Scalar, Shape, SparseMatrix, Stencil};
use zolotarev_stationary::relaxation::{Partition, Sor};

use crate::methods::is_quickly_surveyed;
use crate::{Blocks, Error, Method, Options, SystemMatrix};

/// A matrix in either storage that the relaxations run on.
#[derive(Clone, Copy)]
pub(crate) enum Entries<'a, T> {
    Stencil(&'a Stencil<T>),
    Sparse(&'a SparseMatrix<T>),
}

impl<'a, T: Scalar> Entries<'a, T> {
    pub(super) fn matrix(self) -> &'a dyn Matrix<T> {
        match self {
            Self::Stencil(stencil) => stencil,
            Self::Sparse(sparse) => sparse,
        }
    }

    /// The lines along `axis`, or the points. A sparse matrix has only points.
    pub(super) fn blocks(self, axis: Option<Axis>) -> Result<Partition<'a, T>, Error> {
        Ok(match (self, axis) {
            (Self::Stencil(stencil), Some(axis)) => Partition::lines(stencil, axis),
            (Self::Stencil(stencil), None) => Partition::points(stencil),
            (Self::Sparse(sparse), _) => Partition::sparse(sparse),
        }?)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Division<'a, T: Scalar> {
    pub(super) matrix: &'a SystemMatrix<'a, T>,
    /// The direction of the lines; `None` for points.
    pub(super) axis: Option<Axis>,
}

impl<'a, T: Scalar> Division<'a, T> {
    /// The divisions to compare, the likeliest first. There are several only if that is cheap.
    pub(super) fn candidates(
        method: Method,
        matrix: &'a SystemMatrix<'a, T>,
        options: &Options,
    ) -> Result<Vec<Self>, Error> {
        let has_planes = matrix.shape().is_some_and(|shape| shape.dimensions() > 1);
        let (blocks, or_points) = match (options.blocks, method) {
            (Some(blocks), _) => (blocks, false),
            (None, Method::LineSor) => (Blocks::Lines, false),
            (None, Method::Msor | Method::TwoStep) if has_planes => (Blocks::Lines, true),
            (None, _) => (Blocks::Points, false),
        };
        let division = |axis| Self { matrix, axis };
        if blocks == Blocks::Points {
            return Ok(vec![division(None)]);
        }
        let stencil = matrix.stencil_for(method)?;
        let axes = stencil.shape().axes();
        if let Some(axis) = blocks.axis() {
            let fault = "lie along an axis that the grid does not have; choose another";
            return match axes.contains(&axis) {
                true => Ok(vec![division(Some(axis))]),
                false => Err(Error::InvalidOption { option: "lines", fault }),
            };
        }
        let mut list = vec![division(Some(strongest_axis(stencil)))];
        let is_derived = options.omega.is_empty() && options.ellipse.is_none();
        if is_derived && matrix.separable().is_some() && is_quickly_surveyed(matrix) {
            let first = list[0].axis;
            let others = axes.iter().copied().map(Some).chain(or_points.then_some(None));
            list.extend(others.filter(|&axis| axis != first).map(division));
        }
        Ok(list)
    }

    pub(super) fn name(self) -> Blocks {
        self.axis.map_or(Blocks::Points, Blocks::along)
    }

    pub(super) fn entries(self) -> Entries<'a, T> {
        match self.matrix.stencil() {
            Some(stencil) => Entries::Stencil(stencil),
            None => Entries::Sparse(self.matrix.sparse()),
        }
    }

    pub(super) fn blocks(self) -> Result<Partition<'a, T>, Error> {
        self.entries().blocks(self.axis)
    }

    /// The numbers of red and of black unknowns, or the reason why the matrix is not two-cyclic.
    pub(super) fn colour_sizes(self) -> Result<[usize; 2], Error> {
        let sweep = Sor::modified(self.blocks()?, [T::ONE; 2])?;
        Ok(sweep.colour_sizes().expect("MSOR has colours"))
    }

    pub(super) fn is_two_cyclic(self) -> bool {
        self.is_consistently_ordered() || self.colour_sizes().is_ok()
    }

    /// Whether Young's theory holds for the natural order: on a grid, if each coupling between two
    /// blocks crosses one axis, and none of those closes into a ring.
    pub(super) fn is_consistently_ordered(self) -> bool {
        let Some(stencil) = self.matrix.stencil() else {
            return self
                .matrix
                .sparse()
                .entries()
                .all(|(row, column, _)| row.abs_diff(column) <= 1);
        };
        let across =
            |shape: Shape| shape.axes().iter().filter(move |&&axis| Some(axis) != self.axis);
        let shape = stencil.shape();
        let is_simple = |(offset, plane): ([i8; 3], &[T])| {
            across(shape).filter(|axis| offset[axis.index()] != 0).count() <= 1
                || plane.iter().all(|&entry| entry == T::ZERO)
        };
        !across(shape).any(|&axis| shape.is_periodic(axis))
            && (stencil.pattern() == Pattern::Star || stencil.planes().all(is_simple))
    }
}

/// The axis with the largest couplings, relative to the diagonal; the first of equals.
fn strongest_axis<T: Scalar>(stencil: &Stencil<T>) -> Axis {
    let strength = |axis: Axis| -> f64 {
        let [before, after] = stencil.couplings(axis);
        let shares = (before.iter().zip(after).zip(stencil.centre()))
            .map(|((before, after), centre)| (before.abs() + after.abs()) / centre.abs());
        shares.filter(|share| share.is_finite()).sum()
    };
    let strengths = stencil.shape().axes().iter().map(|&axis| (axis, strength(axis)));
    strengths.fold((Axis::X, 0.0), |best, next| if next.1 > 1.01 * best.1 { next } else { best }).0
}
