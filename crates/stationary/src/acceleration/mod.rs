//! Two-step and Chebyshev acceleration of any preconditioner, and so of any step.
//!
//! With a preconditioner `P ≈ A⁻¹`, every method here is
//!
//! ```text
//! u⁺ = u + step · P (b - A u) + momentum · (u - u⁻)
//! ```
//!
//! [`SemiIteration`] takes its weights from a [`Recurrence`] for the spectrum of `P A`, and needs no
//! inner product. [`AdaptiveChebyshev`] learns the spectrum as it goes. If `P` is `k` steps with the
//! iteration matrix `T`, then `P A = I - Tᵏ`.
//!
//! On a matrix far from normal, the factor that an ellipse promises is reached only in the long run.

mod adaptive;
mod recurrence;
mod ritz;
mod semi_iteration;

pub use adaptive::AdaptiveChebyshev;
pub use recurrence::Recurrence;
pub(crate) use semi_iteration::Momentum;
pub use semi_iteration::SemiIteration;
