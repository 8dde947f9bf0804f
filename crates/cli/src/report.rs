//! The report of a solve, as text, and its history as CSV.

use std::path::Path;

use serde::Deserialize;
use serde_json::Value;
use zolotarev::kernels::{InstructionSet, thread_count};
use zolotarev::{Complex64, Method, Parameters, Prediction, Progress, Report, Status, io};

use crate::exit::Failure;
use crate::text::{self, Table};

/// How an iteration ended, and when.
pub(crate) fn verdict(status: Status, iterations: usize) -> String {
    let iterations = text::counted(iterations, "iteration");
    match status {
        Status::Converged => format!("converged in {iterations}"),
        _ => format!("NOT SOLVED: {status} after {iterations}"),
    }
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
        format!("{:.2e} (tolerance {})", report.relative_residual, tolerance(report.tolerance)),
    );
    if let Some(error) = report.estimated_error {
        table.row("Estimated error", format!("{error:.0e}"));
    }
    if let Some(error) = report.max_error {
        table.row("Max error", format!("{error:.2e}"));
    }
    add_time(table, report.setup_seconds, report.solve_seconds);
    for note in &report.notes {
        table.row("Note", note);
    }
}

/// One that follows from an absolute tolerance has more digits than anyone wants.
fn tolerance(value: f64) -> String {
    [format!("{value:e}"), format!("{value:.2e}")]
        .into_iter()
        .min_by_key(String::len)
        .unwrap_or_default()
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
    let threads = text::counted(thread_count(), "thread");
    let machine = format!("{}, {threads}", InstructionSet::active());
    table.row("Time", format!("{total} (set-up {setup}, solve {solve}); {machine}"));
}

/// Checks that `path` can be written, and that its name promises no other format than CSV.
pub(crate) fn check_history(path: impl AsRef<Path>) -> Result<(), Failure> {
    let (path, others) = (path.as_ref(), ["png", "svg", "npy", "mtx", "vtk", "vtr", "json"]);
    let name = path.to_string_lossy().to_lowercase();
    if name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, last)| others.contains(&last))
    {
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
