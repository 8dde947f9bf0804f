//! Why a hierarchy cannot be built.

use zolotarev_core::Shape;

/// An operator that multigrid cannot take.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The coarsest operator cannot be factorised.
    #[error("multigrid cannot solve its coarsest grid of {shape} nodes: {source}")]
    #[non_exhaustive]
    Coarsest {
        /// The coarsest grid.
        shape: Shape,
        /// What the factorisation found.
        source: zolotarev_direct::Error,
    },
    /// A coarse operator is not finite.
    #[error("multigrid's coarse operators overflow; scale the matrix, or use a direct solver")]
    Overflow,
    /// A [`Smoother`](crate::Smoother) does not apply to some level.
    #[error("the smoother cannot be set up: {0}")]
    Smoother(#[from] zolotarev_stationary::Error),
}
