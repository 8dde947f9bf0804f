//! Interpolation along one axis, and its transpose, in the working precision.

use zolotarev_core::Axis;
use zolotarev_kernels::{Aligned, vectorized};

use super::field::Field;
use super::lanes::Real;
use crate::coarsen::{Halving, Interpolation, Place};
use crate::parallel::for_lines;

pub(crate) struct Transfer<F> {
    pub(crate) halving: Halving,
    /// Per coarse line, each node's weight in the dropped node before it, then after it.
    weights: Aligned<F>,
}

impl<F: Real> Transfer<F> {
    pub(crate) fn new(interpolation: &Interpolation) -> Self {
        let halving = interpolation.halving;
        let nx = halving.coarse.extent(Axis::X);
        let mut weights = Aligned::zeros(2 * halving.coarse.size());
        for_lines(
            &mut weights,
            2 * nx,
            || (),
            |(), line, weights| {
                for (weights, exact) in weights.chunks_exact_mut(nx).zip(interpolation.line(line)) {
                    weights
                        .iter_mut()
                        .zip(exact)
                        .for_each(|(weight, &exact)| *weight = F::rounded(exact));
                }
            },
        );
        Self { halving, weights }
    }

    #[inline(always)]
    fn weights(&self, line: usize) -> (&[F], &[F]) {
        let nx = self.halving.coarse.extents()[0];
        self.weights[2 * line * nx..][..2 * nx].split_at(nx)
    }

    /// `coarse = Pᵀ fine`.
    pub(crate) fn restrict(&self, fine: &Field<F>, coarse: &mut Field<F>) {
        let (layout, halving) = (coarse.layout, &self.halving);
        for_lines(
            &mut coarse.values,
            layout.stride(),
            || (),
            |(), line, coarse| {
                vectorized(
                    #[inline(always)]
                    || {
                        let (coarse, n) = (layout.nodes(coarse), layout.nx);
                        let (w_before, w_after) = self.weights(line);
                        // A node that does not exist has the weight zero, so any other can stand in for it.
                        let source = |place| fine.nodes(halving.line(line, place).unwrap_or(0));
                        if halving.axis != Axis::X {
                            let (before, centre, after) = (
                                source(Place::Before),
                                source(Place::Centre),
                                source(Place::After),
                            );
                            let (before, centre, after) = (&before[..n], &centre[..n], &after[..n]);
                            for i in 0..n {
                                coarse[i] =
                                    centre[i] + w_before[i] * before[i] + w_after[i] * after[i];
                            }
                            return;
                        }
                        let fine = source(Place::Centre);
                        let left = fine[halving.first + 1..].as_chunks::<2>().0;
                        let right =
                            fine.get(halving.first + 2..).unwrap_or_default().as_chunks::<2>().0;
                        let terms =
                            left.iter().zip(right).zip(w_before[1..].iter().zip(&w_after[1..]));
                        for (coarse, ((left, right), (&w_before, &w_after))) in
                            coarse[1..].iter_mut().zip(terms)
                        {
                            *coarse = left[1] + w_before * left[0] + w_after * right[1];
                        }
                        for i in [0, n - 1] {
                            let at = |place| fine[halving.node(i, place).unwrap_or(0)];
                            coarse[i] = at(Place::Centre)
                                + w_before[i] * at(Place::Before)
                                + w_after[i] * at(Place::After);
                        }
                    },
                );
            },
        );
    }

    /// `fine = P coarse`, or `fine += P coarse` if `ADD`.
    pub(crate) fn interpolate<const ADD: bool>(&self, coarse: &Field<F>, fine: &mut Field<F>) {
        let (layout, halving) = (fine.layout, &self.halving);
        let (axis, count) = (halving.axis.index(), halving.coarse.extent(halving.axis));
        let put = |target: &mut F, value: F| *target = if ADD { *target + value } else { value };
        // The coarse nodes before and after a dropped one.
        let parents = |node: usize| {
            let after = (node + 1 - halving.first) / 2;
            let wrapped = (halving.node(0, Place::Before) == Some(node)).then_some(0);
            (after.checked_sub(1), if after < count { Some(after) } else { wrapped })
        };
        for_lines(
            &mut fine.values,
            layout.stride(),
            || (),
            |(), line, padded| {
                vectorized(
                    #[inline(always)]
                    || {
                        let (fine, n) = (layout.nodes(padded), layout.nx);
                        if halving.axis == Axis::X {
                            let (coarse, (w_before, w_after)) =
                                (coarse.nodes(line), self.weights(line));
                            let pairs = fine[halving.first..].as_chunks_mut::<2>().0.iter_mut();
                            let terms = coarse
                                .iter()
                                .zip(w_after)
                                .zip(coarse[1..].iter().zip(&w_before[1..]));
                            for ([kept, dropped], ((&left, &w_left), (&right, &w_right))) in
                                pairs.zip(terms)
                            {
                                put(kept, left);
                                put(dropped, w_left * left + w_right * right);
                            }
                            let last = halving.first + 2 * (count - 1);
                            put(&mut fine[last], coarse[count - 1]);
                            for node in (0..halving.first).chain(last + 1..n) {
                                let (left, right) = parents(node);
                                let part = |parent: Option<usize>, weights: &[F]| {
                                    parent.map_or(F::zero(), |i| weights[i] * coarse[i])
                                };
                                put(&mut fine[node], part(left, w_after) + part(right, w_before));
                            }
                        } else {
                            let ny = layout.shape.extents()[1];
                            let node = [0, line % ny, line / ny];
                            let line_at = |index: usize| {
                                let mut node = node;
                                node[axis] = index;
                                node[2] * halving.coarse.extents()[1] + node[1]
                            };
                            if node[axis] % 2 == halving.first {
                                let kept = coarse.nodes(line_at(node[axis] / 2));
                                fine.iter_mut().zip(kept).for_each(|(fine, &kept)| put(fine, kept));
                            } else {
                                let (left, right) = parents(node[axis]);
                                let left = left.map(line_at).map(|line| {
                                    (&coarse.nodes(line)[..n], &self.weights(line).1[..n])
                                });
                                let right = right.map(line_at).map(|line| {
                                    (&coarse.nodes(line)[..n], &self.weights(line).0[..n])
                                });
                                match (left, right) {
                                    (Some((u, w)), Some((v, x))) => (0..n)
                                        .for_each(|i| put(&mut fine[i], w[i] * u[i] + x[i] * v[i])),
                                    (Some((u, w)), None) | (None, Some((u, w))) => {
                                        (0..n).for_each(|i| put(&mut fine[i], w[i] * u[i]))
                                    }
                                    (None, None) => unreachable!("a dropped node has a neighbour"),
                                }
                            }
                        }
                        layout.wrap(padded);
                    },
                );
            },
        );
    }
}
