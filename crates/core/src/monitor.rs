//! Watching an iteration while it runs.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

/// The state of an iteration at one of its checks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations taken so far.
    pub iteration: usize,
    /// `‖b - A u‖₂ / ‖b‖₂`. Between restarts a Krylov method gives its recurrence's estimate.
    #[serde(deserialize_with = "crate::internal::unbounded")]
    pub relative_residual: f64,
}

impl Progress {
    /// The state after `iteration` iterations.
    pub fn new(iteration: usize, relative_residual: f64) -> Self {
        Self { iteration, relative_residual }
    }
}

/// Sees every check of an iteration, and may end it. Any closure of the right type is a monitor.
pub trait Monitor {
    /// Returns [`ControlFlow::Break`] to end the run with [`Status::Stopped`](crate::Status).
    fn observe(&mut self, progress: Progress) -> ControlFlow<()>;
}

impl<F: FnMut(Progress) -> ControlFlow<()>> Monitor for F {
    fn observe(&mut self, progress: Progress) -> ControlFlow<()> {
        self(progress)
    }
}

/// The monitor that never interferes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unmonitored;

impl Monitor for Unmonitored {
    fn observe(&mut self, _: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
