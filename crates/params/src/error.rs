//! Why there is no parameter.

use zolotarev_core::Complex64;

use crate::adi::MAX_COUNT;

/// A request that makes no sense, or a region on which no parameter converges.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A region cannot be built.
    #[error(transparent)]
    Region(#[from] zolotarev_core::Error),
    /// The number of shifts is out of range.
    #[error("cannot give {0} shifts; ask for at least 1 and at most {MAX_COUNT}")]
    Count(usize),
    /// A number is out of range.
    #[error("the {what} is {value:?}; it must be {range}")]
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
    Overlap {
        /// A point of the one in or beside the other.
        point: Complex64,
    },
    /// A tolerance needs too many shifts.
    #[error(
        "{MAX_COUNT} shifts reach only {bound:e}, not {tolerance:e}; ask for a count and repeat \
         the cycle, or give regions that lie farther apart"
    )]
    Unreachable {
        /// The bound that was asked for.
        tolerance: f64,
        /// The bound with the most shifts allowed.
        bound: f64,
    },
    /// The answer cannot be represented.
    #[error(
        "the numbers span more orders of magnitude than double precision resolves; give a \
         narrower region"
    )]
    Precision,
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
