//! The division of a matrix into the points or lines that a relaxation solves for, and the spectrum
//! of its Jacobi matrix `B`.

use zolotarev_core::region::Region;
use zolotarev_core::{Axis, Scalar, Stencil};
use zolotarev_spectral::internal::held;
use zolotarev_spectral::jacobi;
use zolotarev_stationary::internal::{Entries, theory};
use zolotarev_stationary::relaxation::{Partition, Sor};

use super::BLOCKS;
use crate::methods::direct;
use crate::methods::shared::{ELLIPSE, OMEGA, OMEGAS, is_quickly_surveyed, surveyed};
use crate::{Blocks, Description, Error, Method, Parameters, Task};

#[derive(Clone, Copy)]
pub(super) struct Division<'a, T: Scalar> {
    pub(super) task: &'a Task<'a, T>,
    /// The direction of the lines; `None` for points.
    pub(super) axis: Option<Axis>,
}

impl<'a, T: Scalar> Division<'a, T> {
    /// The divisions to compare, the likeliest first. There are several only if that is cheap.
    pub(super) fn candidates(task: &'a Task<'a, T>) -> Result<Vec<Self>, Error> {
        let Task { matrix, options, method, .. } = *task;
        let has_planes = matrix.shape().is_some_and(|shape| shape.dimensions() > 1);
        let (blocks, or_points) = match (options.get(&BLOCKS), method) {
            (Some(blocks), _) => (blocks, false),
            (None, Method::LineSor) => (Blocks::Lines, false),
            (None, Method::Msor | Method::TwoStep) if has_planes => (Blocks::Lines, true),
            (None, _) => (Blocks::Points, false),
        };
        let division = |axis| Self { task, axis };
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
        let mut list = vec![division(Some(theory::strongest_axis(stencil)))];
        let is_derived = !(options.has(&OMEGA) || options.has(&OMEGAS) || options.has(&ELLIPSE));
        if is_derived && matrix.separable().is_some() && is_quickly_surveyed(task) {
            let first = list[0].axis;
            let others = axes.iter().copied().map(Some).chain(or_points.then_some(None));
            list.extend(others.filter(|&axis| axis != first).map(division));
        }
        Ok(list)
    }

    pub(super) fn name(self) -> Blocks {
        self.axis.map_or(Blocks::Points, Blocks::along)
    }

    pub(super) fn entries(self) -> Result<Entries<'a, T>, Error> {
        let matrix = self.task.matrix;
        matrix
            .stencil()
            .map_or_else(|| matrix.sparse().map(Entries::Sparse), |a| Ok(Entries::Stencil(a)))
    }

    pub(super) fn blocks(self) -> Result<Partition<'a, T>, Error> {
        Ok(self.entries()?.blocks(self.axis)?)
    }

    /// The numbers of red and of black unknowns, or the reason why the matrix is not two-cyclic.
    pub(super) fn colour_sizes(self) -> Result<[usize; 2], Error> {
        let sweep = Sor::modified(self.blocks()?, [T::ONE; 2])?;
        Ok(sweep.colour_sizes().expect("MSOR has colours"))
    }

    pub(super) fn is_two_cyclic(self) -> bool {
        self.is_consistently_ordered() || self.colour_sizes().is_ok()
    }

    /// Whether Young's theory holds for the natural order.
    pub(super) fn is_consistently_ordered(self) -> bool {
        self.entries().is_ok_and(|entries| match entries {
            Entries::Stencil(stencil) => theory::is_consistently_ordered(stencil, self.axis),
            Entries::Sparse(a) => a.entries().all(|(row, column, _)| row.abs_diff(column) <= 1),
        })
    }

    /// A region for the eigenvalues of `B`. That of a singular matrix leaves out 1.
    pub(super) fn spectrum(self) -> Result<&'a Region, Error> {
        let matrix = self.task.matrix;
        let on_grid = |stencil: &Stencil<T>| match self.axis {
            Some(axis) => jacobi::lines(stencil, axis),
            None => jacobi::points(stencil),
        };
        surveyed(&matrix.surveys().jacobi[self.axis.map_or(3, Axis::index)], || {
            let _span = tracing::debug_span!("jacobi_spectrum", blocks = %self.name()).entered();
            let regular = matrix.separable().filter(|_| !self.task.is_singular());
            let proven = regular.and_then(|operator| match self.axis {
                Some(axis) => jacobi::separable_lines(operator, axis).ok(),
                None => jacobi::separable_points(operator).ok(),
            });
            let estimate = match (proven, matrix.stencil()) {
                (Some(region), _) => return Ok(region.into_inner()),
                (_, Some(stencil)) if self.task.is_singular() => on_grid(&held(stencil)?),
                (_, Some(stencil)) => on_grid(stencil),
                (_, None) => jacobi::points(&*direct::regular(self.task)?),
            };
            Ok(estimate?.into_inner())
        })
    }

    /// The same, if a factor has to be `derived` from it or a rate is cheap to predict.
    pub(super) fn spectrum_if(self, derived: bool) -> Result<Option<&'a Region>, Error> {
        let predicts = !self.task.purpose.preconditions() && is_quickly_surveyed(self.task);
        if derived {
            self.spectrum().map(Some)
        } else {
            Ok(predicts.then(|| self.spectrum().ok()).flatten())
        }
    }

    /// A description with the region behind its `factor`. That of a singular matrix is too rough to
    /// predict from.
    pub(super) fn describe(
        self,
        parameters: Parameters,
        jacobi: Option<&Region>,
        factor: Option<f64>,
    ) -> Description {
        let parameters =
            Parameters { regions: jacobi.into_iter().cloned().collect(), ..parameters };
        Description::asymptotic(parameters, factor.filter(|_| !self.task.is_singular()))
    }
}
