//! Multilinear interpolation `P` from a subset of the mesh's planes, and its transpose.

use zolotarev_core::Shape;
use zolotarev_kernels::internal::{collected, vectorized};
use zolotarev_kernels::{vector, zeros};

use crate::Error;
use crate::mesh::Mesh;

/// The coarse node at or before a fine one, and the weights of it and the next.
type Share = (usize, [f64; 2]);

#[derive(Debug)]
pub(crate) struct Transfer {
    pub(crate) coarse: Shape,
    /// For each axis, the fine nodes that are kept.
    kept: [Vec<usize>; 3],
    shares: [Vec<Share>; 3],
    /// Values that are fine along x and coarse along the other axes.
    lines: Vec<f64>,
}

impl Transfer {
    /// The finest choice of planes with at most `budget` nodes, or else the coarsest.
    pub(crate) fn new(mesh: &Mesh, budget: usize) -> Result<Self, Error> {
        let coordinates: Vec<_> = mesh.shape.axes().iter().map(|&a| mesh.core.nodes(a)).collect();
        let length = coordinates.iter().map(|x| x[x.len() - 1]).fold(0.0, f64::max);
        let mut spacing = length / budget as f64;
        let kept = loop {
            let kept: [Vec<usize>; 3] = std::array::from_fn(|axis| {
                coordinates.get(axis).map_or(vec![0], |x| planes(x, &mesh.edges[axis], spacing))
            });
            if kept.iter().map(Vec::len).product::<usize>() <= budget || spacing > length {
                break kept;
            }
            spacing *= 1.1;
        };
        let shares = std::array::from_fn(|axis| {
            coordinates.get(axis).map_or(vec![(0, [1.0, 0.0])], |x| shares(x, &kept[axis]))
        });
        let coarse = Shape::new(&kept.each_ref().map(Vec::len)[..coordinates.len()])?;
        let lines = zeros(coordinates[0].len() * kept[1].len() * kept[2].len());
        Ok(Self { coarse, kept, shares, lines })
    }

    /// The fine node at a coarse index.
    pub(crate) fn fine_node(&self, index: usize) -> [usize; 3] {
        let node = self.coarse.node(index);
        [0, 1, 2].map(|axis| self.kept[axis][node[axis]])
    }

    /// `coarse = Pᵀ fine`.
    pub(crate) fn restrict(&mut self, fine: &[f64], coarse: &mut [f64]) {
        gather(
            self.shares.each_ref().map(Vec::as_slice),
            self.coarse,
            &mut self.lines,
            fine,
            coarse,
        );
    }

    /// The coarse conductances along `axis`: Galerkin's along it, and lumped across it.
    pub(crate) fn conductances(&self, axis: usize, fine: &[f64]) -> Vec<f64> {
        let along = &self.shares[axis];
        let link = |(&(interval, here), &(next, there)): (&Share, &Share)| {
            let rise = if next == interval { there[1] - here[1] } else { here[0] };
            (interval, [rise * rise, 0.0])
        };
        let links: Vec<Share> =
            collected(along.iter().zip(&along[1..]).map(link).chain([(0, [0.0; 2])]));
        let mut shares = self.shares.each_ref().map(Vec::as_slice);
        shares[axis] = &links;
        let mut coarse = zeros(self.coarse.size());
        gather(shares, self.coarse, &mut zeros(self.lines.len()), fine, &mut coarse);
        coarse
    }

    /// `fine = P coarse`, with 0 where `free` is.
    pub(crate) fn interpolate(&mut self, coarse: &[f64], free: &[f64], fine: &mut [f64]) {
        let [x, y, z] = &self.shares;
        let [coarse_nx, coarse_ny, _] = self.coarse.extents();
        for (line, coarse) in
            self.lines.chunks_exact_mut(x.len()).zip(coarse.chunks_exact(coarse_nx))
        {
            for (value, &(at, [here, next])) in line.iter_mut().zip(x) {
                *value = here * coarse[at] + next * coarse[at + 1];
            }
        }
        for (row, fine) in fine.chunks_exact_mut(x.len()).enumerate() {
            fine.fill(0.0);
            for (line, weight) in lines_around(y[row % y.len()], z[row / y.len()], coarse_ny) {
                add_line(weight, &self.lines[line * x.len()..], fine);
            }
        }
        vector::multiply(free, fine);
    }
}

/// Nodes about `spacing` apart. They include the map's `edges`, unless those lie much closer.
fn planes(coordinates: &[f64], edges: &[usize], spacing: f64) -> Vec<usize> {
    let mut kept = vec![0];
    for ends in edges.windows(2) {
        let (cells, width) = (ends[1] - ends[0], coordinates[ends[1]] - coordinates[ends[0]]);
        let pieces = ((width / spacing).ceil() as usize).clamp(1, cells);
        for node in (1..=pieces).map(|piece| ends[0] + piece * cells / pieces) {
            let gap = coordinates[node] - coordinates[kept[kept.len() - 1]];
            if gap >= spacing / 3.0 || node + 1 == coordinates.len() {
                kept.push(node);
            }
        }
    }
    kept
}

fn shares(coordinates: &[f64], kept: &[usize]) -> Vec<Share> {
    let within = kept.windows(2).enumerate().flat_map(|(interval, ends)| {
        let (first, last) = (coordinates[ends[0]], coordinates[ends[1]]);
        let fractions =
            coordinates[ends[0]..ends[1]].iter().map(move |x| (x - first) / (last - first));
        fractions.map(move |fraction| (interval, [1.0 - fraction, fraction]))
    });
    collected(within.chain([(kept.len() - 2, [0.0, 1.0])]))
}

/// The coarse x-lines that share in a fine one, with their weights.
fn lines_around(
    (j, y): Share,
    (k, z): Share,
    coarse_ny: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let corners = [(0, 0), (1, 0), (0, 1), (1, 1)];
    let lines = corners.map(|(dj, dk)| ((k + dk) * coarse_ny + j + dj, y[dj] * z[dk]));
    lines.into_iter().filter(|line| line.1 != 0.0)
}

fn gather(
    [x, y, z]: [&[Share]; 3],
    shape: Shape,
    lines: &mut [f64],
    fine: &[f64],
    coarse: &mut [f64],
) {
    let [coarse_nx, coarse_ny, _] = shape.extents();
    lines.fill(0.0);
    for (row, fine) in fine.chunks_exact(x.len()).enumerate() {
        for (line, weight) in lines_around(y[row % y.len()], z[row / y.len()], coarse_ny) {
            add_line(weight, fine, &mut lines[line * x.len()..]);
        }
    }
    coarse.fill(0.0);
    for (line, coarse) in lines.chunks_exact(x.len()).zip(coarse.chunks_exact_mut(coarse_nx)) {
        for (value, &(at, [here, next])) in line.iter().zip(x) {
            coarse[at] += here * value;
            coarse[at + 1] += next * value;
        }
    }
}

/// `y += weight · x`, as far as the shorter reaches.
fn add_line(weight: f64, x: &[f64], y: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, x)| *y += weight * x),
    );
}
