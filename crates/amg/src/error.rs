//! Why a hierarchy cannot be built.

/// A matrix or an option that algebraic multigrid cannot take.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A row has couplings but no diagonal, so it cannot be relaxed.
    #[error(
        "algebraic multigrid needs a diagonal entry in row {row}, counted from 0; \
         use a direct solver or ILUT"
    )]
    #[non_exhaustive]
    ZeroDiagonal {
        /// The first such row.
        row: usize,
    },
    /// A level has more rows or entries than 32 bits can count.
    #[error(
        "algebraic multigrid takes fewer than 2^29 unknowns and 2^32 entries on each level; \
         divide the system"
    )]
    TooLarge,
    /// An operator of the hierarchy is not finite.
    #[error(
        "algebraic multigrid's operators overflow; scale the rows and columns of the matrix, \
         or use a direct solver"
    )]
    Overflow,
    /// The strength threshold is out of range.
    #[error("the strength threshold is {0}, but must lie above 0 and below 1; 0.25 is usual")]
    StrengthThreshold(f64),
    /// An update has another order than the matrix that it replaces.
    #[error("the new matrix has order {found}, not {expected}; build a new hierarchy for it")]
    #[non_exhaustive]
    Order {
        /// The order of the hierarchy.
        expected: usize,
        /// The order of the new matrix.
        found: usize,
    },
}
