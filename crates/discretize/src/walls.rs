//! Boundary conditions, evaluated once over the sides of a mesh.
//!
//! A node is Dirichlet if the first piece that applies at it, on any of its sides, is. Any other
//! node integrates `D du/dn = g - a u` over its part of each boundary cell around it, with the piece
//! that applies inside that cell, so pieces may meet at a node without loss of order.

use rayon::prelude::*;
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::zeros;

use crate::error::Faults;
use crate::line::Line;
use crate::mesh::{Mesh, Ruler, Site};
use crate::probe::Probe;
use crate::{Axis, Coefficient, Diagonal, Error, Piece, Problem, Scheme, Side};

/// The sides that are not periodic.
#[derive(Clone, Debug)]
pub(crate) struct Walls {
    walls: Vec<Wall>,
}

/// Arrays over the nodes of one side.
#[derive(Clone, Debug)]
struct Wall {
    face: Face,
    /// The Dirichlet values that this side sets.
    values: Vec<Option<f64>>,
    /// The integrals of `a` and `g`. Empty if the side is eliminated.
    fluxes: Vec<[f64; 2]>,
}

/// The nodes, or the cell samples, of a side.
#[derive(Clone, Copy, Debug)]
struct Face {
    side: Side,
    /// The index of the side along its own axis.
    at: usize,
    sites: [Site; 3],
    extents: [usize; 3],
}

impl Face {
    fn new(mesh: &Mesh, side: Side, site: Site) -> Self {
        let mut sites = [site; 3];
        let mut extents = mesh.rulers.each_ref().map(|ruler| match site {
            Site::Nodes => ruler.distinct_nodes(),
            Site::Cells if ruler.cells() == 0 => 1,
            Site::Cells => ruler.samples.len(),
        });
        (sites[side.axis().index()], extents[side.axis().index()]) = (Site::Nodes, 1);
        Self { side, at: mesh.wall(side), sites, extents }
    }

    fn size(&self) -> usize {
        self.extents.iter().product()
    }

    fn holds(&self, point: [usize; 3]) -> bool {
        point[self.side.axis().index()] == self.at
    }

    fn index(&self, mut point: [usize; 3]) -> usize {
        point[self.side.axis().index()] = 0;
        (point[2] * self.extents[1] + point[1]) * self.extents[0] + point[0]
    }

    fn point(&self, index: usize) -> [usize; 3] {
        let [nx, ny, _] = self.extents;
        let mut point = [index % nx, index / nx % ny, index / nx / ny];
        point[self.side.axis().index()] = self.at;
        point
    }
}

/// A field over a face. Its values are checked as they are used.
struct Trace {
    name: Coefficient,
    face: Face,
    values: Vec<f64>,
}

/// The fields of one piece.
struct Probes<'a> {
    region: Probe<'a>,
    robin: Option<Probe<'a>>,
    value: Probe<'a>,
}

impl<'a> Probes<'a> {
    fn new(mesh: &Mesh, side: Side, piece: usize, fields: &'a Piece) -> Result<Self, Error> {
        let probe = |field, name| Probe::new(field, name, mesh, Some(side));
        let robin = fields.condition.robin.as_ref();
        Ok(Self {
            region: probe(&fields.region, Coefficient::Region { side, piece })?,
            robin: robin.map(|a| probe(a, Coefficient::Robin { side, piece })).transpose()?,
            value: probe(&fields.condition.value, Coefficient::BoundaryValue { side, piece })?,
        })
    }
}

/// Evaluates the pieces of one side.
struct Survey<'a> {
    mesh: &'a Mesh,
    faults: &'a Faults,
    side: Side,
    pieces: &'a [Probes<'a>],
}

