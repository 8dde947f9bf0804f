//! Stationary iterations with parameters that the caller gives.
//!
//! Every method is a [`Step`]. The [`Driver`] repeats a step until the true residual is small
//! enough, and [`StepPreconditioner`] makes any step a preconditioner.
//!
//! ```
//! use zolotarev_stationary::zolotarev_core::{Separable, Stopping, Tridiagonal, Unmonitored};
//! use zolotarev_stationary::Driver;
//! use zolotarev_stationary::adi::{SeparableAdi, Shifts};
//!
//! let axis = (Tridiagonal::toeplitz(31, [-1.0, 2.0, -1.0])?, vec![1.0; 31]);
//! let poisson = Separable::new([axis.clone(), axis])?;
//! let mut adi = SeparableAdi::new(&poisson, Shifts::same([0.015, 0.1, 0.5, 2.7])?)?;
//!
//! let (b, mut u) = (vec![1.0; 31 * 31], vec![0.0; 31 * 31]);
//! let stopping = Stopping::default();
//! let outcome = Driver::new().solve(&poisson, &mut adi, &b, &mut u, &stopping, &mut Unmonitored)?;
//! assert!(outcome.is_converged());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod acceleration;
pub mod adi;
mod any_scalar;
pub mod block_adi;
mod driver;
mod error;
pub mod hermitian;
pub mod ilu;
mod preconditioner;
mod real_part;
pub mod relaxation;
mod step;

pub use driver::Driver;
pub use error::Error;
pub use preconditioner::{PreconditionerStep, StepPreconditioner};
pub use real_part::RealPart;
pub use step::Step;
pub use zolotarev_core;

/// What the other crates of Zolotarev need of this one. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::any_scalar::{
        BoxedStep, Entries, Form, Sweep, is_open, native, native_shifts, separable,
    };
    pub use crate::driver::{last_residual, rounding_floor};
    pub use crate::relaxation::theory;
}
