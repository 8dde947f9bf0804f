//! The record of one solve, and the watch that ends a run which is not worth finishing.

use std::ops::ControlFlow;

use zolotarev_core::{Monitor, Outcome, Progress};

/// The checks of all the runs of one solve, as the caller's monitor and the report see them.
pub struct Log<'m> {
    monitor: &'m mut dyn Monitor,
    pub history: Vec<Progress>,
    pub iterations: usize,
    /// The relative residual of the solve at which the present run has the residual 1.
    pub(crate) scale: f64,
}

impl<'m> Log<'m> {
    pub fn new(monitor: &'m mut dyn Monitor) -> Self {
        Self { monitor, history: Vec::new(), iterations: 0, scale: 1.0 }
    }

    /// A check of the present run as one of the solve, unless the run before has made it.
    fn own(&self, check: Progress) -> Option<Progress> {
        let own =
            Progress::new(self.iterations + check.iteration, self.scale * check.relative_residual);
        (check.iteration > 0 || self.history.is_empty()).then_some(own)
    }

    pub fn append(&mut self, outcome: &Outcome) {
        let checks: Vec<_> = outcome.history.iter().filter_map(|&check| self.own(check)).collect();
        self.history.extend(checks);
        self.iterations += outcome.iterations;
    }
}

/// What a run may not exceed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// The share of the residual that an iteration may leave.
    pub pace: Option<f64>,
    /// The iterations that the method is worth.
    pub budget: Option<usize>,
    /// The contraction that a new set-up would give, and the iterations that may be lost against it.
    pub lag: Option<(f64, f64)>,
}

/// The limit that a run has met.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Pace,
    /// With the rate at which the budget would be overrun.
    Budget(f64),
    Lag,
}

/// How a set-up has fared while the matrix changed under it.
///
/// It is kept until the iterations that it has lost against its contraction when new would have paid
/// for another. That never costs more than twice what foresight would.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wear {
    /// The updates that it has been kept over.
    pub age: usize,
    factor: Option<f64>,
    lag: f64,
}

impl Wear {
    /// What is left of the limit on the [`lag`](Limits::lag), if a set-up costs so many iterations.
    pub fn allowance(&self, cost: f64) -> Option<(f64, f64)> {
        let left = cost - self.lag;
        self.factor.filter(|&factor| factor < 1.0 && left > 0.0).map(|factor| (factor, left))
    }

    /// Takes note of a finished run.
    pub fn record(&mut self, watch: &Watch<'_, '_>) {
        match (self.age, self.factor) {
            (1.., Some(factor)) => self.lag += watch.lag(factor).max(0.0),
            _ => self.factor = self.factor.or(watch.factor()),
        }
    }
}

/// Stands between the runs of one method and the log.
pub struct Watch<'l, 'm> {
    pub log: &'l mut Log<'m>,
    pub limits: Limits,
    pub halt: Option<Halt>,
    tolerance: f64,
    /// The iterations of the solve before this method's.
    offset: usize,
    /// The least residual up to each check, and the latest one.
    least: Vec<Progress>,
    latest: f64,
}

impl<'l, 'm> Watch<'l, 'm> {
    pub fn new(log: &'l mut Log<'m>, tolerance: f64) -> Self {
        let (offset, limits) = (log.iterations, Limits::default());
        Self {
            log,
            limits,
            halt: None,
            tolerance,
            offset,
            least: Vec::new(),
            latest: f64::INFINITY,
        }
    }

    /// Begins to watch another method.
    pub fn restart(&mut self) {
        self.offset = self.log.iterations;
        self.least.clear();
    }

    pub fn iterations(&self) -> usize {
        self.log.iterations - self.offset
    }

    /// The mean contraction per iteration from the method's first check to its last.
    pub fn factor(&self) -> Option<f64> {
        let fall = self.latest / self.least.first()?.relative_residual;
        let steps = self.least.last()?.iteration;
        Some(fall.powf(1.0 / steps as f64)).filter(|factor| steps > 0 && factor.is_finite())
    }

    /// The iterations lost against a method that contracts by `factor`.
    fn lag(&self, factor: f64) -> f64 {
        let Some((first, now)) = self.least.first().zip(self.least.last()) else { return 0.0 };
        now.iteration as f64 - (now.relative_residual / first.relative_residual).ln() / factor.ln()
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

impl Monitor for Watch<'_, '_> {
    fn observe(&mut self, now: Progress) -> ControlFlow<()> {
        let least = self.least.last().map_or(f64::INFINITY, |least| least.relative_residual);
        let iteration = self.iterations() + now.iteration;
        self.least.push(Progress::new(iteration, least.min(now.relative_residual)));
        let previous = std::mem::replace(&mut self.latest, now.relative_residual);
        self.halt = None;
        self.log.own(now).map_or(ControlFlow::Continue(()), |own| self.log.monitor.observe(own))?;

        let Limits { pace, budget, lag } = self.limits;
        // The first cycle turns a smooth residual into a rough one, and may gain little.
        let is_slow = |pace: f64| now.iteration >= 2 && now.relative_residual > pace * previous;
        self.halt = (budget.and_then(|budget| self.hopeless_rate(budget)).map(Halt::Budget))
            .or(lag.is_some_and(|(factor, most)| self.lag(factor) > most).then_some(Halt::Lag))
            .or(pace.is_some_and(is_slow).then_some(Halt::Pace));
        if self.halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
