//! Whether a right-hand side is compatible: `w* b = 0` for the left null vector `w` of each part.

use zolotarev_core::internal::size_of;
use zolotarev_core::{Complex64, Scalar, SingleProcess, Space};

use crate::elimination::Kind;
use crate::floating::Side;
use crate::map::Map;

/// What the errors of a left null vector that a solver has computed may make of a compatible sum.
const COMPUTED_NULL: f64 = 1e-8;

/// Sources that do not add up to zero in a part that floats, or a source in an empty row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imbalance {
    /// The part's first unknown, in the given numbering.
    pub first: usize,
    /// The number of its unknowns, without ghost cells. An empty row is a part of size 1.
    pub size: usize,
    /// The sum of `b` over the part. Under convection or scaled rows it is weighted by the left
    /// null vector, whose largest entry is 1.
    pub amount: Complex64,
    /// The modulus of that sum over the sum of the moduli of its terms.
    pub share_of_part: f64,
    /// The least residual that the part's equations can have, over `‖b‖₂`.
    pub share_of_whole: f64,
    /// The part, unless it is an empty row, and the multiple of its left null vector that is too much.
    pub(crate) excess: (Option<usize>, Complex64),
}

impl<T: Scalar> Map<T> {
    /// `w* x` and `w* w` for each floating part, and the sum of the sizes of the terms of the first.
    pub(crate) fn moments(&self, x: &[T]) -> Vec<(T, f64, f64)> {
        let add = |a: (T, f64, f64), b: (T, f64, f64)| (a.0 + b.0, a.1 + b.1, a.2 + b.2);
        let terms = |k: usize| {
            let term = self.left(k).conj() * x[k];
            (term, self.left(k).abs_squared(), size_of(term))
        };
        let zero = (T::ZERO, 0.0, 0.0);
        self.floating.fold(zero, |run| run.map(terms).fold(zero, add), add)
    }

    /// Projects `rhs`, which was gathered from `b`, onto the range, and tells what that took beyond
    /// rounding.
    pub(crate) fn balance(&self, b: &[T], rhs: &mut [T]) -> Vec<Imbalance> {
        let kinds = if self.has_empty_rows { &self.elimination.kinds[..] } else { &[] };
        let mut sources =
            (0..kinds.len()).filter(|&i| kinds[i] == Kind::Empty && b[i] != T::ZERO).peekable();
        if self.floating.count() == 0 && sources.peek().is_none() {
            return Vec::new();
        }
        let space: &dyn Space = &SingleProcess;
        // A small part may hold nothing but what rounding left of typical entries that cancelled.
        let typical = space.norm(rhs) / (rhs.len() as f64).sqrt();
        let moments = self.moments(rhs);
        let excess = |part: usize| match moments[part] {
            (_, 0.0, _) => T::ZERO,
            (sum, squares, _) => sum / squares,
        };
        self.floating.update(rhs, |part, run, rhs| {
            let excess = excess(part);
            run.zip(rhs).for_each(|(k, rhs)| *rhs -= excess * self.left(k));
        });

        let is_beyond_rounding = |&part: &usize| {
            let ((sum, squares, terms), part) = (moments[part], self.floating.parts()[part]);
            let lightness =
                if part.scale > 0.0 { (part.scale / self.typical_norm).min(1.0) } else { 1.0 };
            let rounding = match self.floating.side() {
                Side::Rows => COMPUTED_NULL,
                _ => rounding_in_sum(part.size),
            };
            size_of(sum)
                > rounding * terms + rounding_in_sum(1) * typical * lightness * squares.sqrt()
        };
        let parts: Vec<_> = (0..moments.len()).filter(is_beyond_rounding).collect();
        let mut sources =
            sources.filter(|&i| size_of(b[i]) > rounding_in_sum(1) * typical).peekable();
        if parts.is_empty() && sources.peek().is_none() {
            return Vec::new();
        }

        // The largest entry and the length of each left null vector of the given matrix.
        let sizes = |k: usize| [(self.left(k) * self.scales.row(k)).abs(); 2];
        let join = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].hypot(b[1])];
        let lengths = self.floating.fold([0.0; 2], |run| run.map(sizes).fold([0.0; 2], join), join);
        let (norm, sign) = (space.norm(b), if self.scales.is_negated { -1.0 } else { 1.0 });
        let of_part = |part: usize| {
            let ((sum, _, terms), [largest, length]) = (moments[part], lengths[part]);
            Imbalance {
                first: self.elimination.placement.given(self.floating.parts()[part].first),
                size: self.floating.parts()[part].size,
                amount: (sum * sign / largest).into(),
                share_of_part: size_of(sum) / terms,
                share_of_whole: sum.abs() / length / norm,
                excess: (Some(part), excess(part).into()),
            }
        };
        let of_row = |first: usize| {
            let (amount, share_of_whole) = (b[first].into(), b[first].abs() / norm);
            Imbalance {
                first,
                size: 1,
                amount,
                share_of_part: 1.0,
                share_of_whole,
                excess: (None, amount),
            }
        };
        let mut found: Vec<_> = parts.into_iter().map(of_part).chain(sources.map(of_row)).collect();
        found.sort_by_key(|imbalance| imbalance.first);
        found
    }

    /// Changes `b` so that gathering it gives what [`balance`](Self::balance) left. `offset` is the
    /// number that the imbalances give to `b[0]`.
    pub(crate) fn remove(&self, imbalances: &[Imbalance], offset: usize, b: &mut [T]) {
        let mut excesses = vec![T::ZERO; self.floating.count()];
        for imbalance in imbalances {
            let excess = T::from_complex(imbalance.excess.1).unwrap_or(T::ZERO);
            match imbalance.excess.0 {
                Some(part) => excesses[part] = excess,
                None => b[imbalance.first - offset] -= excess,
            }
        }
        let placement = &self.elimination.placement;
        for (part, run) in self.floating.within(0..placement.order()) {
            for (i, k) in placement.of_normal(run).flat_map(|stretch| stretch.pairs()) {
                b[i] -= excesses[part] * self.left(k) * self.scales.row(k).inverse();
            }
        }
    }
}

/// What is left of a sum of that many terms, over the sum of their sizes, after the caller has
/// subtracted their mean in any order, or has taken them as differences of somewhat larger fluxes.
fn rounding_in_sum(terms: usize) -> f64 {
    f64::EPSILON * (256.0 + 4.0 * (terms as f64).sqrt())
}
