//! Numbers as options and reports have them.

use serde::{Deserialize, Deserializer, Serialize};

use crate::{Complex64, Scalar};

/// A complex number, which may be written without its imaginary part.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number or [re, im]")]
pub enum Number {
    /// `re`
    Real(f64),
    /// `[re, im]`
    Complex(Complex64),
}

impl From<Complex64> for Number {
    fn from(z: Complex64) -> Self {
        if z.im == 0.0 { Self::Real(z.re) } else { Self::Complex(z) }
    }
}

impl From<Number> for Complex64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Real(x) => x.into(),
            Number::Complex(z) => z,
        }
    }
}

/// Reads a size that may have overflowed, for which JSON has only `null`.
pub fn unbounded<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY))
}

/// A round tolerance that an iteration which stalled at `residual` meets with room to spare.
pub fn attainable_tolerance(residual: f64) -> f64 {
    10f64.powf((1.5 * residual).log10().ceil())
}

/// A norm that is cheaper than the modulus, and as good for comparing sizes.
#[inline(always)]
pub fn size_of<T: Scalar>(value: T) -> f64 {
    if T::IS_COMPLEX { value.re().abs() + value.im().abs() } else { value.re().abs() }
}

/// How multigrid makes a complex row real: each entry becomes `Re + share · Im`, and the diagonal
/// gains `more`. `sum` and `size` are those of the imaginary parts of the row's couplings.
///
/// If `A = W + i T` with both parts definite, the eigenvalues of `(W + T)⁻¹ A` lie on the segment from
/// 1 to `i`. An imaginary part that is not like diffusion gives only its reaction.
#[inline]
pub fn real_form(diagonal: Complex64, sum: f64, size: f64) -> (f64, f64) {
    let sign = if diagonal.re < 0.0 { -1.0 } else { 1.0 };
    match sum * diagonal.im < 0.0 && sum.abs() >= 0.5 * size && 2.0 * diagonal.im.abs() >= size {
        true => (sign * diagonal.im.signum(), 0.0),
        false => (0.0, sign * (diagonal.im + sum).abs()),
    }
}
