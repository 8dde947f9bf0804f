//! Watching an iteration while it runs.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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

/// A monitor that ends the run at its next check once the flag is raised. Clones share the flag, so
/// another thread or a signal handler can raise it.
#[derive(Clone, Debug, Default)]
pub struct CancelFlag(Arc<AtomicBool>);

impl CancelFlag {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the runs that watch the flag, and later ones until it is [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Lowers the flag.
    pub fn reset(&self) {
        self.0.store(false, Ordering::SeqCst);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

impl From<Arc<AtomicBool>> for CancelFlag {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

impl Monitor for CancelFlag {
    fn observe(&mut self, _: Progress) -> ControlFlow<()> {
        if self.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
