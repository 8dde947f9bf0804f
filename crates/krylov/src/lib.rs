//! Krylov methods for `A u = b`, real or complex, over any [`Operator`] and [`Preconditioner`].
//!
//! | Method | Operator | Preconditioner | Vectors kept |
//! |---|---|---|---|
//! | [`Fgmres`] | any | any, and it may change from step to step | up to `2 restart + 1` |
//! | [`Cg`] | Hermitian, definite | fixed, Hermitian, definite | 5 |
//! | [`Bicgstab`] | any | fixed | 9 |
//!
//! [`fgmres`], [`cg`] and [`bicgstab`] solve one system in one line. For a warm start, a monitor
//! or many solves, keep the method's value, which owns the workspace, and call [`Krylov::solve`].
//! [`AdjointOf`] and [`TransposeOf`] give adjoint and transposed systems.
//!
//! ```
//! use zolotarev_krylov::zolotarev_core::{Identity, Stopping, Tridiagonal, Unmonitored};
//! use zolotarev_krylov::{Fgmres, Krylov, fgmres};
//!
//! let a = Tridiagonal::toeplitz(50, [-1.5, 3.0, -0.5])?;
//! let b = [1.0; 50];
//! let (mut u, outcome) = fgmres(&a, &mut Identity, &b, &Stopping::new(1e-6)?)?;
//! assert!(outcome.is_converged());
//!
//! // Carry on from that answer.
//! let mut solver = Fgmres::new(10)?;
//! let tight = Stopping::new(1e-12)?;
//! let outcome = solver.solve(&a, &mut Identity, &b, &mut u, &tight, &mut Unmonitored)?;
//! assert!(outcome.relative_residual <= 1e-12);
//! # Ok::<(), zolotarev_krylov::Error>(())
//! ```

mod basis;
mod bicgstab;
mod cg;
mod correction;
mod driver;
mod error;
mod fgmres;
mod least_squares;
mod run;
mod transpose;
mod vectors;

pub use bicgstab::{Bicgstab, bicgstab};
pub use cg::{Cg, cg};
pub use error::Error;
pub use fgmres::{Fgmres, fgmres};
pub use transpose::{AdjointOf, TransposeOf};
pub use zolotarev_core;
use zolotarev_core::{Monitor, Operator, Outcome, Preconditioner, Scalar, Stopping};

/// A Krylov method with its workspace. A repeated solve reuses the vectors of the earlier ones.
pub trait Krylov<T: Scalar> {
    /// Improves the guess `u` until `‖b - A u‖₂ / ‖b‖₂` meets `stopping`.
    ///
    /// Convergence is claimed only on a recomputed residual. Where that disagrees with the
    /// method's estimate, the method starts again from it, for as long as that helps. However the
    /// run ends, `u` is the best iterate, never worse than the guess, and the last entry of the
    /// history is its true residual. A zero `b` gives a zero `u`.
    ///
    /// The monitor sees the guess and then each iteration once. A preconditioner that returns NaN
    /// or zero causes a restart, and [`Breakdown`](zolotarev_core::Status::Breakdown) if it persists.
    ///
    /// # Errors
    /// If `b` or `u` has the wrong length, or they or the operator are not finite; `u` is then
    /// untouched. [`Cg`] also reports an operator or preconditioner that is not definite.
    fn solve(
        &mut self,
        operator: &dyn Operator<T>,
        preconditioner: &mut dyn Preconditioner<T>,
        b: &[T],
        u: &mut [T],
        stopping: &Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Error>;
}