impl Survey<'_> {
    fn trace(&self, probe: &Probe<'_>, site: Site) -> Trace {
        let face = Face::new(self.mesh, self.side, site);
        let mut values = zeros(face.size());
        for (row, line) in values.chunks_exact_mut(face.extents[0]).enumerate() {
            probe.read(self.mesh, face.sites, face.point(row * line.len()), line);
        }
        Trace { name: probe.name, face, values }
    }

    fn read(&self, trace: &Trace, point: [usize; 3]) -> f64 {
        let value = trace.values[trace.face.index(point)];
        if !value.is_finite() {
            self.faults.reject(trace.name, self.mesh.position(trace.face.sites, point), value);
        }
        value
    }

    fn regions(&self, site: Site) -> Vec<Trace> {
        self.pieces.iter().map(|piece| self.trace(&piece.region, site)).collect()
    }

    fn first_piece(&self, regions: &[Trace], point: [usize; 3]) -> Option<usize> {
        regions.iter().position(|region| self.read(region, point) != 0.0)
    }

    /// `is_set` says whether an earlier side has given a node its value.
    fn dirichlet_values(&self, is_set: impl Fn([usize; 3]) -> bool) -> Wall {
        let face = Face::new(self.mesh, self.side, Site::Nodes);
        let regions = self.regions(Site::Nodes);
        let data: Vec<Option<Trace>> = (self.pieces.iter())
            .map(|piece| piece.robin.is_none().then(|| self.trace(&piece.value, Site::Nodes)))
            .collect();
        let value = |node| Some(self.read(data[self.first_piece(&regions, node)?].as_ref()?, node));
        let nodes = (0..face.size()).map(|index| face.point(index));
        let values = collected(nodes.map(|node| if is_set(node) { None } else { value(node) }));
        Wall { face, values, fluxes: Vec::new() }
    }

    /// `cut` is the diagonal that divides the boundary cells into triangles, if any does.
    fn fluxes(&self, walls: &Walls, cut: Option<Diagonal>) -> Vec<[f64; 2]> {
        let [nodes, cells] = [Site::Nodes, Site::Cells]
            .map(|site| (Face::new(self.mesh, self.side, site), self.regions(site)));
        let covering = |(face, regions): &(Face, Vec<Trace>), point| {
            let piece = self.first_piece(regions, point);
            if piece.is_none() {
                let (side, position) = (self.side, self.mesh.position(face.sites, point));
                let name = Coefficient::Region { side, piece: self.pieces.len() };
                self.faults.record(name, position, Error::Uncovered { side, position });
            }
            piece
        };
        let trace = |probe: Probe<'_>| self.trace(&probe, probe.natural_site());
        let data: Vec<Option<[Trace; 2]>> =
            self.pieces.iter().map(|piece| Some([piece.robin?, piece.value].map(trace))).collect();

        let integrals = |node: [usize; 3]| {
            let own = data[covering(&nodes, node)?].as_ref()?;
            let mut sums = [0.0; 2];
            for (sample, area) in self.quadrants(node, cut) {
                // Up to the first Dirichlet node, the node's own condition holds.
                let traces = data[covering(&cells, sample)?].as_ref().unwrap_or(own);
                for (sum, trace) in sums.iter_mut().zip(traces) {
                    let at_nodes = trace.face.sites == [Site::Nodes; 3];
                    *sum += area * self.read(trace, if at_nodes { node } else { sample });
                }
            }
            Some(sums)
        };
        collected(
            (0..nodes.0.size())
                .map(|index| nodes.0.point(index))
                .map(|node| {
                    walls.value(self.mesh, node).is_none().then(|| integrals(node)).flatten()
                })
                .map(Option::unwrap_or_default),
        )
    }

    /// The sample of each boundary cell around `node`, with the area that the node has in it.
    fn quadrants(
        &self,
        node: [usize; 3],
        cut: Option<Diagonal>,
    ) -> impl Iterator<Item = ([usize; 3], f64)> {
        let [p, q] = [[1, 2], [0, 2], [0, 1]][self.side.axis().index()];
        let share = move |axis: usize, side: usize| self.mesh.rulers[axis].shares[side][node[axis]];
        [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().filter_map(move |(a, b)| {
            let mut sample = node;
            (sample[p], sample[q]) = (node[p] + a, node[q] + b);
            // A corner of a cut cell has a third of each triangle that it belongs to.
            let part = match cut.map(|cut| (a == b) != (cut == Diagonal::Falling && p == 0)) {
                None => 1.0,
                Some(true) => 4.0 / 3.0,
                Some(false) => 2.0 / 3.0,
            };
            Some((sample, part * share(p, a) * share(q, b))).filter(|&(_, area)| area > 0.0)
        })
    }
}

