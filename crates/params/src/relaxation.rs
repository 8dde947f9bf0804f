//! A relaxation factor with the convergence that it gives.

use serde::Serialize;

/// A real or complex relaxation factor ω, and the convergence factor predicted for it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Relaxation<T = f64> {
    /// The relaxation factor.
    pub omega: T,
    /// The bound on the spectral radius of one step. It is below 1.
    pub factor: f64,
}
