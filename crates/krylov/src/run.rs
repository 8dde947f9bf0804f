//! The state of one solve: the best iterate, its true residual, and the record of the steps.
//!
//! A solve is a sequence of cycles. Each solves `A d = r / ‖r‖` for a correction, where `r` is the
//! true residual of the best iterate. So no method sees the scale of `b`, and `u` changes only for
//! an iterate whose recomputed residual is smaller.

use std::convert::Infallible;

use zolotarev_core::internal::{Trail, check_vector};
use zolotarev_core::{Monitor, Operator, Outcome, Progress, Scalar, Status, Stopping};
use zolotarev_kernels::vector;

use crate::Error;

/// A recurrence's residual means nothing below this fraction of its largest value.
const RESOLUTION: f64 = 4.0 * f64::EPSILON;

/// Growth after which [`RESOLUTION`] leaves a cycle next to nothing to gain.
const BLOW_UP: f64 = 0.1 / RESOLUTION;

/// Why a cycle ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The estimate met the target, or is too small to be trusted further.
    Target,
    /// The basis is full.
    Restart,
    IterationLimit,
    Stopped,
    BlowUp,
    Breakdown,
    IndefiniteOperator,
    IndefinitePreconditioner,
}

/// The result of steps that go on until something ends the cycle.
pub(crate) type Steps = Result<Infallible, End>;

/// One solve. Residuals are relative to `‖b‖`, except the norms that a method hands in.
pub(crate) struct Run<'a, T> {
    pub(crate) operator: &'a dyn Operator<T>,
    b: &'a [T],
    u: &'a mut [T],
    monitor: &'a mut dyn Monitor,
    max_iterations: usize,
    iterations: usize,
    history: Vec<Progress>,
    trail: Trail<T>,
    b_norm: f64,
    u_is_zero: bool,
    /// `‖b - A u‖`.
    residual_norm: f64,
    /// What this cycle's residual was divided by.
    unit: f64,
    target: f64,
    estimate: f64,
    peak: f64,
}

impl<'a, T: Scalar> Run<'a, T> {
    /// Checks the input, and takes the residual of the guess with the help of `r`.
    pub(crate) fn new(
        operator: &'a dyn Operator<T>,
        b: &'a [T],
        u: &'a mut [T],
        stopping: &Stopping,
        monitor: &'a mut dyn Monitor,
        r: &mut [T],
    ) -> Result<Self, Error> {
        let b_norm = checked_norm(operator, "right-hand side", b)?;
        let u_norm = checked_norm(operator, "initial guess", u)?;
        if b_norm == 0.0 {
            vector::scale(T::ZERO, u);
        }
        let mut run = Self {
            operator,
            b,
            u,
            monitor,
            max_iterations: stopping.max_iterations(),
            iterations: 0,
            history: Vec::new(),
            trail: Trail::new(operator.order()),
            b_norm,
            u_is_zero: u_norm == 0.0 || b_norm == 0.0,
            residual_norm: b_norm,
            unit: 1.0,
            target: 0.0,
            estimate: 0.0,
            peak: 0.0,
        };
        run.recompute_residual(r);
        if !run.residual_norm.is_finite() {
            return Err(Error::NonFiniteProduct { what: "initial guess" });
        }
        Ok(run)
    }

    /// Makes `r` ready for [`begin_cycle`](Self::begin_cycle). A zero `u` needs no product.
    pub(crate) fn recompute_residual(&mut self, r: &mut [T]) {
        if !self.u_is_zero {
            self.operator.residual(self.b, self.u, r);
            self.residual_norm = self.operator.space().norm(r);
        }
    }

    /// The true residual of `u`.
    pub(crate) fn residual(&self) -> f64 {
        if self.b_norm == 0.0 { 0.0 } else { self.residual_norm / self.b_norm }
    }

    /// The residual that the recurrence last claimed.
    pub(crate) fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Scales the residual `r` and returns its norm, which is 1 unless it was extreme.
    pub(crate) fn begin_cycle(&mut self, target: f64, r: &mut [T]) -> f64 {
        self.unit = self.residual_norm.clamp(1e-300, 1e300);
        (self.target, self.estimate, self.peak) = (target, self.residual(), self.residual());
        self.trail.mark(self.estimate, |index| self.u[index]);
        let scale = T::from(self.unit.recip());
        if self.u_is_zero {
            vector::combine(&[scale], &[self.b], T::ZERO, r);
        } else {
            vector::scale(scale, r);
        }
        self.residual_norm / self.unit
    }

