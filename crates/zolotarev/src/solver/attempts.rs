//! The one loop that falls back: to a new set-up, to a stronger step, and to the next candidate.

use std::time::{Duration, Instant};

use zolotarev_control::internal::{
    Ending, Halt, Limits, Log, NormalSolver, Watch, Wear, meets_floor,
};
use zolotarev_core::{Scalar, Status, Stopping};

use crate::auto::{self, Candidate};
use crate::iteration::Iteration;
use crate::methods::{BoxedAlgorithm, Registration};
use crate::normalized::Normalized;
use crate::options::REUSE;
use crate::{Abandoned, Error, Method, Options, Purpose};

/// Up to this order, even a fast direct method can afford a second solve to learn its error,
/// and a factorisation takes seconds.
const SMALL: usize = 1 << 16;

/// The method in use, and those to fall back on.
pub(super) struct Attempts<'a, T: Scalar> {
    candidates: Vec<Candidate>,
    /// The candidate in use, and the first that has not been tried.
    current: usize,
    untried: usize,
    pub(super) own: Option<Registration<T>>,
    pub(super) iteration: Iteration<'a, T>,
    pub(super) wear: Wear,
    /// What has happened since the last report.
    pub(super) abandoned: Vec<Abandoned>,
    pub(super) setup_time: Duration,
}

impl<'a, T: Scalar> Attempts<'a, T> {
    /// Sets up the first candidate that can be. If none can, all of them are in `abandoned`.
    pub(super) fn new(
        system: &Normalized<'_, T>,
        options: &Options,
        own: Option<Registration<T>>,
        finished: Option<BoxedAlgorithm<'a, T>>,
        abandoned: &mut Vec<Abandoned>,
    ) -> Result<Self, Error> {
        let candidates = auto::candidates(&system.task(options, Method::Auto, Purpose::Solver));
        // Whatever there is to fall back on needs no less.
        if auto::subject(&candidates[0].options) == Method::Multigrid {
            system.matrix().check_room("multigrid")?;
        }
        let (current, iteration) = match finished {
            Some(_) => (0, Iteration::new(system, &candidates[0].options, own, finished)?),
            None => first_to_start(system, &candidates, 0, own, abandoned)?,
        };
        let (wear, abandoned) = (Wear::default(), std::mem::take(abandoned));
        let (untried, setup_time) = (current + 1, Duration::ZERO);
        Ok(Self { candidates, current, untried, own, iteration, wear, abandoned, setup_time })
    }

    pub(super) fn candidate(&self) -> &Candidate {
        &self.candidates[self.current]
    }

    /// Follows new values. The choice of method stays unless the rules now make another.
    pub(super) fn update(
        &mut self,
        system: &Normalized<'_, T>,
        options: &Options,
        has_same_form: bool,
    ) -> Result<(), Error> {
        let candidates = auto::candidates(&system.task(options, Method::Auto, Purpose::Solver));
        let choice = |candidate: &Candidate| (auto::subject(&candidate.options), candidate.reason);
        let may_keep = options.get(&REUSE).unwrap_or(!self.iteration.description.is_exact);
        let is_same = candidates.iter().map(choice).eq(self.candidates.iter().map(choice));
        self.untried = self.current + 1;
        if is_same && has_same_form && may_keep && self.allowance().is_some() {
            self.wear.age += 1;
        } else if !is_same || self.renew(system).is_err() {
            *self = Self::new(system, options, self.own, None, &mut self.abandoned)?;
        }
        Ok(())
    }

    /// The contraction of a new set-up, and the iterations that may yet be lost before one pays.
    fn allowance(&self) -> Option<(f64, f64)> {
        self.wear.allowance(self.iteration.description.set_up_cost?)
    }

    fn renew(&mut self, system: &Normalized<'_, T>) -> Result<(), Error> {
        match self.iteration.update(system) {
            Err(error) if !self.fall_back(system, error.to_string(), 0) => return Err(error),
            _ => self.wear = Wear::default(),
        }
        Ok(())
    }

