//! When an iteration ends.

use serde::{Deserialize, Serialize};

use crate::Error;

/// Stop when `‖b - A u‖₂ ≤ tolerance · ‖b‖₂`, or after a number of iterations.
///
/// The default is a tolerance of 1e-8 and at most 10,000 iterations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Record")]
pub struct Stopping {
    tolerance: f64,
    max_iterations: usize,
}

impl Default for Stopping {
    fn default() -> Self {
        Self { tolerance: 1e-8, max_iterations: 10_000 }
    }
}

impl Stopping {
    /// Stops at a relative residual of `tolerance`, which lies above 0 and below 1.
    pub fn new(tolerance: f64) -> Result<Self, Error> {
        if tolerance > 0.0 && tolerance < 1.0 {
            Ok(Self { tolerance, ..Self::default() })
        } else {
            Err(Error::Tolerance(tolerance))
        }
    }

    /// Limits the iterations. They are single steps, never cycles or restarts.
    #[must_use]
    pub fn with_max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// The relative residual that counts as solved.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The most iterations to take.
    pub fn max_iterations(&self) -> usize {
        self.max_iterations
    }
}

/// The stored form, which is checked when it is read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    tolerance: f64,
    max_iterations: usize,
}

impl TryFrom<Record> for Stopping {
    type Error = Error;

    fn try_from(record: Record) -> Result<Self, Error> {
        Ok(Self::new(record.tolerance)?.with_max_iterations(record.max_iterations))
    }
}
