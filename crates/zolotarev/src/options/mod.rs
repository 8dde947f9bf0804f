//! What the caller may decide about a solve.

mod check;
mod choices;
mod record;

use serde::{Deserialize, Serialize};
use zolotarev_core::region::Ellipse;
use zolotarev_core::{Complex64, Stopping};
use zolotarev_params::adi::Shift;

pub use choices::{Blocks, ShiftRegion, Smoother, Variant};

use crate::{Cycle, Method, Precision, SweepOrder};

/// The choices of a solve. The default leaves them all to Zolotarev, with a tolerance of 1e-8.
///
/// A parameter applies to the method, or to the preconditioner of a Krylov method. To give one
/// that the method does not have is an error.
///
/// Serialised, the keys are named like the `with_` methods, except that the stopping rule is
/// `tolerance` and `max_iterations`. Any key may be left out, and unknown ones are refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "record::Record", try_from = "record::Record")]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) preconditioner: Method,
    pub(crate) stopping: Stopping,
    pub(crate) acceleration: Option<bool>,
    pub(crate) restart: usize,
    pub(crate) full_history: bool,
    pub(crate) shifts: Option<Vec<Shift>>,
    /// None, one, or those of red and black.
    pub(crate) omega: Vec<Complex64>,
    pub(crate) shift_region: Option<ShiftRegion>,
    pub(crate) cycle_length: Option<usize>,
    pub(crate) variant: Option<Variant>,
    pub(crate) blocks: Option<Blocks>,
    pub(crate) ordering: Option<SweepOrder>,
    pub(crate) ellipse: Option<Ellipse>,
    pub(crate) stripe_width: Option<usize>,
    pub(crate) fill: Option<usize>,
    pub(crate) drop_tolerance: Option<f64>,
    pub(crate) multigrid_cycle: Option<Cycle>,
    pub(crate) smoother: Option<Smoother>,
    pub(crate) precision: Option<Precision>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            preconditioner: Method::Auto,
            stopping: Stopping::default(),
            acceleration: None,
            restart: 30,
            full_history: false,
            shifts: None,
            omega: Vec::new(),
            shift_region: None,
            cycle_length: None,
            variant: None,
            blocks: None,
            ordering: None,
            ellipse: None,
            stripe_width: None,
            fill: None,
            drop_tolerance: None,
            multigrid_cycle: None,
            smoother: None,
            precision: None,
        }
    }
}

impl Options {
    /// Chooses the method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the preconditioner of a Krylov method, which is FGMRES unless one is chosen.
    #[must_use]
    pub fn with_preconditioner(self, preconditioner: Method) -> Self {
        Self { preconditioner, ..self }
    }

    /// Sets the tolerance and the iteration limit.
    #[must_use]
    pub fn with_stopping(self, stopping: Stopping) -> Self {
        Self { stopping, ..self }
    }

    /// Says whether a stationary method runs inside a Krylov method. Otherwise each method decides.
    #[must_use]
    pub fn with_acceleration(self, accelerate: bool) -> Self {
        Self { acceleration: Some(accelerate), ..self }
    }

    /// Sets the number of steps after which FGMRES restarts. The default is 30.
    #[must_use]
    pub fn with_restart(self, restart: usize) -> Self {
        Self { restart, ..self }
    }

    /// Records the residual after every step of a cycle, and not only at its end. That takes longer.
    #[must_use]
    pub fn with_full_history(self, full_history: bool) -> Self {
        Self { full_history, ..self }
    }

    /// Gives the cycle of shifts of an ADI method. They refer to the conditioned operator, as do
    /// those of a [`Report`](crate::Report).
    #[must_use]
    pub fn with_shifts(self, shifts: impl IntoIterator<Item = Shift>) -> Self {
        Self { shifts: Some(shifts.into_iter().collect()), ..self }
    }

    /// Gives the relaxation factor, real or complex.
    #[must_use]
    pub fn with_omega(self, omega: impl Into<Complex64>) -> Self {
        Self { omega: vec![omega.into()], ..self }
    }

    /// Gives the factors of MSOR for the red and for the black blocks.
    #[must_use]
    pub fn with_omegas(self, omegas: [impl Into<Complex64>; 2]) -> Self {
        Self { omega: omegas.map(Into::into).to_vec(), ..self }
    }

    /// Chooses what the shifts of ADI are fitted to when a separable operator is not normal.
    #[must_use]
    pub fn with_shift_region(self, shift_region: ShiftRegion) -> Self {
        Self { shift_region: Some(shift_region), ..self }
    }

    /// Sets the number of shifts of an ADI method. For another method as a preconditioner, it is
    /// the number of steps in one application.
    #[must_use]
    pub fn with_cycle_length(self, cycle_length: usize) -> Self {
        Self { cycle_length: Some(cycle_length), ..self }
    }

    /// Chooses among the forms of a method.
    #[must_use]
    pub fn with_variant(self, variant: Variant) -> Self {
        Self { variant: Some(variant), ..self }
    }

    /// Chooses whether a relaxation solves for points or for lines, and along which axis.
    #[must_use]
    pub fn with_blocks(self, blocks: Blocks) -> Self {
        Self { blocks: Some(blocks), ..self }
    }

    /// Chooses the order of the sweeps of Gauss-Seidel, SOR and SSOR.
    #[must_use]
    pub fn with_ordering(self, ordering: SweepOrder) -> Self {
        Self { ordering: Some(ordering), ..self }
    }

    /// Gives the ellipse of a two-step or Chebyshev recurrence, or of MSOR. It holds the spectrum
    /// of the matrix that `docs/methods.md` names for the method, as does that of a report.
    #[must_use]
    pub fn with_ellipse(self, ellipse: Ellipse) -> Self {
        Self { ellipse: Some(ellipse), ..self }
    }

    /// Sets the number of lines in a stripe of block ADI. The default is 4.
    #[must_use]
    pub fn with_stripe_width(self, stripe_width: usize) -> Self {
        Self { stripe_width: Some(stripe_width), ..self }
    }

    /// Sets how many entries ILUT may add to a row of either triangle. The default is 10.
    #[must_use]
    pub fn with_fill(self, fill: usize) -> Self {
        Self { fill: Some(fill), ..self }
    }

    /// Sets the size, relative to its row, up to which ILUT drops an entry. The default is 1e-4.
    #[must_use]
    pub fn with_drop_tolerance(self, drop_tolerance: f64) -> Self {
        Self { drop_tolerance: Some(drop_tolerance), ..self }
    }

    /// Chooses the cycle of multigrid.
    #[must_use]
    pub fn with_multigrid_cycle(self, cycle: Cycle) -> Self {
        Self { multigrid_cycle: Some(cycle), ..self }
    }

    /// Chooses the smoother of multigrid.
    #[must_use]
    pub fn with_smoother(self, smoother: Smoother) -> Self {
        Self { smoother: Some(smoother), ..self }
    }

    /// Chooses the precision inside a multigrid cycle.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The preconditioner.
    pub fn preconditioner(&self) -> Method {
        self.preconditioner
    }

    /// The tolerance and the iteration limit.
    pub fn stopping(&self) -> Stopping {
        self.stopping
    }
}
