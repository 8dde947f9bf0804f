//! Gaussian elimination with partial pivoting for a banded matrix, vectorised across right-hand
//! sides.
//!
//! With `l` bands below the diagonal and `u` above it, a row costs at most `l (l + u)` operations
//! to factorise and `2 l + u` to solve, or `l + u` if no rows were exchanged.

use pulp::Simd;

use crate::Scalar;
use crate::memory::zeros;
use crate::pack::{Pack, Packed};
use crate::simd::arch;

/// Registers of a row that are solved together, which hides the latency of the recurrence.
const CHAINS: usize = 4;

/// The LU factors of a banded matrix.
#[derive(Clone, Debug)]
pub struct BandedLu<T> {
    lower: usize,
    /// The bands of U that can differ from zero. Exchanges add to them.
    reach: usize,
    /// Row `i` starts at column `i - lower`. It holds the negated multipliers of L, the inverse
    /// pivot, and U's entries over the negated pivot.
    rows: Vec<T>,
    stride: usize,
    /// The row that step `i` exchanged with row `i`.
    pivots: Vec<usize>,
}

impl<T: Scalar> BandedLu<T> {
    /// Factorises the matrix with the entries `(row, column, value)`, which lie in the `lower`
    /// bands below the diagonal or the `upper` above it. Duplicates add up.
    pub fn new(
        order: usize,
        [lower, upper]: [usize; 2],
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Self {
        let stride = 2 * lower + upper + 1;
        let mut rows = zeros(order * stride);
        for (row, column, value) in entries {
            assert!(column < order && row <= column + lower && column <= row + upper);
            rows[row * stride + lower + column - row] += value;
        }
        let mut factors = Self { lower, reach: upper, rows, stride, pivots: zeros(order) };
        (T::kernels().banded.factorise)(&mut factors);
        factors
    }

    /// Whether a pivot vanished, or the factors overflowed.
    pub fn is_singular(&self) -> bool {
        crate::vector::first_non_finite(&self.rows).is_some()
    }

    /// Replaces right-hand sides by their solutions. They are the columns of `x`, which is stored
    /// row after row.
    pub fn solve(&self, x: &mut [T]) {
        assert!(x.len().is_multiple_of(self.pivots.len()));
        (T::kernels().banded.solve)(self, x);
    }

    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> usize {
        row * self.stride + self.lower + column - row
    }
}

pub(crate) struct Kernels<T> {
    factorise: fn(&mut BandedLu<T>),
    solve: fn(&BandedLu<T>, &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { factorise, solve }
}

fn factorise<T: Packed>(lu: &mut BandedLu<T>) {
    let (order, upper) = (lu.pivots.len(), lu.reach);
    let size = |value: T| value.re().abs() + value.im().abs();
    for step in 0..order {
        let bottom = (step + lu.lower).min(order - 1);
        let larger = |best: usize, row: usize| {
            let [old, new] = [best, row].map(|row| size(lu.rows[lu.at(row, step)]));
            if new > old { row } else { best }
        };
        let pivot = (step + 1..=bottom).fold(step, larger);
        lu.pivots[step] = pivot;
        lu.reach = lu.reach.max(upper + pivot - step);
        let (count, top) = (lu.reach.min(order - 1 - step), lu.at(step, step));
        if pivot != step {
            let other = lu.at(pivot, step);
            (0..=count).for_each(|k| lu.rows.swap(top + k, other + k));
        }
        // The square of a complex pivot could leave the range of floating point.
        let unit = size(lu.rows[top]).recip();
        let inverse = T::ONE / (lu.rows[top] * unit) * unit;
        for row in step + 1..=bottom {
            let start = lu.at(row, step);
            let (above, entries) = lu.rows.split_at_mut(start);
            let multiplier = -entries[0] * inverse;
            entries[0] = multiplier;
            for (entry, &value) in entries[1..=count].iter_mut().zip(&above[top + 1..]) {
                *entry += multiplier * value;
            }
        }
        lu.rows[top] = inverse;
        lu.rows[top + 1..][..count].iter_mut().for_each(|entry| *entry *= -inverse);
    }
}

#[pulp::with_simd(solve = arch())]
#[inline(always)]
fn solve_with<S: Simd, T: Packed>(simd: S, lu: &BandedLu<T>, x: &mut [T]) {
    let width = x.len() / lu.pivots.len();
    let done = solve_groups::<S, T, CHAINS>(simd, lu, x, width, 0);
    let done = solve_groups::<S, T, 1>(simd, lu, x, width, done);
    let done = solve_groups::<_, T, 2>(pulp::Scalar, lu, x, width, done);
    solve_groups::<_, T, 1>(pulp::Scalar, lu, x, width, done);
}

/// Solves whole groups of `N` registers from the column `first` on, and returns where they end.
#[inline(always)]
fn solve_groups<S: Simd, T: Packed, const N: usize>(
    simd: S,
    lu: &BandedLu<T>,
    x: &mut [T],
    width: usize,
    mut first: usize,
) -> usize {
    let (order, span) = (lu.pivots.len(), N * Pack::<T, S>::LANES);
    while first + span <= width {
        let x = &mut x[first..];
        for (step, &pivot) in lu.pivots.iter().enumerate() {
            let solved: [_; N] = *group(simd, x, pivot * width);
            if pivot != step {
                *group::<S, T, N>(simd, x, pivot * width) = *group(simd, x, step * width);
                *group(simd, x, step * width) = solved;
            }
            for row in step + 1..order.min(step + 1 + lu.lower) {
                let multiplier = lu.rows[lu.at(row, step)];
                add_multiple(simd, multiplier, &solved, group(simd, x, row * width));
            }
        }
        for row in (0..order).rev() {
            let entries = &lu.rows[lu.at(row, row)..][..=lu.reach.min(order - 1 - row)];
            let mut sum = [Pack::zero(simd); N];
            add_multiple(simd, entries[0], group(simd, x, row * width), &mut sum);
            // The nearest row was solved last, so it comes last.
            for distance in (1..entries.len()).rev() {
                let known = group(simd, x, (row + distance) * width);
                add_multiple(simd, entries[distance], known, &mut sum);
            }
            *group(simd, x, row * width) = sum;
        }
        first += span;
    }
    first
}

#[inline(always)]
fn group<S: Simd, T: Packed, const N: usize>(
    simd: S,
    x: &mut [T],
    start: usize,
) -> &mut [Pack<T, S>; N] {
    let packs = Pack::slice_mut(simd, &mut x[start..][..N * Pack::<T, S>::LANES]);
    packs.first_chunk_mut().expect("the slice holds N registers")
}

#[inline(always)]
fn add_multiple<S: Simd, T: Packed, const N: usize>(
    simd: S,
    factor: T,
    x: &[Pack<T, S>; N],
    y: &mut [Pack<T, S>; N],
) {
    for k in 0..N {
        y[k] = x[k].mul_add(Pack::splat(simd, factor), y[k]);
    }
}
