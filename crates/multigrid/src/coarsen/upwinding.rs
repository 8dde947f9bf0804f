//! Artificial diffusion, for the copies of a level that are factorised.
//!
//! Galerkin's coarse operators are central differences at a grid Reynolds number that doubles with
//! each level. Residuals use them as they are, which keeps the correction accurate.

use zolotarev_core::{Pattern, Stencil};

use crate::Error;
use crate::lanes::Real;
use crate::rows::Rows;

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

/// The operator, with [`added_diffusion`] on every link.
pub(crate) fn upwinded<F: Real>(rows: &Rows<F>, upwinding: f64) -> Result<Stencil<f64>, Error> {
    let (shape, nx) = (rows.layout.shape, rows.layout.nx);
    let stored = |node: [usize; 3], offset| {
        rows.plane(offset)
            .map_or(0.0, |plane| rows.line(plane, shape.index(node) / nx)[node[0]].as_())
    };
    let coupling = |node, offset: [i8; 3]| {
        let out = stored(node, offset);
        let home =
            shape.neighbour(node, offset).map(|other| stored(other, offset.map(|step| -step)));
        out - home.map_or(0.0, |home| added_diffusion(out, home, upwinding))
    };
    let coefficient = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => rows.offsets[1..]
            .iter()
            .fold(stored(node, offset), |sum, &link| sum - coupling(node, link)),
        _ => coupling(node, offset),
    };
    let pattern =
        if rows.offsets.len() == 2 * shape.dimensions() + 1 { Pattern::Star } else { Pattern::Box };
    Stencil::from_fn(shape, pattern, coefficient).map_err(|_| Error::Overflow)
}
