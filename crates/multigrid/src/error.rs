//! Why a hierarchy cannot be built.

use zolotarev_core::{Pattern, Shape};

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
    /// An update has another grid or pattern than the stencil that the hierarchy was built from.
    #[error(
        "multigrid was set up for {} and cannot be updated to {}; build a new one",
        describe(expected),
        describe(found)
    )]
    #[non_exhaustive]
    Mismatch {
        /// What the hierarchy was built for.
        expected: (Shape, Pattern),
        /// What the update has.
        found: (Shape, Pattern),
    },
}

fn describe(&(shape, pattern): &(Shape, Pattern)) -> String {
    let rings = shape.axes().iter().filter(|&&axis| shape.is_periodic(axis));
    let rings: String = rings.map(|axis| format!(", periodic in {axis}")).collect();
    format!("a {}-point stencil ({shape} nodes{rings})", pattern.offsets(shape).len())
}
