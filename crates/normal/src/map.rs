//! The map between a system and its normal form: `rhs = P R (b - A u⁰)` and `u = u⁰ + C x`.
//!
//! `u⁰` meets the eliminated rows with the free unknowns at zero, and `P` projects onto the range.

use std::cell::Cell;
use std::sync::Arc;

use zolotarev_core::internal::parallel::ROWS_PER_TASK;
use zolotarev_core::{Pattern, Scalar, Stencil};
use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::zeros;

use crate::elimination::{Elimination, Kind, quotient, solve_row};
use crate::floating::{Floating, Side};
use crate::levels::Span;
use crate::placement::Stretch;
use crate::residual::norm;
use crate::scales::Scales;
use crate::stage::Stage;
use crate::survey::Contrast;
use crate::{Entries, NormalOptions, Rewritten, separable};

/// A mean of up to this many times the norm of the solution is taken off in one pass.
const STRAY: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Map<T> {
    pub(crate) elimination: Elimination,
    pub(crate) scales: Scales<T>,
    pub(crate) floating: Floating,
    /// The null vectors on the side where they are not constant, once they are known.
    pub(crate) null: Vec<T>,
    pub(crate) null_error: f64,
    pub(crate) is_hermitian: bool,
    pub(crate) has_empty_rows: bool,
    /// The norms of the given rows, and the size of a typical normal one.
    pub(crate) given_norms: Span,
    pub(crate) typical_norm: f64,
    pub(crate) contrast: Contrast,
    volumes: Option<Arc<Vec<f64>>>,
    /// Workspace of the graph searches, kept for the next update.
    numbers: Vec<u32>,
}

impl<T: Scalar> Map<T> {
    /// Becomes the map of `given`, and returns the normal matrix unless that is `given` itself.
    pub(crate) fn build(
        &mut self,
        given: Entries<'_, T>,
        options: &NormalOptions,
        spare: &mut Option<Rewritten<T>>,
    ) -> Option<Rewritten<T>> {
        self.elimination.keep_all(given.order());
        self.scales.clear();
        self.null.clear();
        self.volumes.clone_from(&options.volumes);
        self.has_empty_rows = false;
        let stored = match given {
            Entries::Stencil(_) => None,
            Entries::Sparse(_) if !options.rewrites => None,
            Entries::Sparse(sparse) => spare
                .take_if(|spare| matches!(spare, Rewritten::Stencil(_)) && spare.assign(given))
                .or_else(|| Stencil::detect(sparse).map(Rewritten::Stencil)),
            Entries::Separable(operator) => {
                if let Some(found) =
                    separable::normalise(operator, options.rewrites, &mut self.scales)
                {
                    self.is_hermitian = found.written.as_ref().unwrap_or(operator).is_hermitian();
                    (self.floating, self.given_norms) = (found.floating, found.norms);
                    (self.typical_norm, self.contrast) = (0.0, separable::contrast(operator));
                    return found.written.map(Rewritten::Separable);
                }
                // An overflow would become a zero, which the verdict on the given system exposes.
                let mut stencil = Stencil::zero(operator.shape(), Pattern::Star);
                let _ = stencil.assign_rows(operator);
                Some(Rewritten::Stencil(stencil))
            }
        };

        let mut stage = Stage::new(given, stored, spare);
        self.given_norms = stage.survey.all_norms();
        if options.rewrites {
            self.has_empty_rows = stage.survey.empty > 0;
            stage.replace(|rows, survey, spare| {
                self.elimination.apply(rows, survey, spare, &mut self.numbers)
            });
            self.scales.apply(&mut stage, &mut self.numbers);
        }
        self.floating = Floating::find(&stage.rows(), &stage.survey, &mut self.numbers);
        self.is_hermitian = stage.survey.is_hermitian();
        (self.typical_norm, self.contrast) = (stage.survey.norms.middle(), stage.survey.contrast());
        stage.written.filter(|_| self.changes_matrix() || !matches!(given, Entries::Separable(_)))
    }

    /// Whether the normal matrix has other entries than the given one.
    pub(crate) fn changes_matrix(&self) -> bool {
        !self.elimination.kinds.is_empty() || !self.scales.is_identity()
    }

    /// The entry of its part's left null vector at normal unknown `k`, or 0 while that is unknown.
    #[inline(always)]
    pub(crate) fn left(&self, k: usize) -> T {
        if self.floating.side() == Side::Rows {
            self.null.get(k).copied().unwrap_or(T::ZERO)
        } else {
            T::ONE
        }
    }

    /// The same for the right null vector.
    #[inline(always)]
    pub(crate) fn right(&self, k: usize) -> T {
        if self.floating.side() == Side::Columns {
            self.null.get(k).copied().unwrap_or(T::ZERO)
        } else {
            T::ONE
        }
    }

    /// `rhs = R (b - A u⁰)`.
    pub(crate) fn gather(&self, given: Entries<'_, T>, b: &[T], rhs: &mut [T]) {
        let (elimination, matrix) = (&self.elimination, given.matrix());
        self.select(b, rhs, |i, k, mut value| {
            if elimination.kind(i) == Kind::Adjacent {
                matrix.for_each_in_row(i, &mut |j, entry| {
                    value -= entry * elimination.value(given, j, &|e| b[e], &|_| T::ZERO);
                });
            }
            self.scales.row(k) * value
        });
    }

    /// `x = C⁻¹ u`.
    pub(crate) fn restrict(&self, u: &[T], x: &mut [T]) {
        match &self.scales.columns[..] {
            [] => self.select(u, x, |_, _, value| value),
            columns => self.select(u, x, |_, k, value| quotient(value, columns[k])),
        }
    }

