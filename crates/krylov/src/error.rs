//! Systems that a Krylov method cannot work on.

use zolotarev_core::Outcome;

/// Input that cannot be used. A run that merely fails to converge is an [`Outcome`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector has the wrong length or is not finite.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// The restart length is zero.
    #[error("the restart length is 0; give at least 1 step, such as 30")]
    ZeroRestart,
    /// A vector of finite entries is too large to have a norm.
    #[error("the norm of the {what} overflows; scale the system down")]
    #[non_exhaustive]
    Overflow {
        /// Which vector.
        what: &'static str,
    },
    /// The operator turned a finite vector into one that is not.
    #[error(
        "the operator's product with the {what} is not finite; \
         look for NaN in its coefficients, or scale the system down"
    )]
    #[non_exhaustive]
    NonFiniteProduct {
        /// Which vector.
        what: &'static str,
    },
    /// Conjugate gradients found that `p* A p` vanishes or changes sign.
    #[error(
        "the operator is indefinite or singular, as conjugate gradients found after {} \
         iterations; use FGMRES or BiCGSTAB",
        outcome.iterations
    )]
    #[non_exhaustive]
    IndefiniteOperator {
        /// The run up to there. Its best iterate is in `u`.
        outcome: Outcome,
    },
    /// Conjugate gradients found that `r* M⁻¹ r` vanishes or changes sign.
    #[error(
        "the preconditioner is indefinite or singular, as conjugate gradients found after {} \
         iterations; use a Hermitian definite one, or FGMRES",
        outcome.iterations
    )]
    #[non_exhaustive]
    IndefinitePreconditioner {
        /// The run up to there. Its best iterate is in `u`.
        outcome: Outcome,
    },
}
