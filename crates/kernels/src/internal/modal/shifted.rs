//! Solves with one tridiagonal matrix and a different shift in each lane.
//!
//! The elimination is redone in each solve, which costs less than fetching factors, and does not
//! pivot. It leaves `x[i] = value + ratio · x[i+1] + spike · x[last]`, with no spike on an open line.

use pulp::Simd;

use super::tile::Row;
use crate::Scalar;
use crate::pack::{Pack, Packed};
use crate::scalar::size;

/// A pivot below this share of its row counts as zero. It is that of the null vector, whose share
/// in the solution is then left at zero.
const LEAST_PIVOT: f64 = 5e-12;

/// A coupling around a ring that has decayed to this is dropped, before it turns subnormal and slow.
const DECAYED: f64 = 1e-40;

/// A tridiagonal matrix, which may be cyclic.
#[derive(Clone, Debug)]
pub struct Bands<T> {
    /// `[lower, diagonal, upper]`, and the largest pivot that counts as zero.
    rows: Vec<([T; 3], f64)>,
}

/// `values`, with a zero in each lane where `gauge` is no more than `least`.
#[inline(always)]
fn unless_small<S: Simd, T: Packed>(
    mut values: Pack<T, S>,
    gauge: Pack<T, S>,
    least: f64,
) -> Pack<T, S> {
    for (value, &gauge) in values.lanes_mut().iter_mut().zip(gauge.lanes()) {
        *value = if size(gauge) <= least { T::ZERO } else { *value };
    }
    values
}

impl<T: Scalar> Bands<T> {
    /// From the rows `[lower, diagonal, upper]`, whose squares must not overflow. No pivot above
    /// `significant` counts as zero.
    pub fn new(rows: impl Iterator<Item = [T; 3]>, significant: f64) -> Self {
        let least = |row: [T; 3]| LEAST_PIVOT * row.into_iter().map(size).sum::<f64>();
        Self { rows: rows.map(|row| (row, least(row).min(significant))).collect() }
    }

    fn is_cyclic(&self) -> bool {
        self.rows[0].0[0] != T::ZERO || self.rows[self.rows.len() - 1].0[2] != T::ZERO
    }

    /// The rows of workspace that a solve needs.
    pub(super) fn room(&self) -> usize {
        self.rows.len() * if self.is_cyclic() { 2 } else { 1 }
    }
}

#[inline(always)]
pub(super) fn solve<S: Simd, T: Packed>(
    simd: S,
    bands: &Bands<T>,
    shifts: Row<T, S>,
    x: &mut [Row<T, S>],
    room: &mut [Row<T, S>],
) {
    match bands.is_cyclic() {
        true => eliminate::<S, T, true>(simd, bands, shifts, x, room),
        false => eliminate::<S, T, false>(simd, bands, shifts, x, room),
    }
}

#[inline(always)]
fn eliminate<S: Simd, T: Packed, const IS_CYCLIC: bool>(
    simd: S,
    Bands { rows }: &Bands<T>,
    shifts: Row<T, S>,
    x: &mut [Row<T, S>],
    room: &mut [Row<T, S>],
) {
    let last = rows.len() - 1;
    let (ratios, spikes) = room.split_at_mut(last);
    let (zero, one) = ([Pack::zero(simd); 2], [Pack::splat(simd, T::ONE); 2]);
    // The node before the present one, and node 0, in terms of the present one and the last.
    let (mut value, mut ratio, mut spike) = (zero, zero, one);
    let (mut first_value, mut first_ratio, mut first_spike) = (zero, one, zero);
    for (i, &([lower, diagonal, upper], least)) in rows[..last].iter().enumerate() {
        let (before, after) = (Pack::splat(simd, -lower), Pack::splat(simd, -upper));
        for (k, &shift) in shifts.iter().enumerate() {
            let pivot = (-before).mul_add(ratio[k], Pack::splat(simd, diagonal) + shift);
            let inverse = unless_small(pivot.recip(), pivot, least);
            (value[k], ratio[k]) = (before.mul_add(value[k], x[i][k]) * inverse, after * inverse);
            if IS_CYCLIC {
                spike[k] = unless_small(before * spike[k] * inverse, spike[k], DECAYED);
                first_value[k] = first_ratio[k].mul_add(value[k], first_value[k]);
                first_spike[k] = first_ratio[k].mul_add(spike[k], first_spike[k]);
                first_ratio[k] = unless_small(first_ratio[k] * ratio[k], first_ratio[k], DECAYED);
                spikes[i][k] = spike[k];
            }
        }
        (x[i], ratios[i]) = (value, ratio);
    }

    let ([lower, diagonal, upper], least) = rows[last];
    let (lower, upper) = (Pack::splat(simd, lower), Pack::splat(simd, upper));
    for (k, &shift) in shifts.iter().enumerate() {
        let mut pivot = lower.mul_add(ratio[k], Pack::splat(simd, diagonal) + shift);
        if IS_CYCLIC {
            pivot = pivot + lower * spike[k] + upper * (first_ratio[k] + first_spike[k]);
        }
        let rest = x[last][k] - lower * value[k] - upper * first_value[k];
        x[last][k] = rest * unless_small(pivot.recip(), pivot, least);
    }

    let (end, mut next) = (x[last], x[last]);
    for i in (0..last).rev() {
        for k in 0..2 {
            let known = if IS_CYCLIC { spikes[i][k].mul_add(end[k], x[i][k]) } else { x[i][k] };
            next[k] = ratios[i][k].mul_add(next[k], known);
        }
        x[i] = next;
    }
}
