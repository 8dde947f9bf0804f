//! Factors for the rows of a matrix that none make Hermitian.
//!
//! Dividing each row by its diagonal forgets whatever factors it had. Where coefficients are smooth
//! that is also about conservative: the columns sum to about zero. Where they jump it is not, and
//! the factors then come from the near-null vector of the adjoint.

use zolotarev_core::Scalar;
use zolotarev_core::internal::size_of;
use zolotarev_kernels::internal::reserve;

use crate::levels::rise;
use crate::rows::{Rows, reset};
use crate::survey::{ROUGH, Survey, WALL};

/// Diagonals that differ by more than this are looked into, however smoothly they vary.
const WIDE: f64 = 1e8;

/// A diagonal below this share of its row's couplings says nothing about the row's scale.
const WEAK_DIAGONAL: f64 = 1e-3;

/// Whether the rows may be scaled otherwise than conservatively, or differ in sign.
pub(crate) fn is_suspect(survey: &Survey) -> bool {
    survey.rough + survey.negative > 0 || survey.diagonals.width() > rise(WIDE)
}

/// Finds the `factors`, unless the rows are best left as they are.
pub(super) fn find<T: Scalar>(rows: &Rows<'_, T>, survey: &Survey, factors: &mut Vec<T>) -> bool {
    if !is_suspect(survey) {
        return false;
    }
    factors.clear();
    reserve(factors, rows.order());
    factors.extend((0..rows.order()).map(|i| {
        let (diagonal, couplings) = (rows.diagonal(i), rows.sums(i).1);
        let scale = if size_of(diagonal) >= WEAK_DIAGONAL * couplings {
            diagonal
        } else {
            T::from(couplings)
        };
        Some(scale.inverse()).filter(|factor| factor.is_finite()).unwrap_or(T::ONE)
    }));
    let sign = |i: usize| if rows.diagonal(i).re() < 0.0 { -T::ONE } else { T::ONE };
    if defect(rows, |i| factors[i]) < 0.5 * defect(rows, sign) {
        return true;
    }
    reset(factors, if survey.negative > 0 { rows.order() } else { 0 });
    factors.iter_mut().enumerate().for_each(|(i, factor)| *factor = sign(i));
    !factors.is_empty()
}

/// How far the columns are from summing to zero, away from walls, with `factor(i)` on row `i`.
fn defect<T: Scalar>(rows: &Rows<'_, T>, factor: impl Fn(usize) -> T) -> f64 {
    let of_column = |j: usize| {
        let (diagonal, mut row_sum) = (rows.diagonal(j), rows.diagonal(j));
        let (mut sum, mut size) = (factor(j) * diagonal, size_of(factor(j) * diagonal));
        rows.links(j, |i, entry, back| {
            row_sum += entry;
            (sum, size) = (sum + factor(i) * back, size + size_of(factor(i) * back));
        });
        if size > 0.0 && size_of(row_sum) <= WALL * size_of(diagonal) {
            size_of(sum) / size
        } else {
            0.0
        }
    };
    (0..rows.order()).map(of_column).sum()
}

/// Whether columns fall short of diagonal dominance along a line or a surface inside the domain.
/// Those beside a doubled row at a wall, or at a point where the flow stagnates, do no harm.
pub(super) fn has_interface<T: Scalar>(rows: &Rows<'_, T>) -> bool {
    let degree = |i: usize| {
        let mut degree = 0;
        rows.links(i, |_, _, _| degree += 1);
        degree
    };
    let is_rough = |&j: &usize| {
        let mut sum = rows.diagonal(j);
        rows.links(j, |_, _, back| sum += back);
        -sum.re() > ROUGH * size_of(rows.diagonal(j)) && {
            let (own, mut is_inner) = (degree(j), true);
            rows.links(j, |i, _, _| is_inner &= degree(i) == own);
            is_inner
        }
    };
    4 * (0..rows.order()).filter(is_rough).count() >= rows.order().isqrt().max(4)
}
