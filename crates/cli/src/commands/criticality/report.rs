//! The report on a core, as text.

use std::path::Path;

use zolotarev::Summary;
use zolotarev::core::Outcome;
use zolotarev::ndarray::Dimension;
use zolotarev::reactor::{Core, Reactor, Solution};

use super::Method;
use crate::report;
use crate::text::{self, Table};

/// A larger power map is left to `--json`, since it would not fit a terminal.
const MOST_COLUMNS: usize = 24;
const MOST_ROWS: usize = 120;

pub(super) struct Run {
    pub(super) core: Core,
    pub(super) reactor: Reactor,
    pub(super) method: Method,
    pub(super) solution: Solution,
    pub(super) adjoint: Option<Solution>,
    pub(super) summary: Summary,
}

impl Run {
    pub(super) fn table(&self, input: &Path) -> Table {
        let Solution { k_effective, dominance_ratio, outcome, .. } = &self.solution;
        let mut table = Table::default();
        let groups = text::counted(self.core.groups(), "group");
        let unknowns = text::counted(self.reactor.unknowns(), "unknown");
        let source = if self.core.has_source() { ", with a fixed source" } else { "" };
        let shape = self.core.shape();
        table.row(
            "Input",
            format!("{}: {groups} on {shape} nodes, {unknowns}{source}", text::name(input)),
        );
        let (outer, inner) = match self.method {
            Method::Davidson => ("Davidson", "a coarse mesh and a multigrid cycle"),
            Method::AdiCycle => ("power method", "an ADI cycle"),
            Method::AdiSingle => ("power method", "one ADI iteration"),
        };
        let outer = if self.core.has_source() { "FGMRES" } else { outer };
        table.row("Method", format!("{outer}, with {inner} for each group"));
        for (group, shifts) in (1..).zip(self.reactor.shifts()).filter(|entry| !entry.1.is_empty())
        {
            table.row(
                &format!("Shifts, group {group}"),
                text::list(shifts.iter().copied().map(text::number)),
            );
        }
        table.row("Status", self.verdict(outcome));
        if let Some(adjoint) = &self.adjoint {
            table.row("Adjoint", self.verdict(&adjoint.outcome));
        }
        if self.core.has_fission() {
            table.row("k effective", format!("{k_effective:.8}"));
        }
        if let Some(ratio) = dominance_ratio {
            table.row("Dominance ratio", text::factor(*ratio));
        }
        if let Some((entry, peak)) = self.peak() {
            let named = entry.iter().rev().zip(["column", "row", "layer"]).rev();
            let place = text::list(named.map(|(index, name)| format!("{name} {}", index + 1)));
            table.row("Peak power", format!("{peak:.4} in {place}"));
        }
        report::add_time(&mut table, self.summary.setup_seconds, self.summary.solve_seconds);
        self.summary.notes.iter().for_each(|note| table.row("Note", note));
        table
    }

    /// The index and the power of the map's hottest entry.
    pub(super) fn peak(&self) -> Option<(Vec<usize>, f64)> {
        let entries = self.solution.power.as_ref()?.indexed_iter();
        let (index, &peak) = entries.max_by(|a, b| a.1.total_cmp(b.1))?;
        Some((index.slice().to_vec(), peak))
    }

    fn verdict(&self, outcome: &Outcome) -> String {
        let end = report::verdict(outcome.status, outcome.iterations);
        format!(
            "{end}; true residual {:.2e} (tolerance {:e})",
            outcome.relative_residual, self.summary.tolerance
        )
    }

    /// The power of each entry, laid out like the map, without the layers that have no fuel.
    pub(super) fn power_map(&self) -> String {
        let Some(power) = &self.solution.power else { return String::new() };
        let columns = power.shape()[power.ndim() - 1];
        if columns > MOST_COLUMNS || power.len() / columns > MOST_ROWS {
            return String::new();
        }
        let layers: Vec<(String, _)> = match power.ndim() {
            3 => (1..)
                .zip(power.outer_iter())
                .map(|(k, map)| (format!(", layer {k}"), map))
                .collect(),
            _ => vec![(String::new(), power.view())],
        };
        let mut text = String::new();
        for (layer, map) in layers.iter().filter(|(_, map)| map.sum() > 0.0) {
            text += &format!("\nPower{layer}\n");
            for row in map.rows() {
                let cell =
                    |&p: &f64| if p == 0.0 { format!("{:>7}", '.') } else { format!(" {p:6.4}") };
                text.extend(row.iter().map(cell).chain(["\n".to_owned()]));
            }
        }
        text
    }
}
