//! Interpolation and restriction between the layouts of two levels.

use zolotarev_kernels::zeros;

use super::slices::{LANES, Slices, for_each_slice};
use super::{Lanes, Layout};
use crate::coarsen::{Interpolation, Restriction};
use crate::parallel::fill;
use crate::real::Real;

pub(crate) struct Transfer<F> {
    up: Slices<F>,
    down: Slices<F>,
}

impl<F: Real> Transfer<F> {
    /// The transfers of `p`, without the fine points that are [settled](Layout::settled) if they
    /// may be `skipped`.
    pub(crate) fn new(
        p: &Interpolation<F>,
        restriction: &Restriction,
        [fine, coarse]: [&Layout; 2],
        skipped: bool,
    ) -> Self {
        let mut lengths: Vec<u8> = zeros(p.columns.len());
        fill(&mut lengths, |point| {
            u8::from(!(skipped & (fine.settled[point] != 0))) * p.length(point) as u8
        });
        let up = Slices::new(
            fine,
            |point| lengths[point].into(),
            |slice| fine.look_ahead(slice, |point| p.fetch(point), |_| ()),
            |point| {
                let entries =
                    p.columns[point].into_iter().zip(p.weights[point]).take(lengths[point].into());
                entries.map(|(column, weight)| (coarse.positions[column as usize], weight))
            },
        );

        let row = |point| restriction.row(p, point).filter(|entry| lengths[entry.0] > 0);
        let mut counts: Vec<u32> = zeros(p.coarse_order);
        fill(&mut counts, |point| row(point).count() as u32);
        let down = Slices::new(
            coarse,
            |point| counts[point],
            |slice| {
                coarse.look_ahead(
                    slice,
                    |point| restriction.fetch(point),
                    |point| restriction.fetch_weights(p, point),
                )
            },
            |point| row(point).map(|(column, weight)| (fine.positions[column], weight)),
        );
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
