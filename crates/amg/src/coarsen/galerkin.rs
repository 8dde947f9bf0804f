//! The coarse operator `Pᵀ A P`, a row of `Pᵀ A` at a time, so that no product is stored.

use super::{Interpolation, Restriction};
use crate::Error;
use crate::accumulator::{Accumulator, Sum};
use crate::real::Real;
use crate::rows::{Draft, Rows, samples};

/// A row sum of at most this many roundings of its terms is taken to be zero.
const ROUNDINGS: f64 = 8.0;

/// The most rows from which the size of the product is estimated.
const SAMPLES: usize = 32;

/// How many points ahead their rows are fetched. They are too scattered for the processor to guess.
const AHEAD: usize = 8;

/// `Pᵀ A P`, whose pattern depends on the patterns of `a` and `p` alone. Room is made for the
/// `expected` couplings at first.
///
/// Its row sums are `Pᵀ s - Pᵀ A d`, with the defects `d = 1 - P 1`. They give its diagonal.
pub(crate) fn galerkin<F: Real>(
    a: &Rows<F>,
    p: &Interpolation<F>,
    restriction: &Restriction,
    expected: usize,
    threshold: f64,
) -> Result<Rows<F>, Error> {
    let order = p.coarse_order;
    let workspace = || (Accumulator::new(a.order()), Accumulator::new(order), Draft::new());
    Rows::build(order, expected, threshold, workspace, |(fine, coarse, draft), rows, writer| {
        for row in rows {
            let mut sum = RowSum { value: F::ZERO, terms: F::ZERO };
            let restricted = restrict(a, p, restriction, row, fine.begin(), &mut sum);
            let product = interpolate(restricted, p, coarse.begin(), &mut sum);
            let (couplings, mut length) = (draft.room(product.len()), 0);
            product.drain(|column, value| {
                couplings[length] = (column, value);
                length += usize::from(column as usize != row);
            });
            let is_rounding = sum.value.abs() < F::of(ROUNDINGS) * F::epsilon() * sum.terms;
            writer.push(&couplings[..length], if is_rounding { F::ZERO } else { sum.value });
        }
    })
}

/// About how many couplings `Pᵀ A P` has, from a sample of its rows. The median is not misled by a hub.
pub(crate) fn estimate_couplings<F: Real>(
    a: &Rows<F>,
    p: &Interpolation<F>,
    restriction: &Restriction,
) -> usize {
    let (mut fine, mut coarse) = (Accumulator::new(a.order()), Accumulator::new(p.coarse_order));
    let mut lengths = Vec::new();
    for row in samples(p.coarse_order, SAMPLES.min(p.coarse_order.div_ceil(32))) {
        let mut sum = RowSum { value: F::ZERO, terms: F::ZERO };
        let restricted = restrict(a, p, restriction, row, fine.begin(), &mut sum);
        let product = interpolate(restricted, p, coarse.begin(), &mut sum);
        lengths.push(product.len());
        product.drain(|_, _| ());
    }
    lengths.sort_unstable();
    lengths.get(lengths.len() / 2).map_or(0, |median| median * p.coarse_order)
}

/// A row of `Pᵀ A`. This and the next are not inlined, so that their loops have the registers.
#[inline(never)]
fn restrict<'a, F: Real>(
    a: &Rows<F>,
    p: &Interpolation<F>,
    restriction: &Restriction,
    row: usize,
    mut restricted: Sum<'a, F>,
    sum: &mut RowSum<F>,
) -> Sum<'a, F> {
    let mut coming =
        restriction.points_from(row, AHEAD).zip(restriction.points_from(row, 2 * AHEAD));
    for (point, weight) in restriction.row(p, row) {
        if let Some((near, far)) = coming.next() {
            a.fetch_place(far);
            a.fetch_row(near);
            p.fetch(far);
        }
        sum.add(weight, a.sums[point]);
        restricted.add(point as u32, weight * a.diagonal[point]);
        for (column, value) in a.row(point).iter() {
            restricted.add(column as u32, weight * value);
        }
    }
    restricted
}

/// A row of `Pᵀ A P`, from one of `Pᵀ A`.
#[inline(never)]
fn interpolate<'a, F: Real>(
    restricted: Sum<F>,
    p: &Interpolation<F>,
    mut product: Sum<'a, F>,
    sum: &mut RowSum<F>,
) -> Sum<'a, F> {
    let order = restricted.columns();
    let (columns, weights, defects) =
        (&p.columns[..order], &p.weights[..order], &p.defects[..order]);
    restricted.drain(
        #[inline(always)]
        |point, value| {
            let point = point as usize;
            p.fetch(point + AHEAD);
            product.add_row(value, &columns[point], &weights[point]);
            sum.add(-value, defects[point]);
        },
    );
    product
}

/// A coarse row's sum, and the size of its terms.
struct RowSum<F> {
    value: F,
    terms: F,
}

impl<F: Real> RowSum<F> {
    /// Most terms are zero, or else hardly any is.
    #[inline(always)]
    fn add(&mut self, factor: F, term: F) {
        if !term.is_blank() {
            self.value += factor * term;
            self.terms += (factor * term).abs();
        }
    }
}
