//! The two number types that every layer is generic over.

use std::fmt::{Debug, Display};
use std::iter::Sum;
use std::ops::{Div, DivAssign, Mul, MulAssign, Neg};

use bytemuck::Pod;
use num_complex::Complex64;
use num_traits::NumAssign;

use crate::table::Compiled;

/// [`f64`] or [`Complex64`]. The trait is sealed.
pub trait Scalar:
    Compiled
    + Pod
    + NumAssign
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + MulAssign<f64>
    + DivAssign<f64>
    + From<f64>
    + Into<Complex64>
    + Sum
    + Default
    + Debug
    + Display
    + Send
    + Sync
{
    /// Zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;

    /// `z` in this type, or `None` if that would drop an imaginary part.
    fn from_complex(z: Complex64) -> Option<Self>;
    /// The real part.
    fn re(self) -> f64;
    /// The imaginary part.
    fn im(self) -> f64;
    /// The complex conjugate.
    fn conj(self) -> Self;
    /// The modulus, without overflow or underflow on the way.
    fn abs(self) -> f64;

    /// The square of the modulus.
    #[inline(always)]
    fn abs_squared(self) -> f64 {
        (self * self.conj()).re()
    }

    /// The reciprocal, without overflow or underflow on the way. That of zero is not finite.
    #[inline(always)]
    fn inverse(self) -> Self {
        if Self::IS_COMPLEX { self.conj() / self.abs() / self.abs() } else { Self::ONE / self }
    }

    /// Whether neither part is infinite or NaN.
    #[inline(always)]
    fn is_finite(self) -> bool {
        self.re().is_finite() & self.im().is_finite()
    }
}

/// A norm that is cheaper than the modulus.
#[inline(always)]
pub(crate) fn size<T: Scalar>(value: T) -> f64 {
    if T::IS_COMPLEX { value.re().abs() + value.im().abs() } else { value.abs() }
}

impl Scalar for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const IS_COMPLEX: bool = false;

    #[inline(always)]
    fn from_complex(z: Complex64) -> Option<Self> {
        (z.im == 0.0).then_some(z.re)
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self
    }

    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn conj(self) -> Self {
        self
    }

    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
}

impl Scalar for Complex64 {
    const ZERO: Self = Complex64::new(0.0, 0.0);
    const ONE: Self = Complex64::new(1.0, 0.0);
    const IS_COMPLEX: bool = true;

    #[inline(always)]
    fn from_complex(z: Complex64) -> Option<Self> {
        Some(z)
    }

    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }

    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }

    #[inline(always)]
    fn conj(self) -> Self {
        Complex64::conj(&self)
    }

    #[inline(always)]
    fn abs(self) -> f64 {
        self.norm()
    }
}
