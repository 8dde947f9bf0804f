//! Why a solve could not be attempted.

use zolotarev_core::Status;
use zolotarev_kernels::internal::catch_exhaustion;
use zolotarev_stationary as stationary;
use {zolotarev_direct as direct, zolotarev_multigrid as multigrid};

use crate::Method;

/// Faulty input, or a method that does not apply. A solve that runs and fails is not an error:
/// its [`Report`](crate::Report) says so. The error of every layer converts into this one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A matrix, vector, tolerance or name is faulty.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// A problem cannot be discretised.
    #[error(transparent)]
    Discretize(#[from] zolotarev_discretize::Error),
    /// The spectrum could not be bounded.
    #[error(transparent)]
    Spectral(#[from] zolotarev_spectral::Error),
    /// No parameter converges.
    #[error(transparent)]
    Params(#[from] zolotarev_params::Error),
    /// An assumption of a stationary method fails.
    #[error(transparent)]
    Stationary(#[from] zolotarev_stationary::Error),
    /// A Krylov method cannot start.
    #[error(transparent)]
    Krylov(#[from] zolotarev_krylov::Error),
    /// A hierarchy of grids cannot be built.
    #[error(transparent)]
    Multigrid(#[from] zolotarev_multigrid::Error),
    /// An algebraic hierarchy cannot be built.
    #[error(transparent)]
    Amg(#[from] zolotarev_amg::Error),
    /// A factorisation cannot be made.
    #[error(transparent)]
    Direct(#[from] zolotarev_direct::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    Io(#[from] zolotarev_io::Error),
    /// A matrix equation cannot be solved.
    #[error(transparent)]
    Sylvester(#[from] zolotarev_sylvester::Error),
    /// A reactor's core is faulty.
    #[error(transparent)]
    Reactor(#[from] zolotarev_reactor::Error),
    /// The caller's own [`Algorithm`](crate::Algorithm) cannot be set up.
    #[error(transparent)]
    Custom(Box<dyn std::error::Error + Send + Sync>),
    /// Something needs the entries of an operator that is known only by its action.
    #[error(
        "this needs the entries of the matrix, and the operator is matrix-free; give a matrix, or a \
         Krylov method with your own preconditioner"
    )]
    MatrixFree,
    /// The text of an option cannot be read.
    #[error("`{text}` will not do for {name}: {fault}")]
    #[non_exhaustive]
    OptionText {
        /// The option.
        name: &'static str,
        /// What was given.
        text: String,
        /// What is wrong with it, and the remedy.
        fault: String,
    },
    /// The work would not fit in memory.
    #[error("{what} needs about {:.1} GB, more than is left; {remedy}", *bytes as f64 / 1e9)]
    #[non_exhaustive]
    Memory {
        /// The work.
        what: &'static str,
        /// What to do instead.
        remedy: &'static str,
        /// The estimated need.
        bytes: usize,
    },
    /// A parameter was given that the method does not have.
    #[error("{method} takes no {option}; leave it out, or choose one of {}", list(takers))]
    #[non_exhaustive]
    UnusedOption {
        /// The method, or the preconditioner of a Krylov method.
        method: Method,
        /// The parameter.
        option: String,
        /// The methods that have it.
        takers: Vec<Method>,
    },
    /// A parameter is out of range, or conflicts with another.
    #[error("the {option} {fault}")]
    #[non_exhaustive]
    InvalidOption {
        /// The parameter.
        option: &'static str,
        /// What is wrong with it, and the remedy.
        fault: &'static str,
    },
    /// The method does not apply to this matrix or with these options.
    #[error("{method} {reason}")]
    #[non_exhaustive]
    NotApplicable {
        /// The method.
        method: Method,
        /// What it needs, and what to do otherwise.
        reason: &'static str,
    },
    /// A mass matrix lies on another grid than the operator.
    #[error(
        "E lies on a grid of shape {found:?}; give it the grid of A, {expected:?}, and its periodic axes"
    )]
    #[non_exhaustive]
    MassGrid {
        /// The shape of the operator's grid, slowest axis first.
        expected: Vec<usize>,
        /// That of the mass matrix.
        found: Vec<usize>,
    },
    /// The right-hand side is an array of another shape than the grid.
    #[error("the right-hand side has the shape {found:?}; give {expected:?}, or one flat vector")]
    #[non_exhaustive]
    Shape {
        /// The shape of the grid, slowest axis first.
        expected: Vec<usize>,
        /// The shape of the array.
        found: Vec<usize>,
    },
}

impl Error {
    pub(crate) fn check_memory(
        what: &'static str,
        bytes: usize,
        remedy: &'static str,
    ) -> Result<(), Self> {
        let room = zolotarev_io::internal::check_memory(what, bytes as f64);
        room.map_err(|_| Self::Memory { what, remedy, bytes })
    }

    /// Runs `work`, and makes an error of memory that runs out beyond the estimates.
    pub(crate) fn catch<R>(
        what: &'static str,
        work: impl FnOnce() -> Result<R, Self>,
    ) -> Result<R, Self> {
        let remedy = "it ran out of memory there, so use a smaller problem or allow it more";
        catch_exhaustion(work).unwrap_or_else(|bytes| Err(Self::Memory { what, remedy, bytes }))
    }

    /// What kept the method from starting on sound input. `None` if the input or the options are at
    /// fault.
    pub fn status(&self) -> Option<Status> {
        use direct::Error::{OutOfMemory, Overflow, Singular};
        use stationary::Error::{
            BandMemory, BlockPivot, Direct, FactorOverflow, ZeroPivot, ZeroRow,
        };
        match self {
            Self::Direct(Singular { .. }) | Self::Stationary(ZeroRow { .. }) => {
                Some(Status::Singular)
            }
            Self::Direct(OutOfMemory)
            | Self::Memory { .. }
            | Self::Stationary(BandMemory { .. } | Direct(OutOfMemory)) => {
                Some(Status::OutOfMemory)
            }
            Self::Direct(Overflow)
            | Self::Amg(zolotarev_amg::Error::Overflow)
            | Self::Stationary(
                ZeroPivot { .. }
                | BlockPivot { .. }
                | FactorOverflow { .. }
                | Direct(Singular { .. } | Overflow),
            )
            | Self::Multigrid(multigrid::Error::Coarsest { .. } | multigrid::Error::Overflow) => {
                Some(Status::Breakdown)
            }
            Self::Sylvester(error) => error.status(),
            _ => None,
        }
    }
}

fn list(methods: &[Method]) -> String {
    methods.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ")
}
