//! When an outer iteration ends, and what it leaves.

use zolotarev_core::{Monitor, Outcome, Progress, Status, Stopping};
use zolotarev_kernels::{vector, zeros};

/// Below this a residual wanders with rounding, and a small gain is luck.
const NOISE: f64 = 32.0 * f64::EPSILON;

/// An eigenvalue with its flux, in no particular normalisation.
pub(crate) struct Mode {
    pub(crate) k: f64,
    pub(crate) dominance_ratio: Option<f64>,
    pub(crate) flux: Vec<f64>,
    pub(crate) outcome: Outcome,
}

/// Counts iterations, keeps the best iterate, and decides when to stop.
pub(crate) struct Watch<'a> {
    stopping: Stopping,
    monitor: &'a mut dyn Monitor,
    /// The iterations without progress that count as stagnation.
    patience: usize,
    pub(crate) iterations: usize,
    history: Vec<Progress>,
    /// The last check that gained a hundredth on the one before, or half within the [`NOISE`].
    milestone: Progress,
    residual: f64,
    k: f64,
    flux: Vec<f64>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(
        order: usize,
        stopping: Stopping,
        monitor: &'a mut dyn Monitor,
        patience: usize,
    ) -> Self {
        Self {
            stopping,
            monitor,
            patience,
            iterations: 0,
            history: Vec::new(),
            milestone: Progress::new(0, f64::INFINITY),
            residual: f64::INFINITY,
            k: 0.0,
            flux: zeros(order),
        }
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.stopping.tolerance()
    }

    /// The eigenvalue of the best iterate.
    pub(crate) fn k(&self) -> f64 {
        self.k
    }

    /// Records an iterate with its true residual, and says whether that ends the run.
    pub(crate) fn check(&mut self, k: f64, flux: &[f64], residual: f64) -> Option<Status> {
        if !residual.is_finite() {
            return Some(Status::Breakdown);
        }
        let progress = Progress::new(self.iterations, residual);
        tracing::trace!(self.iterations, k, residual);
        self.history.push(progress);
        if residual < self.residual {
            (self.k, self.residual) = (k, residual);
            vector::copy(flux, &mut self.flux);
        }
        let gain = if residual < NOISE { 0.5 } else { 0.99 };
        if residual < gain * self.milestone.relative_residual {
            self.milestone = progress;
        }
        let halt = self.halt(progress);
        let is_stuck = self.iterations >= self.milestone.iteration + self.patience;
        match residual <= self.tolerance() {
            true => Some(Status::Converged),
            false => halt.or(is_stuck.then_some(Status::Stagnated)),
        }
    }

    /// Whether work that leaves the best iterate alone may take another iteration.
    pub(crate) fn allows_more(&mut self) -> bool {
        self.halt(Progress::new(self.iterations, self.residual)).is_none()
    }

    fn halt(&mut self, progress: Progress) -> Option<Status> {
        if self.monitor.observe(progress).is_break() {
            return Some(Status::Stopped);
        }
        (self.iterations >= self.stopping.max_iterations()).then_some(Status::IterationLimit)
    }

    /// Lets the next iterate replace the best one, which has turned out to be another mode.
    pub(crate) fn reopen(&mut self) {
        self.residual = f64::INFINITY;
        self.milestone = Progress::new(self.iterations, f64::INFINITY);
    }

    pub(crate) fn finish(self, status: Status, dominance_ratio: Option<f64>) -> Mode {
        let outcome = Outcome::new(status, self.iterations, self.residual, self.history);
        Mode { k: self.k, dominance_ratio, flux: self.flux, outcome }
    }
}
