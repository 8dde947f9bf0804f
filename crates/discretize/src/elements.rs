//! P1 finite elements on a tensor grid.
//!
//! Each cell is cut into `d!` simplices, one for each order in which a path along `d` of its edges
//! can cross it from one end of the diagonal to the other (Kuhn's triangulation). On a simplex, a
//! component of `grad u` is the difference along one edge of the path. A row therefore gets a
//! multiple of each such difference, and mass terms, from every simplex around its node.
//!
//! `D`, `c` and `f` are taken as constant on each cell, and `v` as linear on each simplex; the
//! integrals are then exact. SUPG adds `τ (v · grad φ, v · grad u + c u - f)`, with `v` at the
//! centroid, `τ = h (coth P - 1/P) / (2 |v|)` and `P = |v| h / (2 D)`. There `h` is the simplex's
//! length along the flow, and `D` the diffusion along it.

use zolotarev_core::{Pattern, Shape};
use zolotarev_kernels::internal::{collected, copied, filled};
use zolotarev_kernels::zeros;

use crate::fitting::langevin;
use crate::line::{Line, add, add_products};
use crate::mesh::{Site, spread};
use crate::sampler::Context;
use crate::terms::Terms;
use crate::{Coefficient, Convection, Diagonal, Error, Mass, Problem};

/// The narrowest pattern that holds the matrix. Diffusion along the axes couples only along them.
pub(crate) fn pattern(problem: &Problem, terms: &Terms<'_>) -> Pattern {
    let spread_mass = terms.reaction.is_some() && problem.mass == Mass::Consistent;
    let wide = spread_mass || terms.has_convection() || terms.has_mixed_derivatives();
    if wide && problem.grid.dimensions() > 1 { Pattern::Box } else { Pattern::Star }
}

/// One of the simplices around a node.
struct Simplex {
    /// Along each axis, 0 if its cell lies before the node and 1 if after.
    sides: [usize; 3],
    /// The axis of each edge of the path, and whether the edge runs along it (1) or back (-1).
    edges: Vec<(usize, f64)>,
    /// The offset of each vertex from the node, and its plane if the pattern has one.
    vertices: Vec<([i8; 3], Option<usize>)>,
    /// Which vertex the node is.
    own: usize,
    /// Whether no earlier simplex around the node lies in the same x-line of cells.
    is_first_in_line: bool,
}

impl Simplex {
    fn all_around_a_node(dimensions: usize, diagonal: Diagonal, offsets: &[[i8; 3]]) -> Vec<Self> {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let direction = |axis| if axis == 0 && diagonal == Diagonal::Falling { -1 } else { 1 };
        let paths = ORDERS[..(1..=dimensions).product()].iter().map(|order| &order[..dimensions]);
        let simplex = |path: &[usize], own: usize| {
            let (mut offset, mut sides) = ([0i8; 3], [0; 3]);
            for (edge, &axis) in path.iter().enumerate() {
                offset[axis] = if edge < own { -direction(axis) } else { 0 };
                sides[axis] = usize::from((edge < own) == (direction(axis) < 0));
            }
            let mut vertices = vec![offset];
            for &axis in path {
                offset[axis] += direction(axis);
                vertices.push(offset);
            }
            let with_plane = |offset| (offset, offsets.iter().position(|&plane| plane == offset));
            Self {
                sides,
                edges: path.iter().map(|&axis| (axis, f64::from(direction(axis)))).collect(),
                vertices: vertices.into_iter().map(with_plane).collect(),
                own,
                is_first_in_line: false,
            }
        };
        let mut all: Vec<Self> = Vec::new();
        for mut next in paths.flat_map(|path| (0..=dimensions).map(move |own| simplex(path, own))) {
            next.is_first_in_line = all.iter().all(|other| other.sides[1..] != next.sides[1..]);
            all.push(next);
        }
        all
    }