    /// Runs the current method, and whatever there is to fall back on for as long as it could do better.
    fn run(
        &mut self,
        system: &Normalized<'_, T>,
        b: &[T],
        u: &mut [T],
        mut has_guess: bool,
        stopping: Stopping,
        log: &mut Log<'_>,
    ) -> Result<Ending, Error> {
        let (a, mut watch) = (system.matrix().operator(), Watch::new(log, stopping.tolerance()));
        let mut is_at_floor = false;
        let outcome = loop {
            watch.limits = Limits {
                pace: self.iteration.pace().filter(|_| self.wear.age == 0),
                budget: self.candidate().budget.filter(|_| self.untried < self.candidates.len()),
                lag: self.allowance().filter(|_| self.wear.age > 0),
            };
            let left =
                stopping.with_max_iterations(stopping.max_iterations() - watch.log.iterations);
            let mut outcome = self.iteration.run(a, b, u, has_guess, left, &mut watch)?;
            watch.log.append(&outcome);
            has_guess = true;

            let halt = match (outcome.status, watch.halt) {
                (Status::Stopped, halt @ Some(_)) => halt,
                (Status::Converged | Status::Stopped | Status::IterationLimit, _) => break outcome,
                _ => None,
            };
            let started = Instant::now();
            let reason = match halt {
                _ if self.wear.age > 0 => {
                    self.renew(system)?;
                    self.setup_time += started.elapsed();
                    watch.restart();
                    continue;
                }
                _ if self.iteration.has_recourse(outcome.status) => {
                    self.iteration.escalate()?;
                    watch.restart();
                    continue;
                }
                Some(Halt::Pace | Halt::Lag) => {
                    tracing::info!(after = watch.iterations(), "plain steps are slow");
                    self.iteration.escalate()?;
                    continue;
                }
                Some(Halt::Budget(rate)) => {
                    format!("it reduced the residual by only {rate:.3} an iteration")
                }
                None => {
                    format!(
                        "it {} at a residual of {:.1e}",
                        outcome.status, outcome.relative_residual
                    )
                }
            };
            is_at_floor = meets_floor(a, b, u, outcome.relative_residual);
            if is_at_floor {
                outcome.status = Status::Stagnated;
                break outcome;
            }
            let has_next = self.fall_back(system, reason, watch.iterations());
            self.setup_time += started.elapsed();
            if has_next {
                // A method that fails on a singular system may have strayed far along a null vector.
                let floating = system.form.iter().map(|form| form.floating());
                floating.filter(|parts| parts.is_two_sided()).for_each(|parts| parts.project(u));
                watch.restart();
            } else if halt.is_none() {
                break outcome;
            }
        };
        self.wear.record(&watch);
        Ok(Ending { outcome, observed_factor: watch.factor(), is_at_floor })
    }

    /// Moves on to the next candidate that can be set up. If there is none, the current one stays,
    /// and is no longer watched.
    fn fall_back(&mut self, system: &Normalized<'_, T>, reason: String, iterations: usize) -> bool {
        let (method, position) = (self.candidate().options.method(), self.abandoned.len());
        let from = std::mem::replace(&mut self.untried, self.candidates.len());
        if from == self.untried {
            return false;
        }
        tracing::info!(%method, reason, "abandoned");
        let next = first_to_start(system, &self.candidates, from, self.own, &mut self.abandoned);
        let Ok((current, iteration)) = next else { return false };
        self.abandoned.insert(position, Abandoned { method, reason, iterations });
        (self.current, self.untried) = (current, current + 1);
        (self.iteration, self.wear) = (iteration, Wear::default());
        true
    }
}

/// The attempts on one system, as the verdict calls on them.
pub(super) struct OnSystem<'s, 'a, T: Scalar>(
    pub(super) &'s mut Attempts<'a, T>,
    pub(super) &'s Normalized<'a, T>,
);

impl<T: Scalar> NormalSolver<T> for OnSystem<'_, '_, T> {
    type Error = Error;

    fn run(
        &mut self,
        b: &[T],
        x: &mut [T],
        has_guess: bool,
        stopping: Stopping,
        log: &mut Log<'_>,
    ) -> Result<Ending, Error> {
        self.0.run(self.1, b, x, has_guess, stopping, log)
    }

    fn is_exact(&self) -> bool {
        let method = &self.0.iteration.description;
        let is_cheap = self.1.matrix().order() <= SMALL || method.set_up_cost.is_some();
        method.is_exact && is_cheap && self.0.wear.age == 0
    }

    fn sees_weak_links(&self) -> bool {
        self.0.iteration.description.sees_weak_links && self.0.wear.age == 0
    }

    fn residual(&self) -> Option<&[T]> {
        self.0.iteration.outer.residual()
    }

    fn step(&mut self, b: &[T], x: &mut [T]) {
        self.0.iteration.precondition(self.1.matrix().operator(), b, x);
    }
}

/// The first of the candidates `from` on that can be set up. The error is the last one's.
fn first_to_start<T: Scalar>(
    system: &Normalized<'_, T>,
    candidates: &[Candidate],
    from: usize,
    own: Option<Registration<T>>,
    abandoned: &mut Vec<Abandoned>,
) -> Result<(usize, Iteration<'static, T>), Error> {
    let (options, unknowns) = (&candidates[from].options, system.matrix().order());
    if from > 0 && unknowns > SMALL && matches!(options.method(), Method::Ilut | Method::Direct) {
        tracing::warn!(unknowns, "multigrid has failed, and {} may take minutes", options.method());
    }
    let started = Error::catch("the set-up", || Iteration::new(system, options, own, None));
    started.map(|iteration| (from, iteration)).or_else(|error| {
        let (method, reason) = (options.method(), error.to_string());
        abandoned.push(Abandoned { method, reason, iterations: 0 });
        match from + 1 < candidates.len() {
            true => first_to_start(system, candidates, from + 1, own, abandoned),
            false => Err(error),
        }
    })
}
