//! The loop around every step: stopping, history and tracing.

mod trend;

use zolotarev_core::internal::{Trail, check_vector};
use zolotarev_core::{Monitor, Operator, Outcome, Progress, Scalar, Status, Stopping};
use zolotarev_kernels::{vector, zeros};

use crate::step::check_order;
use crate::{Error, Step};
use trend::Trend;

/// Repeats a [`Step`], and checks the true residual after each cycle.
///
/// Growth alone does not end a run, since on a matrix far from normal the residual can rise by many
/// orders before it falls. A run has *diverged* once the residual exceeds 1e32 times its least
/// value, or when it is above its start and still rising at the iteration limit. It has *stagnated*
/// when it has stopped falling and is either as small as rounding allows, or has been level for
/// most of the run. Whatever the reason, the best iterate is returned.
///
/// The driver keeps its two work vectors for the next solve.
#[derive(Clone, Debug, Default)]
pub struct Driver<T> {
    interval: Option<usize>,
    contracts: bool,
    residual: Vec<T>,
    best: Vec<T>,
}

impl<T: Scalar> Driver<T> {
    /// A driver that checks once a cycle.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks the residual every `steps` steps, at least one, in place of once a cycle.
    #[must_use]
    pub fn with_check_interval(self, steps: usize) -> Self {
        Self { interval: Some(steps.max(1)), ..self }
    }

    /// Declares that in exact arithmetic every cycle at least halves the residual.
    ///
    /// A cycle that does not has then met the rounding floor, and the run ends at once. The driver
    /// also saves the copy of the best iterate, since the last is as good.
    #[must_use]
    pub fn with_guaranteed_contraction(self, contracts: bool) -> Self {
        Self { contracts, ..self }
    }

    /// Improves the guess `u` until `stopping` is met. `step` was set up for `a`.
    pub fn solve(
        &mut self,
        a: &dyn Operator<T>,
        step: &mut dyn Step<T>,
        b: &[T],
        u: &mut [T],
        stopping: &Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Error> {
        check_vector("initial guess", u, a.order())?;
        self.run(Run { a, step, b, stopping, monitor, from_zero: false }, u)
    }

    /// As [`solve`](Self::solve) from `u = 0`, whatever `u` holds, and cheaper by one product.
    pub fn solve_from_zero(
        &mut self,
        a: &dyn Operator<T>,
        step: &mut dyn Step<T>,
        b: &[T],
        u: &mut [T],
        stopping: &Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Error> {
        if u.len() != a.order() {
            check_vector("solution", u, a.order())?;
        }
        self.run(Run { a, step, b, stopping, monitor, from_zero: true }, u)
    }

    fn run(&mut self, run: Run<'_, T>, u: &mut [T]) -> Result<Outcome, Error> {
        let Run { a, step, b, stopping, monitor, from_zero } = run;
        let _span = tracing::info_span!("iterate", unknowns = a.order()).entered();
        check_order(step.order(), a.order())?;
        let b_norm = a.space().norm(b);
        if b.len() != a.order() || !b_norm.is_finite() {
            check_vector("right-hand side", b, a.order())?;
        }
        if b_norm == 0.0 {
            u.fill(T::ZERO);
            return Ok(Outcome::new(Status::Converged, 0, 0.0, vec![Progress::new(0, 0.0)]));
        }
        let r = sized(&mut self.residual, a.order());
        let measure = |u: &[T], r: &mut [T]| {
            a.residual(b, u, r);
            a.space().norm(r) / b_norm
        };

        step.restart();
        let mut now = Progress::new(0, if from_zero { 1.0 } else { measure(u, r) });
        let mut unknowns = [a.order() as f64];
        a.space().complete(&mut unknowns);
        let mut trend =
            Trend::new(step.cycle_length(), unknowns[0] as usize, stopping.max_iterations());
        let (mut best, mut trail) = (now, Trail::new(a.order()));
        let status = loop {
            tracing::debug!(now.iteration, now.relative_residual);
            if !now.relative_residual.is_finite() {
                break trend.explain_overflow();
            }
            trend.record(now);
            let is_zero = from_zero && now.iteration == 0;
            trail.mark(now.relative_residual, |index| if is_zero { T::ZERO } else { u[index] });
            if now.relative_residual < best.relative_residual {
                best = now;
            }
            let interrupted = monitor.observe(now).is_break();
            if now.relative_residual <= stopping.tolerance() {
                break Status::Converged;
            } else if interrupted {
                break Status::Stopped;
            } else if now.iteration >= stopping.max_iterations() {
                break trend.explain_limit();
            } else if self.contracts && trend.cycle_failed_to_halve() {
                break Status::Stagnated;
            } else if let Some(status) = trend.verdict(|| rounding_floor(a, u) / b_norm) {
                break status;
            }

            let count = self.interval.unwrap_or(step.cycle_length().max(1));
            let count = count.min(stopping.max_iterations() - now.iteration);
            if is_zero {
                step.steps_from_zero(count, a, b, r, u);
            } else {
                if now == best && !self.contracts {
                    vector::copy(u, sized(&mut self.best, a.order()));
                }
                step.steps(count, a, b, r, u);
            }
            now = Progress::new(now.iteration + count, measure(u, r));
        };

        let relative_residual = if from_zero && best.iteration == 0 {
            u.fill(T::ZERO);
            1.0
        } else if best.iteration == now.iteration {
            best.relative_residual
        } else if !self.contracts {
            u.copy_from_slice(&self.best);
            best.relative_residual
        } else if now.relative_residual.is_finite() {
            now.relative_residual
        } else {
            // The promised contraction was false, and no earlier iterate is left.
            u.fill(T::ZERO);
            1.0
        };
        tracing::debug!(%status, now.iteration, relative_residual);
        let outcome = Outcome::new(status, now.iteration, relative_residual, trend.into_history());
        Ok(outcome.with_estimated_error(trail.estimate(a.space(), relative_residual, u)))
    }
}

/// `b - A u` for the `b` and `u` of a driver's last solve, if that converged after some steps.
pub fn last_residual<T>(driver: &Driver<T>) -> &[T] {
    &driver.residual
}

struct Run<'a, T> {
    a: &'a dyn Operator<T>,
    step: &'a mut dyn Step<T>,
    b: &'a [T],
    stopping: &'a Stopping,
    monitor: &'a mut dyn Monitor,
    from_zero: bool,
}

fn sized<T: Scalar>(work: &mut Vec<T>, length: usize) -> &mut [T] {
    if work.len() != length {
        *work = zeros(length);
    }
    work
}

/// The norm of the residual that comes of changing each entry of `u` in its last place. No method
/// can be counted on to bring `‖b - A u‖₂` far below it.
pub fn rounding_floor<T: Scalar>(a: &dyn Operator<T>, u: &[T]) -> f64 {
    // The top bit of a Fibonacci hash gives signs without a pattern that a grid could share.
    let sign = |i: usize| {
        if (i as u64).wrapping_pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 63 == 0 {
            1.0
        } else {
            -1.0
        }
    };
    let [mut noise, mut image] = [(); 2].map(|()| zeros(u.len()));
    noise.iter_mut().zip(u).enumerate().for_each(|(i, (noise, &u))| *noise = u * sign(i));
    a.apply(&noise, &mut image);
    f64::EPSILON * a.space().norm(&image)
}
