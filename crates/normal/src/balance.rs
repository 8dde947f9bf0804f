//! Whether a right-hand side is compatible: `w* b = 0` for the left null vector `w` of each part.

use std::cell::LazyCell;

use zolotarev_core::internal::size_of;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::collected;

use crate::elimination::{Kind, quotient};
use crate::floating::Side;
use crate::map::Map;
use crate::placement::Stretch;
use crate::residual::norm;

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

/// Sums over a floating part, for a vector `x` and the part's left null vector `w`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments<T> {
    /// `w* x`, and the sum of the sizes of its terms.
    pub(crate) sum: T,
    pub(crate) terms: f64,
    /// `w* w`, which is zero while `w` is unknown.
    squares: f64,
}

impl<T: Scalar> Moments<T> {
    fn plus(self, other: Self) -> Self {
        let (sum, terms) = (self.sum + other.sum, self.terms + other.terms);
        Self { sum, terms, squares: self.squares + other.squares }
    }

    /// The multiple of `w` in `x`.
    fn excess(self) -> T {
        if self.squares > 0.0 { self.sum / self.squares } else { T::ZERO }
    }
}

impl<T: Scalar> Map<T> {
    pub(crate) fn moments(&self, x: &[T]) -> Vec<Moments<T>> {
        let at = |k: usize| {
            let sum = self.left(k).conj() * x[k];
            Moments { sum, terms: size_of(sum), squares: self.left(k).abs_squared() }
        };
        let (zero, plus) = (Moments::default(), Moments::plus);
        self.floating.fold(zero, |run| run.map(at).fold(zero, plus), plus)
    }

    /// Projects `rhs`, which was gathered from `b`, onto the range, and tells what that took beyond
    /// rounding.
    pub(crate) fn balance(&self, b: &[T], rhs: &mut [T]) -> Vec<Imbalance> {
        let mut found = self.in_empty_rows(b, rhs);
        if self.floating.count() == 0 {
            return found;
        }
        let moments = self.moments(rhs);
        found.extend(self.in_parts(b, rhs, &moments));
        found.sort_by_key(|imbalance| imbalance.first);
        self.floating.update(rhs, |part, run, rhs| {
            let excess = moments[part].excess();
            run.zip(rhs).for_each(|(k, rhs)| *rhs -= excess * self.left(k));
        });
        found
    }

    fn in_empty_rows(&self, b: &[T], rhs: &[T]) -> Vec<Imbalance> {
        let kinds = if self.has_empty_rows { &self.elimination.kinds[..] } else { &[] };
        let sources = (0..kinds.len()).filter(|&i| kinds[i] == Kind::Empty && b[i] != T::ZERO);
        // An empty row has no scale, so it is compared with the given rows that are equations.
        let norms = LazyCell::new(|| {
            let unscaled = |(k, &value)| quotient(value, self.scales.row(k));
            (typical(&collected(rhs.iter().enumerate().map(unscaled))), norm(b))
        });
        let imbalance = |first: usize| Imbalance {
            first,
            size: 1,
            amount: b[first].into(),
            share_of_part: 1.0,
            share_of_whole: b[first].abs() / norms.1,
            excess: (None, b[first].into()),
        };
        collected(sources.filter(|&i| size_of(b[i]) > rounding_in_sum(1) * norms.0).map(imbalance))
    }

    fn in_parts(&self, b: &[T], rhs: &[T], moments: &[Moments<T>]) -> Vec<Imbalance> {
        let (parts, placement) = (self.floating.parts(), &self.elimination.placement);
        // Of each left null vector `w` of the given matrix: `Σ |wᵢ bᵢ|`, and its maximum and 2-norm.
        let given = LazyCell::new(|| {
            let sizes = |(i, k): (usize, usize)| {
                let weight = (self.left(k) * self.scales.row(k)).abs();
                [weight * size_of(b[i]), weight, weight]
            };
            let join = |a: [f64; 3], b: [f64; 3]| [a[0] + b[0], a[1].max(b[1]), a[2].hypot(b[2])];
            let leaf = |run| {
                placement.of_normal(run).flat_map(Stretch::pairs).map(sizes).fold([0.0; 3], join)
            };
            self.floating.fold([0.0; 3], leaf, join)
        });
        let (typical, norm) = (LazyCell::new(|| typical(rhs)), LazyCell::new(|| norm(b)));
        let is_beyond_rounding = |&number: &usize| {
            let (Moments { sum, terms, squares }, part) = (moments[number], parts[number]);
            let rounding = match self.floating.side() {
                Side::Rows => COMPUTED_NULL.max(30.0 * self.null_error),
                _ if self.scales.is_iterated => COMPUTED_NULL,
                _ => rounding_in_sum(part.size),
            };
            // A small part may hold nothing but what is left of typical entries that cancelled.
            let lightness =
                if part.scale > 0.0 { (part.scale / self.typical_norm).min(1.0) } else { 1.0 };
            size_of(sum) > rounding * terms
                && size_of(sum) > rounding_in_sum(1) * *typical * lightness * squares.sqrt()
                && size_of(sum) > rounding * given[number][0]
        };
        let imbalance = |part: usize| {
            let (Moments { sum, terms, .. }, [_, largest, length]) = (moments[part], given[part]);
            Imbalance {
                first: placement.given(parts[part].first),
                size: parts[part].size,
                amount: (if self.scales.is_negated { -sum } else { sum } / largest).into(),
                share_of_part: size_of(sum) / terms,
                share_of_whole: sum.abs() / length / *norm,
                excess: (Some(part), moments[part].excess().into()),
            }
        };
        (0..parts.len()).filter(is_beyond_rounding).map(imbalance).collect()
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
            for (i, k) in placement.of_normal(run).flat_map(Stretch::pairs) {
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

/// The root mean square.
fn typical<T: Scalar>(values: &[T]) -> f64 {
    norm(values) / (values.len() as f64).sqrt()
}
