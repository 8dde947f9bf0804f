//! Why an equation has no answer.

use zolotarev_core::{Complex64, Status};
use zolotarev_kernels::internal::catch_exhaustion;

/// An equation that is ill-posed, or that cannot be solved as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is not finite.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// A decomposition failed.
    #[error(transparent)]
    Direct(#[from] zolotarev_direct::Error),
    /// No shifts exist for the given regions.
    #[error(transparent)]
    Params(#[from] zolotarev_params::Error),
    /// A matrix does not fit the others.
    #[error(
        "the {what} is {} x {}, but must be {} x {}; check the order of the arguments, and whether it \
         needs transposing",
        found[0], found[1], expected[0], expected[1]
    )]
    Shape {
        /// Which matrix.
        what: &'static str,
        /// The rows and columns that it must have.
        expected: [usize; 2],
        /// Those that it has.
        found: [usize; 2],
    },
    /// `A X + X B = C` has no unique solution.
    #[error(
        "the equation is singular: A and -B share an eigenvalue to working precision (relative \
         separation {separation:.1e}), so X is not unique or does not exist; check the sign of B"
    )]
    #[non_exhaustive]
    Singular {
        /// An estimate of the least `‖A X + X B‖ / ‖X‖`, over `‖A‖ + ‖B‖`.
        separation: f64,
    },
    /// The pencil of a Lyapunov equation has an eigenvalue whose real part is not negative.
    #[error(
        "A is not stable: {}, so X has no factor Z; check the sign of A, or stabilise the system",
        match eigenvalue {
            Some(z) => format!("the eigenvalue {z:.6e} is not left of the imaginary axis by more \
                                than rounding"),
            None => "it is Hermitian but not negative definite".to_owned(),
        }
    )]
    #[non_exhaustive]
    Unstable {
        /// The eigenvalue, unless a failed Cholesky factorisation is the evidence.
        eigenvalue: Option<Complex64>,
    },
    /// The mass matrix has no inverse.
    #[error("E is singular to working precision; eliminate the algebraic equations first")]
    SingularMass,
    /// A shifted matrix has no inverse.
    #[error("the shift {shift} makes a coefficient singular; move it off the negated spectrum")]
    SingularShift {
        /// The shift.
        shift: Complex64,
    },
    /// A given shift cannot be used.
    #[error("cannot use the shift {shift}; {remedy}")]
    #[non_exhaustive]
    Shift {
        /// The shift.
        shift: Complex64,
        /// What shifts must satisfy.
        remedy: &'static str,
    },
    /// The options contradict each other or the equation.
    #[error("{0}")]
    Options(&'static str),
    /// ADI was demanded, but no shifts converge.
    #[error(
        "ADI cannot separate the spectrum of A from that of -B with these shifts; leave the \
         method and the shifts automatic, so that a direct solve can take over"
    )]
    Inseparable,
    /// A direct solve is needed or demanded, and would take too much time and memory.
    #[error(
        "a direct solve needs a dense matrix of order {order}, and the limit is {limit}; ADI has \
         no limit, but needs spectra that it can separate"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The order of that matrix.
        order: usize,
        /// The largest order allowed.
        limit: usize,
    },
    /// The caller's [`ShiftedSolver`](crate::ShiftedSolver) failed.
    #[error("the shifted solver failed: {0}")]
    Solver(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// An array does not fit in memory.
    #[error(
        "out of memory, with {bytes} more bytes asked for; use a smaller equation, or keep \
         fewer factors by a lower memory limit"
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request that failed.
        bytes: usize,
    },
}

/// The result of `work`, or an error if it runs out of memory.
pub(crate) fn within_memory<R>(work: impl FnOnce() -> Result<R, Error>) -> Result<R, Error> {
    catch_exhaustion(work).map_err(|bytes| Error::OutOfMemory { bytes })?
}

impl Error {
    /// Why sound input has no answer. `None` if the input or the options are at fault.
    pub fn status(&self) -> Option<Status> {
        match self {
            Self::Singular { .. } | Self::SingularMass => Some(Status::Singular),
            Self::Unstable { .. } => Some(Status::Unstable),
            Self::Inseparable => Some(Status::Inseparable),
            Self::Direct(zolotarev_direct::Error::OutOfMemory)
            | Self::OutOfMemory { .. }
            | Self::TooLarge { .. } => Some(Status::OutOfMemory),
            Self::SingularShift { .. } | Self::Direct(_) => Some(Status::Breakdown),
            _ => None,
        }
    }
}
