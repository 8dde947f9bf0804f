//! Artificial diffusion, for the copies of a level that are factorised.
//!
//! Galerkin's coarse operators are central differences at a grid Reynolds number that doubles with
//! each level. Residuals use them as they are, which keeps the correction accurate.

use zolotarev_core::{Pattern, Stencil};
use zolotarev_kernels::zeros;

use crate::Error;
use crate::field::Layout;
use crate::lanes::Real;
use crate::parallel::for_lines;
use crate::rows::{Rows, SUMS};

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

/// The operator, with [`added_diffusion`] on every link, and 1 on the diagonal of an empty row.
pub(crate) fn upwinded<F: Real>(rows: &Rows<F>, upwinding: f64) -> Result<Stencil<f64>, Error> {
    let (Layout { shape, nx, .. }, size) = (rows.layout, rows.layout.shape.size());
    let is_star = rows.offsets.iter().all(|offset| offset.iter().filter(|&&s| s != 0).count() < 2);
    let pattern = if is_star { Pattern::Star } else { Pattern::Box };
    let offsets = pattern.offsets(shape);
    let mut planes = zeros(offsets.len() * size);
    let (centre, couplings) = planes.split_at_mut(size);
    for (target, &offset) in couplings.chunks_exact_mut(size).zip(&offsets[1..]) {
        let Some(plane) = rows.plane(offset) else { continue };
        for_lines!(target, nx, with vec![F::zero(); rows.layout.width()], |buffer, line, target| {
            let pairs = rows.line(plane, line).iter().zip(rows.mirrored(plane, line, buffer));
            for (target, (out, home)) in target.iter_mut().zip(pairs) {
                *target = out.as_() - added_diffusion(out.as_(), home.as_(), upwinding);
            }
        });
    }
    for_lines!(centre, nx, |line, centre| {
        centre.iter_mut().zip(rows.line(SUMS, line)).for_each(|(centre, sum)| *centre = sum.as_());
        for plane in couplings.chunks_exact(size) {
            centre.iter_mut().zip(&plane[line * nx..]).for_each(|(centre, a)| *centre -= a);
        }
        for (node, centre) in (line * nx..).zip(centre).filter(|(_, centre)| **centre == 0.0) {
            *centre = f64::from(couplings[node..].iter().step_by(size).all(|&a| a == 0.0));
        }
    });
    Stencil::new(shape, pattern, planes).map_err(|_| Error::Overflow)
}
