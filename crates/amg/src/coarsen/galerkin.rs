//! The coarse operator `Pᵀ A P`, a row of `Pᵀ A` at a time, so that no product is stored.

use zolotarev_kernels::internal::prefetch;

use super::interpolation::WIDTH;
use super::{Interpolation, Restriction};
use crate::Error;
use crate::accumulator::Accumulator;
use crate::real::Real;
use crate::rows::{Draft, Rows};

/// A row sum of at most this many roundings of its terms is taken to be zero.
const ROUNDINGS: f64 = 8.0;

/// The next coarse rows need the fine points that follow these, along too many lines for the
/// processor to notice. This many points ahead are fetched.
const AHEAD: usize = 12;

/// `Pᵀ A P`, whose pattern depends on the patterns of `a` and `p` alone.
///
/// Its row sums are `Pᵀ s - Pᵀ A d`, with the defects `d = 1 - P 1`. They give its diagonal.
pub(crate) fn galerkin<F: Real>(
    a: &Rows<F>,
    p: &Interpolation<F>,
    restriction: &Restriction,
    threshold: f64,
) -> Result<Rows<F>, Error> {
    let order = p.coarse_order;
    let expected = (3 * a.couplings()).min(order.saturating_mul(order));
    let workspace = || (Accumulator::new(a.order()), Accumulator::new(order + WIDTH), Draft::new());
    Rows::build(order, expected, threshold, workspace, |(fine, coarse, draft), rows, writer| {
        for row in rows {
            let (mut restricted, mut sum, mut terms) = (fine.begin(), F::ZERO, F::ZERO);
            for (point, weight) in restriction.row(p, row) {
                sum += weight * a.sums[point];
                terms += (weight * a.sums[point]).abs();
                a.fetch_beyond(point);
                restricted.add(weight, [point as u32], [a.diagonal[point]]);
                for (column, value) in a.row(point).iter() {
                    restricted.add(weight, [column as u32], [value]);
                }
            }

            let mut product = coarse.begin();
            restricted.drain(
                #[inline(always)]
                |point, value| {
                    let point = point as usize;
                    sum -= value * p.defects[point];
                    terms += (value * p.defects[point]).abs();
                    prefetch(p.columns.as_ptr().wrapping_add(point + AHEAD));
                    prefetch(p.weights.as_ptr().wrapping_add(point + AHEAD));
                    product.add(value, p.columns[point], p.weights[point]);
                },
            );

            let (couplings, mut length) = (draft.room(product.len()), 0);
            product.drain(|column, value| {
                couplings[length] = (column, value);
                length += usize::from((column as usize != row) & ((column as usize) < order));
            });
            let is_rounding = sum.abs() < F::of(ROUNDINGS) * F::epsilon() * terms;
            writer.push(&couplings[..length], if is_rounding { F::ZERO } else { sum });
        }
    })
}
