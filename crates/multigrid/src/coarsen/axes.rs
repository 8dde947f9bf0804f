//! Which axes of a level are halved.

use zolotarev_core::Axis;

use crate::field::Layout;
use crate::lanes::Real;
use crate::rows::{Rows, samples};

/// How much weaker than the second strongest axis another may be, and still be halved.
const WEAKEST: f64 = 0.5;

/// An axis that has this share of the couplings is halved alone; beyond the second, twice.
const DOMINANT: [f64; 2] = [0.75, 0.88];

/// The axes to halve, slowest first.
///
/// The line smoother copes with one strong direction, whichever it is, but not with two. Then those
/// two are halved until the third has caught up.
///
/// An axis that is the strong one everywhere goes first as well. Weights along the others would differ
/// between nodes that it binds together, as beside a step in the floor of a flat basin, and such a
/// correction has too much energy to be of use. Upwinding only looks like such an axis, but around a
/// ring the smoother is cut, and needs the help whatever the cause.
pub(crate) fn axes_to_halve<F: Real>(rows: &Rows<F>, is_symmetric: bool) -> Vec<Axis> {
    let shape = rows.layout.shape;
    let votes: Vec<[f64; 3]> = samples(shape.size()).map(|node| shares(rows, node)).collect();
    let strengths = [0, 1, 2].map(|axis| votes.iter().map(|vote| vote[axis]).sum::<f64>());
    for &axis in shape.axes().iter().filter(|&&axis| is_symmetric || shape.is_periodic(axis)) {
        let voters = votes.iter().filter(|vote| vote[axis.index()] > 0.0).count();
        let (share, extent) = (strengths[axis.index()] / voters as f64, shape.extent(axis));
        if share > DOMINANT[0] && (2..shape.size()).contains(&extent) {
            return vec![axis; if share > DOMINANT[1] && extent > 3 { 2 } else { 1 }];
        }
    }
    let long = shape.axes().iter().rev().filter(|&&axis| shape.extent(axis) > 2);
    let mut axes: Vec<Axis> = long.copied().collect();
    if axes.len() == 3 {
        let mut sorted = strengths;
        sorted.sort_by(f64::total_cmp);
        axes.retain(|axis| strengths[axis.index()] >= WEAKEST * sorted[1]);
    }
    axes
}

/// The share of a node's couplings that cross each axis.
fn shares<F: Real>(rows: &Rows<F>, node: usize) -> [f64; 3] {
    let Layout { nx, .. } = rows.layout;
    let crossing = [0, 1, 2].map(|axis| {
        let planes = rows.offsets.iter().enumerate().filter(|(_, offset)| offset[axis] != 0);
        planes.map(|(plane, _)| rows.line(plane, node / nx)[node % nx].as_()).sum::<f64>().abs()
    });
    let total = crossing.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    crossing.map(|part| part / total)
}
