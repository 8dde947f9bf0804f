//! Artificial diffusion, for the copies of a level that are factorised.
//!
//! Galerkin's coarse operators are central differences at a grid Reynolds number that doubles with
//! each level. Residuals use them as they are, which keeps the correction accurate.

use zolotarev_core::{Pattern, Stencil};

use super::Rows;
use crate::Error;

/// The share of full upwinding in a coarse smoother: it sees grid Reynolds numbers of at most 4.
pub(crate) const COARSE_UPWINDING: f64 = 0.25;

/// The same for the coarsest operator, which only needs keeping away from singular.
pub(crate) const COARSEST_UPWINDING: f64 = 0.03;

/// The least diffusion that brings the grid Reynolds number of a link down to `1 / upwinding`.
/// `out` and `home` are its two couplings, in a matrix with a positive diagonal.
///
/// A positive symmetric part is left alone: it comes of anisotropy, which diffusion would blur.
#[inline(always)]
pub(crate) fn added_diffusion(out: f64, home: f64, upwinding: f64) -> f64 {
    let (symmetric, skew) = (0.5 * (out + home), 0.5 * (out - home).abs());
    let lack = upwinding * skew + if symmetric < 0.0 { symmetric } else { 0.0 };
    if lack > 0.0 { lack } else { 0.0 }
}

/// `scale` times the operator, with [`added_diffusion`] on every link.
pub(crate) fn upwinded(rows: &Rows<'_>, scale: f64, upwinding: f64) -> Result<Stencil<f64>, Error> {
    let shape = rows.shape;
    let entry = |node: [usize; 3], offset| {
        rows.plane(offset)
            .map_or(0.0, |plane| scale * rows.line(plane, shape.index(node) / rows.nx())[node[0]])
    };
    let added = |node, offset: [i8; 3]| {
        let home =
            shape.neighbour(node, offset).map(|other| entry(other, offset.map(|step| -step)));
        home.map_or(0.0, |home| added_diffusion(entry(node, offset), home, upwinding))
    };
    let is_star = rows.offsets.len() == 2 * shape.dimensions() + 1;
    let coefficient = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => {
            rows.offsets[1..].iter().fold(entry(node, offset), |sum, &link| sum + added(node, link))
        }
        _ => entry(node, offset) - added(node, offset),
    };
    Stencil::from_fn(shape, if is_star { Pattern::Star } else { Pattern::Box }, coefficient)
        .map_err(|_| Error::Overflow)
}