    /// The axes along which the node's basis function changes, and the sign of its slope.
    fn own_slopes(&self) -> impl Iterator<Item = (usize, f64)> {
        let rising = self.own.checked_sub(1).map(|edge| self.edges[edge]);
        rising.into_iter().chain(self.edges.get(self.own).map(|&(axis, sign)| (axis, -sign)))
    }
}

/// One thread's workspace.
pub(crate) struct Elements<'a> {
    simplices: Vec<Simplex>,
    strip: Strip<'a>,
}

/// Arrays over the copies of one simplex along an x-line.
struct Strip<'a> {
    context: Context<'a>,
    problem: &'a Problem,
    /// The samples of the first simplex's cell.
    cell: [usize; 3],
    volumes: Vec<f64>,
    inverse_lengths: Vec<Vec<f64>>,
    /// The row is `volume · (flux · grad u + own · u(node) + shared · Σ u(vertex))`.
    fluxes: Vec<Vec<f64>>,
    own: Vec<f64>,
    shared: Vec<f64>,
    /// The velocity at the centroid.
    velocity: Vec<Vec<f64>>,
    /// The factor of `u` in the equation: `c`, and the form's share of `div v`.
    absorption: Vec<f64>,
    /// The mean of the test function.
    test: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl<'a> Elements<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        context: Context<'a>,
        shape: Shape,
        pattern: Pattern,
    ) -> Self {
        let dimensions = shape.dimensions();
        let line = || zeros(shape.extents()[0]);
        let lines = || (0..dimensions).map(|_| line()).collect();
        let strip = Strip {
            context,
            problem,
            cell: [0; 3],
            volumes: line(),
            inverse_lengths: lines(),
            fluxes: lines(),
            own: line(),
            shared: line(),
            velocity: lines(),
            absorption: line(),
            test: line(),
            scratch: [line(), line()],
        };
        let offsets = pattern.offsets(shape);
        Self { simplices: Simplex::all_around_a_node(dimensions, problem.diagonal, offsets), strip }
    }

    /// Adds the equations of a line to zeroed `planes`, without their boundary conditions.
    pub(crate) fn add(
        &mut self,
        terms: &mut Terms<'_>,
        line: &mut Line,
        planes: &mut [&mut [f64]],
    ) {
        let strip = &mut self.strip;
        for simplex in &self.simplices {
            if !strip.place(simplex, line.node) {
                continue;
            }
            if terms.has_mixed_derivatives() && strip.is_first_visit(simplex, line.node) {
                strip.check_definite(terms);
            }
            strip.diffuse(simplex, terms);
            strip.react(terms);
            if terms.has_convection() {
                strip.convect(simplex, terms, line.node);
                if strip.problem.convection == Convection::Supg {
                    strip.stabilise(simplex, terms);
                }
            }
            strip.scatter(simplex, planes);
            if let Some(source) = &mut terms.source {
                let values = &source.cells([strip.cell[1], strip.cell[2]])[strip.cell[0]..];
                multiply(&strip.volumes, &mut strip.test);
                add_products(1.0, values, &strip.test, &mut line.load);
            }
        }
        for (diagonal, links) in line.diagonals.iter_mut().zip(planes[1..].chunks(2)) {
            links.iter().for_each(|link| add(-1.0, link, diagonal));
        }
    }
}

fn multiply(factors: &[f64], values: &mut [f64]) {
    values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
}

