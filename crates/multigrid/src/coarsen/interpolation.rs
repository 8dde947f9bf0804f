//! Operator-dependent interpolation along one axis, after Alcouffe, Brandt, Dendy and Painter (1981).
//!
//! Summing a stencil across the axis leaves a three-point one. Its symmetric part gives each link a
//! conductance, and a dropped node takes the mean of its two parents, weighted by those. That is
//! exact for diffusion through layers, and is blind to convection, which keeps the coarse operators
//! as accurate along closed streamlines as the fine one.
//!
//! A node between two walls has no conductance. Left out, it would tie every coarse correction around
//! it to zero, so one parent adopts it, with the weight 1.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::Aligned;

use super::galerkin::Lines;
use super::halving::{Halving, Place};
use super::neighbourhood::{Neighbourhood, Neighbourhoods};
use crate::field::Layout;
use crate::lanes::{LANES, Lanes, Real, copy, positive_part, registers};
use crate::parallel::for_lines;
use crate::rows::{Rows, SUMS};

/// The two sides of a coarse node.
const SIDES: [(Place, i8); 2] = [(Place::Before, -1), (Place::After, 1)];

/// In place of a conductance, a parent has a claim to adopt the node, and the more negative claim
/// wins. Zero is none. One that is coupled to nothing is free, and joins no two sides of a wall.
const FREE_PARENT: f64 = -2.0;
const BUSY_PARENT: f64 = -1.0;

