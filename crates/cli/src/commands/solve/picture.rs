//! The picture of a solve: the solution, and the history against the prediction.

use zolotarev::ndarray::{Array2, ArrayViewD, Axis, Ix2};
use zolotarev::{Report, Scalar, Shape, Solution};

use crate::plot::{Chart, Map, Panel, Scale, Style};
use crate::{report, text};

/// A flat solution is drawn on the `grid` that was found in its matrix.
pub(super) fn panels<T: Scalar>(
    name: &str,
    answer: &Solution<T>,
    grid: Option<Shape>,
    nodes: &[Vec<f64>],
) -> [Panel; 2] {
    let title =
        if answer.report.is_converged() { name.to_owned() } else { format!("{name}, not solved") };
    let flat = answer.values.view();
    let on_grid = grid.and_then(|grid| flat.clone().into_shape_with_order(grid.array_shape()).ok());
    [solution(title, on_grid.unwrap_or(flat), nodes), history(&answer.report)]
}

/// A curve in one dimension, a map in two, and a map of the middle layer in three. Axes of a single
/// node do not count. Without coordinates, the indices stand in.
fn solution<T: Scalar>(
    mut title: String,
    mut values: ArrayViewD<'_, T>,
    nodes: &[Vec<f64>],
) -> Panel {
    let labels = if nodes.is_empty() { ["i", "j", "k"] } else { ["x", "y", "z"] };
    let mut axes: Vec<_> = (values.shape().iter().rev().enumerate())
        .map(|(k, &extent)| {
            let indices = || (0..extent).map(|index| index as f64).collect();
            (labels[k], nodes.get(k).cloned().unwrap_or_else(indices))
        })
        .collect();
    for k in (0..axes.len()).rev() {
        if axes[k].1.len() == 1 && axes.len() > 1 {
            values = values.remove_axis(Axis(axes.len() - 1 - k));
            axes.remove(k);
        }
    }
    if let [_, _, (label, layers)] = &axes[..] {
        let middle = layers.len() / 2;
        title = format!("{title}, {label} = {}", text::number(layers[middle]));
        values = values.index_axis_move(Axis(0), middle);
    }

    if let Ok(layer) = values.view().into_dimensionality::<Ix2>() {
        let values: Array2<f64> = layer.mapv(|u| if T::IS_COMPLEX { u.abs() } else { u.re() });
        let title = if T::IS_COMPLEX { title + ", modulus" } else { title };
        let (labels, nodes) = ([axes[0].0, axes[1].0], [0, 1].map(|k| axes[k].1.clone()));
        return Panel::Map(Map { title, labels, nodes, values });
    }
    let (label, positions) = &axes[0];
    let mut chart = Chart::new(
        title,
        (label, if nodes.is_empty() { Scale::Whole } else { Scale::Linear }),
        ("u", Scale::Linear),
    );
    let curve =
        |part: fn(T) -> f64| positions.iter().zip(&values).map(move |(&x, &u)| (x, part(u)));
    chart.add(if T::IS_COMPLEX { "real part" } else { "" }, Style::Line, curve(T::re));
    if T::IS_COMPLEX {
        chart.add("imaginary part", Style::Line, curve(T::im));
    }
    Panel::Chart(chart)
}

fn history(report: &Report) -> Panel {
    let tolerance = report.tolerance;
    let mut chart = Chart::new(
        report::method(report.method, &report.parameters),
        ("iteration", Scale::Whole),
        ("relative residual", Scale::Logarithmic),
    );
    // A residual of exactly zero has no place on the axis, so it is drawn below the tolerance.
    let lowest = (0.1 * tolerance).min(f64::EPSILON);
    let checks = report
        .history
        .iter()
        .map(|check| (check.iteration as f64, check.relative_residual.max(lowest)));
    chart.add("observed", Style::Line, checks);

    // The prediction is for the last method, and starts where that took over.
    let (first, last) =
        (report.abandoned.iter().map(|attempt| attempt.iterations).sum(), report.iterations as f64);
    let start = report.history.iter().find(|check| check.iteration >= first);
    if let Some((factor, start)) =
        report.predicted_factor.zip(start).filter(|_| first < report.iterations)
    {
        let (from, height) = (start.iteration as f64, start.relative_residual);
        let steps_to = |residual: f64| (residual / height).ln() / factor.ln();
        let edge = if factor < 1.0 { 0.1 * tolerance } else { 1e3 * height };
        let steps = (last - from).min(steps_to(edge).max(0.0));
        let is_cyclic =
            report.parameters.shifts.len() > 1 && report.parameters.accelerator.is_none();
        let span = if is_cyclic { " over a whole cycle" } else { "" };
        let label = format!("predicted{span}: {}", report::rate(factor, report.prediction));
        chart.add(
            label,
            Style::Dashes,
            [(from, height), (from + steps, height * factor.powf(steps))],
        );
    }
    chart.add("tolerance", Style::Rule, [(0.0, tolerance), (last.max(1.0), tolerance)]);
    Panel::Chart(chart)
}