impl Strip<'_> {
    fn dimensions(&self) -> usize {
        self.fluxes.len()
    }

    /// The mean of a basis function over a simplex, and of the product of two different ones.
    fn means(&self) -> (f64, f64) {
        let vertices = self.dimensions() as f64 + 1.0;
        (1.0 / vertices, 1.0 / (vertices * (vertices + 1.0)))
    }

    /// Starts on the simplices of the line from `node`, unless they lie outside the domain.
    fn place(&mut self, simplex: &Simplex, node: [usize; 3]) -> bool {
        let (rulers, dimensions) = (&self.context.mesh.rulers, self.dimensions());
        self.cell = [0, 1, 2].map(|axis| node[axis] + simplex.sides[axis]);
        let lengths = || (1..dimensions).map(|axis| rulers[axis].lengths[self.cell[axis]]);
        if lengths().any(|length| length == 0.0) {
            return false;
        }
        let section = lengths().product::<f64>() / (1..=dimensions).product::<usize>() as f64;
        self.volumes.fill(0.0);
        add(section, &rulers[0].lengths[self.cell[0]..], &mut self.volumes);
        for (axis, line) in self.inverse_lengths.iter_mut().enumerate() {
            spread(axis, &rulers[axis].inverse_lengths, self.cell[axis], line);
        }
        let sums = [&mut self.own, &mut self.shared, &mut self.absorption];
        self.fluxes.iter_mut().chain(sums).for_each(|line| line.fill(0.0));
        let (mean, _) = self.means();
        self.test.fill(mean);
        true
    }

    /// Picks, for each line of cells, one row that touches it and one simplex in it.
    fn is_first_visit(&self, simplex: &Simplex, node: [usize; 3]) -> bool {
        let rulers = &self.context.mesh.rulers;
        let owns =
            |axis: usize| simplex.sides[axis] == 1 || node[axis] == rulers[axis].unknowns.start;
        simplex.is_first_in_line && (1..self.dimensions()).all(owns)
    }

    fn check_definite(&self, terms: &mut Terms<'_>) {
        let Context { mesh, faults, .. } = self.context;
        let [_, j, k] = self.cell;
        let count = mesh.rulers[0].samples.len();
        let mut entry = |row: usize, column: usize| match terms.diffusion(row, column) {
            Some(sampler) => copied(sampler.cells([j, k])),
            None => filled(f64::from(row == column), count),
        };
        let roots = [0, 1, 2].map(|a| entry(a, a).into_iter().map(f64::sqrt).collect::<Vec<_>>());
        let [xy, xz, yz] = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| {
            let (upper, lower) = (entry(a, b), entry(b, a));
            let scaled = |i: usize| (upper[i] + lower[i]) / (2.0 * roots[a][i] * roots[b][i]);
            collected((0..count).map(scaled))
        });
        let least_minor = |i: usize| {
            let (a, b, c) = (xy[i], xz[i], yz[i]);
            (1.0 - a * a).min(1.0 + 2.0 * a * b * c - a * a - b * b - c * c)
        };
        // A minor that is not finite comes from an entry that is reported on its own.
        let mut minors = (1..count - 1).map(|i| (i, least_minor(i)));
        if let Some((i, minor)) = minors.find(|&(_, minor)| minor <= 0.0 && minor.is_finite()) {
            let position = mesh.position([Site::Cells; 3], [i, j, k]);
            faults.record(Coefficient::Diffusion, position, Error::Indefinite { position, minor });
        }
    }

    fn diffuse(&mut self, simplex: &Simplex, terms: &mut Terms<'_>) {
        let [i, j, k] = self.cell;
        for (row, sign) in simplex.own_slopes() {
            for (column, flux) in self.fluxes.iter_mut().enumerate() {
                if let Some(entry) = terms.diffusion(row, column) {
                    add_products(sign, &entry.cells([j, k])[i..], &self.inverse_lengths[row], flux);
                }
            }
        }
    }

    fn react(&mut self, terms: &mut Terms<'_>) {
        let Some(reaction) = &mut terms.reaction else { return };
        let ([i, j, k], (mean, product)) = (self.cell, self.means());
        let values = &reaction.cells([j, k])[i..];
        add(1.0, values, &mut self.absorption);
        match self.problem.mass {
            Mass::Lumped => add(mean, values, &mut self.own),
            Mass::Consistent => {
                add(product, values, &mut self.own);
                add(product, values, &mut self.shared);
            }
        }
    }

    fn convect(&mut self, simplex: &Simplex, terms: &mut Terms<'_>, node: [usize; 3]) {
        let ((mean, product), share) = (self.means(), self.problem.form.divergence_share());
        for (edge, &(axis, sign)) in simplex.edges.iter().enumerate() {
            self.velocity[axis].fill(0.0);
            let Some(component) = &mut terms.velocity[axis] else { continue };
            for &(offset, _) in &simplex.vertices {
                add(mean, component.nodes_from(node, offset), &mut self.velocity[axis]);
            }
            add(product / mean, &self.velocity[axis], &mut self.fluxes[axis]);
            add(product, component.nodes_from(node, [0; 3]), &mut self.fluxes[axis]);
            if share > 0.0 {
                let divergence = &mut self.scratch[0];
                divergence.fill(0.0);
                for (&(offset, _), end) in simplex.vertices[edge..].iter().zip([-1.0, 1.0]) {
                    add(end * sign * share, component.nodes_from(node, offset), divergence);
                }
                multiply(&self.inverse_lengths[axis], divergence);
                add(product, divergence, &mut self.own);
                add(product, divergence, &mut self.shared);
                add(1.0, divergence, &mut self.absorption);
            }
        }
    }

    fn stabilise(&mut self, simplex: &Simplex, terms: &mut Terms<'_>) {
        let ([first, j, k], (mean, _), dimensions) = (self.cell, self.means(), self.dimensions());
        // The form v · D v, and then τ v · grad φ in its place.
        let [weights, products] = &mut self.scratch;
        weights.fill(0.0);
        for (row, column) in (0..dimensions).flat_map(|r| (0..dimensions).map(move |c| (r, c))) {
            if let Some(entry) = terms.diffusion(row, column) {
                products.copy_from_slice(&self.velocity[row]);
                multiply(&self.velocity[column], products);
                add_products(1.0, &entry.cells([j, k])[first..], products, weights);
            }
        }
        for (i, weight) in weights.iter_mut().enumerate() {
            // v · grad φ for each vertex.
            let (mut rates, mut speed_squared) = ([0.0; 4], 0.0);
            for (edge, &(axis, sign)) in simplex.edges.iter().enumerate() {
                let rate = sign * self.velocity[axis][i] * self.inverse_lengths[axis][i];
                rates[edge] -= rate;
                rates[edge + 1] += rate;
                speed_squared += self.velocity[axis][i].powi(2);
            }
            // This sum is 2 |v| / h.
            let total: f64 = rates.iter().map(|rate| rate.abs()).sum();
            let peclet = speed_squared / total * (speed_squared / *weight);
            let moving = total > 0.0 && speed_squared > 0.0;
            *weight = if moving { langevin(peclet) * rates[simplex.own] / total } else { 0.0 };
        }
        for (flux, velocity) in self.fluxes.iter_mut().zip(&self.velocity) {
            add_products(1.0, weights, velocity, flux);
        }
        add_products(mean, weights, &self.absorption, &mut self.shared);
        add(1.0, weights, &mut self.test);
    }

    /// Adds the row to its planes. A vertex that has no plane has no coupling either.
    fn scatter(&mut self, simplex: &Simplex, planes: &mut [&mut [f64]]) {
        add_products(1.0, &self.own, &self.volumes, planes[0]);
        for plane in simplex.vertices.iter().filter_map(|vertex| vertex.1) {
            add_products(1.0, &self.shared, &self.volumes, planes[plane]);
        }
        for (ends, &(axis, sign)) in simplex.vertices.windows(2).zip(&simplex.edges) {
            multiply(&self.inverse_lengths[axis], &mut self.fluxes[axis]);
            for (&(_, plane), sign) in ends.iter().zip([-sign, sign]) {
                if let Some(plane) = plane {
                    add_products(sign, &self.fluxes[axis], &self.volumes, planes[plane]);
                }
            }
        }
    }
}
