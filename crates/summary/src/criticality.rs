//! A reactor's core from its description to its summary, in one call.

use std::time::Instant;

use ndarray::ArrayViewD;
use serde_json::{Value, json};
use zolotarev_core::{Complex64, Monitor, Outcome, Stopping};
use zolotarev_reactor::{Core, Error, Method, Reactor, Request, Solution};

use crate::{Summary, fields};

/// A core that has been solved: for its eigenvalue, or for the flux that its source sustains.
#[derive(Debug)]
#[non_exhaustive]
pub struct Criticality {
    /// The discrete equations, which can be solved again.
    pub reactor: Reactor,
    /// The multiplication factor, the flux and the power.
    pub solution: Solution,
    /// The adjoint flux, if it was asked for.
    pub adjoint: Option<Solution>,
    /// The report. It has converged only if both solutions have.
    pub summary: Summary,
}

impl Criticality {
    /// Sets `method` up for `core` and solves, showing every outer iteration to `monitor`.
    pub fn solve(
        core: &Core,
        method: Method,
        stopping: Stopping,
        with_adjoint: bool,
        monitor: &mut dyn Monitor,
    ) -> Result<Self, Error> {
        let started = Instant::now();
        let mut reactor = Reactor::new(core, method)?;
        let setup = started.elapsed().as_secs_f64();
        let mut solve = |is_adjoint| {
            let request = Request::default().with_stopping(stopping).with_adjoint(is_adjoint);
            match core.has_source() {
                true => reactor.fixed_source(request.with_monitor(&mut *monitor)),
                false => reactor.criticality(request.with_monitor(&mut *monitor)),
            }
        };
        let solution = solve(false)?;
        let adjoint = with_adjoint.then(|| solve(true)).transpose()?;
        let seconds = [setup, started.elapsed().as_secs_f64() - setup];

        let of = |solution: &Solution| {
            let (unknowns, tolerance) = (reactor.unknowns(), stopping.tolerance());
            Summary::new(&solution.outcome, method.name(), unknowns, tolerance, seconds)
        };
        let failed = adjoint.as_ref().filter(|_| solution.is_converged()).unwrap_or(&solution);
        let Summary { status, notes, .. } = of(failed);
        let shifts = reactor
            .shifts()
            .iter()
            .map(|shifts| Vec::from_iter(shifts.iter().map(Complex64::from)));
        let parameters = match method {
            Method::Davidson => json!({}),
            _ => json!({ "group_shifts": Vec::from_iter(shifts) }),
        };
        let details = fields(json!({
            "problem": if core.has_source() { "fixed-source" } else { "eigenvalue" },
            "shape": solution.flux.shape(),
            "k_effective": solution.k_effective,
            "dominance_ratio": solution.dominance_ratio,
            "power": solution.power.as_ref().map(|power| nested(power.view())),
            "adjoint": adjoint.as_ref().map(|Solution { k_effective, outcome, .. }| json!({
                "status": outcome.status,
                "iterations": outcome.iterations,
                "relative_residual": outcome.relative_residual,
                "k_effective": k_effective,
            })),
        }));
        let summary =
            Summary { status, notes, parameters: fields(parameters), details, ..of(&solution) };
        Ok(Self { reactor, solution, adjoint, summary })
    }
}

impl Summary {
    /// That of a core for which [`Criticality::solve`] has ended in `error` after so many `seconds`.
    ///
    /// # Errors
    /// The same error, if it is the input or the options that are at fault.
    pub fn of_unsolved_core(
        error: Error,
        method: Method,
        stopping: Stopping,
        seconds: f64,
    ) -> Result<Self, Error> {
        let notes = vec![error.to_string()];
        let outcome = Outcome::new(error.status().ok_or(error)?, 0, 1.0, Vec::new());
        let summary = Self::new(&outcome, method.name(), 0, stopping.tolerance(), [seconds, 0.0]);
        Ok(Self { notes, ..summary })
    }
}

/// An array as lists within lists.
fn nested(array: ArrayViewD<'_, f64>) -> Value {
    match array.ndim() {
        1 => array.iter().copied().collect(),
        _ => array.outer_iter().map(nested).collect(),
    }
}
