//! The nodes of a core, and values on them.

use ndarray::{ArrayD, Dimension};
use zolotarev_core::Shape;
use zolotarev_kernels::internal::reserve;
use zolotarev_kernels::{vector, zeros};

use crate::boxes::{Cell, NodeBox};
use crate::{Core, Material};

#[derive(Debug)]
pub(crate) struct Mesh {
    pub(crate) core: Core,
    pub(crate) shape: Shape,
    /// For each axis and node, the cells before and after.
    beside: [Vec<[Option<Cell>; 2]>; 3],
    /// For each axis, the nodes at which the map's entries meet, both ends included.
    pub(crate) edges: [Vec<usize>; 3],
    /// 1 where the flux is unknown, and 0 outside the core or on a zero-flux boundary.
    pub(crate) free: Vec<f64>,
}

impl Mesh {
    pub(crate) fn new(core: &Core) -> Self {
        let mut beside = [(); 3].map(|()| vec![[None; 2]]);
        let mut edges = [(); 3].map(|()| vec![0]);
        for (axis, (widths, counts)) in core.widths.iter().zip(&core.cells).enumerate() {
            let nodes = &mut beside[axis];
            for (entry, (width, &count)) in widths.iter().zip(counts).enumerate() {
                let cell = Some(Cell { entry, width: width / count as f64 });
                nodes[edges[axis][entry]][1] = cell;
                reserve(nodes, count);
                nodes.extend(std::iter::repeat_n([cell, cell], count - 1).chain([[cell, None]]));
                edges[axis].push(nodes.len() - 1);
            }
        }
        let mut mesh =
            Self { core: core.clone(), shape: core.shape(), beside, edges, free: Vec::new() };
        mesh.free = mesh.tabulate(|node| f64::from(node.is_inside() && !node.is_held()));
        mesh
    }

    pub(crate) fn box_at(&self, node: [usize; 3]) -> NodeBox<'_> {
        let cells = [0, 1, 2].map(|axis| self.beside[axis][node[axis]]);
        NodeBox::new(&self.core, &cells[..self.shape.dimensions()])
    }

    /// `value` at every node. Within an entry of the map the boxes repeat, and are copied.
    pub(crate) fn tabulate(&self, value: impl Fn(&NodeBox<'_>) -> f64) -> Vec<f64> {
        let [nx, ny, _] = self.shape.extents();
        let repeats =
            |axis: usize, at: usize| at > 0 && self.beside[axis][at] == self.beside[axis][at - 1];
        let mut values = zeros(self.shape.size());
        for start in (0..values.len()).step_by(nx) {
            let [_, j, k] = self.shape.node(start);
            if repeats(1, j) || repeats(2, k) {
                let source = start - if repeats(1, j) { nx } else { nx * ny };
                values.copy_within(source..source + nx, start);
                continue;
            }
            for i in 0..nx {
                values[start + i] = if repeats(0, i) {
                    values[start + i - 1]
                } else {
                    value(&self.box_at([i, j, k]))
                };
            }
        }
        values
    }

    /// Like [`tabulate`](Self::tabulate), with 0 where the flux is not unknown.
    pub(crate) fn tabulate_free(&self, value: impl Fn(&NodeBox<'_>) -> f64) -> Vec<f64> {
        let mut values = self.tabulate(value);
        vector::multiply(&self.free, &mut values);
        values
    }

    /// The mean of `Σ_g weights_g φ_g` over each entry of fuel, 0 for the others, and the mean over
    /// all the fuel.
    pub(crate) fn fuel_means(
        &self,
        flux: &[f64],
        weights: fn(&Material) -> &[f64],
    ) -> (ArrayD<f64>, f64) {
        let mut means = ArrayD::zeros(self.core.map().shape());
        let (mut total, mut fuel_volume) = (0.0, 0.0);
        for ((index, mean), material) in means.indexed_iter_mut().zip(&self.core.entries) {
            let fuel = material.map(|m| &self.core.materials[m]).filter(|m| m.is_fuel());
            let Some(fuel) = fuel else { continue };
            let (mut spans, mut volume) = ([[0; 2]; 3], 1.0);
            for (axis, &entry) in index.slice().iter().rev().enumerate() {
                spans[axis] = [self.edges[axis][entry], self.edges[axis][entry + 1]];
                volume *= self.core.widths[axis][entry];
            }
            let groups = flux.chunks_exact(self.shape.size()).zip(weights(fuel));
            *mean = groups.map(|(flux, weight)| weight * self.mean(flux, spans)).sum();
            total += *mean * volume;
            fuel_volume += volume;
        }
        (means, total / fuel_volume)
    }

    /// The mean between a first and a last node along each axis. Boxes give the trapezoidal rule.
    fn mean(&self, values: &[f64], [x, y, z]: [[usize; 2]; 3]) -> f64 {
        fn along([first, last]: [usize; 2], value: impl Fn(usize) -> f64) -> f64 {
            if first == last {
                return value(first);
            }
            let inner: f64 = (first + 1..last).map(&value).sum();
            (inner + value(first).midpoint(value(last))) / (last - first) as f64
        }
        along(z, |k| along(y, |j| along(x, |i| values[self.shape.index([i, j, k])])))
    }
}
