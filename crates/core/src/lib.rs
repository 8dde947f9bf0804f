//! What the layers of Zolotarev share: scalars, matrices, the two traits that every solver works
//! over, the stopping rule and the outcome of an iteration. This crate knows no method.
//!
//! ```
//! use zolotarev_core::{Operator, Tridiagonal};
//!
//! let laplacian = Tridiagonal::toeplitz(3, [-1.0, 2.0, -1.0])?;
//! let mut product = [0.0; 3];
//! laplacian.apply(&[1.0, 1.0, 1.0], &mut product);
//! assert_eq!(product, [1.0, 0.0, 1.0]);
//! # Ok::<(), zolotarev_core::Error>(())
//! ```
//!
//! Data with a grid's shape are `ndarray` arrays indexed `[y, x]` or `[z, y, x]`. The vectors that
//! an iteration works on are the same numbers as flat slices, with x running fastest.

mod error;
mod hermitian;
#[doc(hidden)]
pub mod internal;
mod matrix;
mod monitor;
mod operator;
mod outcome;
pub mod region;
mod separable;
mod shape;
mod space;
mod sparse;
mod splitting;
mod stencil;
mod stopping;
mod tridiagonal;
#[cfg(feature = "sprs")]
mod with_sprs;

pub use error::Error;
pub use matrix::Matrix;
pub use monitor::{CancelFlag, Monitor, Progress, Unmonitored};
#[doc(no_inline)]
pub use ndarray;
pub use operator::{Adjoint, FnOperator, Identity, Operator, Preconditioner};
pub use outcome::{Outcome, Status};
pub use separable::Separable;
pub use shape::{Axis, Shape};
pub use space::{SingleProcess, Space};
pub use sparse::SparseMatrix;
pub use splitting::Splitting;
pub use stencil::{Pattern, Stencil, StencilRows};
pub use stopping::Stopping;
pub use tridiagonal::Tridiagonal;
pub use zolotarev_kernels::{Complex64, Scalar};
