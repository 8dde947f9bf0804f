//! The relation between a system's unknowns and its problem.

use ndarray::{ArrayD, AsArray, Dimension, Slice};
use rayon::prelude::*;
use zolotarev_core::{Shape, Splitting, Stencil};
use zolotarev_kernels::internal::{threads, with_capacity};
use zolotarev_kernels::zeros;

use crate::assembly::{Assembler, SharedLines, rows_per_task};
use crate::error::Faults;
use crate::line::Line;
use crate::mesh::{Mesh, Site};
use crate::probe::Probe;
use crate::sampler::{Context, Demand, Sampler};
use crate::terms::Terms;
use crate::walls::Walls;
use crate::{Coefficient, Convection, Error, Field, Grid, Problem, Scheme};

/// Which nodes are unknown, what the others hold, and the geometry behind the matrix.
///
/// A side that is Dirichlet throughout is eliminated, as is the last node of a periodic axis, so the
/// unknowns form a tensor grid. Any other Dirichlet node is an unknown with a decoupled row.
#[derive(Clone, Debug)]
pub struct Discretization {
    problem: Problem,
    mesh: Mesh,
    walls: Walls,
    shape: Shape,
    pub(crate) singular: bool,
}

impl Discretization {
    pub(crate) fn new(problem: &Problem) -> Result<Self, Error> {
        let (walls, mesh) = Walls::new(problem)?;
        let rulers = &mesh.rulers[..mesh.dimensions];
        let mut shape = Shape::new(&rulers.iter().map(|r| r.unknowns.len()).collect::<Vec<_>>())?;
        for (&axis, _) in mesh.axes().iter().zip(rulers).filter(|(_, ruler)| ruler.periodic) {
            shape = shape.with_periodic(axis);
        }
        Ok(Self { problem: problem.clone(), mesh, walls, shape, singular: false })
    }

    pub(crate) fn context<'a>(&'a self, faults: &'a Faults) -> Context<'a> {
        Context { mesh: &self.mesh, walls: &self.walls, faults }
    }

    /// Every node.
    pub fn grid(&self) -> &Grid {
        &self.problem.grid
    }

    /// The grid of unknowns.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Whether the matrix sends constants to zero, so that a solution is known only up to one.
    ///
    /// A solution then exists only for a compatible right-hand side: without convection, one that
    /// sums to zero. Data that are compatible in the continuum may miss that by `O(h²)`.
    pub fn is_singular(&self) -> bool {
        self.singular
    }

    /// The scheme that made the system.
    pub fn scheme(&self) -> Scheme {
        self.problem.scheme
    }

    /// How the problem's convection was discretised, if it has a velocity.
    pub fn convection(&self) -> Option<Convection> {
        self.problem.velocity.as_ref().map(|_| self.problem.convection)
    }

    /// The largest grid Reynolds number `|v| h / 2D` of any cell, along each axis of the grid, x first.
    /// Above 1, [`Convection::Central`] makes a steep solution oscillate.
    pub fn grid_reynolds(&self) -> Result<Vec<f64>, Error> {
        self.grid().within_memory(|| {
            let faults = Faults::default();
            let terms = Terms::new(&self.problem, self.context(&faults))?;
            let largest = crate::reynolds::largest(&self.mesh, &terms);
            faults.check().map(|()| largest[..self.mesh.dimensions].to_vec())
        })
    }

    /// The volume of each unknown's box: the weights of a mean over the domain.
    pub fn volumes(&self) -> Vec<f64> {
        self.map_lines(
            || (),
            |(), node, line| line.iter_mut().zip(self.mesh.volumes(node)).for_each(|(v, w)| *v = w),
        )
    }

    /// The integral of `field` over each unknown's box, as finite differences take that of a source
    /// or a reaction. It is zero at Dirichlet nodes.
    pub fn integrate(&self, field: &Field) -> Result<Vec<f64>, Error> {
        self.grid().within_memory(|| {
            let faults = Faults::default();
            let sampler = self.sampler(field, &faults)?;
            let integrals = self.map_lines(
                || sampler.clone(),
                |sampler, node, line| {
                    sampler.add_box_integrals(node, 1.0, line);
                    self.for_each_fixed_unknown(node, |i, _| line[i] = 0.0);
                },
            );
            faults.check().map(|()| integrals)
        })
    }

    /// The value of `field` at each unknown, for instance as a first guess. Dirichlet nodes get
    /// their boundary values.
    pub fn sample(&self, field: &Field) -> Result<Vec<f64>, Error> {
        self.grid().within_memory(|| {
            let probe = Probe::new(field, Coefficient::Argument, &self.mesh, None)?;
            let values = self.map_lines(
                || (),
                |(), node, line| {
                    probe.read(&self.mesh, [Site::Nodes; 3], node, line);
                    self.for_each_fixed_unknown(node, |i, value| line[i] = value);
                },
            );
            let Some(index) = values.iter().position(|value| !value.is_finite()) else {
                return Ok(values);
            };
            let (offset, first) = (self.shape.node(index), self.mesh.first_node(0));
            let position =
                self.mesh.position([Site::Nodes; 3], [0, 1, 2].map(|a| first[a] + offset[a]));
            Err(Error::NotFinite { coefficient: probe.name, position, value: values[index] })
        })
    }

