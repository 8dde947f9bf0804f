//! A field tied to a mesh, so that it can be read at nodes or in cells.

use crate::error::Faults;
use crate::field::Values;
use crate::mesh::{Mesh, Site};
use crate::{Coefficient, Error, Field, Side};

#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub(crate) name: Coefficient,
    field: &'a Field,
    /// What an array has a value for.
    held: Site,
    strides: [usize; 3],
}

impl<'a> Probe<'a> {
    /// Checks the shape of an array. A field on a `side` may lack the index across it.
    pub(crate) fn new(
        field: &'a Field,
        name: Coefficient,
        mesh: &Mesh,
        side: Option<Side>,
    ) -> Result<Self, Error> {
        let mut probe = Self { name, field, held: Site::Nodes, strides: [0; 3] };
        let Values::Array { shape, .. } = &field.values else { return Ok(probe) };
        let lacking = side.filter(|_| shape.len() != mesh.dimensions).map(Side::axis);
        let axes = || mesh.axes().iter().filter(|&&a| Some(a) != lacking).map(|a| a.index());
        let [cells, nodes]: [Vec<usize>; 2] =
            [0, 1].map(|extra| axes().rev().map(|a| mesh.rulers[a].cells() + extra).collect());
        if *shape != nodes {
            if *shape != cells {
                let found = shape.clone();
                return Err(Error::ArrayShape { coefficient: name, found, cells, nodes });
            }
            probe.held = Site::Cells;
        }
        let mut stride = 1;
        for (axis, extent) in axes().zip(shape.iter().rev()) {
            probe.strides[axis] = stride;
            stride *= extent;
        }
        Ok(probe)
    }

    pub(crate) fn varies(&self, axis: usize) -> bool {
        self.field.varies[axis]
    }

    /// Where the field is unambiguous: inside the cells if it can jump between them.
    pub(crate) fn natural_site(&self) -> Site {
        match self.field.values {
            Values::Function(_) if self.field.jumps => Site::Cells,
            _ => self.held,
        }
    }

    /// Fills `values` with the field along x, from the index `[i, j, k]` of `sites` onwards.
    pub(crate) fn read(&self, mesh: &Mesh, sites: [Site; 3], at: [usize; 3], values: &mut [f64]) {
        match &self.field.values {
            Values::Constant(value) => values.fill(*value),
            Values::Function(function) => {
                let [x, y, z] = [0, 1, 2].map(|a| &mesh.rulers[a].coordinates(sites[a])[at[a]..]);
                let count = if self.varies(0) { values.len() } else { 1 };
                function.evaluate(&x[..count], y[0], z[0], &mut values[..count]);
                let first = values[0];
                values[count..].fill(first);
            }
            Values::Array { entries, .. } => self.interpolate(entries, mesh, sites, at, values),
        }
    }

    fn interpolate(
        &self,
        entries: &[f64],
        mesh: &Mesh,
        sites: [Site; 3],
        at: [usize; 3],
        values: &mut [f64],
    ) {
        let taps = |axis: usize| {
            let [first, second] = mesh.rulers[axis].taps(sites[axis], self.held, at[axis]);
            let distinct = first.0 != second.0;
            let taps =
                if distinct { [Some(first), Some(second)] } else { [Some((first.0, 1.0)), None] };
            taps.into_iter()
                .flatten()
                .map(move |(index, weight)| (index * self.strides[axis], weight))
        };
        values.fill(0.0);
        for (plane, z_weight) in taps(2) {
            for (line, y_weight) in taps(1) {
                let entry = |(i, weight): (usize, f64)| {
                    weight * entries[plane + line + i * self.strides[0]]
                };
                for (value, i) in values.iter_mut().zip(at[0]..) {
                    let [before, after] = mesh.rulers[0].taps(sites[0], self.held, i);
                    *value += y_weight * z_weight * (entry(before) + entry(after));
                }
            }
        }
    }

    /// Checks a diffusion array over the nodes, whose bad entries a cell's mean could hide.
    /// It may vanish on the boundary.
    pub(crate) fn check_positive_nodes(&self, mesh: &Mesh, faults: &Faults) {
        let (Values::Array { entries, .. }, Site::Nodes) = (&self.field.values, self.held) else {
            return;
        };
        let [nx, ny, _] = mesh.rulers.each_ref().map(|ruler| ruler.nodes.len());
        let suspects = entries.iter().enumerate().filter(|(_, v)| !(**v > 0.0 && v.is_finite()));
        for (index, &value) in suspects {
            let node = [index % nx, index / nx % ny, index / nx / ny];
            let sides = &Side::ALL[..2 * mesh.dimensions];
            let on_boundary =
                sides.iter().any(|&side| node[side.axis().index()] == mesh.wall(side));
            if !(value == 0.0 && on_boundary) {
                return faults.reject(self.name, mesh.position([Site::Nodes; 3], node), value);
            }
        }
    }
}
