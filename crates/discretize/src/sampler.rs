//! Checked x-lines of a field, remembered so that neighbouring rows share one evaluation.

use zolotarev_kernels::internal::reserve;

use crate::error::Faults;
use crate::mesh::{Mesh, Site};
use crate::probe::Probe;
use crate::walls::Walls;

/// What every sampler of one pass over the grid shares.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) walls: &'a Walls,
    pub(crate) faults: &'a Faults,
}

/// What a field's values must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    Positive,
    Finite,
    /// Finite, except at Dirichlet nodes, where the value is not used.
    FiniteWhereFree,
}

/// Recently used lines, each in the slot that its `[j, k]` picks.
#[derive(Clone)]
struct Cache {
    slots: Vec<(Option<[usize; 2]>, Vec<f64>)>,
    lines_per_plane: usize,
}

impl Cache {
    /// A row reaches three lines in each of three planes.
    const REACH: usize = 3;
    /// Beyond this many numbers, evaluating a plane again is better than keeping it.
    const PLANE_LIMIT: usize = 1 << 16;

    fn new(mesh: &Mesh) -> Self {
        let [nx, ny, _] = mesh.rulers.each_ref().map(|ruler| ruler.samples.len());
        let plane = if mesh.dimensions == 3 { ny.min(Self::PLANE_LIMIT / nx) } else { 0 };
        let lines_per_plane = plane.max(Self::REACH);
        Self { slots: vec![(None, Vec::new()); Self::REACH * lines_per_plane], lines_per_plane }
    }

    /// The line under `key`. If it is absent, `fill` computes it and says whether to keep it.
    fn line(&mut self, key: [usize; 2], fill: impl FnOnce(&mut Vec<f64>) -> bool) -> &[f64] {
        let slot = key[1] % Self::REACH * self.lines_per_plane + key[0] % self.lines_per_plane;
        let (held, line) = &mut self.slots[slot];
        if *held != Some(key) {
            *held = fill(line).then_some(key);
        }
        line
    }
}

/// One thread's reader of a field. Bad values are recorded as faults, and passed on.
#[derive(Clone)]
pub(crate) struct Sampler<'a> {
    reader: Reader<'a>,
    cells: Cache,
    nodes: Cache,
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    probe: Probe<'a>,
    context: Context<'a>,
    demand: Demand,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(probe: Probe<'a>, context: Context<'a>, demand: Demand) -> Self {
        if demand == Demand::Positive {
            probe.check_positive_nodes(context.mesh, context.faults);
        }
        let cache = Cache::new(context.mesh);
        Self { reader: Reader { probe, context, demand }, cells: cache.clone(), nodes: cache }
    }

    /// The value at every sample along x, for the samples `[j, k]` of the other axes.
    pub(crate) fn cells(&mut self, line: [usize; 2]) -> &[f64] {
        self.reader.cells(&mut self.cells, line)
    }

    /// The values along x from the node at `offset` from `node`, or their means over the boxes if
    /// the field can jump. A node beyond a wall has the value of the node on it.
    pub(crate) fn nodes_from(&mut self, node: [usize; 3], offset: [i8; 3]) -> &[f64] {
        let [_, y, z] = &self.reader.context.mesh.rulers;
        let line = [y.step(node[1], offset[1]), z.step(node[2], offset[2])];
        &self.padded_nodes(line)[(node[0] + 1).wrapping_add_signed(offset[0].into())..]
    }

    /// A whole line of nodes, with one more beyond each end.
    fn padded_nodes(&mut self, line: [usize; 2]) -> &[f64] {
        let Self { reader, cells, nodes } = self;
        let (key, x) = (reader.key(line, 0), &reader.context.mesh.rulers[0]);
        nodes.line(key, |padded| {
            let n = x.cells();
            resize(padded, n + 3);
            let values = &mut padded[1..=x.distinct_nodes()];
            let reusable = match (reader.demand, reader.probe.natural_site()) {
                (Demand::Positive, _) | (_, Site::Cells) => {
                    reader.average(cells, key, values);
                    true
                }
                (_, Site::Nodes) => reader.read_nodes(key, line, values),
            };
            padded[n + 1] = padded[x.original(n) + 1];
            (padded[0], padded[n + 2]) = (padded[x.step(0, -1) + 1], padded[n + 1]);
            reusable
        })
    }

    /// Adds `factor` times the integral over each box of the x-line that starts at `node`.
    pub(crate) fn add_box_integrals(&mut self, node: [usize; 3], factor: f64, sums: &mut [f64]) {
        let volumes = self.reader.context.mesh.volumes(node);
        let values = self.nodes_from(node, [0; 3]);
        for ((sum, value), volume) in sums.iter_mut().zip(values).zip(volumes) {
            *sum += factor * value * volume;
        }
    }
}