impl Walls {
    /// Evaluates the conditions, and finds which nodes of the mesh are unknown.
    pub(crate) fn new(problem: &Problem) -> Result<(Self, Mesh), Error> {
        let (grid, faults) = (&problem.grid, Faults::default());
        let mut periodic = [false; 3];
        let mut stated = Vec::new();
        for &side in &Side::ALL[..2 * grid.dimensions()] {
            match &problem.boundary(side)?.pieces {
                Some(pieces) => stated.push((side, pieces)),
                None => periodic[side.axis().index()] = true,
            }
        }
        let rulers = Axis::ALL.map(|axis| Ruler::new(grid, axis, periodic[axis.index()]));
        let mut mesh = Mesh { rulers, dimensions: grid.dimensions() };
        let mut sides = Vec::new();
        for (side, pieces) in stated {
            let probes = pieces.iter().enumerate().map(|(n, p)| Probes::new(&mesh, side, n, p));
            sides.push((side, probes.collect::<Result<Vec<_>, _>>()?));
        }

        let mut walls = Self { walls: Vec::new() };
        for (side, pieces) in &sides {
            let survey = Survey { mesh: &mesh, faults: &faults, side: *side, pieces };
            let wall = survey.dirichlet_values(|node| walls.value(&mesh, node).is_some());
            walls.walls.push(wall);
        }

        let mut open = Vec::new();
        for (index, Wall { face, .. }) in walls.walls.iter().enumerate() {
            let eliminated = (0..face.size()).all(|n| walls.value(&mesh, face.point(n)).is_some());
            let ruler = &mut mesh.rulers[face.side.axis().index()];
            if eliminated {
                ruler.eliminate(face.side.end());
                continue;
            }
            if problem.scheme == Scheme::FiniteDifferences {
                ruler.sample_beside_wall(face.side.end());
            }
            open.push(index);
        }

        let cut =
            (problem.scheme == Scheme::P1 && mesh.dimensions == 3).then_some(problem.diagonal);
        let fluxes = open.par_iter().map(|&index| {
            let (side, pieces) = &sides[index];
            Survey { mesh: &mesh, faults: &faults, side: *side, pieces }.fluxes(&walls, cut)
        });
        for (fluxes, &index) in
            threads::fork_safe(|| fluxes.collect::<Vec<_>>()).into_iter().zip(&open)
        {
            walls.walls[index].fluxes = fluxes;
        }
        faults.check()?;
        match mesh.axes().iter().find(|axis| mesh.rulers[axis.index()].unknowns.is_empty()) {
            Some(&axis) => Err(Error::NoUnknowns { axis }),
            None => Ok((walls, mesh)),
        }
    }

    /// The Dirichlet value of a node. Where two sides set one, the earlier in [`Side::ALL`] wins.
    pub(crate) fn value(&self, mesh: &Mesh, node: [usize; 3]) -> Option<f64> {
        let [x, y, z] = &mesh.rulers;
        let node = [x.original(node[0]), y.original(node[1]), z.original(node[2])];
        let mut touching = self.walls.iter().filter(|wall| wall.face.holds(node));
        touching.find_map(|wall| wall.values[wall.face.index(node)])
    }

    /// Whether any node is Dirichlet.
    pub(crate) fn fix_any_node(&self) -> bool {
        self.walls.iter().any(|wall| wall.values.iter().any(Option::is_some))
    }

    /// Calls `visit(i, value)` for each Dirichlet node on the x-line `[j, k]`, in order.
    pub(crate) fn for_each_fixed(
        &self,
        mesh: &Mesh,
        [j, k]: [usize; 2],
        mut visit: impl FnMut(usize, f64),
    ) {
        let along = |wall: &Wall| wall.face.side.axis() != Axis::X && wall.face.holds([0, j, k]);
        let x = &mesh.rulers[0];
        let step = if self.walls.iter().any(along) { 1 } else { x.cells() };
        for i in (0..x.distinct_nodes()).step_by(step) {
            self.value(mesh, [i, j, k]).into_iter().for_each(|value| visit(i, value));
        }
    }

    /// Adds the Neumann and Robin terms to a line and to its diagonal `centre`.
    pub(crate) fn add_fluxes(&self, line: &mut Line, centre: &mut [f64]) {
        let [first, j, k] = line.node;
        for Wall { face, fluxes, .. } in self.walls.iter().filter(|wall| !wall.fluxes.is_empty()) {
            let axis = face.side.axis().index();
            let touching = match axis {
                0 => face.at - first..face.at - first + 1,
                _ if face.holds(line.node) => 0..centre.len(),
                _ => continue,
            };
            for i in touching {
                let gain = line.gains[axis].as_ref().map_or(1.0, |gains| gains[i]);
                let [robin, value] = fluxes[face.index([first + i, j, k])].map(|sum| gain * sum);
                centre[i] += robin;
                line.diagonals[axis][i] += robin;
                line.load[i] += value;
            }
        }
    }
}
