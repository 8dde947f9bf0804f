//! Why a spectrum could not be bounded.

use zolotarev_core::{Axis, Complex64, Shape};

/// A request that cannot be met.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A matrix, vector or region cannot be used.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// A factorisation or a dense decomposition failed.
    #[error(transparent)]
    Direct(#[from] zolotarev_direct::Error),
    /// An argument is out of range.
    #[error("the {what} is {value}; it must be {allowed}")]
    #[non_exhaustive]
    Argument {
        /// Which argument.
        what: &'static str,
        /// Its value.
        value: f64,
        /// The values that it may take.
        allowed: &'static str,
    },
    /// The grid lacks an axis.
    #[error("a grid of {shape} nodes has no {axis} axis")]
    #[non_exhaustive]
    Axis {
        /// The axis that was asked for.
        axis: Axis,
        /// The grid.
        shape: Shape,
    },
    /// No diagonal similarity makes a tridiagonal matrix Hermitian.
    #[error(
        "no diagonal similarity makes row {row} Hermitian, so the eigenvalues may be complex; \
         ask for a rectangle or the field of values instead"
    )]
    #[non_exhaustive]
    NotSymmetrizable {
        /// The first such row.
        row: usize,
    },
    /// The stepping test found no positive lower bound.
    #[error(
        "matrix {index} of the sequence is not positive definite to working precision, so no \
         positive lower bound exists; ask for an interval instead"
    )]
    #[non_exhaustive]
    NotDefinite {
        /// The matrix's place in the sequence, from zero.
        index: usize,
    },
    /// Lanczos's method was given an operator that is not Hermitian.
    #[error(
        "the operator differs from its adjoint by {defect:.1e} of its size; use Arnoldi's method, \
         or estimate Bendixson's rectangle"
    )]
    #[non_exhaustive]
    NotHermitian {
        /// The relative difference, on one pair of vectors.
        defect: f64,
    },
    /// A diagonal entry cannot be divided by.
    #[error("the diagonal entry of row {row} is {value}, but this splitting needs {needed}")]
    #[non_exhaustive]
    Diagonal {
        /// The row.
        row: usize,
        /// The entry.
        value: Complex64,
        /// What it lacks.
        needed: &'static str,
    },
    /// The Jacobi spectrum cannot be enclosed.
    #[error(
        "the Hermitian part of the diagonal or of the lines is not definite, so no Jacobi spectrum \
         can be proven; ask for an estimate instead"
    )]
    IndefiniteBlocks,
    /// An operator is too large for a dense eigenvalue problem.
    #[error(
        "order {order} is above the {} that dense eigenvalues allow; use an enclosure or Ritz \
         values",
        crate::dense::MAX_ORDER
    )]
    #[non_exhaustive]
    TooLarge {
        /// The operator's order.
        order: usize,
    },
}

/// Passes `value` on if it is `valid`.
pub(crate) fn check(
    what: &'static str,
    value: f64,
    valid: bool,
    allowed: &'static str,
) -> Result<f64, Error> {
    if valid && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Argument { what, value, allowed })
    }
}

pub(crate) fn check_order(order: usize) -> Result<(), Error> {
    check("order of the operator", order as f64, order > 0, "at least 1").map(drop)
}

pub(crate) fn check_axis(shape: Shape, axis: Axis) -> Result<(), Error> {
    if shape.axes().contains(&axis) { Ok(()) } else { Err(Error::Axis { axis, shape }) }
}
