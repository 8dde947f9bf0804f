//! From a region that holds a spectrum to the best parameters of an iteration and the convergence
//! factor that they give. Everything here is a pure function, and nothing knows a matrix.
//!
//! ```
//! use zolotarev_params::zolotarev_core::region::Interval;
//! use zolotarev_params::adi::{self, Goal};
//!
//! let spectrum = Interval::new(0.001, 4.0)?;
//! let shifts = adi::zolotarev(spectrum, spectrum, Goal::Tolerance(1e-6))?;
//! assert_eq!(shifts.count(), 15);
//! assert!(shifts.bound() <= 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Iteration | Region holds the spectrum of |
//! |---|---|---|
//! | [`adi`] | alternating directions | H and V |
//! | [`block_adi`] | ADI on stripes | no region: trials on a coarse grid |
//! | [`sor`] | successive overrelaxation | the Jacobi matrix |
//! | [`jor`] | Jacobi overrelaxation | D⁻¹A |
//! | [`two_step`] | two-step, Chebyshev, MSOR | the preconditioned matrix, or I - B² |
//! | [`hermitian`] | Hermitian and skew-Hermitian | the two parts of the scaled matrix |

pub mod adi;
pub mod block_adi;
mod error;
pub mod hermitian;
pub mod jor;
mod relaxation;
mod search;
pub mod sor;
pub mod two_step;

pub use error::Error;
pub use relaxation::Relaxation;
pub use zolotarev_core;

/// What the other crates of Zolotarev need of this one. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::adi::douglas::{douglas_factor, progression};
    pub use crate::adi::greedy::cheapest_cycle;
    pub use crate::adi::reducing::reducing_cycle;
}
