//! The regions of `I - B` and `I - B²` that follow from one of the Jacobi matrix `B`.

use zolotarev_core::region::{Interval, Polygon, Region};
use zolotarev_core::{Complex64, Scalar, Stencil};

use crate::Error;

/// The chords into which each piece of a boundary is cut before it is mapped.
const CHORDS: usize = 128;

/// The region of `D⁻¹ A = I - B`. That of a singular matrix's `B` leaves out the eigenvalue 1, but
/// with it comes -1, which still has to be damped.
pub fn one_minus(jacobi: &Region, is_singular: bool) -> Result<Region, Error> {
    hull(boundary(jacobi).chain(is_singular.then_some(Complex64::from(-1.0))).map(|z| 1.0 - z))
}

/// The region of `I - B²`.
pub fn one_minus_square(jacobi: &Region) -> Result<Region, Error> {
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
pub fn held<T: Scalar>(stencil: &Stencil<T>) -> Result<Stencil<T>, Error> {
    let shape = stencil.shape();
    let longest =
        shape.axes().iter().max_by_key(|&&axis| shape.extent(axis)).map_or(0, |a| a.index());
    let mut planes: Vec<T> = stencil.planes().flat_map(|(_, plane)| plane).copied().collect();
    for index in (0..shape.size()).filter(|&index| shape.node(index)[longest] == 0) {
        planes[index] *= 2.0;
    }
    Ok(Stencil::new(shape, stencil.pattern(), planes)?)
}
