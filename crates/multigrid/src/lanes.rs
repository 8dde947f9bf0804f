//! Sixteen numbers of the working precision, which the compiler keeps in vector registers.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::Pod;
use num_traits::{AsPrimitive, Float};
use zolotarev_kernels::internal::prefetch;
use zolotarev_kernels::internal::{solve_line_f32, solve_line_f64};

/// The precision in which a cycle runs: `f32` or `f64`.
pub(crate) trait Real: Float + Pod + AsPrimitive<f64> + Send + Sync {
    fn rounded(value: f64) -> Self;

    /// [`solve_line_f32`] or [`solve_line_f64`].
    fn solve_line(factors: &[Self], upcoming: &[Self], x: &mut [Self]);
}

impl Real for f32 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }

    fn solve_line(factors: &[Self], upcoming: &[Self], x: &mut [Self]) {
        solve_line_f32(factors, upcoming, x);
    }
}

impl Real for f64 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }

    fn solve_line(factors: &[Self], upcoming: &[Self], x: &mut [Self]) {
        solve_line_f64(factors, upcoming, x);
    }
}

pub(crate) const LANES: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Lanes<F>(pub(crate) [F; LANES]);

impl<F: Real> Lanes<F> {
    #[inline(always)]
    pub(crate) fn zero() -> Self {
        Self::splat(F::zero())
    }

    #[inline(always)]
    pub(crate) fn splat(value: F) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn load(values: &[F], start: usize) -> Self {
        let mut lanes = Self::zero();
        lanes.0.copy_from_slice(&values[start..start + LANES]);
        lanes
    }

    #[inline(always)]
    pub(crate) fn store(self, values: &mut [F], start: usize) {
        values[start..start + LANES].copy_from_slice(&self.0);
    }

    #[inline(always)]
    pub(crate) fn add_to(self, values: &mut [F], start: usize) {
        (Self::load(values, start) + self).store(values, start);
    }

    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> F) -> Self {
        let mut lanes = Self::zero();
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    /// The same numbers in another precision.
    #[inline(always)]
    pub(crate) fn cast<G: Real>(self) -> Lanes<G> {
        Lanes::from_fn(|lane| G::rounded(self.0[lane].as_()))
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self::from_fn(|lane| self.0[lane].abs())
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        Self::from_fn(|i| if self.0[i] > other.0[i] { self.0[i] } else { other.0[i] })
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Self::from_fn(|i| if self.0[i] < other.0[i] { self.0[i] } else { other.0[i] })
    }

    #[inline(always)]
    pub(crate) fn positive_part(self) -> Self {
        self.max(Self::zero())
    }

    /// The first `count` numbers, and then zeros.
    #[inline(always)]
    pub(crate) fn first(self, count: usize) -> Self {
        Self::from_fn(|i| if (i as u32) < count as u32 { self.0[i] } else { F::zero() })
    }

    /// Whether the first `count` numbers are positive.
    #[inline(always)]
    pub(crate) fn is_positive(self, count: usize) -> bool {
        (0..LANES).fold(true, |all, i| all & ((self.0[i] > F::zero()) | (i as u32 >= count as u32)))
    }
}

#[inline(always)]
pub(crate) fn positive_part<F: Real>(value: F) -> F {
    if value > F::zero() { value } else { F::zero() }
}

/// Copies whole registers to the start of `to`. A line is too short to pay for a call.
#[inline(always)]
pub(crate) fn copy<F: Real>(from: &[F], to: &mut [F]) {
    for at in registers(from.len()) {
        Lanes::load(from, at).store(to, at);
    }
}

/// Where each register starts on a line of `width` numbers.
#[inline(always)]
pub(crate) fn registers(width: usize) -> impl Iterator<Item = usize> {
    (0..width / LANES).map(|register| register * LANES)
}

macro_rules! operator {
    ($($operator:ident::$name:ident),*) => {$(
        impl<F: Real> $operator for Lanes<F> {
            type Output = Self;

            #[inline(always)]
            fn $name(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$name(other.0[lane]);
                }
                self
            }
        }
    )*};
}

operator!(Add::add, Sub::sub, Mul::mul, Div::div);

/// Starts moving the register at `values[index]` into the cache. It may lie outside the slice, and
/// a wrapped `index` points before it.
#[inline(always)]
pub(crate) fn fetch<F>(values: &[F], index: usize) {
    prefetch(values.as_ptr().wrapping_add(index).cast::<[F; LANES]>());
}

/// The same for as many numbers as `values` has, `distance` further on.
#[inline(always)]
pub(crate) fn fetch_all<F>(values: &[F], distance: usize) {
    for index in (0..values.len()).step_by(LANES) {
        fetch(values, index.wrapping_add(distance));
    }
}
