//! Operator-dependent interpolation along one axis.
//!
//! Summing a stencil across the axis leaves a three-point one. Its symmetric part gives each link a
//! conductance, and a dropped node takes the mean of its two neighbours, weighted by those. That is
//! exact for diffusion through layers, and is blind to convection, which keeps the coarse operators
//! as accurate along closed streamlines as the fine one.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::Aligned;

use super::halving::{Halving, Place};
use crate::field::Layout;
use crate::lanes::Real;
use crate::parallel::for_lines;
use crate::rows::{Rows, SUMS};

/// The two sides of a coarse node.
const SIDES: [(Place, i8); 2] = [(Place::Before, -1), (Place::After, 1)];

/// For each coarse node and each side, its weight in the dropped node there, and the amount by
/// which that node's two weights fall short of 1.
pub(crate) struct Interpolation<F> {
    pub(crate) halving: Halving,
    /// Per line: the weights before and after, then the deficits before and after.
    values: Aligned<F>,
}

impl<F: Real> Interpolation<F> {
    pub(crate) fn new(rows: &Rows<F>, axis: Axis) -> Self {
        let halving = Halving::new(rows.layout.shape, axis);
        let coarse = Layout::new(halving.coarse);
        let width = coarse.width();
        let scratch = vec![F::zero(); 2 * width];
        let mut links = Aligned::<F>::zeros(2 * coarse.lines * width);
        for_lines!(&mut links, 2 * width, with scratch, |scratch, line, links| conductances(rows, &halving, line, &mut scratch[..width], links));
        let mut values = Aligned::<F>::zeros(4 * coarse.lines * width);
        for_lines!(&mut values, 4 * width, with scratch, |scratch, line, values| weights(rows, &halving, &links, line, scratch, values));
        Self { halving, values }
    }

    /// `[weight before, weight after, deficit before, deficit after]` on a coarse line.
    #[inline(always)]
    pub(crate) fn line(&self, line: usize) -> [&[F]; 4] {
        let width = Layout::width_of(self.halving.coarse);
        let values = &self.values[4 * line * width..][..4 * width];
        [
            &values[..width],
            &values[width..2 * width],
            &values[2 * width..3 * width],
            &values[3 * width..],
        ]
    }
}

#[inline(always)]
fn positive_part<F: Real>(value: F) -> F {
    if value > F::zero() { value } else { F::zero() }
}

/// The conductance of each coarse node's link to the dropped node before it, then after it.
#[inline(always)]
fn conductances<F: Real>(
    rows: &Rows<F>,
    halving: &Halving,
    line: usize,
    scratch: &mut [F],
    links: &mut [F],
) {
    let (coarse, width, zero) = (Layout::new(halving.coarse), scratch.len(), F::zero());
    for (links, (place, step)) in links.chunks_exact_mut(width).zip(SIDES) {
        // Reading a fresh page before writing it would fault twice.
        links.fill(zero);
        if halving.line(line, place).is_none() {
            continue;
        }
        for (plane, offset) in rows.offsets.iter().enumerate() {
            let from = match offset[halving.axis.index()] {
                0 => continue,
                towards if towards == step => Place::Centre,
                _ => place,
            };
            let couplings = halving.gather(|line| rows.line(plane, line), line, from, scratch);
            links.iter_mut().zip(couplings).for_each(|(link, &a)| *link = *link + a);
        }
        links.iter_mut().for_each(|link| *link = positive_part(F::rounded(-0.5) * *link));
        let end = if step < 0 { 0 } else { coarse.nx - 1 };
        if halving.axis == Axis::X && halving.node(end, place).is_none() {
            links[end] = zero;
        }
    }
}

/// One line of an [`Interpolation`], from the [`conductances`] of all.
#[inline(always)]
fn weights<F: Real>(
    rows: &Rows<F>,
    halving: &Halving,
    links: &[F],
    line: usize,
    scratch: &mut [F],
    values: &mut [F],
) {
    let (coarse, axis, zero) = (Layout::new(halving.coarse), halving.axis, F::zero());
    let width = coarse.width();
    let link = |line: usize, side: usize| &links[(2 * line + side) * width..][..width];
    let (far, sums) = scratch.split_at_mut(width);
    let (weights, deficits) = values.split_at_mut(2 * width);
    let sides = weights.chunks_exact_mut(width).zip(deficits.chunks_exact_mut(width));
    for (side, ((weights, deficits), (place, step))) in sides.zip(SIDES).enumerate() {
        // The dropped node's other link belongs to the next coarse node.
        let [along, across @ ..] = Axis::ALL.map(|other| if other == axis { step } else { 0 });
        match coarse.around(line).line(across) {
            Some(next) => coarse.shift(link(next, 1 - side), along, far),
            None => far.fill(zero),
        }
        let sums = halving.gather(|line| rows.line(SUMS, line), line, place, sums);
        let (near, far, sums) = (link(line, side), &far[..width], &sums[..width]);
        for i in 0..width {
            // A row sum is a coupling to something that was eliminated. Where one link
            // is missing, it stands for that link; elsewhere it belongs to another axis.
            let (sum, gap) = (positive_part(sums[i]), (near[i] - far[i]).abs());
            let wall = if sum < gap || near[i] == zero || far[i] == zero { sum } else { gap };
            let total = near[i] + far[i] + wall;
            let inverse = if total >= F::min_positive_value() { total.recip() } else { zero };
            (weights[i], deficits[i]) = (near[i] * inverse, wall * inverse);
        }
    }
}
