//! The region of the Jacobi matrix `B`, and those of `I - B` and `I - B²` that follow from it.

use zolotarev_core::region::{Interval, Polygon, Region};
use zolotarev_core::{Axis, Complex64, Scalar, Stencil};
use zolotarev_spectral::jacobi;

use super::{Division, Entries};
use crate::engine::Description;
use crate::methods::{cached, direct, is_quickly_surveyed};
use crate::{Error, Parameters};

/// The chords into which each piece of a boundary is cut before it is mapped.
const CHORDS: usize = 128;

impl<'a, T: Scalar> Division<'a, T> {
    /// A region for the eigenvalues of `B`. That of a singular matrix leaves out 1.
    pub(super) fn spectrum(self) -> Result<&'a Region, Error> {
        let slot = &self.matrix.surveys().jacobi[self.axis.map_or(3, Axis::index)];
        cached(slot, || {
            let _span = tracing::debug_span!("jacobi_spectrum", blocks = %self.name()).entered();
            if self.matrix.null_space().is_some() {
                return match self.entries() {
                    Entries::Stencil(stencil) => self.estimate(Entries::Stencil(&held(stencil)?)),
                    Entries::Sparse(sparse) => {
                        self.estimate(Entries::Sparse(&direct::grounded(sparse)?))
                    }
                };
            }
            let proven = self.matrix.separable().and_then(|operator| match self.axis {
                Some(axis) => jacobi::separable_lines(operator, axis).ok(),
                None => jacobi::separable_points(operator).ok(),
            });
            proven.map_or_else(|| self.estimate(self.entries()), |region| Ok(region.into_inner()))
        })
    }

    /// The same, if it costs little: for a prediction that no parameter depends on.
    pub(super) fn spectrum_at_hand(self) -> Option<&'a Region> {
        is_quickly_surveyed(self.matrix).then(|| self.spectrum().ok())?
    }

    fn estimate(self, entries: Entries<'_, T>) -> Result<Region, Error> {
        let estimate = match (entries, self.axis) {
            (Entries::Stencil(stencil), Some(axis)) => jacobi::lines(stencil, axis),
            _ => jacobi::points(&entries.matrix()),
        };
        Ok(estimate?.into_inner())
    }

    /// The region of `D⁻¹ A = I - B`.
    pub(super) fn one_minus(self, jacobi: &Region) -> Result<Region, Error> {
        // With the eigenvalue 1 of a singular matrix comes -1, which still has to be damped.
        let mirrored = self.matrix.null_space().map(|_| Complex64::from(-1.0));
        hull(boundary(jacobi).chain(mirrored).map(|z| 1.0 - z))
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
        Description::asymptotic(parameters, factor.filter(|_| self.matrix.null_space().is_none()))
    }
}

/// The region of `I - B²`.
pub(super) fn one_minus_square(jacobi: &Region) -> Result<Region, Error> {
    if let Region::BowTie(bow_tie) = jacobi {
        return Ok(bow_tie.one_minus_square()?.into());
    }
    // On a segment, the square turns back at the origin.
    hull(boundary(jacobi).chain([Complex64::ZERO]).map(|z| 1.0 - z * z))
}

fn boundary(region: &Region) -> impl Iterator<Item = Complex64> {
    region.boundary().into_iter().flat_map(|curve| curve.sample(CHORDS))
}

fn hull(points: impl Iterator<Item = Complex64>) -> Result<Region, Error> {
    let region = Region::from(Polygon::hull(points)?);
    let bounds = region.bounding_box();
    Ok(if bounds.imaginary().magnitude() == 0.0 { Interval::into(bounds.real()) } else { region })
}

/// A singular stencil with its solution held on one face across the longest axis. The least
/// eigenvalue is then about a quarter of the least that was not zero, which errs on the safe side.
fn held<T: Scalar>(stencil: &Stencil<T>) -> Result<Stencil<T>, Error> {
    let shape = stencil.shape();
    let longest =
        shape.axes().iter().max_by_key(|&&axis| shape.extent(axis)).map_or(0, |a| a.index());
    let mut planes: Vec<T> = stencil.planes().flat_map(|(_, plane)| plane).copied().collect();
    for index in (0..shape.size()).filter(|&index| shape.node(index)[longest] == 0) {
        planes[index] *= 2.0;
    }
    Ok(Stencil::new(shape, stencil.pattern(), planes)?)
}
