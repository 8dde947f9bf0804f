//! The choices of a hierarchy.

use std::sync::Arc;

use zolotarev_core::internal::named;

use crate::Smoother;

named! {
    /// How each level of multigrid calls on the next coarser one.
    Cycle = "multigrid cycle" {
        /// Once.
        V = "v",
        /// By an F-cycle and then a V-cycle. It pays for rough coefficients and for recirculation.
        F = "f",
        /// Twice. It pays among walls and islands, and unlike the F-cycle it can be symmetric.
        W = "w",
    }
}

named! {
    /// The numbers inside a multigrid cycle. Residuals and iterates are always double.
    Precision = "precision" {
        /// Half the memory and traffic. It limits what one cycle gains, not the final accuracy, but
        /// makes the cycle slightly nonlinear, so GMRES around it should be flexible.
        Single = "single",
        /// For a cycle that is linear to double precision, and for anisotropy or contrast beyond about 1e7.
        Double = "double",
    }
}

/// How a hierarchy is built and cycled through.
///
/// The default is a V-cycle in single precision with one sweep after each coarse correction.
#[derive(Clone, Debug)]
pub struct MultigridOptions {
    pub(crate) cycle: Cycle,
    pub(crate) precision: Precision,
    pub(crate) sweeps: [usize; 2],
    pub(crate) smoother: Option<Arc<dyn Smoother>>,
}

impl Default for MultigridOptions {
    fn default() -> Self {
        Self { cycle: Cycle::V, precision: Precision::Single, sweeps: [0, 1], smoother: None }
    }
}

impl MultigridOptions {
    /// Chooses the cycle.
    #[must_use]
    pub fn with_cycle(self, cycle: Cycle) -> Self {
        Self { cycle, ..self }
    }

    /// Chooses the precision.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Sets the sweeps before and after each coarse correction; if both are 0, one is taken after.
    /// Equal numbers make the V- and W-cycles of a symmetric operator symmetric, with every
    /// smoother of this crate and to the rounding of the [`Precision`]. The F-cycle never is.
    #[must_use]
    pub fn with_sweeps(self, before: usize, after: usize) -> Self {
        Self { sweeps: [before, after.max(usize::from(before == 0))], ..self }
    }

    /// Smooths by `smoother` and not by the incomplete line factorisation.
    #[must_use]
    pub fn with_smoother(self, smoother: impl Smoother + 'static) -> Self {
        self.with_shared_smoother(Arc::new(smoother))
    }

    /// The same for a smoother that is already shared.
    #[must_use]
    pub fn with_shared_smoother(self, smoother: Arc<dyn Smoother>) -> Self {
        Self { smoother: Some(smoother), ..self }
    }
}
