//! Dense decompositions, and sparse LU and Cholesky factorisations, real or complex.
//!
//! ```
//! use zolotarev_direct::zolotarev_core::{Matrix, Tridiagonal};
//! use zolotarev_direct::sparse::LuAnalysis;
//!
//! let matrix = Tridiagonal::toeplitz(3, [-1.0, 2.0, -1.0])?.to_sparse();
//! let analysis = LuAnalysis::new(&matrix)?;
//! for shift in [0.0, 1.0] {
//!     let mut x = [1.0 + shift, shift, 1.0 + shift];
//!     analysis.factorize_shifted(&matrix, shift)?.solve(&mut x)?;
//!     assert!(x.iter().all(|x: &f64| (x - 1.0).abs() < 1e-14));
//! }
//! # Ok::<(), zolotarev_direct::Error>(())
//! ```
//!
//! The work is done by `faer`; the `lapack` feature moves the dense part to LAPACK. Each
//! factorisation by `faer` runs on the calling thread, so that no result depends on the number of
//! threads. Several may run at once, and many right-hand sides share the current `rayon` pool.

mod compiled;
#[cfg(feature = "faer")]
pub mod convert;
pub mod dense;
mod diagonalization;
mod error;
mod factorization;
#[doc(hidden)]
pub mod internal;
pub mod sparse;

pub use diagonalization::Diagonalization;
pub use error::Error;
pub use factorization::Factorization;
pub use zolotarev_core;
