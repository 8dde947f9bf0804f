//! Why there is no parameter.

use zolotarev_core::Complex64;

use crate::adi::MAX_COUNT;

/// A request that makes no sense, or a region on which no parameter converges.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A region cannot be built.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// The number of shifts is out of range.
    #[error("cannot give {0} shifts; ask for at least 1 and at most {MAX_COUNT}")]
    Count(usize),
    /// A number is out of range.
    #[error("the {what} is {value:?}; it must be {range}")]
    #[non_exhaustive]
    OutOfRange {
        /// Which number.
        what: &'static str,
        /// Its value.
        value: f64,
        /// The values it may take.
        range: &'static str,
    },
    /// The one region that holds both spectra of ADI meets its own negative.
    #[error(
        "no shifts converge: the region, with real parts from {lower:?} to {upper:?}, touches or \
         crosses the imaginary axis, where every factor (z - p)/(z + p) with real p has modulus 1; \
         give a region that lies strictly on one side"
    )]
    #[non_exhaustive]
    ImaginaryAxis {
        /// The least real part.
        lower: f64,
        /// The greatest real part.
        upper: f64,
    },
    /// The region of V meets the negated region of H.
    #[error(
        "no shifts converge: the region of V overlaps the negated region of H near {point}, so \
         H + V may be singular; give tighter regions, or use a direct solver"
    )]
    #[non_exhaustive]
    Overlap {
        /// A point of the one in or beside the other.
        point: Complex64,
    },
    /// The regions are disjoint, but no vertical line parts them.
    #[error(
        "geometric shifts do not apply: the real parts of V's region overlap those of H's negated \
         region; use Leja or optimal shifts, which can be complex"
    )]
    Interleaved,
    /// A given shift cannot be used.
    #[error(
        "{matrix} + ({shift})I may be singular; give finite shifts whose negatives lie outside \
         the region of {matrix}"
    )]
    #[non_exhaustive]
    Shift {
        /// The shift.
        shift: Complex64,
        /// `H` or `V`.
        matrix: char,
    },
    /// There are more seeds than steps.
    #[error("{seeds} seeds do not fit in a cycle of {count} steps; ask for more steps")]
    #[non_exhaustive]
    Seeds {
        /// The number of seeds.
        seeds: usize,
        /// The number of steps.
        count: usize,
    },
    /// The Hermitian part of a matrix is not known to be positive definite.
    #[error(
        "no factor is sure to converge: F has eigenvalues up to {largest:?}, so the Hermitian part \
         I - F is not positive definite; use a Krylov method or a direct solver"
    )]
    #[non_exhaustive]
    NotDefinite {
        /// The upper bound β on the eigenvalues of F.
        largest: f64,
    },
    /// The convex hull of a spectrum holds the origin.
    #[error(
        "no factor makes JOR converge: the convex hull of the spectrum of D⁻¹A holds the origin; \
         use a Krylov method or a direct solver"
    )]
    OriginInHull,
    /// A Jacobi spectrum leaves the strip in which SOR can converge.
    #[error(
        "no factor makes SOR converge: the Jacobi spectrum has real parts up to {real_part:?} in \
         size, and they must stay below 1; try the two-step method or a Krylov method"
    )]
    #[non_exhaustive]
    OutsideStrip {
        /// The largest absolute real part.
        real_part: f64,
    },
    /// A region is not strictly to the right of the imaginary axis.
    #[error(
        "no real two-step or Chebyshev parameters converge: the region reaches the real part \
         {real_part:?}, so every ellipse around it and its conjugate holds the origin or lies to \
         its left; negate a negative operator, or use a Krylov method"
    )]
    #[non_exhaustive]
    NotRightOfAxis {
        /// The least real part.
        real_part: f64,
    },
    /// A cardioid has grown across the imaginary axis.
    #[error(
        "no two-step or MSOR factors converge: the bow-tie has radius {radius:?}, and from \
         {limit:?} on its cardioid meets the imaginary axis; give the arc that holds the \
         spectrum, refine the grid, or use a Krylov method"
    )]
    #[non_exhaustive]
    Cardioid {
        /// The radius c of the bow-tie's discs.
        radius: f64,
        /// 1/2 for the real bow-tie, √2 for the imaginary one.
        limit: f64,
    },
    /// A tolerance needs too many shifts.
    #[error(
        "{count} shifts reach only {bound:.3e}, not {tolerance:e}; ask for a count and repeat \
         the cycle, or give regions that lie farther apart"
    )]
    #[non_exhaustive]
    Unreachable {
        /// The bound that was asked for.
        tolerance: f64,
        /// The most shifts that were tried.
        count: usize,
        /// Their bound.
        bound: f64,
    },
    /// The answer cannot be represented.
    #[error(
        "the numbers span more orders of magnitude than double precision resolves; give a \
         narrower region"
    )]
    Precision,
    /// A text does not spell a shift.
    #[error("give a finite number, such as 0.5 or 2-1.5i")]
    ShiftText,
}

impl Error {
    /// Passes `value` on if it is finite and `valid`.
    pub(crate) fn check(
        what: &'static str,
        value: f64,
        valid: bool,
        range: &'static str,
    ) -> Result<f64, Self> {
        if valid && value.is_finite() {
            Ok(value)
        } else {
            Err(Self::OutOfRange { what, value, range })
        }
    }
}
