//! The summary of a Sylvester or Lyapunov equation.

use serde_json::json;
use zolotarev_core::Outcome;
use zolotarev_sylvester::{Error, Options, Report, Shift};

use crate::{Summary, fields};

impl Summary {
    /// That of a Sylvester or Lyapunov equation for an `X` of the given `shape`: from its report and the
    /// rank of its factors, or from its error. `seconds` are those of the set-up and of the solve.
    ///
    /// # Errors
    /// The same error, if it is the input or the options that are at fault.
    pub fn of_equation(
        result: Result<(&Report, Option<usize>), Error>,
        options: &Options,
        shape: [usize; 2],
        seconds: [f64; 2],
    ) -> Result<Self, Error> {
        let (unknowns, tolerance) =
            (shape[0].saturating_mul(shape[1]), options.stopping().tolerance());
        let base = |outcome, method| Self::new(outcome, method, unknowns, tolerance, seconds);
        let (report, rank) = match result {
            Ok(solved) => solved,
            Err(error) => {
                let notes = vec![error.to_string()];
                let outcome = Outcome::new(error.status().ok_or(error)?, 0, 1.0, Vec::new());
                let details = fields(json!({ "rank": null, "factorizations": null }));
                return Ok(Self { notes, details, ..base(&outcome, options.method().name()) });
            }
        };
        let mut distinct = Vec::<Shift>::new();
        for step in &report.shifts {
            distinct.extend((!distinct.contains(step)).then_some(step));
        }
        let (first, second): (Vec<_>, Vec<_>) =
            distinct.iter().map(|step| (step.p, step.q)).unzip();
        Ok(Self {
            parameters: fields(json!({
                "shift_sources": report.shift_sources, "shifts": first, "second_shifts": second,
            })),
            predicted_factor: report.predicted_factor,
            prediction: report.predicted_factor.map(|_| "asymptotic".to_owned()),
            details: fields(json!({ "rank": rank, "factorizations": report.factorizations })),
            ..base(&report.outcome, report.method.name())
        })
    }
}
