//! The one form in which a front end reports a linear system, a matrix equation or a reactor.
//!
//! ```
//! use zolotarev_summary::Summary;
//! use zolotarev_summary::zolotarev_core::{Outcome, Status};
//!
//! let outcome = Outcome::new(Status::Stagnated, 12, 3e-15, Vec::new());
//! let summary = Summary::new(&outcome, "mine", 100, 1e-16, [0.1, 0.2]);
//! assert!(summary.notes[0].contains("ask for 1e-14"));
//! ```

mod criticality;
mod equation;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use zolotarev_core::internal::attainable_tolerance;
use zolotarev_core::{Outcome, Status};
use zolotarev_kernels::{InstructionSet, thread_count};

pub use criticality::Criticality;
pub use zolotarev_core;

/// What every solve reports, what this kind of solve adds, and what it ran on. Its JSON form is what
/// the command line prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the tolerance was met, or why the solve stopped or could not start.
    pub status: Status,
    /// The name of the method that ran last.
    pub method: String,
    /// What it ran with.
    pub parameters: Map<String, Value>,
    /// The number of unknowns.
    pub unknowns: usize,
    /// The iterations of all methods.
    pub iterations: usize,
    /// The residual, recomputed from the result.
    #[serde(deserialize_with = "zolotarev_core::internal::unbounded")]
    pub relative_residual: f64,
    /// The residual that counted as solved.
    pub tolerance: f64,
    /// An estimate of the 2-norm of the error over that of the result, if the iteration tells.
    pub estimated_error: Option<f64>,
    /// The contraction per iteration that theory gives, if any does.
    pub predicted_factor: Option<f64>,
    /// Whether that is `guaranteed` or `asymptotic`.
    pub prediction: Option<String>,
    /// The mean contraction per iteration of the last method.
    pub observed_factor: Option<f64>,
    /// Assembly, analysis and factorisations.
    pub setup_seconds: f64,
    /// The iterations and the final residual.
    pub solve_seconds: f64,
    /// Warnings and advice, as sentences.
    pub notes: Vec<String>,
    /// The fields of this kind of solve alone, such as `abandoned`, `rank` or `k_effective`.
    #[serde(flatten)]
    pub details: Map<String, Value>,
    /// The vector instructions in use.
    pub instruction_set: String,
    /// The threads of the pool.
    pub threads: usize,
}

impl Summary {
    /// That of an iteration, with the seconds of its set-up and of its solve.
    pub fn new(
        outcome: &Outcome,
        method: &str,
        unknowns: usize,
        tolerance: f64,
        [setup_seconds, solve_seconds]: [f64; 2],
    ) -> Self {
        let (status, residual) = (outcome.status, outcome.relative_residual);
        // A stall so near the solution can only be rounding's doing.
        let floor = (status == Status::Stagnated && residual < f64::EPSILON.sqrt()).then(|| {
            format!(
                "The tolerance is below what this method can attain in double precision, which is \
                 about {residual:.1e} here; ask for {:.0e}.",
                attainable_tolerance(residual)
            )
        });
        Self {
            status,
            method: method.to_owned(),
            parameters: Map::new(),
            unknowns,
            iterations: outcome.iterations,
            relative_residual: residual,
            tolerance,
            estimated_error: outcome.estimated_error,
            predicted_factor: None,
            prediction: None,
            observed_factor: outcome.observed_factor(),
            setup_seconds,
            solve_seconds,
            notes: Vec::from_iter(floor),
            details: Map::new(),
            instruction_set: InstructionSet::active().to_string(),
            threads: thread_count(),
        }
    }

    /// Whether the tolerance was met.
    pub fn is_converged(&self) -> bool {
        self.status == Status::Converged
    }
}

fn fields(object: Value) -> Map<String, Value> {
    Map::deserialize(object).unwrap_or_default()
}
