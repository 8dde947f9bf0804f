//! The geometry of nodes, cells and boxes, laid out so that loops need no special cases.
//!
//! An axis of `n` cells has `n + 1` nodes and `n + 2` *samples*, the places where a cellwise
//! coefficient is read. Node `i` lies between samples `i` and `i + 1`. Samples 1 to `n` are the cell
//! centres. The outer two stand for the cells beyond the ends: they wrap around on a periodic axis,
//! and otherwise have length zero. An axis that the grid lacks has one node, with a box of width 1.

use std::ops::Range;

use zolotarev_kernels::internal::{collected, copied};

use crate::{Axis, Grid, Position, Side};

/// Where along an axis a field is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Nodes,
    Cells,
}

/// How far inside a wall its sample lies, in cells: close enough to stand for the wall, yet clear
/// of it, where a coefficient may vanish or be ambiguous.
const WALL_INSET: f64 = 1.0 / 64.0;

/// One axis.
#[derive(Clone, Debug)]
pub(crate) struct Ruler {
    pub(crate) nodes: Vec<f64>,
    pub(crate) samples: Vec<f64>,
    /// The length of each sample's cell.
    pub(crate) lengths: Vec<f64>,
    /// Their reciprocals, with zero where there is no cell.
    pub(crate) inverse_lengths: Vec<f64>,
    /// How much of each node's box the samples before and after it stand for.
    pub(crate) shares: [Vec<f64>; 2],
    /// The width of each node's box.
    pub(crate) widths: Vec<f64>,
    /// The nodes that are not eliminated.
    pub(crate) unknowns: Range<usize>,
    pub(crate) periodic: bool,
    /// How far through their cells the two outer samples lie.
    outer_fractions: [f64; 2],
}

impl Ruler {
    pub(crate) fn new(grid: &Grid, axis: Axis, periodic: bool) -> Self {
        let nodes = copied(grid.nodes(axis));
        let n = nodes.len() - 1;
        let mut lengths: Vec<f64> =
            collected([0.0].into_iter().chain(grid.cell_lengths(axis)).chain([0.0]));
        if periodic {
            (lengths[0], lengths[n + 1]) = (lengths[n], lengths[1]);
        }
        let halves = |side: usize| collected(lengths[side..][..=n].iter().map(|h| h / 2.0));
        let shares: [Vec<f64>; 2] =
            if n == 0 { [vec![1.0], vec![0.0]] } else { [0, 1].map(halves) };
        let mut ruler = Self {
            samples: Vec::new(),
            inverse_lengths: collected(
                lengths.iter().map(|&h| if h > 0.0 { 1.0 / h } else { 0.0 }),
            ),
            widths: collected(
                shares[0].iter().zip(&shares[1]).map(|(before, after)| before + after),
            ),
            unknowns: 0..n + usize::from(!periodic),
            outer_fractions: [0.5; 2],
            nodes,
            lengths,
            shares,
            periodic,
        };
        let centres = ruler.nodes.windows(2).map(|ends| 0.5 * ends[0] + 0.5 * ends[1]);
        let [first, last] = [0, n + 1].map(|sample| ruler.locate(sample));
        ruler.samples = collected([first].into_iter().chain(centres).chain([last]));
        ruler
    }

