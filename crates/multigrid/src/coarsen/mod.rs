//! From one level's operator to the next, an axis at a time, in double precision.

mod galerkin;
mod halving;
mod interpolation;
mod rows;
mod upwinding;

use zolotarev_core::Axis;

pub(crate) use galerkin::galerkin;
pub(crate) use halving::{Halving, Place};
pub(crate) use interpolation::Interpolation;
pub(crate) use rows::{Rows, line_beside, shift};
pub(crate) use upwinding::{COARSE_UPWINDING, COARSEST_UPWINDING, added_diffusion, upwinded};

/// How much weaker than the second strongest axis another may be, and still be halved.
const WEAKEST: f64 = 0.5;

/// The axes to halve, slowest first.
///
/// The line smoother copes with one strong direction, whichever it is, but not with two. Then those
/// two are halved until the third has caught up.
pub(crate) fn axes_to_halve(rows: &Rows<'_>) -> Vec<Axis> {
    let long = rows.shape.axes().iter().rev().filter(|&&axis| rows.shape.extent(axis) > 2);
    let mut axes: Vec<Axis> = long.copied().collect();
    if axes.len() == 3 {
        // Each node votes with the share of its couplings that cross each axis.
        let mut strengths = [0.0; 3];
        for (line, i) in rows.samples() {
            let crossing = [0, 1, 2].map(|axis| {
                let planes =
                    rows.offsets.iter().enumerate().filter(|(_, offset)| offset[axis] != 0);
                planes.map(|(plane, _)| rows.line(plane, line)[i]).sum::<f64>().abs()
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