impl Reader<'_> {
    /// The line that stands for `line`: `first` along an axis that makes no difference.
    fn key(&self, line: [usize; 2], first: usize) -> [usize; 2] {
        [0, 1].map(|a| if self.probe.varies(a + 1) { line[a] } else { first })
    }

    fn cells<'c>(&self, cache: &'c mut Cache, line: [usize; 2]) -> &'c [f64] {
        let Context { mesh, faults, .. } = self.context;
        let [j, k] = self.key(line, 1);
        cache.line([j, k], |values| {
            resize(values, mesh.rulers[0].samples.len());
            self.probe.read(mesh, [Site::Cells; 3], [0, j, k], values);
            let floor = if self.demand == Demand::Positive { 0.0 } else { f64::NEG_INFINITY };
            if !all_above(floor, values) {
                let is_bad = |&i: &usize| !all_above(floor, &values[i..=i]);
                // On a periodic axis sample 0 lies at the far end, so it need not come first.
                for i in (0..values.len()).filter(is_bad).take(2) {
                    let position = mesh.position([Site::Cells; 3], [i, j, k]);
                    faults.reject(self.probe.name, position, values[i]);
                }
            }
            true
        })
    }

    fn average(&self, cache: &mut Cache, [j, k]: [usize; 2], means: &mut [f64]) {
        let [x, y, z] = &self.context.mesh.rulers;
        means.fill(0.0);
        for (b, c) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let weight = y.shares[b][j] / y.widths[j] * (z.shares[c][k] / z.widths[k]);
            if weight > 0.0 {
                x.add_shared(weight, self.cells(cache, [j + b, k + c]), 0, means);
            }
        }
        means.iter_mut().zip(&x.widths).for_each(|(mean, width)| *mean /= width);
    }

    /// Reads line `key` in place of line `[j, k]`, and says whether it serves other lines too.
    fn read_nodes(&self, key: [usize; 2], [j, k]: [usize; 2], values: &mut [f64]) -> bool {
        let Context { mesh, walls, faults } = self.context;
        self.probe.read(mesh, [Site::Nodes; 3], [0, key[0], key[1]], values);
        if all_above(f64::NEG_INFINITY, values) {
            return true;
        }
        for (i, value) in values.iter_mut().enumerate().filter(|(_, value)| !value.is_finite()) {
            if self.demand != Demand::FiniteWhereFree || walls.value(mesh, [i, j, k]).is_none() {
                faults.reject(self.probe.name, mesh.position([Site::Nodes; 3], [i, j, k]), *value);
                break;
            }
            *value = 0.0;
        }
        false
    }
}

/// Whether all `values` are finite and above `floor`. It does not branch, so it is vectorised.
fn all_above(floor: f64, values: &[f64]) -> bool {
    values.iter().fold(true, |all, &value| all & (value > floor) & (value < f64::INFINITY))
}

fn resize(line: &mut Vec<f64>, length: usize) {
    reserve(line, length.saturating_sub(line.len()));
    line.resize(length, 0.0);
}
