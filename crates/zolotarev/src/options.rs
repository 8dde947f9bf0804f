//! What the caller may decide about a solve.

use zolotarev_core::Stopping;
use zolotarev_params::adi::Shift;

use crate::Method;

/// The choices of a solve. The default leaves them all to Zolotarev, with a tolerance of 1e-8.
///
/// A parameter applies to the method, or to the preconditioner of a Krylov method.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) preconditioner: Method,
    pub(crate) stopping: Stopping,
    pub(crate) acceleration: Option<bool>,
    pub(crate) restart: usize,
    pub(crate) full_history: bool,
    pub(crate) shifts: Option<Vec<Shift>>,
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

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The tolerance and the iteration limit.
    pub fn stopping(&self) -> Stopping {
        self.stopping
    }
}
