//! From one level's operator to the next, an axis at a time.

mod galerkin;
mod halving;
mod interpolation;
mod upwinding;

use zolotarev_core::Axis;

use crate::field::Layout;
use crate::lanes::Real;
use crate::rows::{Rows, samples};

pub(crate) use galerkin::galerkin;
pub(crate) use halving::Place;
pub(crate) use interpolation::Interpolation;
pub(crate) use upwinding::{COARSE_UPWINDING, COARSEST_UPWINDING, added_diffusion, upwinded};

/// How much weaker than the second strongest axis another may be, and still be halved.
const WEAKEST: f64 = 0.5;

/// The axes to halve, slowest first.
///
/// The line smoother copes with one strong direction, whichever it is, but not with two. Then those
/// two are halved until the third has caught up.
pub(crate) fn axes_to_halve<F: Real>(rows: &Rows<F>) -> Vec<Axis> {
    let Layout { shape, nx, .. } = rows.layout;
    let long = shape.axes().iter().rev().filter(|&&axis| shape.extent(axis) > 2);
    let mut axes: Vec<Axis> = long.copied().collect();
    if axes.len() == 3 {
        // Each node votes with the share of its couplings that cross each axis.
        let mut strengths = [0.0; 3];
        for node in samples(shape.size()) {
            let crossing = [0, 1, 2].map(|axis| {
                let planes =
                    rows.offsets.iter().enumerate().filter(|(_, offset)| offset[axis] != 0);
                planes
                    .map(|(plane, _)| rows.line(plane, node / nx)[node % nx].as_())
                    .sum::<f64>()
                    .abs()
            });
            let total = crossing.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            (0..3).for_each(|axis| strengths[axis] += crossing[axis] / total);
        }
        let mut sorted = strengths;
        sorted.sort_by(f64::total_cmp);
        axes.retain(|axis| strengths[axis.index()] >= WEAKEST * sorted[1]);
    }
    axes
}
