//! Interpolation from the coarse points, by truncated Jacobi steps on `A P = 0` at the fine ones.
//!
//! With `wᵢⱼ = -aᵢⱼ tⱼ` over the strong couplings, and `σᵢ = -Σ aᵢⱼ` over the same, a step is
//!
//! ```text
//! Pᵢ = σᵢ / (σᵢ + sᵢ) · Σ wᵢⱼ Pⱼ / Σ wᵢⱼ,      tᵢ = Σ wᵢⱼ / (Σ wᵢⱼ + μᵢ)
//! ```
//!
//! The trust `t` is 1 at a coarse point and 0 at one that has no row yet, and `μᵢ` is the mean
//! coupling to those. It discounts a neighbour whose row was made without the point that now asks.
//! The first step is direct interpolation. The second gives the extended+e interpolation of Li,
//! Sjögreen and Yang (2021), a cheaper form of extended+i. Aggressive coarsening takes a third.

use std::hint::select_unpredictable;

use zolotarev_kernels::internal::prefetch;
use zolotarev_kernels::zeros;

use super::{Reach, Splitting};
use crate::accumulator::Accumulator;
use crate::parallel::{Workspaces, map, pieces, pieces_of};
use crate::real::{Real, indicator};
use crate::rows::Rows;

/// The most coarse points from which one point interpolates.
pub(crate) const WIDTH: usize = 4;

/// As many while the steps are under way, which is cheaper and as good.
const DRAFT_WIDTH: usize = 2;

/// A weight below this part of the largest in its row is dropped.
const NEGLIGIBLE: f64 = 0.1;

/// The same in the last step without convection, where thinner coarse levels are worth an iteration.
const SLIGHT: f64 = 0.2;

/// The matrix `P`. Unused place `k` of a row has the weight 0 and the column `coarse_order + k`, so
/// that loops need no branch, and the places in use come first.
pub(crate) struct Interpolation<F> {
    pub(crate) coarse_order: usize,
    pub(crate) columns: Vec<[u32; WIDTH]>,
    pub(crate) weights: Vec<[F; WIDTH]>,
    /// `1 - P 1`, free of the weights' rounding: exactly 0 where constants are interpolated.
    pub(crate) defects: Vec<F>,
}

/// One row of at most `N` weights.
struct Row<F, const N: usize> {
    columns: [u32; N],
    weights: [F; N],
    defect: F,
    trust: F,
}

/// An interpolation on its way: each row's columns, and then its weights, defect and trust.
struct Iterate<F> {
    columns: Vec<[u32; DRAFT_WIDTH]>,
    numbers: Vec<[F; DRAFT_WIDTH + 2]>,
}

impl<F: Real> Interpolation<F> {
    pub(crate) fn new(a: &Rows<F>, splitting: &Splitting, is_convective: bool) -> Self {
        let (order, coarse_order) = (a.order(), splitting.coarse_order);
        let steps = Steps { a, splitting, negligible: F::of(NEGLIGIBLE) };
        let workspaces = Workspaces::new(|| Accumulator::new(coarse_order));
        let mut old = Iterate::new(order, &workspaces, |_, row| steps.direct(row));
        if splitting.reach == Reach::SecondNeighbour {
            old = Iterate::new(order, &workspaces, |sums, row| match old.row(row) {
                reached if reached.trust > F::ZERO => reached,
                _ => steps.jacobi(row, &old, sums),
            });
        }
        let steps =
            if is_convective { steps } else { Steps { negligible: F::of(SLIGHT), ..steps } };
        let (mut columns, mut weights, mut defects) = (zeros(order), zeros(order), zeros(order));
        let targets =
            pieces_of(&mut columns).zip(pieces_of(&mut weights)).zip(pieces_of(&mut defects));
        map(pieces(order).zip(targets), |(rows, ((columns, weights), defects))| {
            workspaces.with(|sums| {
                for (at, row) in rows.enumerate() {
                    let row = steps.jacobi(row, &old, sums);
                    (columns[at], weights[at], defects[at]) =
                        (row.columns, row.weights, row.defect);
                }
            });
        });
        Self { coarse_order, columns, weights, defects }
    }

