//! From an operator to a region of the complex plane that holds its spectrum. This crate knows no
//! iteration and no parameter.
//!
//! ```
//! use zolotarev_spectral::zolotarev_core::Tridiagonal;
//! use zolotarev_spectral::tridiagonal;
//!
//! let laplacian = Tridiagonal::toeplitz(63, [-1.0, 2.0, -1.0])?;
//! let interval = tridiagonal::interval(&laplacian, 0.01)?.into_inner();
//! let smallest = 4.0 * (std::f64::consts::PI / 128.0).sin().powi(2);
//! assert!(0.99 * smallest <= interval.lower() && interval.lower() <= smallest);
//! # Ok::<(), zolotarev_spectral::Error>(())
//! ```
//!
//! An [`Enclosure`] is proven, rounding included; an [`Estimate`] is not. An `accuracy` says how
//! far an end of an enclosure may lie from the best one, relative to that end: 0.01 is enough to
//! choose shifts.
//!
//! | What is at hand | Proven | Estimated |
//! |---|---|---|
//! | a line, or all the lines of a grid | [`tridiagonal`], [`lines`], [`stieltjes`] | |
//! | a separable operator | [`separable`], [`jacobi`] | |
//! | any matrix | [`gerschgorin`], [`matrix`], [`hermitian`] | [`jacobi`], [`dense`] |
//! | only the operator's action | | [`Lanczos`], [`Arnoldi`], [`dense`] |
//!
//! [`measures`] tells how far from symmetric and from normal a matrix is.

mod arnoldi;
pub mod dense;
mod error;
mod field;
pub mod gerschgorin;
pub mod hermitian;
#[doc(hidden)]
pub mod internal;
pub mod jacobi;
mod lanczos;
pub mod lines;
pub mod matrix;
pub mod measures;
mod pivots;
mod result;
mod search;
pub mod separable;
pub mod stieltjes;
pub mod tridiagonal;

pub use arnoldi::{Arnoldi, RitzValues};
pub use error::Error;
pub use field::WeightedField;
pub use lanczos::{Lanczos, RitzExtremes};
pub use result::{Enclosure, Estimate};
pub use zolotarev_core;