    /// Asks leave for another step. The previous one is reported only now, so that the last step
    /// of a cycle is reported with its true residual.
    pub(crate) fn begin_step(&mut self) -> Result<(), End> {
        if self.iterations == self.max_iterations {
            return Err(End::IterationLimit);
        }
        self.report(self.estimate)
    }

    /// Whether a scaled residual of this norm would end the cycle.
    pub(crate) fn meets_target(&self, norm: f64) -> bool {
        self.relative(norm) <= self.target.max(RESOLUTION * self.peak)
    }

    /// Whether [`mark`](Self::mark) would keep an iterate whose scaled residual has this norm.
    pub(crate) fn wants_mark(&self, norm: f64) -> bool {
        self.trail.wants(self.relative(norm))
    }

    /// Shows the estimate of the error the entries of this cycle's correction so far.
    pub(crate) fn mark(&mut self, norm: f64, correction: impl Fn(usize) -> T) {
        self.trail.mark(self.relative(norm), |index| self.u[index] + correction(index) * self.unit);
    }

    /// Counts a step that left a scaled residual of this norm.
    pub(crate) fn end_step(&mut self, norm: f64) -> Result<(), End> {
        self.iterations += 1;
        self.estimate = self.relative(norm);
        self.peak = self.peak.max(self.estimate);
        if !norm.is_finite() || self.estimate > BLOW_UP * self.residual() {
            Err(End::BlowUp)
        } else if self.meets_target(norm) {
            Err(End::Target)
        } else {
            Ok(())
        }
    }

    /// Adds `correction` to `u` if that lowers the true residual, which is then in `r`.
    /// Both arguments are overwritten in any case.
    pub(crate) fn offer(&mut self, correction: &mut [T], r: &mut [T]) -> bool {
        if self.u_is_zero {
            vector::scale(T::from(self.unit), correction);
        } else {
            vector::combine(&[T::ONE], &[self.u], T::from(self.unit), correction);
        }
        self.operator.residual(self.b, correction, r);
        let space = self.operator.space();
        let norm = space.norm(r);
        // An empty column of the matrix would hide an overflow from the residual.
        let improves = norm < self.residual_norm && space.norm(correction).is_finite();
        if improves {
            vector::copy(correction, self.u);
            (self.residual_norm, self.u_is_zero) = (norm, false);
        }
        improves
    }

    /// After a breakdown, blames the operator if the very first step failed through its fault.
    /// From a zero guess, that step was its first use.
    pub(crate) fn check_operator(&self, scratch: &mut [T]) -> Result<(), Error> {
        if self.iterations == 0 {
            self.operator.apply(self.b, scratch);
            if !self.operator.space().norm(scratch).is_finite() {
                return Err(Error::NonFiniteProduct { what: "right-hand side" });
            }
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, status: Status) -> Outcome {
        let (iterations, relative_residual) = (self.iterations, self.residual());
        // There is nothing left for the monitor to stop.
        let _ = self.report(relative_residual);
        tracing::debug!(%status, iterations, relative_residual, "finished");
        let error = self.trail.estimate(self.operator.space(), relative_residual, self.u);
        Outcome::new(status, iterations, relative_residual, self.history)
            .with_estimated_error(error)
    }

    fn relative(&self, norm: f64) -> f64 {
        norm * (self.unit / self.b_norm)
    }

    /// Records the current iteration, or corrects its record. The monitor sees it once.
    fn report(&mut self, relative_residual: f64) -> Result<(), End> {
        let progress = Progress::new(self.iterations, relative_residual);
        if let Some(recorded) = self.history.get_mut(self.iterations) {
            *recorded = progress;
            return Ok(());
        }
        tracing::trace!(progress.iteration, relative_residual);
        self.history.push(progress);
        if self.monitor.observe(progress).is_break() { Err(End::Stopped) } else { Ok(()) }
    }
}

/// The norm of an input vector. A finite norm vouches for every entry, which saves a pass.
fn checked_norm<T: Scalar>(
    operator: &dyn Operator<T>,
    what: &'static str,
    values: &[T],
) -> Result<f64, Error> {
    let norm = operator.space().norm(values);
    if values.len() == operator.order() && norm.is_finite() {
        return Ok(norm);
    }
    check_vector(what, values, operator.order())?;
    Err(Error::Overflow { what })
}
