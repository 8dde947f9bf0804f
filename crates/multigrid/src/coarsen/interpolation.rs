//! Operator-dependent interpolation along one axis.
//!
//! Summing a stencil across the axis leaves a three-point one. Its symmetric part gives each link a
//! conductance, and a dropped node takes the mean of its two neighbours, weighted by those. That is
//! exact for diffusion through layers, and is blind to convection, which keeps the coarse operators
//! as accurate along closed streamlines as the fine one.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::Aligned;

use super::galerkin::Lines;
use super::halving::{Halving, Place};
use super::neighbourhood::{Neighbourhood, Neighbourhoods};
use crate::field::Layout;
use crate::lanes::{Lanes, Real, positive_part, registers};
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
    /// The interpolation with no weights yet.
    pub(crate) fn zeros(halving: Halving) -> Self {
        let coarse = Layout::new(halving.coarse);
        Self { halving, values: Aligned::zeros(4 * coarse.lines * coarse.width()) }
    }

    /// The numbers of workspace that [`update`](Self::update) needs.
    pub(crate) fn workspace(&self) -> usize {
        self.values.len()
    }

    /// Takes the weights from the operator that `rows` becomes under the `earlier` interpolations.
    pub(crate) fn update(&mut self, rows: &Rows<F>, earlier: &[Self], workspace: &mut [F]) {
        let (halving, links) = (self.halving, &mut workspace[..self.values.len()]);
        let width = Layout::width_of(halving.coarse);
        for_lines!(links, 4 * width, with Neighbourhoods::new(Lines::new(rows, earlier), halving), |fine, line, links| {
            conductances(&fine.of(line), &halving, line, links)
        });
        for_lines!(&mut self.values, 4 * width, with Aligned::zeros(width), |far, line, values| {
            weights(&halving, links, line, far, values)
        });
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

/// The conductance of each coarse node's link to the dropped node before it and after it, and then
/// the row sums of those two.
#[inline(always)]
fn conductances<F: Real>(
    fine: &Neighbourhood<'_, F>,
    halving: &Halving,
    line: usize,
    links: &mut [F],
) {
    let (nx, width) = (halving.coarse.extents()[0], links.len() / 4);
    let (links, sums) = links.split_at_mut(2 * width);
    let sides = links.chunks_exact_mut(width).zip(sums.chunks_exact_mut(width));
    for (side, ((links, sums), (place, step))) in sides.zip(SIDES).enumerate() {
        fine.fetch(side, 2);
        links.fill(F::zero());
        sums.copy_from_slice(fine.plane(SUMS, place));
        if halving.line(line, place).is_none() {
            continue;
        }
        for (plane, offset) in fine.offsets.iter().enumerate() {
            let couplings = match offset[halving.axis.index()] {
                0 => continue,
                towards if towards == step => fine.plane(plane, Place::Centre),
                _ => fine.plane(plane, place),
            };
            for at in registers(width) {
                Lanes::load(couplings, at).add_to(links, at);
            }
        }
        for at in registers(width) {
            let mean = Lanes::splat(F::rounded(-0.5)) * Lanes::load(links, at);
            mean.positive_part().store(links, at);
        }
        let end = if step < 0 { 0 } else { nx - 1 };
        if halving.axis == Axis::X && halving.node(end, place).is_none() {
            links[end] = F::zero();
        }
        if nx < width {
            (links[nx], sums[nx]) = (F::zero(), F::zero());
        }
    }
}

/// One line of an [`Interpolation`], from the [`conductances`] of all.
#[inline(always)]
fn weights<F: Real>(halving: &Halving, links: &[F], line: usize, far: &mut [F], values: &mut [F]) {
    let (coarse, axis, zero) = (Layout::new(halving.coarse), halving.axis, F::zero());
    let width = coarse.width();
    let link = |line: usize, plane: usize| &links[(4 * line + plane) * width..][..width];
    let (weights, deficits) = values.split_at_mut(2 * width);
    let sides = weights.chunks_exact_mut(width).zip(deficits.chunks_exact_mut(width));
    for (side, ((weights, deficits), (_, step))) in sides.zip(SIDES).enumerate() {
        // The dropped node's other link belongs to the next coarse node.
        let [along, across @ ..] = Axis::ALL.map(|other| if other == axis { step } else { 0 });
        match coarse.around(line).line(across) {
            Some(next) => coarse.shift(link(next, 1 - side), along, far),
            None => far.fill(zero),
        }
        for at in registers(width) {
            let (near, far) = (Lanes::load(link(line, side), at), Lanes::load(far, at));
            let sums = Lanes::load(link(line, 2 + side), at);
            // A row sum is a coupling to something that was eliminated. Where one link
            // is missing, it stands for that link; elsewhere it belongs to another axis.
            let wall = Lanes::from_fn(|i| {
                let (near, far) = (near.0[i], far.0[i]);
                let (sum, gap) = (positive_part(sums.0[i]), (near - far).abs());
                if (sum < gap) | (near == zero) | (far == zero) { sum } else { gap }
            });
            let total = near + far + wall;
            let inverse = Lanes::splat(F::one()) / total;
            let inverse = Lanes::from_fn(|i| {
                if total.0[i] >= F::min_positive_value() { inverse.0[i] } else { zero }
            });
            (near * inverse).store(weights, at);
            (wall * inverse).store(deficits, at);
        }
    }
}
