//! How an iteration ended.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Progress;

/// Why an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The recomputed residual meets the tolerance.
    Converged,
    /// The allowed iterations ran out.
    IterationLimit,
    /// The residual stopped falling, at the rounding floor or because the method cannot reduce it.
    Stagnated,
    /// The residual grew beyond recovery.
    Diverged,
    /// The method met a zero pivot or a like event, and cannot go on.
    Breakdown,
    /// The matrix is singular and the right-hand side is not in its range.
    Incompatible,
    /// The monitor ended the run.
    Stopped,
    /// The matrix is singular, so that a factorisation of it does not exist.
    Singular,
    /// The method needs more memory than there is.
    OutOfMemory,
    /// The matrix of a Lyapunov equation is not stable.
    Unstable,
    /// No shifts separate the two spectra of a Sylvester equation.
    Inseparable,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "reached the iteration limit",
            Self::Stagnated => "stagnated",
            Self::Diverged => "diverged",
            Self::Breakdown => "broke down",
            Self::Incompatible => "found the right-hand side incompatible",
            Self::Stopped => "was stopped",
            Self::Singular => "found the matrix singular",
            Self::OutOfMemory => "ran out of memory",
            Self::Unstable => "found the matrix unstable",
            Self::Inseparable => "could not separate the spectra",
        })
    }
}

/// What every iterative solver returns. The vector it leaves behind is its best iterate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use = "an iteration can end without converging"]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// The iterations taken.
    pub iterations: usize,
    /// `‖b - A u‖₂ / ‖b‖₂`, recomputed from the vector returned. It is 0 when `b` is.
    #[serde(deserialize_with = "crate::internal::unbounded")]
    pub relative_residual: f64,
    /// Every check, starting with the initial guess at iteration 0.
    pub history: Vec<Progress>,
    /// The 2-norm of the error over that of the vector returned, judged by how far the last iterates
    /// moved. `None` if they do not tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
}

impl Outcome {
    /// Gathers the fields.
    pub fn new(
        status: Status,
        iterations: usize,
        relative_residual: f64,
        history: Vec<Progress>,
    ) -> Self {
        Self { status, iterations, relative_residual, history, estimated_error: None }
    }

    /// The same with an estimate of the error.
    pub fn with_estimated_error(self, estimated_error: Option<f64>) -> Self {
        Self { estimated_error, ..self }
    }

    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.status == Status::Converged
    }

    /// The mean contraction of the residual per iteration, from the first check to the last.
    /// `None` if no iteration was taken.
    pub fn observed_factor(&self) -> Option<f64> {
        let (first, last) = (self.history.first()?, self.history.last()?);
        let steps = last.iteration.checked_sub(first.iteration).filter(|&steps| steps > 0)?;
        let factor = (last.relative_residual / first.relative_residual).powf(1.0 / steps as f64);
        factor.is_finite().then_some(factor)
    }
}
