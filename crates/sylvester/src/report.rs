//! What a solve did.

use serde::{Deserialize, Serialize};
use zolotarev_core::internal::named;
use zolotarev_core::{Monitor, Outcome, Progress, Status, Stopping};
use zolotarev_params::adi::Shift;

named! {
    /// The method that produced a result.
    Algorithm = "algorithm" {
        /// ADI on the whole of `X`.
        Adi = "adi",
        /// ADI on two thin factors.
        FactoredAdi = "factored-adi",
        /// ADI on the one factor of a Lyapunov equation.
        LowRankAdi = "low-rank-adi",
        /// Schur forms of both coefficients.
        BartelsStewart = "bartels-stewart",
        /// The Schur form of one coefficient, and shifted factorisations of the other.
        SparseSchur = "sparse-schur",
        /// The Schur form of a Lyapunov equation, solved for its Cholesky factor.
        Hammarling = "hammarling",
    }
}

named! {
    /// Where shifts came from.
    ShiftSource = "source of shifts" {
        /// Zolotarev's optimal real shifts.
        Zolotarev = "zolotarev",
        /// Leja points.
        Leja = "leja",
        /// Projection onto the newest columns of the factor.
        Projection = "projection",
        /// The caller.
        Given = "given",
    }
}

/// How a solve went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct Report {
    /// The verdict, the steps, and the relative residual recomputed from the result: in the
    /// Frobenius norm for Sylvester equations, and in the 2-norm for Lyapunov equations.
    /// A direct solve counts one step, and one for each refinement.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The method.
    pub method: Algorithm,
    /// Where the shifts came from, in the order of use.
    pub shift_sources: Vec<ShiftSource>,
    /// Every ADI step that was taken.
    pub shifts: Vec<Shift>,
    /// The contraction per step on the estimated or given spectra. It is no guarantee.
    pub predicted_factor: Option<f64>,
    /// The shifted matrices factorised so far, set-up included.
    pub factorizations: usize,
}

impl Report {
    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.outcome.is_converged()
    }
}

/// The record of a solve in progress.
pub(crate) struct Log<'a> {
    pub(crate) stopping: Stopping,
    monitor: &'a mut dyn Monitor,
    history: Vec<Progress>,
    pub(crate) iterations: usize,
    pub(crate) shifts: Vec<Shift>,
    sources: Vec<ShiftSource>,
    pub(crate) predicted_factor: Option<f64>,
    stopped: bool,
}

impl<'a> Log<'a> {
    /// Starts from `X = 0`, whose relative residual is 1 unless the right-hand side vanishes.
    pub(crate) fn new(stopping: Stopping, monitor: &'a mut dyn Monitor, is_zero: bool) -> Self {
        let mut log = Self {
            stopping,
            monitor,
            history: Vec::new(),
            iterations: 0,
            shifts: Vec::new(),
            sources: Vec::new(),
            predicted_factor: None,
            stopped: false,
        };
        log.observe(if is_zero { 0.0 } else { 1.0 });
        log
    }

    pub(crate) fn take(&mut self, steps: &[Shift], source: ShiftSource) {
        self.iterations += steps.len();
        self.shifts.extend(steps);
        if !self.sources.contains(&source) {
            self.sources.push(source);
        }
    }

    pub(crate) fn observe(&mut self, relative_residual: f64) {
        let progress = Progress::new(self.iterations, relative_residual);
        tracing::trace!(iteration = self.iterations, relative_residual);
        self.history.push(progress);
        self.stopped |= self.monitor.observe(progress).is_break();
    }

    pub(crate) fn steps_left(&self) -> usize {
        self.stopping.max_iterations().saturating_sub(self.iterations)
    }

    /// Why `steps` more cannot be taken, if so.
    pub(crate) fn obstacle(&self, steps: usize) -> Option<Status> {
        let limit = (steps > self.steps_left()).then_some(Status::IterationLimit);
        self.stopped.then_some(Status::Stopped).or(limit)
    }

    /// The report for the recomputed `residual`, which alone can make it a success.
    pub(crate) fn report(
        self,
        method: Algorithm,
        otherwise: Status,
        residual: f64,
        factorizations: usize,
    ) -> Report {
        let met = residual <= self.stopping.tolerance();
        let status = if met { Status::Converged } else { otherwise };
        Report {
            outcome: Outcome::new(status, self.iterations, residual, self.history),
            method,
            shift_sources: self.sources,
            shifts: self.shifts,
            predicted_factor: self.predicted_factor,
            factorizations,
        }
    }
}
