//! Axes whose eigenvectors are sines and cosines.
//!
//! The test is on `M = W⁻¹ T`, which no scaling of the rows changes. A rounded grid perturbs its
//! couplings by `n ε`, and that is harmless as long as the sums of the rows are right: those act on
//! the solution itself, and the couplings only on its differences. So the sums are tested strictly.

use zolotarev_core::{Axis, Operator, Scalar, Separable};
use zolotarev_kernels::internal::modal::{Ends, Mirror, Modes, Treatment, Waves};

use super::{MAX_CONDITION, rows};

/// How far the couplings may differ, for each node of the axis.
const COUPLING_TOLERANCE: f64 = 64.0 * f64::EPSILON;

/// How far the sums of the rows may differ, relative to the rows of the whole operator.
const SUM_TOLERANCE: f64 = 1e-13;

/// Each mirror makes the node beyond the end a multiple of the end node plus one of its neighbour.
const MIRRORS: [(Mirror, [f64; 2]); 4] = [
    (Mirror::OddAtNode, [0.0, 0.0]),
    (Mirror::OddAtFace, [-1.0, 0.0]),
    (Mirror::EvenAtNode, [0.0, 1.0]),
    (Mirror::EvenAtFace, [1.0, 0.0]),
];

/// An axis with `M = S (least · I + coupling · K) S⁻¹`, where `K` is the second difference
/// `(-1, 2, -1)` and `S = diag(growthʲ)` accounts for constant convection.
pub(super) struct Uniform<T> {
    pub(super) order: usize,
    pub(super) ends: Ends,
    least: T,
    coupling: T,
    growth: f64,
}

impl<T: Scalar> Uniform<T> {
    /// `scale` is the size of the softest rows of the operator over their weights. Separating it
    /// has left rounding errors of that size in the diagonals.
    pub(super) fn find(operator: &Separable<T>, axis: Axis, scale: f64) -> Option<Self> {
        let order = Some(operator.factor(axis).order()).filter(|&order| order >= 3)?;
        // As `[lower, sum, upper]`.
        let rows = || {
            rows(operator, axis)
                .map(|[lower, diagonal, upper]| [lower, lower + diagonal + upper, upper])
        };
        let inner = || rows().take(order - 1).skip(1);
        let [lower, sum, upper] = mean(inner())?;

        let tolerance = COUPLING_TOLERANCE * order.max(16) as f64;
        let close = |a: T, b: T, slack: f64| (a - b).abs() <= tolerance * b.abs() + slack;
        let agrees = |found: [T; 3], expected: [T; 3]| {
            (0..3).all(|k| {
                close(found[k], expected[k], if k == 1 { SUM_TOLERANCE * scale } else { 0.0 })
            })
        };
        let is_symmetric = close(lower, upper, 0.0);
        let growth = if is_symmetric { 1.0 } else { (lower.abs() / upper.abs()).sqrt() };
        let coupling = -(lower / growth + upper * growth) * 0.5;
        let (lower, upper) = (-coupling * growth, -coupling / growth);
        if !inner().all(|row| agrees(row, [lower, sum, upper])) {
            return None;
        }

        let (first, [inward, last_sum, outward]) = (rows().next()?, rows().last()?);
        let mirror = |found: [T; 3], outward: T, inward: T| {
            let row = |[own, neighbour]: [f64; 2]| {
                let change = inward * neighbour - outward - coupling * own;
                [T::ZERO, sum + change, inward * (1.0 + neighbour)]
            };
            MIRRORS.into_iter().find(|mirror| agrees(found, row(mirror.1))).map(|mirror| mirror.0)
        };
        let last = [outward, last_sum, inward];
        let ends = if is_symmetric
            && [first, last].into_iter().all(|row| agrees(row, [lower, sum, upper]))
        {
            Ends::Joined
        } else {
            Ends::Mirrors([mirror(first, lower, upper)?, mirror(last, upper, lower)?])
        };
        let least = sum - upper * (1.0 - growth).powi(2);
        Some(Self { order, ends, least, coupling, growth })
            .filter(|this| this.condition() <= MAX_CONDITION)
    }

    /// That of `S`.
    pub(super) fn condition(&self) -> f64 {
        self.growth.max(self.growth.recip()).powf((self.order - 1) as f64)
    }

    /// Takes the transforms from `old`, if they are the same.
    pub(super) fn modes(&self, weights: &[f64], old: Option<Modes<T>>) -> Modes<T> {
        let waves = match old.filter(|old| old.shifts.len() == self.order).map(|old| old.treatment)
        {
            Some(Treatment::Waves(waves)) if waves.ends() == self.ends => waves,
            _ => Waves::new(self.order, self.ends),
        };
        let after: Vec<f64> = (0..self.order).map(|j| self.growth.powf(j as f64)).collect();
        let mut before: Vec<f64> =
            weights.iter().zip(&after).map(|(w, s)| (w * s).recip()).collect();
        if let Ends::Mirrors(mirrors) = self.ends {
            // Only half of the cell of such a node lies inside.
            for (mirror, node) in mirrors.into_iter().zip([0, self.order - 1]) {
                before[node] *= if mirror == Mirror::EvenAtNode { 0.5 } else { 1.0 };
            }
        }
        let shifts =
            waves.eigenvalues().iter().map(|&value| self.least + self.coupling * value).collect();
        Modes { before, after, shifts, treatment: Treatment::Waves(waves) }
    }
}

/// The mean of each band, which is exact if the rows are equal.
fn mean<T: Scalar>(mut rows: impl Iterator<Item = [T; 3]>) -> Option<[T; 3]> {
    let (first, mut count, mut deviations) = (rows.next()?, 1.0, [T::ZERO; 3]);
    for row in rows {
        (0..3).for_each(|k| deviations[k] += row[k] - first[k]);
        count += 1.0;
    }
    Some([0, 1, 2].map(|k| first[k] + deviations[k] / count))
}
