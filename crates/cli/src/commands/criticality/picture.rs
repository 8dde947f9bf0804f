//! The picture of a core. One with layers is cut through the middle of its hottest layer.

use zolotarev::core::Axis;
use zolotarev::ndarray::{self, Array2, ArrayViewD, s};

use super::report::Run;
use crate::plot::{Chart, Map, Panel, Scale, Style};
use crate::text;

pub(super) fn panels(run: &Run) -> Vec<Panel> {
    if run.core.shape().dimensions() == 1 { curves(run) } else { maps(run) }
}

/// The materials, the power, and the flux of the slowest group.
fn maps(run: &Run) -> Vec<Panel> {
    let Run { core, solution, .. } = run;
    let (mut layer, mut plane, mut height) = (0, 0, String::new());
    if core.shape().dimensions() == 3 {
        let (edges, nodes) = (core.edges(Axis::Z), core.nodes(Axis::Z));
        layer = run.peak().map_or((edges.len() - 1) / 2, |(entry, _)| entry[0]);
        plane = nodes.partition_point(|&z| z < edges[layer].midpoint(edges[layer + 1]));
        height = format!(" at z = {}", text::number(nodes[plane]));
    }
    let panel = |title: &str, nodes, values| {
        Panel::Map(Map { title: format!("{title}{height}"), labels: ["x", "y"], nodes, values })
    };
    let entries = |title, values: ArrayViewD<'_, f64>| {
        let values = section(values, layer);
        let shape = (2 * values.nrows(), 2 * values.ncols());
        let values = Array2::from_shape_fn(shape, |(row, column)| values[[row / 2, column / 2]]);
        panel(title, [Axis::X, Axis::Y].map(|axis| steps(&core.edges(axis))), values)
    };

    let mut panels = vec![entries("Materials", core.map().mapv(f64::from).view())];
    panels.extend(solution.power.as_ref().map(|power| entries("Power", power.view())));
    let slowest = solution.flux.index_axis(ndarray::Axis(0), core.groups() - 1);
    let nodes = [Axis::X, Axis::Y].map(|axis| core.nodes(axis));
    panels.push(panel(&format!("Flux of group {}", core.groups()), nodes, section(slowest, plane)));
    panels
}

/// The materials, the power, and the flux of every group.
fn curves(Run { core, solution, .. }: &Run) -> Vec<Panel> {
    let entries = |title: &str, values: ArrayViewD<'_, f64>| {
        let mut chart = Chart::new(title, ("x", Scale::Linear), ("", Scale::Linear));
        let heights = values.iter().flat_map(|&value| [value; 2]);
        chart.add("", Style::Line, steps(&core.edges(Axis::X)).into_iter().zip(heights));
        Panel::Chart(chart)
    };
    let mut panels = vec![entries("Materials", core.map().mapv(f64::from).view())];
    panels.extend(solution.power.as_ref().map(|power| entries("Power", power.view())));
    let mut chart = Chart::new("Flux", ("x", Scale::Linear), ("", Scale::Linear));
    for (group, flux) in (1..).zip(solution.flux.outer_iter()) {
        // A longer legend would leave no room for the curves.
        let label = if core.groups() <= 12 { format!("group {group}") } else { String::new() };
        chart.add(label, Style::Line, core.nodes(Axis::X).into_iter().zip(flux.iter().copied()));
    }
    panels.push(Panel::Chart(chart));
    panels
}

/// Both ends of every entry, so that a value drawn between them is constant.
fn steps(edges: &[f64]) -> Vec<f64> {
    edges.windows(2).flatten().copied().collect()
}

/// A two-dimensional array as it is, or the plane `index` of a three-dimensional one.
fn section(values: ArrayViewD<'_, f64>, index: usize) -> Array2<f64> {
    if values.ndim() == 3 { values.slice(s![index, .., ..]) } else { values.slice(s![.., ..]) }
        .to_owned()
}
