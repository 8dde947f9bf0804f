//! From one level's operator to the next, an axis at a time.

mod galerkin;
mod halving;
mod interpolation;
mod neighbourhood;
mod upwinding;

use zolotarev_core::Axis;

use crate::field::Layout;
use crate::lanes::Real;
use crate::parallel::for_lines;
use crate::rows::{Rows, samples};

use galerkin::{Lines, Product, coarse_offsets};
use halving::Halving;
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

/// The interpolations that halve `axes` in turn and the operator that they lead to, all still zero.
pub(crate) fn allocate<F: Real>(fine: &Rows<F>, axes: &[Axis]) -> (Vec<Interpolation<F>>, Rows<F>) {
    let (mut shape, mut offsets) = (fine.layout.shape, fine.offsets.clone());
    let mut transfers = Vec::new();
    for &axis in axes {
        let halving = Halving::new(shape, axis);
        (shape, offsets) = (halving.coarse, coarse_offsets(&offsets, axis));
        transfers.push(Interpolation::zeros(halving));
    }
    let room = transfers.iter().map(Interpolation::workspace).max().unwrap_or(0);
    (transfers, Rows::zeros(shape, offsets, room))
}

/// Fills what [`allocate`] made. The operators between the two levels are never stored: forming
/// their lines again in the cache costs less than writing them to memory and reading them back.
pub(crate) fn coarsen<F: Real>(
    fine: &Rows<F>,
    transfers: &mut [Interpolation<F>],
    coarse: &mut Rows<F>,
) {
    for index in 0..transfers.len() {
        let (earlier, rest) = transfers.split_at_mut(index);
        rest[0].update(fine, earlier, coarse.room());
    }
    let (last, earlier) = transfers.split_last().expect("some axis is halved");
    let (entries, length) = coarse.entries_mut();
    for_lines!(entries, length, with Product::new(Lines::new(fine, earlier), last), |product, line, entries| {
        product.line(line, entries)
    });
}