    /// The solution at every node, indexed `[x]`, `[y, x]` or `[z, y, x]`.
    pub fn expand(&self, unknowns: &[f64]) -> Result<ArrayD<f64>, Error> {
        self.grid().within_memory(|| {
            self.check_length(unknowns)?;
            let nodes = self.grid().shape();
            let (mut values, nx) = (zeros(nodes.size()), nodes.extents()[0]);
            let lines = values.par_chunks_exact_mut(nx).enumerate().with_min_len(rows_per_task(nx));
            threads::fork_safe(|| {
                lines.for_each(|(row, line)| self.expand_line(unknowns, nodes.node(row * nx), line))
            });
            Ok(ArrayD::from_shape_vec(nodes.array_shape(), values)
                .expect("there is a value per node"))
        })
    }

    /// The unknowns in an array over every node: the inverse of [`expand`](Self::expand).
    pub fn restrict<'a, D: Dimension>(
        &self,
        nodes: impl AsArray<'a, f64, D>,
    ) -> Result<Vec<f64>, Error> {
        self.grid().within_memory(|| {
            let nodes = nodes.into();
            let expected = self.grid().shape().array_shape();
            if nodes.shape() != expected {
                return Err(Error::NodeArray { found: nodes.shape().to_vec(), expected });
            }
            let inner = nodes.slice_each_axis(|index| {
                let axis = self.mesh.dimensions - 1 - index.axis.index();
                Slice::from(self.mesh.rulers[axis].unknowns.clone())
            });
            let mut unknowns = with_capacity(self.shape.size());
            inner.iter().for_each(|&value| unknowns.push(value));
            Ok(unknowns)
        })
    }

    /// The largest difference from `exact` at any node, without an array of the grid's size.
    ///
    /// If the problem [is singular](Self::is_singular), the mean difference is removed first.
    /// `exact` need not be finite at Dirichlet nodes. An unknown that is NaN gives NaN.
    pub fn max_error(&self, unknowns: &[f64], exact: &Field) -> Result<f64, Error> {
        self.grid().within_memory(|| {
            self.check_length(unknowns)?;
            let (mesh, nodes, faults) = (&self.mesh, self.grid().shape(), Faults::default());
            let probe = Probe::new(exact, Coefficient::Exact, mesh, None)?;
            let ([nx, ..], [x, y, z]) = (nodes.extents(), &mesh.rulers);
            let compare = |[found, wanted]: &mut [Vec<f64>; 2], row: usize| {
                let node @ [_, j, k] = [0, row % y.distinct_nodes(), row / y.distinct_nodes()];
                self.expand_line(unknowns, node, found);
                probe.read(mesh, [Site::Nodes; 3], node, wanted);
                let mut errors = Spread::EMPTY;
                for (i, volume) in (0..x.distinct_nodes()).zip(mesh.volumes(node)) {
                    if wanted[i].is_finite() {
                        errors = errors.merge(Spread::of(found[i] - wanted[i], volume));
                    } else if self.walls.value(mesh, [i, j, k]).is_none() {
                        faults.reject(
                            probe.name,
                            mesh.position([Site::Nodes; 3], [i, j, k]),
                            wanted[i],
                        );
                    }
                }
                errors
            };
            let rows = (0..y.distinct_nodes() * z.distinct_nodes()).into_par_iter();
            let mut lines = with_capacity(rows.len());
            let spreads =
                rows.with_min_len(rows_per_task(nx)).map_init(|| [zeros(nx), zeros(nx)], compare);
            threads::fork_safe(|| spreads.collect_into_vec(&mut lines));
            faults.check()?;
            let all = lines.into_iter().fold(Spread::EMPTY, Spread::merge);
            let mean = if self.singular { all.integral / all.volume } else { 0.0 };
            let largest = (all.greatest - mean).max(mean - all.least).max(0.0);
            Ok(if all.integral.is_nan() { f64::NAN } else { largest })
        })
    }

    /// The splitting `A = H + V + B` of the system's own `stencil`.
    ///
    /// Each axis has its diffusion, convection and boundary terms, and `B` is the reaction. The
    /// weight is `Σ D_q K_q` over the parts `K_q` of a box (Wachspress and Habetler 1960, equation
    /// 33), with the mean of the diagonal for an anisotropic `D`. For P1 elements, each axis has the
    /// couplings along it and their sum.
    pub fn splitting(&self, stencil: &Stencil<f64>) -> Result<Splitting<f64>, Error> {
        self.grid().within_memory(|| {
            let _span = tracing::debug_span!("splitting").entered();
            let (shape, faults) = (self.shape, Faults::default());
            let mut terms = Terms::new(&self.problem, self.context(&faults))?;
            terms.source = None;
            let share = 1.0 / shape.dimensions() as f64;
            let weight = self.map_lines(
                || terms.clone(),
                |terms, node, line| {
                    for axis in 0..shape.dimensions() {
                        if let Some(diffusion) = terms.diffusion(axis, axis) {
                            diffusion.add_box_integrals(node, share, line);
                        }
                    }
                },
            );

            let mut diagonals: Vec<_> = shape.axes().iter().map(|_| zeros(shape.size())).collect();
            let targets: Vec<_> =
                diagonals.iter_mut().map(|d| SharedLines::new(d, shape)).collect();
            let observer = |row: usize, line: &Line, _: &[&mut [f64]]| {
                targets
                    .iter()
                    .zip(&line.diagonals)
                    .for_each(|(target, part)| target.store(row, part));
            };
            Assembler::new(&self.problem, self.context(&faults), shape, terms, &observer)
                .visit_all();
            faults.check()?;
            Ok(Splitting::new(stencil, diagonals, weight)?)
        })
    }

    /// The matrix that a reaction of 1 adds, without any SUPG term: the box volumes for finite
    /// differences, and the consistent or lumped mass matrix for P1 elements. Dirichlet nodes among
    /// the unknowns have decoupled rows.
    pub fn mass_matrix(&self) -> Result<Stencil<f64>, Error> {
        self.grid().within_memory(|| {
            let (one, faults) = (Field::from(1.0), Faults::default());
            let terms = Terms::of_reaction(self.sampler(&one, &faults)?);
            let context = self.context(&faults);
            let rows = Assembler::new(&self.problem, context, self.shape, terms, &|_, _, _| ());
            Ok(Stencil::from_rows(&rows)?)
        })
    }

    fn sampler<'a>(&'a self, field: &'a Field, faults: &'a Faults) -> Result<Sampler<'a>, Error> {
        let probe = Probe::new(field, Coefficient::Argument, &self.mesh, None)?;
        Ok(Sampler::new(probe, self.context(faults), Demand::FiniteWhereFree))
    }

    /// A vector over the unknowns. `fill(state, first node, line)` gets each x-line of it, zeroed.
    fn map_lines<S>(
        &self,
        state: impl Fn() -> S + Send + Sync,
        fill: impl Fn(&mut S, [usize; 3], &mut [f64]) + Send + Sync,
    ) -> Vec<f64> {
        let (mut values, nx) = (zeros(self.shape.size()), self.shape.extents()[0]);
        let lines = values.par_chunks_exact_mut(nx).enumerate().with_min_len(rows_per_task(nx));
        threads::fork_safe(|| {
            lines.for_each_init(state, |state, (row, line)| {
                fill(state, self.mesh.first_node(row), line)
            })
        });
        values
    }

    /// Visits the Dirichlet nodes among the unknowns of the x-line that starts at `[first, j, k]`.
    fn for_each_fixed_unknown(&self, [first, j, k]: [usize; 3], mut visit: impl FnMut(usize, f64)) {
        self.walls.for_each_fixed(&self.mesh, [j, k], |i, value| {
            if self.mesh.rulers[0].unknowns.contains(&i) {
                visit(i - first, value);
            }
        });
    }

    fn expand_line(&self, unknowns: &[f64], [_, j, k]: [usize; 3], line: &mut [f64]) {
        let [x, y, z] = &self.mesh.rulers;
        let (j, k) = (y.original(j), z.original(k));
        if y.unknowns.contains(&j) && z.unknowns.contains(&k) {
            let start = self.shape.index([0, j - y.unknowns.start, k - z.unknowns.start]);
            line[x.unknowns.clone()].copy_from_slice(&unknowns[start..][..x.unknowns.len()]);
        }
        self.walls.for_each_fixed(&self.mesh, [j, k], |i, value| line[i] = value);
        line[x.cells()] = line[x.original(x.cells())];
    }

    fn check_length(&self, unknowns: &[f64]) -> Result<(), zolotarev_core::Error> {
        let (expected, found) = (self.shape.size(), unknowns.len());
        match expected == found {
            true => Ok(()),
            false => Err(zolotarev_core::Error::Length { what: "solution", expected, found }),
        }
    }
}

/// The range and the integral of some errors.
#[derive(Clone, Copy)]
struct Spread {
    least: f64,
    greatest: f64,
    integral: f64,
    volume: f64,
}

impl Spread {
    const EMPTY: Self =
        Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY, integral: 0.0, volume: 0.0 };

    fn of(error: f64, volume: f64) -> Self {
        Self { least: error, greatest: error, integral: error * volume, volume }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            integral: self.integral + other.integral,
            volume: self.volume + other.volume,
        }
    }
}
