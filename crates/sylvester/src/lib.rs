//! Sylvester and Lyapunov equations, full and low-rank. This crate knows no grid and no file.
//!
//! | Type | Equation | Result |
//! |---|---|---|
//! | [`Sylvester`] | `A X + X B = C` | `X` |
//! | [`FactoredSylvester`] | `A X + X B = F G*` | `Y` and `Z` with `X = Y Z*` |
//! | [`Lyapunov`] | `A X E* + E X A* + B B* = 0` | `Z` with `X = Z Z*` |
//!
//! ```
//! use zolotarev_sylvester::zolotarev_core::ndarray::Array2;
//! use zolotarev_sylvester::zolotarev_core::Tridiagonal;
//! use zolotarev_sylvester::{Options, Sylvester};
//!
//! let a = Tridiagonal::toeplitz(300, [-1.2, 2.0, -0.8])?;
//! let b = Tridiagonal::toeplitz(200, [-1.0, 2.0, -1.0])?;
//! let mut equation = Sylvester::new(&a, &b, &Options::default())?;
//! let solution = equation.solve(&Array2::ones((300, 200)))?;
//! assert!(solution.report.is_converged());
//! assert!(solution.report.outcome.relative_residual <= 1e-10);
//! # Ok::<(), zolotarev_sylvester::Error>(())
//! ```
//!
//! Each is set up once and solves for many right-hand sides. An equation with no unique solution
//! is an [`Error`]; a tolerance that was missed shows in the [`Report`].

mod block;
mod equation;
mod error;
mod lyapunov;
mod options;
mod report;
mod ritz;
mod rules;
mod schur;
mod shifted;

pub use equation::{FactoredSolution, FactoredSylvester, Solution, Sylvester};
pub use error::Error;
pub use lyapunov::{Gramian, Lyapunov, hankel_singular_values};
pub use options::{Method, Options, ShiftStrategy};
pub use report::{Algorithm, Report, ShiftSource};
pub use shifted::{Inverse, ShiftedSolver};
pub use zolotarev_core;
pub use zolotarev_params::adi::{Shift, Spectra};

/// What the other crates of Zolotarev need of this one. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::shifted::stencil::negated_pencil;
}