    /// Moves all the weight of each row to its largest place. A Galerkin product then has no more
    /// entries than the fine operator.
    pub(crate) fn narrow(&mut self) {
        let unused: [u32; WIDTH] = std::array::from_fn(|place| (self.coarse_order + place) as u32);
        map(
            pieces_of(&mut self.columns).zip(pieces_of(&mut self.weights)),
            |(columns, weights)| {
                for (columns, weights) in columns.iter_mut().zip(weights) {
                    columns[1..].copy_from_slice(&unused[1..]);
                    weights[0] = weights.iter().copied().sum();
                    weights[1..].fill(F::ZERO);
                }
            },
        );
    }

    /// Starts to fetch a row, which need not exist.
    #[inline(always)]
    pub(crate) fn fetch(&self, row: usize) {
        prefetch(self.columns.as_ptr().wrapping_add(row));
        prefetch(self.weights.as_ptr().wrapping_add(row));
    }

    /// The number of places in use in a row.
    #[inline(always)]
    pub(crate) fn length(&self, row: usize) -> usize {
        self.columns[row].iter().filter(|&&column| (column as usize) < self.coarse_order).count()
    }
}

impl<F: Real> Iterate<F> {
    fn new<W: Send>(
        order: usize,
        workspaces: &Workspaces<W, impl Fn() -> W + Sync>,
        make: impl Fn(&mut W, usize) -> Row<F, DRAFT_WIDTH> + Sync,
    ) -> Self {
        let (mut columns, mut numbers) = (zeros(order), zeros(order));
        let targets = pieces_of(&mut columns).zip(pieces_of(&mut numbers));
        map(pieces(order).zip(targets), |(rows, (columns, numbers))| {
            workspaces.with(|workspace| {
                for (row, (columns, numbers)) in rows.zip(columns.iter_mut().zip(numbers)) {
                    let row = make(workspace, row);
                    *columns = row.columns;
                    *numbers = [row.weights[0], row.weights[1], row.defect, row.trust];
                }
            });
        });
        Self { columns, numbers }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row<F, DRAFT_WIDTH> {
        let [weights @ .., defect, trust] = self.numbers[row];
        Row { columns: self.columns[row], weights, defect, trust }
    }
}

struct Steps<'a, F> {
    a: &'a Rows<F>,
    splitting: &'a Splitting,
    negligible: F,
}

