//! A first or last row and column that fix the mean of a singular system by a multiplier:
//! `L u + c λ = b` and `dᵀ u = β`.
//!
//! With the left and right null vectors `w` and `z` of `L`, the multiplier is `λ = w* b / w* c`.
//! Then `L u = b - c λ` is compatible, and adding a multiple of `z` meets the border row.

use std::ops::Range;

use zolotarev_core::{Operator, Scalar, SparseMatrix};
use zolotarev_kernels::internal::{collected, copied};
use zolotarev_kernels::{vector, zeros};

use crate::balance::Moments;
use crate::elimination::quotient;
use crate::floating::Side;
use crate::map::Map;
use crate::rows::assemble;
use crate::{Imbalance, NormalOptions, Rewritten};

/// A border has more entries than the widest stencil, unless it is full.
const MIN_ENTRIES: usize = 28;

#[derive(Clone, Debug)]
pub(crate) struct Border<T> {
    /// The number of the multiplier, and those of the other unknowns.
    at: usize,
    pub(crate) others: Range<usize>,
    /// `L`, whose map this border goes with.
    inner: Rewritten<T>,
    /// `c`, as given and as gathered, and the conjugate of `d`.
    column: Vec<T>,
    gathered: Vec<T>,
    row: Vec<T>,
    /// The floating part that the border holds, and its null vector with `dᵀ z = 1`.
    part: usize,
    null: Vec<T>,
}

impl<T: Scalar> Border<T> {
    /// The border of `given` and the normal matrix of the rest, of which `map` becomes the map.
    pub(crate) fn split_off(
        given: &SparseMatrix<T>,
        options: &NormalOptions,
        map: &mut Map<T>,
    ) -> Option<(Self, Rewritten<T>)> {
        let order = given.order() - 1;
        let is_border = |&i: &usize| {
            given.get(i, i) == T::ZERO && given.row(i).0.len() >= MIN_ENTRIES.min(order).max(2)
        };
        let at = [order, 0].into_iter().find(is_border)?;
        let others = if at == 0 { 1..order + 1 } else { 0..order };
        let inner = Rewritten::on_grid(assemble(order, |i, row| {
            let (columns, values) = given.row(others.start + i);
            let entries = columns.iter().zip(values).filter(|entry| *entry.0 != at);
            row.extend(entries.map(|(&j, &value)| (j - others.start, value)));
        })?);
        let mut options = options.clone();
        options.volumes = options.volumes.map(|volumes| copied(&volumes[others.clone()]).into());
        let normal = map.build(inner.entries(), &options, &mut None);

        let column: Vec<T> = collected(others.clone().map(|i| given.get(i, at)));
        let row: Vec<T> = collected(others.clone().map(|j| given.get(at, j).conj()));
        let mut gathered = zeros(map.elimination.placement.order());
        map.gather(inner.entries(), &column, &mut gathered);
        let touches = map.floating.fold(
            false,
            |run| gathered[run].iter().any(|&c| c != T::ZERO),
            |a, b| a || b,
        );
        let parts = map.floating.parts();
        let held = (0..parts.len()).filter(|&part| touches[part] && parts[part].is_whole);
        let part = held
            .max_by_key(|&part| parts[part].size)
            .filter(|_| map.floating.side() != Side::Columns)?;

        let (mut shifts, mut null) = (vec![T::ZERO; parts.len()], zeros(order));
        shifts[part] = -T::ONE;
        map.scatter(inner.entries(), &zeros(order), &zeros(gathered.len()), &shifts, &mut null);
        let [sum, size] = [
            vector::dot(&row, &null),
            row.iter().zip(&null).map(|(&d, &z)| T::from((d * z).abs())).sum(),
        ];
        let Moments { sum: moment, terms, .. } = map.moments(&gathered)[part];
        // A border that is orthogonal to a null vector does not hold it.
        if sum.abs() <= 1e-8 * size.re() || moment.abs() < 1e-8 * terms {
            return None;
        }
        vector::scale(sum.inverse(), &mut null);
        let normal = normal.unwrap_or_else(|| inner.clone());
        Some((Self { at, others, inner, column, gathered, row, part, null }, normal))
    }

    /// `λ` and `b - c λ`. `rhs` is workspace.
    fn balanced(&self, map: &Map<T>, b: &[T], rhs: &mut [T]) -> (T, Vec<T>) {
        let mut b = copied(&b[self.others.clone()]);
        map.gather(self.inner.entries(), &b, rhs);
        let [load, unit] = [rhs, &self.gathered[..]].map(|x| map.moments(x)[self.part].sum);
        let multiplier = if unit == T::ZERO { T::ZERO } else { quotient(load, unit) };
        vector::add_scaled(-multiplier, &self.column, &mut b);
        (multiplier, b)
    }

    pub(crate) fn reduce(&self, map: &Map<T>, b: &[T], rhs: &mut [T]) -> Vec<Imbalance> {
        let b = self.balanced(map, b, rhs).1;
        map.gather(self.inner.entries(), &b, rhs);
        let mut imbalances = map.balance(&b, rhs);
        imbalances.retain(|imbalance| imbalance.excess.0 != Some(self.part));
        imbalances.iter_mut().for_each(|imbalance| imbalance.first += self.others.start);
        imbalances
    }

    pub(crate) fn expand(&self, map: &Map<T>, b: &[T], x: &[T], u: &mut [T]) {
        let (multiplier, balanced) = self.balanced(map, b, &mut zeros(x.len()));
        u[self.at] = multiplier;
        let u = &mut u[self.others.clone()];
        map.expand(self.inner.entries(), &balanced, x, u);
        vector::add_scaled(b[self.at] - vector::dot(&self.row, u), &self.null, u);
    }
}
