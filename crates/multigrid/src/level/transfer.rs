//! Interpolation along one axis, and its transpose.

use zolotarev_core::Axis;

use crate::coarsen::{Interpolation, Place};
use crate::field::Field;
use crate::lanes::{LANES, Lanes, Real, fetch, fetch_all};
use crate::parallel::for_lines;

/// How many numbers ahead of its use an array is fetched.
const AHEAD: usize = 1024;

impl<F: Real> Interpolation<F> {
    /// `coarse = Pᵀ fine`.
    pub(crate) fn restrict(&self, fine: &Field<F>, coarse: &mut Field<F>) {
        let layout = coarse.layout;
        for_lines!(&mut coarse.values, layout.stride(), |line, padded| match self.halving.axis {
            Axis::X => self.restrict_along(fine.nodes(line), line, layout.nodes(padded)),
            _ => self.restrict_across(fine, line, &mut padded[LANES..][..layout.width()]),
        });
    }

    /// `fine = P coarse`, or `fine += P coarse` if `ADD`.
    pub(crate) fn interpolate<const ADD: bool>(&self, coarse: &Field<F>, fine: &mut Field<F>) {
        let layout = fine.layout;
        for_lines!(&mut fine.values, layout.stride(), |line, padded| {
            match self.halving.axis {
                Axis::X => {
                    self.along::<ADD>(coarse.nodes(line), line, layout.nodes(padded));
                    // A cycle that overflowed must leave nothing to the next.
                    padded[LANES + layout.nx..].fill(F::zero());
                }
                _ => self.across::<ADD>(coarse, line, &mut padded[LANES..][..layout.width()]),
            }
            layout.wrap(padded);
        });
    }

    #[inline(always)]
    fn restrict_across(&self, fine: &Field<F>, line: usize, coarse: &mut [F]) {
        let [w_before, w_after, ..] = self.line(line);
        // A node that does not exist has the weight zero, so any other can stand in for it.
        let mut sources = [&[][..]; 3];
        for (source, place) in sources.iter_mut().zip(Place::ALL) {
            *source = &fine.padded(self.halving.line(line, place).unwrap_or(0))[LANES..];
        }
        let [before, centre, after] = sources;
        let (next, next_weights) = (
            2 * AHEAD.next_multiple_of(fine.layout.stride()),
            AHEAD.next_multiple_of(4 * coarse.len()),
        );
        for (index, coarse) in coarse.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let at = index * LANES;
            let sides = Lanes::load(w_before, at) * Lanes::load(before, at)
                + Lanes::load(w_after, at) * Lanes::load(after, at);
            *coarse = (Lanes::load(centre, at) + sides).0;
            for (values, distance) in
                [(centre, next), (after, next), (w_before, next_weights), (w_after, next_weights)]
            {
                fetch(values, at + distance);
            }
        }
    }

    #[inline(always)]
    fn restrict_along(&self, fine: &[F], line: usize, coarse: &mut [F]) {
        let (halving, [w_before, w_after, ..]) = (&self.halving, self.line(line));
        self.fetch_weights(line);
        fetch_all(fine, AHEAD);
        let left = fine[halving.first + 1..].as_chunks::<2>().0;
        let right = fine.get(halving.first + 2..).unwrap_or_default().as_chunks::<2>().0;
        let terms = left.iter().zip(right).zip(w_before[1..].iter().zip(&w_after[1..]));
        for (coarse, ((left, right), (&w_before, &w_after))) in coarse[1..].iter_mut().zip(terms) {
            *coarse = left[1] + w_before * left[0] + w_after * right[1];
        }
        for i in [0, coarse.len() - 1] {
            let at = |place| fine[halving.node(i, place).unwrap_or(0)];
            coarse[i] =
                at(Place::Centre) + w_before[i] * at(Place::Before) + w_after[i] * at(Place::After);
        }
    }

    #[inline(always)]
    fn across<const ADD: bool>(&self, coarse: &Field<F>, line: usize, fine: &mut [F]) {
        let (halving, axis) = (&self.halving, self.halving.axis.index());
        let node = [0, line % halving.fine.extents()[1], line / halving.fine.extents()[1]];
        let (mut kept, mut parents) = (None, [None; 2]);
        if node[axis] % 2 == halving.first {
            kept = Some(self.parent(coarse, node, node[axis] / 2, 0).0);
        } else {
            let (left, right) = halving.parents(node[axis]);
            for (parent, (index, side)) in parents.iter_mut().zip([(left, 1), (right, 0)]) {
                let Some(index) = index else { continue };
                *parent = Some(self.parent(coarse, node, index, side));
            }
        }
        let next_weights = AHEAD.next_multiple_of(4 * fine.len());
        for (index, fine) in fine.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let (at, mut sum) = (index * LANES, if ADD { Lanes(*fine) } else { Lanes::zero() });
            if let Some(values) = kept {
                sum = sum + Lanes::load(values, at);
                fetch(values, at + AHEAD);
            }
            for &(values, weights) in parents.iter().flatten() {
                sum = sum + Lanes::load(weights, at) * Lanes::load(values, at);
                fetch(weights, at + next_weights);
            }
            *fine = sum.0;
            fetch(fine, AHEAD);
        }
    }

    /// The coarse line at `index` along the axis from the fine line at `node`, and its weights on a `side`.
    #[inline(always)]
    fn parent<'a>(
        &'a self,
        coarse: &'a Field<F>,
        mut node: [usize; 3],
        index: usize,
        side: usize,
    ) -> (&'a [F], &'a [F]) {
        node[self.halving.axis.index()] = index;
        let line = node[2] * self.halving.coarse.extents()[1] + node[1];
        (&coarse.padded(line)[LANES..], self.line(line)[side])
    }

    #[inline(always)]
    fn along<const ADD: bool>(&self, coarse: &[F], line: usize, fine: &mut [F]) {
        let (halving, [w_before, w_after, ..]) = (&self.halving, self.line(line));
        self.fetch_weights(line);
        let put = |target: &mut F, value: F| *target = if ADD { *target + value } else { value };
        let pairs = fine[halving.first..].as_chunks_mut::<2>().0.iter_mut();
        let terms = coarse.iter().zip(w_after).zip(coarse[1..].iter().zip(&w_before[1..]));
        for ([kept, dropped], ((&left, &w_left), (&right, &w_right))) in pairs.zip(terms) {
            put(kept, left);
            put(dropped, w_left * left + w_right * right);
        }
        let last = halving.first + 2 * (coarse.len() - 1);
        put(&mut fine[last], coarse[coarse.len() - 1]);
        for node in (0..halving.first).chain(last + 1..fine.len()) {
            let (left, right) = halving.parents(node);
            let part = |parent: Option<usize>, weights: &[F]| {
                parent.map_or(F::zero(), |i| weights[i] * coarse[i])
            };
            put(&mut fine[node], part(left, w_after) + part(right, w_before));
        }
    }

    #[inline(always)]
    fn fetch_weights(&self, line: usize) {
        for weights in &self.line(line)[..2] {
            fetch_all(weights, AHEAD.next_multiple_of(4 * weights.len()));
        }
    }
}
