//! Ends a method early when its observed rate shows that it would overrun its budget.

use std::ops::ControlFlow;

use zolotarev_core::{Monitor, Progress};

/// Stands between one candidate's run and the caller's monitor.
pub(crate) struct Watch<'m> {
    monitor: &'m mut dyn Monitor,
    /// The iterations of earlier candidates.
    offset: usize,
    budget: Option<usize>,
    tolerance: f64,
    /// The least residual up to each check.
    least: Vec<Progress>,
    /// The rate at which the run was ended, if the watch ended it.
    pub(crate) too_slow: Option<f64>,
}

impl<'m> Watch<'m> {
    pub(crate) fn new(
        monitor: &'m mut dyn Monitor,
        offset: usize,
        budget: Option<usize>,
        tolerance: f64,
    ) -> Self {
        Self { monitor, offset, budget, tolerance, least: Vec::new(), too_slow: None }
    }

    /// The rate over the latter half of the run, if the rest of the way would cost more than the budget.
    fn hopeless_rate(&self, budget: usize) -> Option<f64> {
        let now = self.least.last().filter(|now| 4 * now.iteration >= budget)?;
        let then = self.least.iter().rfind(|then| 2 * then.iteration <= now.iteration)?;
        let slope = (now.relative_residual / then.relative_residual).ln()
            / (now.iteration - then.iteration) as f64;
        let remaining = (self.tolerance / now.relative_residual).ln();
        // What is spent is spent, and Krylov methods speed up, so only a clear overrun counts.
        (slope * 1.5 * budget as f64 > remaining || now.iteration >= 3 * budget)
            .then(|| slope.exp())
    }
}

impl Monitor for Watch<'_> {
    fn observe(&mut self, now: Progress) -> ControlFlow<()> {
        self.monitor.observe(Progress::new(self.offset + now.iteration, now.relative_residual))?;
        let least = self.least.last().map_or(f64::INFINITY, |least| least.relative_residual);
        self.least.push(Progress::new(now.iteration, least.min(now.relative_residual)));
        self.too_slow = self.budget.and_then(|budget| self.hopeless_rate(budget));
        if self.too_slow.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