impl<F: Real> Steps<'_, F> {
    /// The first step, from the identity at the coarse points.
    #[inline(always)]
    fn direct(&self, row: usize) -> Row<F, DRAFT_WIDTH> {
        if let Some(fixed) = self.fixed(row) {
            return fixed;
        }
        let (mut largest, mut balance) = (Largest::new(), Balance::new());
        for (column, value) in self.a.strong(row).iter() {
            let number = self.splitting.numbers[column];
            let share = balance.add(-value, indicator(number != Splitting::FINE), F::ZERO);
            largest.offer(number, share);
        }
        self.finish(row, largest, &balance)
    }

    #[inline(always)]
    fn jacobi<const N: usize>(
        &self,
        row: usize,
        old: &Iterate<F>,
        sums: &mut Accumulator<F>,
    ) -> Row<F, N> {
        if let Some(fixed) = self.fixed(row) {
            return fixed;
        }
        let (mut sum, mut balance) = (sums.begin(), Balance::new());
        for (column, value) in self.a.strong(row).iter() {
            let Row { columns, weights, defect, trust } = old.row(column);
            sum.add_row(balance.add(-value, trust, defect), &columns, &weights);
        }
        let mut largest = Largest::new();
        sum.drain(|column, weight| largest.offer(column, weight));
        self.finish(row, largest, &balance)
    }

    /// The row of a coarse point, or of one that the smoother alone takes care of.
    #[inline(always)]
    fn fixed<const N: usize>(&self, row: usize) -> Option<Row<F, N>> {
        let mut fixed = self.empty(F::ONE);
        if self.splitting.is_coarse(row) {
            (fixed.columns[0], fixed.weights[0]) = (self.splitting.numbers[row], F::ONE);
            return Some(Row { defect: F::ZERO, ..fixed });
        }
        self.a.strong(row).columns.is_empty().then_some(fixed)
    }

    #[inline(always)]
    fn empty<const N: usize>(&self, trust: F) -> Row<F, N> {
        let columns = std::array::from_fn(|place| (self.splitting.coarse_order + place) as u32);
        Row { columns, weights: [F::ZERO; N], defect: F::ONE, trust }
    }

    /// Scales the weights that are kept so that they add up to what all of them would.
    #[inline(always)]
    fn finish<const N: usize>(
        &self,
        row: usize,
        largest: Largest<N>,
        balance: &Balance<F>,
    ) -> Row<F, N> {
        let (mut result, kept) = (self.empty(balance.trust()), largest.entries::<F>());
        if kept[0].1 < F::min_positive_value() {
            return result;
        }
        for (place, (column, weight)) in kept.into_iter().enumerate() {
            let is_kept = weight > self.negligible * kept[0].1;
            result.columns[place] = select_unpredictable(is_kept, column, result.columns[place]);
            result.weights[place] = indicator::<F>(is_kept) * weight;
        }
        // A negative reaction may raise the weights, but not without bound.
        let reaction = self.a.sums[row].larger(F::of(-0.5) * balance.strong);
        let inherited = balance.defect / balance.trusted;
        let defect = (reaction + balance.strong * inherited) / (reaction + balance.strong);
        let scale = (F::ONE - defect) / result.weights.into_iter().sum();
        Row { weights: result.weights.map(|weight| scale * weight), defect, ..result }
    }
}

/// Sums over the strong couplings of a row.
struct Balance<F> {
    /// `σ`.
    strong: F,
    /// `Σ w`.
    trusted: F,
    /// `Σ wⱼ (1 - Pⱼ 1)`.
    defect: F,
    /// The couplings to points that have no row yet, and their number.
    unreached: F,
    unreached_count: F,
}

impl<F: Real> Balance<F> {
    #[inline(always)]
    fn new() -> Self {
        let [strong, trusted, defect, unreached, unreached_count] = [F::ZERO; 5];
        Self { strong, trusted, defect, unreached, unreached_count }
    }

    /// Counts a neighbour, and returns its `w`.
    #[inline(always)]
    fn add(&mut self, conductance: F, trust: F, defect: F) -> F {
        let (share, is_unreached) = (conductance * trust, indicator::<F>(trust == F::ZERO));
        self.strong += conductance;
        self.trusted += share;
        self.defect += share * defect;
        self.unreached += is_unreached * conductance;
        self.unreached_count += is_unreached;
        share
    }

    #[inline(always)]
    fn trust(&self) -> F {
        self.trusted / (self.trusted + self.unreached / self.unreached_count.larger(F::ONE))
    }
}

/// The largest of some weights that are not negative, descending. The bits of each, in single
/// precision, lie above its column in one double. Those sort as the weights do, without a branch.
struct Largest<const N: usize>([f64; N]);

impl<const N: usize> Largest<N> {
    #[inline(always)]
    fn new() -> Self {
        Self([0.0; N])
    }

    #[inline(always)]
    fn offer<F: Real>(&mut self, column: u32, weight: F) {
        let bits = u64::from((weight.wide() as f32).abs().to_bits()) << 32 | u64::from(column);
        let mut key = f64::from_bits(bits);
        for kept in &mut self.0 {
            (*kept, key) = (key.larger(*kept), key.smaller(*kept));
        }
    }

    #[inline(always)]
    fn entries<F: Real>(self) -> [(u32, F); N] {
        self.0
            .map(f64::to_bits)
            .map(|key| (key as u32, F::of(f32::from_bits((key >> 32) as u32).into())))
    }
}
