//! The report of a solve, as text and as JSON, and its history as CSV.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zolotarev::core::internal::attainable_tolerance;
use zolotarev::core::{Outcome, Progress};
use zolotarev::kernels::InstructionSet;
use zolotarev::{Complex64, Method, Parameters, Prediction, Report, Status, io};

use crate::exit::Failure;
use crate::input;
use crate::text::{self, Table};

/// The fields that the report of every command that solves has, then its own, then what it ran on.
/// The history is left to `--history`.
pub(crate) fn json(report: &impl Serialize) -> Result<Value, Failure> {
    let mut json = json!({
        "status": null,
        "method": null,
        "parameters": {},
        "unknowns": null,
        "iterations": 0,
        "relative_residual": null,
        "tolerance": null,
        "predicted_factor": null,
        "prediction": null,
        "observed_factor": null,
        "setup_seconds": null,
        "solve_seconds": 0.0,
        "notes": [],
    });
    if let (Some(fields), Value::Object(own)) =
        (json.as_object_mut(), serde_json::to_value(report)?)
    {
        fields.extend(own.into_iter().filter(|(name, _)| name != "history"));
        fields.insert("instruction_set".into(), InstructionSet::active().to_string().into());
        fields.insert("threads".into(), zolotarev::kernels::thread_count().into());
    }
    Ok(json)
}

/// How an iteration ended, and when.
pub(crate) fn verdict(status: Status, iterations: usize) -> String {
    let iterations = text::counted(iterations, "iteration");
    match status {
        Status::Converged => format!("converged in {iterations}"),
        _ => format!("NOT SOLVED: {status} after {iterations}"),
    }
}

/// The one line on a solve that missed the tolerance.
pub(crate) fn warning(subject: impl Display, status: Status, residual: f64) -> String {
    format!("not solved: {subject} {status}; the best iterate has a residual of {residual:.1e}")
}

/// Advice, if an iteration stalled so near the solution that rounding must be the cause.
pub(crate) fn note_on_floor(outcome: &Outcome) -> Option<String> {
    let residual = outcome.relative_residual;
    (outcome.status == Status::Stagnated && residual < f64::EPSILON.sqrt()).then(|| {
        let attainable = attainable_tolerance(residual);
        format!(
            "The tolerance is below what this method can attain in double precision, which is \
             about {residual:.1e} here; ask for {attainable:.0e}."
        )
    })
}

pub(crate) fn add_rows(table: &mut Table, report: &Report) {
    for abandoned in &report.abandoned {
        let spent = match abandoned.iterations {
            0 => String::new(),
            iterations => format!(" after {}", text::counted(iterations, "iteration")),
        };
        table.row("Abandoned", format!("{}{spent}: {}", abandoned.method, abandoned.reason));
    }
    table.row("Method", method(report.method, &report.parameters));
    if let Some(reason) = &report.reason {
        table.row("Why", reason);
    }
    for (label, value) in parameters(&report.parameters) {
        table.row(&label, value);
    }
    if let Some(factor) = report.predicted_factor {
        table.row("Predicted", rate(factor, report.prediction));
    }
    if let Some(factor) = report.observed_factor {
        table.row("Observed", rate(factor, None));
    }
    table.row("Status", verdict(report.status, report.iterations));
    table.row(
        "True residual",
        format!("{:.2e} (tolerance {:e})", report.relative_residual, report.tolerance),
    );
    if let Some(error) = report.max_error {
        table.row("Max error", format!("{error:.2e}"));
    }
    add_time(table, report.setup_seconds, report.solve_seconds);
    for note in &report.notes {
        table.row("Note", note);
    }
}

/// The method, with what preconditions or accelerates it.
pub(crate) fn method(method: Method, parameters: &Parameters) -> String {
    match (parameters.preconditioner, parameters.accelerator) {
        (Some(Method::None), _) => format!("{method} without a preconditioner"),
        (Some(preconditioner), _) => format!("{method} preconditioned by {preconditioner}"),
        (_, Some(accelerator)) => format!("{method} inside {accelerator}"),
        _ => method.to_string(),
    }
}

/// A label and a value for each field of the JSON form, so that no parameter is left out.
pub(crate) fn parameters(parameters: &Parameters) -> Vec<(String, String)> {
    let Ok(Value::Object(fields)) = serde_json::to_value(parameters) else { return Vec::new() };
    let row = |(name, value): (&String, &Value)| {
        let label = name[..1].to_uppercase() + &name[1..].replace('_', " ");
        Some(match name.as_str() {
            "preconditioner" | "accelerator" => return None,
            "regions" => (
                label,
                parameters.regions.iter().map(text::region).collect::<Vec<_>>().join(" and "),
            ),
            "shifts" => (text::counted(parameters.shifts.len(), "shift"), plain(value)),
            _ => (label, plain(value)),
        })
    };
    fields.iter().filter_map(row).collect()
}

/// A JSON value in words. Two floats in a list are a complex number.
fn plain(value: &Value) -> String {
    match value {
        Value::String(word) => word.clone(),
        Value::Number(number) if number.is_f64() => {
            number.as_f64().map(text::number).unwrap_or_default()
        }
        Value::Array(items) => match Complex64::deserialize(value) {
            Ok(z) if items[0].is_f64() => text::complex(z),
            _ => text::list(items.iter().map(plain)),
        },
        Value::Object(fields) => text::list(
            fields
                .iter()
                .map(|(name, value)| format!("{} {}", name.replace('_', " "), plain(value))),
        ),
        _ => value.to_string(),
    }
}

pub(crate) fn rate(factor: f64, standing: Option<Prediction>) -> String {
    let standing = match standing {
        Some(Prediction::Guaranteed) => ", guaranteed",
        Some(_) => ", only asymptotic",
        None => "",
    };
    format!("{} per iteration{standing}", text::factor(factor))
}

pub(crate) fn add_time(table: &mut Table, setup_seconds: f64, solve_seconds: f64) {
    let [total, setup, solve] =
        [setup_seconds + solve_seconds, setup_seconds, solve_seconds].map(text::seconds);
    let threads = text::counted(zolotarev::kernels::thread_count(), "thread");
    let machine = format!("{}, {threads}", InstructionSet::active());
    table.row("Time", format!("{total} (set-up {setup}, solve {solve}); {machine}"));
}

/// Checks that `path` can be written, and that its name promises no other format than CSV.
pub(crate) fn check_history(path: impl AsRef<Path>) -> Result<(), Failure> {
    let (path, others) = (path.as_ref(), ["png", "svg", "npy", "mtx", "vtk", "vtr", "json"]);
    if others.iter().any(|extension| input::has_extension(path, extension)) {
        return Err(format!("{}: the history is CSV; name it .csv", text::name(path)).into());
    }
    Ok(io::check_output(path)?)
}

pub(crate) fn write_history(path: &Path, history: &[Progress]) -> Result<(), io::Error> {
    io::write_atomically(path, |out| {
        writeln!(out, "iteration,relative_residual")?;
        let mut checks = history.iter();
        checks.try_for_each(|check| {
            writeln!(out, "{},{:e}", check.iteration, check.relative_residual)
        })
    })
}
