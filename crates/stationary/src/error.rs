//! Why an iteration cannot start.

/// An input that a method cannot take, or an assumption of the method that fails.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector or matrix is faulty.
    #[error(transparent)]
    Input(#[from] zolotarev_core::Error),
    /// A step was set up for another operator.
    #[error("the step was set up for {step} unknowns, but the operator has {operator}")]
    Order {
        /// The step's order.
        step: usize,
        /// The operator's order.
        operator: usize,
    },
    /// A cycle of shifts is empty.
    #[error("no shifts were given; ADI needs at least one")]
    NoShifts,
    /// A complex shift is not followed by its conjugate.
    #[error(
        "shift {index} is complex and the next is not its conjugate; \
         for real arithmetic list each conjugate right after its partner"
    )]
    UnpairedShift {
        /// The position in the cycle, from zero.
        index: usize,
    },
    /// A method does not apply to this kind of grid.
    #[error("{method} needs {needs}; {remedy}")]
    Grid {
        /// The method.
        method: &'static str,
        /// The grids it works on.
        needs: &'static str,
        /// What to use otherwise.
        remedy: &'static str,
    },
}
