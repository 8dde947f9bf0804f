//! Interpolation and restriction between the layouts of two levels.

use super::slices::{LANES, Slices, for_each_slice};
use super::{Lanes, Layout};
use crate::coarsen::{Interpolation, Restriction};
use crate::real::Real;

pub(crate) struct Transfer<F> {
    up: Slices<F>,
    down: Slices<F>,
}

impl<F: Real> Transfer<F> {
    pub(crate) fn new(
        p: &Interpolation<F>,
        restriction: &Restriction,
        fine: &Layout,
        coarse: &Layout,
    ) -> Self {
        let up = Slices::new(fine, |point| {
            let entries = p.columns[point].into_iter().zip(p.weights[point]).take(p.length(point));
            entries.map(|(column, weight)| (coarse.positions[column as usize], weight))
        });
        let down = Slices::new(coarse, |point| {
            restriction.row(p, point).map(|(column, weight)| (fine.positions[column], weight))
        });
        Self { up, down }
    }

    /// `coarse = Pᵀ fine`.
    pub(crate) fn restrict(&self, fine: &[Lanes<F>], coarse: &mut [Lanes<F>]) {
        let steps = self.down.steps(0..coarse.len());
        for_each_slice(
            0,
            coarse,
            steps,
            #[inline(always)]
            |slice, coarse| {
                *coarse = self.down.add_product(slice, fine, [F::ZERO; LANES]);
            },
        );
    }

    /// `fine += P coarse`.
    pub(crate) fn correct(&self, coarse: &[Lanes<F>], fine: &mut [Lanes<F>]) {
        let steps = self.up.steps(0..fine.len());
        for_each_slice(
            0,
            fine,
            steps,
            #[inline(always)]
            |slice, fine| {
                *fine = self.up.add_product(slice, coarse, *fine);
            },
        );
    }
}