/// Two conductances that differ by less than this share of their sum count as equal. Under strong
/// anisotropy those of the weak axis come of cancellation, and are no more accurate.
const NOISE: f64 = 0.03;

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
    pub(crate) fn update(
        &mut self,
        rows: &Rows<F>,
        earlier: &[Self],
        is_symmetric: bool,
        workspace: &mut [F],
    ) {
        let (halving, links) = (self.halving, &mut workspace[..self.values.len()]);
        let width = Layout::width_of(halving.coarse);
        let scratch =
            || (Neighbourhoods::new(Lines::new(rows, earlier), halving), Aligned::zeros(width));
        for_lines!(links, 4 * width, with scratch(), |(fine, scratch), line, links| {
            conductances(&fine.of(line), &halving, is_symmetric, line, scratch, links)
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

/// The conductance of each coarse node's link to the dropped node before it and after it, or else its
/// claim, and then the row sums of those two.
#[inline(always)]
fn conductances<F: Real>(
    fine: &Neighbourhood<'_, F>,
    halving: &Halving,
    is_symmetric: bool,
    line: usize,
    from_parent: &mut [F],
    links: &mut [F],
) {
    let (nx, width, zero) = (halving.coarse.extents()[0], from_parent.len(), Lanes::zero());
    let (links, sums) = links.split_at_mut(2 * width);
    let sides = links.chunks_exact_mut(width).zip(sums.chunks_exact_mut(width));
    for (side, ((links, sums), (place, step))) in sides.zip(SIDES).enumerate() {
        fine.fetch(side, 2);
        copy(fine.plane(SUMS, place), sums);
        for at in registers(width) {
            zero.store(links, at);
            zero.store(from_parent, at);
        }
        if halving.line(line, place).is_none() {
            continue;
        }
        for (plane, offset) in fine.offsets.iter().enumerate() {
            let (couplings, sum) = match offset[halving.axis.index()] {
                0 => continue,
                towards if towards == step => (fine.plane(plane, Place::Centre), &mut *from_parent),
                _ => (fine.plane(plane, place), &mut *links),
            };
            for at in registers(width) {
                (Lanes::load(sum, at) - Lanes::load(couplings, at)).store(sum, at);
            }
        }
        for at in registers(width) {
            let (to_parent, from_parent) = (Lanes::load(links, at), Lanes::load(from_parent, at));
            // The parent's couplings also reach the node's neighbours, which may lie in another
            // material, so they count only where convection has to be cancelled.
            let mut link = match is_symmetric {
                true => to_parent,
                false => Lanes::splat(F::rounded(0.5)) * (to_parent + from_parent),
            };
            if !link.min(from_parent.abs()).is_positive(LANES.min(nx - at)) {
                link = with_claims(fine, at, link, is_symmetric);
            }
            link.store(links, at);
        }
        if nx < width {
            (links[nx], sums[nx]) = (F::zero(), F::zero());
            (Lanes::load(links, width - LANES).first(nx % LANES)).store(links, width - LANES);
        }
        let end = if step < 0 { 0 } else { nx - 1 };
        if halving.axis == Axis::X && halving.node(end, place).is_none() {
            links[end] = F::zero();
        }
    }
}

/// A register of `links`, with a claim in place of each that is no conductance.
#[inline(always)]
fn with_claims<F: Real>(
    fine: &Neighbourhood<'_, F>,
    at: usize,
    links: Lanes<F>,
    is_symmetric: bool,
) -> Lanes<F> {
    let (mut parent_size, zero) = (Lanes::zero(), F::zero());
    for plane in 0..fine.offsets.len() {
        parent_size = parent_size + Lanes::load(fine.plane(plane, Place::Centre), at).abs();
    }
    // A link that convection has made negative is no wall, and adopting across it slows the cycle.
    let across_negative = if is_symmetric { F::rounded(BUSY_PARENT) } else { zero };
    Lanes::from_fn(|i| {
        let claim = if links.0[i] < zero { across_negative } else { F::rounded(BUSY_PARENT) };
        let link = if links.0[i] > zero { links.0[i] } else { claim };
        if parent_size.0[i] == zero { F::rounded(FREE_PARENT) } else { link }
    })
}

/// One line of an [`Interpolation`], from the [`conductances`] of all.
#[inline(always)]
fn weights<F: Real>(halving: &Halving, links: &[F], line: usize, far: &mut [F], values: &mut [F]) {
    let (coarse, axis) = (Layout::new(halving.coarse), halving.axis);
    let width = coarse.width();
    let link = |line: usize, plane: usize| &links[(4 * line + plane) * width..][..width];
    let (weights, deficits) = values.split_at_mut(2 * width);
    let sides = weights.chunks_exact_mut(width).zip(deficits.chunks_exact_mut(width));
    for (side, ((weights, deficits), (place, step))) in sides.zip(SIDES).enumerate() {
        // The dropped node's other link belongs to the next coarse node.
        let [along, across @ ..] = Axis::ALL.map(|other| if other == axis { step } else { 0 });
        match coarse.around(line).line(across) {
            Some(next) => coarse.shift(link(next, 1 - side), along, far),
            None => far.fill(F::zero()),
        }
        let (near, far, sums) = (link(line, side), &far[..width], &link(line, 2 + side)[..width]);
        for i in 0..width {
            (weights[i], deficits[i]) = weight(near[i], far[i], sums[i], place == Place::After);
        }
    }
}

/// The weight of the `near` parent in a node with the row sum `sum`, and the node's deficit.
#[inline(always)]
fn weight<F: Real>(near: F, far: F, sum: F, wins_ties: bool) -> (F, F) {
    let (zero, one, sum) = (F::zero(), F::one(), positive_part(sum));
    let (larger, smaller) = if near > far { (near, far) } else { (far, near) };
    let adopts = (near < far) | ((near == far) & (near < zero) & wins_ties);
    let is_left_to_wall = (smaller == zero) & (sum > zero);
    let orphan = (if adopts { one } else { zero }, if is_left_to_wall { one } else { zero });

    // A row sum is a coupling to something that was eliminated. Where one link
    // is missing, it stands for that link; elsewhere it belongs to another axis.
    let smaller = positive_part(smaller);
    let gap = positive_part(larger - smaller - F::rounded(NOISE) * (larger + smaller));
    let wall = if (sum < gap) | (smaller == zero) { sum } else { gap };
    // The smaller weight is what the others leave, so that no rounding leaks through a wall.
    let most = larger / (larger + smaller + wall);
    let deficit = if wall > zero { (one - most) * (wall / (wall + smaller)) } else { zero };
    let weight = if near >= far { most } else { one - most - deficit };
    (if larger > zero { weight } else { orphan.0 }, if larger > zero { deficit } else { orphan.1 })
}
