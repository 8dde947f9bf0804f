//! What a solve is asked, and what it answers.

use std::fmt;

use ndarray::{ArrayD, ArrayViewD, AsArray, Dimension};
use zolotarev_core::{Monitor, Outcome, Stopping};

use crate::equations::Direction;

/// The choices for one solve. The default is the forward flux with the default [`Stopping`].
#[derive(Default)]
#[must_use]
pub struct Request<'a> {
    pub(crate) direction: Direction,
    pub(crate) stopping: Stopping,
    pub(crate) guess: Option<ArrayViewD<'a, f64>>,
    pub(crate) monitor: Option<&'a mut dyn Monitor>,
}

impl<'a> Request<'a> {
    /// Asks for the adjoint flux: the importance of a neutron at each node and in each group.
    pub fn with_adjoint(self, adjoint: bool) -> Self {
        let direction = if adjoint { Direction::Adjoint } else { Direction::Forward };
        Self { direction, ..self }
    }

    /// Sets the tolerance on the residual, and the most outer iterations.
    pub fn with_stopping(self, stopping: Stopping) -> Self {
        Self { stopping, ..self }
    }

    /// Starts from a flux shaped like [`Solution::flux`]. For an eigenvalue its scale is immaterial.
    pub fn with_guess<D: Dimension>(self, guess: impl AsArray<'a, f64, D>) -> Self {
        Self { guess: Some(guess.into().into_dyn()), ..self }
    }

    /// Shows every outer iteration to `monitor`, which may end the solve.
    pub fn with_monitor(self, monitor: &'a mut dyn Monitor) -> Self {
        Self { monitor: Some(monitor), ..self }
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Request"))
            .field("direction", &self.direction)
            .field("stopping", &self.stopping)
            .finish_non_exhaustive()
    }
}

/// The result of a solve, or its best iterate.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "an iteration can end without converging"]
pub struct Solution {
    /// The multiplication factor, which is 0 without fission.
    pub k_effective: f64,
    /// The second eigenvalue over the first. Only Davidson's method finds it, and only if it is real.
    pub dominance_ratio: Option<f64>,
    /// The flux at the nodes, indexed `[group, x]`, `[group, y, x]` or `[group, z, y, x]`, and 0
    /// outside the core.
    ///
    /// An eigenvector is scaled so that the mean of `Σ νΣf φ` over the fuel is 1, or that of `Σ χ φ`
    /// if it is adjoint. A fixed source sets its own scale.
    pub flux: ArrayD<f64>,
    /// The mean of `Σ νΣf φ` in each entry of the map, scaled to a volume mean of 1 over the fuel.
    /// `None` for an adjoint flux, or without fission.
    pub power: Option<ArrayD<f64>>,
    /// How the iteration ended. The residual is `‖L φ - F φ / k‖₂ / ‖L φ‖₂` for an eigenvalue, and
    /// `‖q - (L - F) φ‖₂ / ‖q‖₂` for a fixed source.
    pub outcome: Outcome,
}

impl Solution {
    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.outcome.is_converged()
    }
}
