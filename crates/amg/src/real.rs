//! The two precisions of a hierarchy.

use std::fmt::Debug;
use std::iter::Sum;

use bytemuck::Pod;
use num_traits::{Float, NumAssign};

/// `f32` or `f64`.
pub(crate) trait Real: Float + NumAssign + Sum + Pod + Debug + Send + Sync {
    const ZERO: Self;
    const ONE: Self;

    /// The nearest number to `value`.
    fn of(value: f64) -> Self;

    /// The same number in double precision.
    fn wide(self) -> f64;

    /// Whether no bit is set.
    fn is_blank(self) -> bool;

    /// The larger of two numbers, without the care for NaN that makes `max` slow.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    /// Likewise the smaller.
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn is_blank(self) -> bool {
                self.to_bits() == 0
            }
        }
    )*};
}

real!(f32, f64);

/// 1 if `condition` holds and 0 if not. Compilers make a branch of a choice between two floats.
#[inline(always)]
pub(crate) fn indicator<F: Real>(condition: bool) -> F {
    F::of(f32::from_bits(u32::from(condition).wrapping_neg() & 1.0_f32.to_bits()).into())
}

/// The power of two that brings `size` into `[1, 2)`, or as near as a normal number can.
pub(crate) fn unit_scale(size: f64) -> f64 {
    let exponent = (size.abs().to_bits() >> 52).clamp(1, 2045);
    f64::from_bits((2046 - exponent) << 52)
}