    /// Sets normal entry `k` to `convert(i, k, given[i])`, or to zero if it is not free.
    fn select(&self, given: &[T], normal: &mut [T], convert: impl Fn(usize, usize, T) -> T + Sync) {
        for_each_chunk(normal, ROWS_PER_TASK, &|chunk, normal| {
            let start = chunk * ROWS_PER_TASK;
            for stretch in self.elimination.placement.of_normal(start..start + normal.len()) {
                let normal = &mut normal[stretch.normal - start..][..stretch.length];
                normal.copy_from_slice(&given[stretch.given..][..stretch.length]);
                if self.changes_matrix() {
                    for ((i, k), value) in stretch.pairs().zip(normal) {
                        let is_free = self.elimination.kind(i).is_free();
                        *value = if is_free { convert(i, k, *value) } else { T::ZERO };
                    }
                }
            }
        });
    }

    /// `u = u⁰ + C x`, less the multiple of each null vector that makes its part's mean zero.
    pub(crate) fn expand(&self, given: Entries<'_, T>, b: &[T], x: &[T], u: &mut [T]) {
        let means = self.means(given, b, x);
        self.scatter(given, b, x, &means, u);
        // An iteration may have strayed so far along a null vector that its rounding is left over.
        let size = |(&mean, &k): (&T, &usize)| (mean * self.scales.column(k)).abs();
        let stray = means.iter().zip(self.floating.anchors()).map(size).fold(0.0, f64::max);
        if stray > 0.0 && stray > STRAY * norm(u) {
            let mut x = zeros(x.len());
            self.restrict(u, &mut x);
            self.scatter(given, b, &x, &self.means(given, b, &x), u);
        }
    }

    /// `u = u⁰ + C (x - Σ shiftₚ zₚ)`, with the right null vector `zₚ` of each part.
    pub(crate) fn scatter(
        &self,
        given: Entries<'_, T>,
        b: &[T],
        x: &[T],
        shifts: &[T],
        u: &mut [T],
    ) {
        let elimination = &self.elimination;
        for_each_chunk(u, ROWS_PER_TASK, &|chunk, u| {
            let start = chunk * ROWS_PER_TASK;
            for stretch in elimination.placement.of_given(start..start + u.len()) {
                let (first, u) =
                    (stretch.normal, &mut u[stretch.given - start..][..stretch.length]);
                u.copy_from_slice(&x[first..][..stretch.length]);
                for (part, run) in self.floating.within(first..first + stretch.length) {
                    run.for_each(|k| u[k - first] -= shifts[part] * self.right(k));
                }
                let columns = self.scales.columns.get(first..).unwrap_or_default();
                u.iter_mut().zip(columns).for_each(|(u, &factor)| *u *= factor);
            }
            let kinds = elimination.kinds.get(start..).unwrap_or_default();
            for ((i, u), kind) in (start..).zip(u).zip(kinds) {
                match kind {
                    Kind::Free | Kind::Adjacent => {}
                    Kind::Dependent => *u = T::ZERO,
                    _ => *u = elimination.value(given, i, &|e| b[e], &|_| T::ZERO),
                }
            }
        });
        let meet = |i: usize, u: &mut [T]| u[i] = solve_row(given, i, b[i], |j| u[j]);
        elimination.dependents.iter().for_each(|&i| meet(i, u));
        if elimination.has_penalties {
            let penalised = (0..u.len()).filter(|&i| elimination.kinds[i] == Kind::Penalised);
            penalised.chain(elimination.dependents.iter().copied()).for_each(|i| meet(i, u));
        }
    }

    /// The mean of `u` over each floating part, in units of that of its null vector.
    fn means(&self, given: Entries<'_, T>, b: &[T], x: &[T]) -> Vec<T> {
        if self.floating.count() == 0 {
            return Vec::new();
        }
        let (elimination, placement) = (&self.elimination, &self.elimination.placement);
        let volume = |i: usize| self.volumes.as_ref().map_or(1.0, |volumes| volumes[i]);
        let add = |a: [T; 2], b: [T; 2]| [a[0] + b[0], a[1] + b[1]];
        let leaf = |run| {
            let terms =
                |(i, k)| [x[k], self.right(k)].map(|x| self.scales.column(k) * x * volume(i));
            placement.of_normal(run).flat_map(Stretch::pairs).map(terms).fold([T::ZERO; 2], add)
        };
        let mut sums = self.floating.fold([T::ZERO; 2], leaf, add);

        for &i in &elimination.dependents {
            let part = Cell::new(None);
            let null = |j: usize| {
                let k = placement.normal(j);
                let Some((own, _)) = self.floating.within(k..k + 1).next() else { return T::ZERO };
                part.set(part.get().or(Some(own)));
                if part.get() == Some(own) {
                    self.scales.column(k) * self.right(k)
                } else {
                    T::ZERO
                }
            };
            let null = elimination.value(given, i, &|_| T::ZERO, &null);
            if let Some(part) = part.get() {
                let free = |j| self.scales.column(placement.normal(j)) * x[placement.normal(j)];
                let value = elimination.value(given, i, &|e| b[e], &free);
                sums[part] = add(sums[part], [value * volume(i), null * volume(i)]);
            }
        }
        let means = sums.iter().zip(self.floating.parts());
        means
            .map(|(&[sum, unit], part)| match part.is_whole && unit != T::ZERO {
                true => quotient(sum, unit),
                false => T::ZERO,
            })
            .collect()
    }
}
