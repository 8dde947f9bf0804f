//! Reads divergence and stagnation from the history of the residual.

use zolotarev_core::{Progress, Status};

/// Growth from which rounding errors leave no way back.
const HOPELESS_GROWTH: f64 = 1e32;

/// How far above the rounding floor a residual may hover, as slow modes gather rounding errors.
const FLOOR_MARGIN: f64 = 100.0;

/// Cycles without a new least residual, after which the floor is looked for.
const PATIENCE: usize = 8;

/// The fewest cycles after which a level residual far above the floor ends the run.
const LEVEL_RUN: usize = 200;

/// Under convection the residual stays level while a front crosses the grid, which can take this
/// many steps per unknown.
const CROSSING: usize = 4;

pub(super) struct Trend {
    cycle: usize,
    /// The first iteration at which a level residual counts as stagnation.
    level_from: usize,
    history: Vec<Progress>,
    best: Progress,
    /// The tests for stagnation cost a product, so the gaps between them grow.
    next_test: usize,
}

impl Trend {
    pub(super) fn new(cycle: usize, unknowns: usize, max_iterations: usize) -> Self {
        let best = Progress::new(0, f64::INFINITY);
        let cycle = cycle.max(1);
        let level_from = (CROSSING * unknowns).min(max_iterations / 2).max(LEVEL_RUN * cycle);
        Self { cycle, level_from, history: Vec::new(), best, next_test: 0 }
    }

    pub(super) fn record(&mut self, now: Progress) {
        if now.relative_residual < self.best.relative_residual {
            self.best = now;
            self.next_test = now.iteration + PATIENCE * self.cycle;
        }
        self.history.push(now);
    }

    pub(super) fn into_history(self) -> Vec<Progress> {
        self.history
    }

    /// The reason to end the run now, if there is one. `floor` is the least attainable residual.
    pub(super) fn verdict(&mut self, floor: impl FnOnce() -> f64) -> Option<Status> {
        let now = *self.history.last()?;
        if now.relative_residual > HOPELESS_GROWTH * self.best.relative_residual {
            return Some(Status::Diverged);
        }
        if now.iteration < self.next_test {
            return None;
        }
        // Doubling alone could step over all that is left of a run that levels off late.
        let gap = (now.iteration - self.best.iteration).min(now.iteration / 8);
        self.next_test = now.iteration + gap;
        // On a hump the iterate is huge and so is its floor, but the least residual tells them apart.
        let near_best = now.relative_residual <= FLOOR_MARGIN * self.best.relative_residual;
        let at_floor = near_best && now.relative_residual <= FLOOR_MARGIN * floor();
        (at_floor || self.is_level()).then_some(Status::Stagnated)
    }

    /// Whether the last whole cycle left more than half of the residual.
    pub(super) fn cycle_failed_to_halve(&self) -> bool {
        let Some(now) = self.history.last().filter(|now| now.iteration % self.cycle == 0) else {
            return false;
        };
        let before = self.history.iter().rfind(|then| then.iteration + self.cycle <= now.iteration);
        before.is_some_and(|before| now.relative_residual > 0.5 * before.relative_residual)
    }

    /// The mean logarithm of the residual over each quarter of the checks from `start` on.
    fn levels(&self, start: usize) -> Option<[f64; 4]> {
        let quarter = (self.history.len() - start) / 4;
        let recent = &self.history[self.history.len() - 4 * quarter..];
        (quarter > 0).then(|| {
            std::array::from_fn(|k| {
                let checks = recent[k * quarter..][..quarter].iter();
                checks.map(|check| check.relative_residual.ln()).sum::<f64>() / quarter as f64
            })
        })
    }

    /// Whether the last three quarters of a long run went neither up nor down.
    fn is_level(&self) -> bool {
        let long = self.history.last().is_some_and(|now| now.iteration >= self.level_from);
        long && self.levels(self.history.len() / 4).is_some_and(|levels| {
            let steady = levels.is_sorted_by(|a, b| a < b) || levels.is_sorted_by(|a, b| a > b);
            // A hump is concave throughout, which noise about a level seldom is.
            let hump = levels.windows(3).all(|three| 2.0 * three[1] - three[0] - three[2] > 0.01);
            !steady && !hump && levels.iter().all(|level| (level - levels[0]).abs() < 0.5)
        })
    }

    /// What it means that the iterations ran out.
    pub(super) fn explain_limit(&self) -> Status {
        let start = self.history[0].relative_residual.ln();
        match self.levels(self.history.len() / 2) {
            // Transient growth slows down on its way to the peak; divergence keeps its rate.
            Some([a, b, c, d]) if d > start && b > a && d - c > 0.99 * (b - a) => Status::Diverged,
            _ => Status::IterationLimit,
        }
    }

    /// What it means that the residual is no longer finite.
    pub(super) fn explain_overflow(&self) -> Status {
        match self.history.last() {
            Some(last) if last.iteration > self.best.iteration => Status::Diverged,
            _ => Status::Breakdown,
        }
    }
}
