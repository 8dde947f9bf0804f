//! From one level's operator to the next, an axis at a time.

mod axes;
mod galerkin;
mod halving;
mod interpolation;
mod neighbourhood;
#[cfg(test)]
mod tests;
mod upwinding;

use zolotarev_core::Axis;

use crate::lanes::Real;
use crate::parallel::for_lines;
use crate::rows::Rows;

pub(crate) use axes::axes_to_halve;
use galerkin::{Lines, Product, coarse_offsets};
use halving::Halving;
pub(crate) use halving::Place;
pub(crate) use interpolation::Interpolation;
pub(crate) use upwinding::{COARSE_UPWINDING, COARSEST_UPWINDING, added_diffusion, upwinded};

/// The interpolations that halve `axes` in turn and the operator that they lead to, all still zero.
pub(crate) fn allocate<F: Real>(fine: &Rows<F>, axes: &[Axis]) -> (Vec<Interpolation<F>>, Rows<F>) {
    let (mut shape, mut offsets) = (fine.layout.shape, fine.offsets.clone());
    let mut transfers = Vec::new();
    for &axis in axes {
        let halving = Halving::new(shape, axis);
        (shape, offsets) = (halving.coarse, coarse_offsets(&offsets, &halving));
        transfers.push(Interpolation::zeros(halving));
    }
    let room = transfers.iter().map(Interpolation::workspace).max().unwrap_or(0);
    (transfers, Rows::zeros(shape, offsets, room))
}

/// Fills what [`allocate`] made. The operators between the two levels are never stored: forming
/// their lines again in the cache costs less than writing them to memory and reading them back.
pub(crate) fn coarsen<F: Real>(
    fine: &Rows<F>,
    is_symmetric: bool,
    transfers: &mut [Interpolation<F>],
    coarse: &mut Rows<F>,
) {
    for index in 0..transfers.len() {
        let (earlier, rest) = transfers.split_at_mut(index);
        rest[0].update(fine, earlier, is_symmetric, coarse.room());
    }
    let (last, earlier) = transfers.split_last().expect("some axis is halved");
    let (entries, length) = coarse.entries_mut();
    for_lines!(entries, length, with Product::new(Lines::new(fine, earlier), last), |product, line, entries| {
        product.line(line, entries)
    });
    coarse.close_short_rings();
}
