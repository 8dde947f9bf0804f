//! The `[grid]` table.

use zolotarev_discretize::Nodes;

use super::{Marks, Subject, read_file};
use crate::document::Item;
use crate::memory::check_memory;
use crate::{Error, Fault, Scope};

/// What even the leanest solve keeps per node: the right-hand side, the solution and work space.
const BYTES_PER_NODE: f64 = 4.0 * 8.0;

/// What the geometry and the one-dimensional factors add for each node of an axis.
const BYTES_PER_AXIS_NODE: f64 = 32.0 * 8.0;

/// The nodes of each axis, which are not placed until the grid is known to fit in memory.
pub(super) fn read(grid: &Item<'_>, scope: &Scope, marks: &mut Marks) -> Result<Vec<Nodes>, Error> {
    let items = grid.keys(["x", "y", "z"])?;
    let dimensions = items.iter().rposition(Option::is_some).map_or(1, |last| last + 1);
    marks.insert(Subject::Grid, grid.mark.clone());
    let (mut axes, mut counts) = (Vec::new(), Vec::new());
    for (index, item) in items.into_iter().enumerate().take(dimensions) {
        let name = ["x", "y", "z"][index];
        let item = item.ok_or_else(|| grid.lacks(name, "{ from = 0, to = 1, cells = 100 }"))?;
        let (nodes, count) = axis(&item, scope)?;
        marks.insert(Subject::Axis(index), item.mark);
        axes.push(nodes);
        counts.push(count);
    }
    let sizes = || counts.iter().map(|&count| count as f64);
    let bytes =
        BYTES_PER_NODE * sizes().product::<f64>() + BYTES_PER_AXIS_NODE * sizes().sum::<f64>();
    let counts: Vec<_> = counts.iter().map(usize::to_string).collect();
    let what = format!("a grid of {} nodes", counts.join(" x "));
    check_memory(&what, bytes).map_err(|fault| grid.error(fault))?;
    Ok(axes)
}

/// The nodes of one axis, and their number.
fn axis(item: &Item<'_>, scope: &Scope) -> Result<(Nodes, usize), Error> {
    let [from, to, cells, cluster, nodes] =
        item.keys(["from", "to", "cells", "cluster", "nodes"])?;
    if let Some(nodes) = nodes {
        if let Some(other) = from.or(to).or(cells).or(cluster) {
            let remedy = "remove either this key or `nodes`";
            return Err(other.error(Fault::invalid("`nodes` alone fixes the axis", remedy)));
        }
        let coordinates: Vec<f64> = match nodes.as_list() {
            Some(list) => list.iter().map(|node| node.number(scope)).collect::<Result<_, _>>()?,
            None if nodes.is_table() => read_file(&nodes, |file| {
                let longest = file.shape().iter().copied().max().unwrap_or(1);
                file.into_vector(&[longest])
            })?,
            None => return Err(nodes.mismatch("a list of coordinates, or { file = \"x.npy\" }")),
        };
        let count = coordinates.len();
        return Ok((Nodes::given(coordinates), count));
    }
    let from = from.ok_or_else(|| item.lacks("from", "0"))?.number(scope)?;
    let to_item = to.ok_or_else(|| item.lacks("to", "1"))?;
    let to = to_item.number(scope)?;
    if to <= from {
        return Err(to_item.mismatch(&format!("a number above `from`, which is {from}")));
    }
    let cells = cells.ok_or_else(|| item.lacks("cells", "100"))?.count(scope)?;
    let strength = cluster.map_or(Ok(0.0), |cluster| cluster.number(scope))?;
    Ok((Nodes::clustered(from, to, cells, strength), cells.saturating_add(1)))
}
