//! Operator-dependent interpolation along one axis.
//!
//! Summing a stencil across the axis leaves a three-point one. Its symmetric part gives each link a
//! conductance, and a dropped node takes the mean of its two neighbours, weighted by those. That is
//! exact for diffusion through layers, and is blind to convection, which keeps the coarse operators
//! as accurate along closed streamlines as the fine one.

use zolotarev_core::Axis;
use zolotarev_kernels::{Aligned, vectorized};

use super::halving::{Halving, Place};
use super::rows::{Rows, line_beside, shift};
use crate::parallel::for_lines;

/// For each coarse node and each side, its weight in the dropped node there, and the amount by
/// which that node's two weights fall short of 1.
pub(crate) struct Interpolation {
    pub(crate) halving: Halving,
    /// Per line: the weights before and after, then the deficits before and after.
    values: Aligned<f64>,
}

impl Interpolation {
    /// `sign` is that of the operator's diagonal.
    pub(crate) fn new(rows: &Rows<'_>, axis: Axis, sign: f64) -> Self {
        let halving = Halving::new(rows.shape, axis);
        let (coarse, nx) = (halving.coarse, halving.coarse.extent(Axis::X));
        let links = conductances(rows, &halving, sign);
        let link = |line: usize, side: usize| &links[(2 * line + side) * nx..][..nx];

        let mut values = Aligned::<f64>::zeros(4 * coarse.size());
        for_lines(
            &mut values,
            4 * nx,
            || vec![0.0; 2 * nx],
            |scratch, line, values| {
                vectorized(
                    #[inline(always)]
                    || {
                        let (far, sums) = scratch.split_at_mut(nx);
                        let (weights, deficits) = values.split_at_mut(2 * nx);
                        let sides = weights.chunks_exact_mut(nx).zip(deficits.chunks_exact_mut(nx));
                        for (side, (weights, deficits)) in sides.enumerate() {
                            let (place, step) = [(Place::Before, -1), (Place::After, 1)][side];
                            // The dropped node's other link belongs to the next coarse node.
                            let across = [Axis::Y, Axis::Z]
                                .map(|other| if other == axis { step } else { 0 });
                            let along = if axis == Axis::X { step } else { 0 };
                            match line_beside(coarse, line, across) {
                                Some(next) => shift(
                                    link(next, 1 - side),
                                    along,
                                    coarse.is_periodic(Axis::X),
                                    far,
                                ),
                                None => far.fill(0.0),
                            }
                            let sums = halving.gather(|line| rows.sums(line), line, place, sums);
                            let (near, far, sums) = (link(line, side), &far[..nx], &sums[..nx]);
                            for i in 0..nx {
                                // A row sum is a coupling to something that was eliminated. Where one link is
                                // missing, it stands for that link; elsewhere it belongs to another axis.
                                let (sum, gap) = (sign * sums[i], (near[i] - far[i]).abs());
                                let sum = if sum > 0.0 { sum } else { 0.0 };
                                let wall = if sum < gap || near[i] == 0.0 || far[i] == 0.0 {
                                    sum
                                } else {
                                    gap
                                };
                                let total = near[i] + far[i] + wall;
                                let inverse = if total > 0.0 { total.recip() } else { 0.0 };
                                (weights[i], deficits[i]) = (near[i] * inverse, wall * inverse);
                            }
                        }
                    },
                );
            },
        );
        Self { halving, values }
    }

    /// `[weight before, weight after, deficit before, deficit after]` on a coarse line.
    #[inline(always)]
    pub(crate) fn line(&self, line: usize) -> [&[f64]; 4] {
        let nx = self.halving.coarse.extents()[0];
        let values = &self.values[4 * line * nx..][..4 * nx];
        [&values[..nx], &values[nx..2 * nx], &values[2 * nx..3 * nx], &values[3 * nx..]]
    }
}

/// Per coarse line, the conductance of each node's link to the dropped node before it, then after it.
fn conductances(rows: &Rows<'_>, halving: &Halving, sign: f64) -> Aligned<f64> {
    let nx = halving.coarse.extent(Axis::X);
    let mut links = Aligned::<f64>::zeros(2 * halving.coarse.size());
    for_lines(
        &mut links,
        2 * nx,
        || vec![0.0; 2 * nx],
        |scratch, line, links| {
            vectorized(
                #[inline(always)]
                || {
                    let (inward, scratch) = scratch.split_at_mut(nx);
                    for (links, (place, step)) in
                        links.chunks_exact_mut(nx).zip([(Place::Before, -1), (Place::After, 1)])
                    {
                        inward.fill(0.0);
                        links.fill(0.0);
                        for (plane, offset) in rows.offsets.iter().enumerate() {
                            let (from, total) = match offset[halving.axis.index()] {
                                0 => continue,
                                towards if towards == step => (Place::Centre, &mut *links),
                                _ => (place, &mut *inward),
                            };
                            let couplings =
                                halving.gather(|line| rows.line(plane, line), line, from, scratch);
                            total.iter_mut().zip(couplings).for_each(|(total, a)| *total += a);
                        }
                        let end = if step < 0 { 0 } else { nx - 1 };
                        let absent = halving.line(line, place).is_none();
                        let absent_at_end =
                            halving.axis == Axis::X && halving.node(end, place).is_none();
                        for (link, &inward) in links.iter_mut().zip(&*inward) {
                            let conductance = -0.5 * sign * (*link + inward);
                            *link = if conductance > 0.0 && !absent { conductance } else { 0.0 };
                        }
                        if absent_at_end {
                            links[end] = 0.0;
                        }
                    }
                },
            );
        },
    );
    links
}