    pub(crate) fn cells(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(crate) fn coordinates(&self, site: Site) -> &[f64] {
        match site {
            Site::Nodes => &self.nodes,
            Site::Cells => &self.samples,
        }
    }

    /// The number of nodes, without a periodic duplicate.
    pub(crate) fn distinct_nodes(&self) -> usize {
        self.nodes.len() - usize::from(self.periodic)
    }

    /// The node itself, or the first if it is a periodic axis's duplicate of that.
    pub(crate) fn original(&self, node: usize) -> usize {
        if self.periodic && node == self.cells() { 0 } else { node }
    }

    /// The node at `offset` from `node`. Beyond a wall, that is the node on the wall.
    pub(crate) fn step(&self, node: usize, offset: i8) -> usize {
        match node.checked_add_signed(offset.into()) {
            Some(moved) => self.original(moved.min(self.cells())),
            None if self.periodic => self.cells() - 1,
            None => 0,
        }
    }

    /// Drops the node at one end from the unknowns.
    pub(crate) fn eliminate(&mut self, end: usize) {
        match end {
            0 => self.unknowns.start += 1,
            _ => self.unknowns.end -= 1,
        }
    }

    /// Lets the half box at one end take its coefficients from beside the wall.
    ///
    /// Fluxes along the wall then match the boundary data, which are read on it. With cell centres
    /// the mismatch is a point source in each corner, and the error grows to `h² log h`.
    pub(crate) fn sample_beside_wall(&mut self, end: usize) {
        let node = end * self.cells();
        self.outer_fractions[end] = [WALL_INSET, 1.0 - WALL_INSET][end];
        self.samples[node + end] = self.locate(node + end);
        self.shares[end][node] = std::mem::take(&mut self.shares[1 - end][node]);
    }

    /// Adds `factor` times the integral of the `samples` across each box, from node `first` on.
    pub(crate) fn add_shared(&self, factor: f64, samples: &[f64], first: usize, sums: &mut [f64]) {
        let count = sums.len();
        let [before, after] = self.shares.each_ref().map(|shares| &shares[first..][..count]);
        let [left, right] = [0, 1].map(|side| &samples[first + side..][..count]);
        for i in 0..count {
            sums[i] += factor * (before[i] * left[i] + after[i] * right[i]);
        }
    }

    /// The two entries, with their weights, that give the value at `index` of the `wanted` site
    /// from an array over the real cells or the nodes.
    #[inline]
    pub(crate) fn taps(&self, wanted: Site, held: Site, index: usize) -> [(usize, f64); 2] {
        match (wanted, held) {
            (Site::Nodes, Site::Nodes) => [(index, 0.5); 2],
            (Site::Cells, Site::Cells) => [(self.cell_of(index), 0.5); 2],
            (Site::Nodes, Site::Cells) => [0, 1].map(|side| {
                (self.cell_of(index + side), self.shares[side][index] / self.widths[index])
            }),
            (Site::Cells, Site::Nodes) => {
                let (cell, n) = (self.cell_of(index), self.cells());
                let outer = index == 0 || index > n;
                let fraction = if outer { self.outer_fractions[index.min(1)] } else { 0.5 };
                [(cell, 1.0 - fraction), ((cell + 1).min(n), fraction)]
            }
        }
    }

    #[inline]
    fn cell_of(&self, sample: usize) -> usize {
        let last = self.cells().saturating_sub(1);
        match sample.checked_sub(1) {
            Some(cell) if cell <= last => cell,
            Some(_) if !self.periodic => last,
            None if self.periodic => last,
            _ => 0,
        }
    }

    fn locate(&self, sample: usize) -> f64 {
        let taps = self.taps(Site::Cells, Site::Nodes, sample);
        taps.iter().map(|&(node, weight)| weight * self.nodes[node]).sum()
    }
}

/// All three axes.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub(crate) rulers: [Ruler; 3],
    pub(crate) dimensions: usize,
}

impl Mesh {
    pub(crate) fn axes(&self) -> &'static [Axis] {
        &Axis::ALL[..self.dimensions]
    }

    /// The index of the nodes on `side`, along its axis.
    pub(crate) fn wall(&self, side: Side) -> usize {
        side.end() * self.rulers[side.axis().index()].cells()
    }

    pub(crate) fn position(&self, sites: [Site; 3], index: [usize; 3]) -> Position {
        let point = std::array::from_fn(|a| self.rulers[a].coordinates(sites[a])[index[a]]);
        Position { point, dimensions: self.dimensions }
    }

    /// The node of the first unknown on x-line `row` of the unknowns.
    pub(crate) fn first_node(&self, row: usize) -> [usize; 3] {
        let [x, y, z] = self.rulers.each_ref().map(|ruler| &ruler.unknowns);
        [x.start, y.start + row % y.len(), z.start + row / y.len()]
    }

    /// The product of the box's widths along the axes other than x and `skipped`.
    pub(crate) fn cross_section(&self, node: [usize; 3], skipped: usize) -> f64 {
        (1..3).filter(|&a| a != skipped).map(|a| self.rulers[a].widths[node[a]]).product()
    }

    /// The volumes of the boxes on the x-line that starts at `node`.
    pub(crate) fn volumes(&self, node: [usize; 3]) -> impl Iterator<Item = f64> {
        let section = self.cross_section(node, 0);
        self.rulers[0].widths[node[0]..].iter().map(move |width| width * section)
    }
}

/// Lays an array that runs along `axis` onto an x-line, whose first node takes entry `at`.
pub(crate) fn spread(axis: usize, values: &[f64], at: usize, line: &mut [f64]) {
    match axis {
        0 => line.copy_from_slice(&values[at..][..line.len()]),
        _ => line.fill(values[at]),
    }
}
