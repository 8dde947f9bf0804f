//! Tests of the public interface, by recomputed residuals and closed forms.

mod basis;
#[cfg(feature = "faer")]
mod convert;
mod dense;
mod diagonalization;
mod factorizer;
mod sparse;

use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::{Complex64, Scalar};

fn random<T: Scalar>(rng: &mut Rng) -> T {
    let z = Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5);
    T::from_complex(z).unwrap_or(T::from(z.re))
}

fn random_array<T: Scalar>(rows: usize, columns: usize, rng: &mut Rng) -> Array2<T> {
    Array2::from_shape_fn((rows, columns), |_| random(rng))
}

fn complex<T: Scalar>(a: &Array2<T>) -> Array2<Complex64> {
    a.mapv(Into::into)
}

fn adjoint<T: Scalar>(a: &Array2<T>) -> Array2<T> {
    a.t().mapv(Scalar::conj)
}

/// The largest difference between two arrays; infinite if either holds a NaN.
fn distance<T: Scalar>(a: &Array2<T>, b: &Array2<T>) -> f64 {
    (a - b).fold(0.0, |most, z| if z.is_finite() { z.abs().max(most) } else { f64::INFINITY })
}
