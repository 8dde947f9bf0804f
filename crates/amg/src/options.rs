//! The choices of a hierarchy.

use zolotarev_core::internal::named;

named! {
    /// The numbers inside a hierarchy. Residuals and iterates outside it are always double.
    Precision = "precision" {
        /// Less memory and traffic. It limits what one cycle gains, not the final accuracy.
        Single = "single",
        /// The cycle is linear, and symmetric if the matrix is, to double precision.
        Double = "double",
    }
}

/// How a hierarchy is built and cycled through.
#[derive(Clone, Debug, PartialEq)]
pub struct AmgOptions {
    pub(crate) precision: Option<Precision>,
    pub(crate) sweeps: usize,
    pub(crate) strength_threshold: f64,
}

impl Default for AmgOptions {
    fn default() -> Self {
        Self { precision: None, sweeps: 1, strength_threshold: 0.25 }
    }
}

impl AmgOptions {
    /// Chooses the precision. By default it is single, unless the matrix is too ill-conditioned.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// Sets the sweeps before each coarse correction, and as many after it: at least the default, 1.
    #[must_use]
    pub fn with_sweeps(self, sweeps: usize) -> Self {
        Self { sweeps: sweeps.max(1), ..self }
    }

    /// Counts a coupling as strong if it exceeds this part of the largest negative one in its row.
    /// It lies above 0 and below 1, and is 0.25 by default.
    #[must_use]
    pub fn with_strength_threshold(self, strength_threshold: f64) -> Self {
        Self { strength_threshold, ..self }
    }
}
