//! Why a decomposition or a solve failed.

/// A matrix that cannot be decomposed, or a system that cannot be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input has the wrong length or is not finite.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// A matrix is empty, or not square where it must be.
    #[error("the matrix is {rows} x {columns}, but must be {needed}")]
    #[non_exhaustive]
    Shape {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// What it must be.
        needed: &'static str,
    },
    /// A matrix is singular to working precision.
    #[error(
        "the matrix is singular to working precision ({}); look for a missing boundary \
         condition or a repeated equation",
        if condition.is_finite() { format!("condition about {condition:.1e}") } else { "a zero pivot".into() }
    )]
    #[non_exhaustive]
    Singular {
        /// An estimate of its condition under the best scaling; infinite for a zero pivot.
        condition: f64,
    },
    /// A matrix differs from its conjugate transpose by more than rounding.
    #[error(
        "entry ({row}, {column}) is not the conjugate of entry ({column}, {row}); use the routine \
         for general matrices, or pass the Hermitian part"
    )]
    #[non_exhaustive]
    NotHermitian {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// Cholesky's factorisation met a pivot that is not positive.
    #[error("the matrix is not positive definite; use the LU factorisation")]
    NotPositiveDefinite,
    /// Elimination without pivoting lost accuracy.
    #[error("the matrix is singular or needs pivoting; use the LU factorisation that pivots")]
    NeedsPivoting,
    /// A matrix does not fit the analysis that is to factor it.
    #[error(
        "entry ({row}, {column}) lies outside the pattern that was analysed; analyse a matrix \
         that has every entry that will occur"
    )]
    #[non_exhaustive]
    Pattern {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// Too few axes of a separable operator have well-conditioned eigenvectors.
    #[error(
        "fast diagonalisation needs all axes but one to be short and nearly symmetric, and that one \
         not to be periodic; use multigrid"
    )]
    NotDiagonalizable,
    /// An eigenvalue or singular value iteration failed.
    #[error("the iteration for the {0} did not converge; try the other back end")]
    NoConvergence(&'static str),
    /// A result is too large for floating point.
    #[error("the result overflows; scale the input down")]
    Overflow,
    /// The factors could not be allocated.
    #[error("the factors do not fit in memory; use an iterative method")]
    OutOfMemory,
    /// The factors would take more memory than the caller allows.
    #[error("the factors would take {bytes} bytes, more than is allowed; use an iterative method")]
    #[non_exhaustive]
    TooLarge {
        /// An estimate of their peak.
        bytes: usize,
    },
}

impl Error {
    pub(crate) const ZERO_PIVOT: Self = Self::Singular { condition: f64::INFINITY };
}

/// Checks `entry = conj(mirror)` to rounding, relative to them and to their two diagonal entries.
pub(crate) fn check_mirrored<T: zolotarev_core::Scalar>(
    [row, column]: [usize; 2],
    [entry, mirror]: [T; 2],
    diagonal: impl Fn(usize) -> T,
) -> Result<(), Error> {
    let size = || entry.abs() + diagonal(row).abs().sqrt() * diagonal(column).abs().sqrt();
    if entry == mirror.conj() || (entry - mirror.conj()).abs() <= 1e-10 * size() {
        Ok(())
    } else {
        Err(Error::NotHermitian { row, column })
    }
}
