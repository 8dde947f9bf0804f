//! The Hermitian and skew-Hermitian splittings of Niethammer and Varga (1989).
//!
//! Let `A = H + K` with `H` Hermitian and definite and `K` skew-Hermitian, and let `R` be the
//! diagonal of `H`. Each extrapolated splitting is `u ← u + M⁻¹ (b - A u)` with
//!
//! ```text
//! Hermitian (3.7):       M = (1/ω - 1) R + H
//! skew-Hermitian (4.2):  M = R/ω + K
//! ```
//!
//! These are the paper's iterations for `R^(-1/2) A R^(-1/2) = I - F - G`. The paper scales from the
//! left alone, which can make a definite `H` indefinite.
//!
//! | Method | Step | Region for the [`Recurrence`] |
//! |---|---|---|
//! | Hermitian splitting | [`Parts::hermitian`] | |
//! | its optimal two-step form (3.15) | [`SemiIteration::around`] one step, at `ω = 1` | the segment `1 ± i p` of (3.14) |
//! | the same without parameters | [`ConcusGolubWidlund`] | |
//! | skew-Hermitian splitting | [`Parts::skew_hermitian`] | |
//! | its hybrid form | [`SemiIteration::around`] two steps | a disc or an ellipse around the cardioid of `I - T²` |
//!
//! [`Recurrence`]: crate::acceleration::Recurrence
//! [`SemiIteration::around`]: crate::acceleration::SemiIteration::around

mod conjugate;
mod parts;

pub use conjugate::ConcusGolubWidlund;
pub use parts::Parts;
