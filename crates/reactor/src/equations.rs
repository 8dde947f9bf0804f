//! The discrete equations `L φ = F φ / k`, with `L = A - S`.
//!
//! A vector holds one group after another. `A` has a symmetric star stencil for each group; the
//! scattering `S` and the fission `F` couple the groups at each node. A node whose flux is not
//! unknown keeps a row with only a diagonal entry, and stays at zero.

use rayon::prelude::*;
use zolotarev_core::{
    Matrix, Operator, Pattern, Shape, SingleProcess, Space, SparseMatrix, Stencil,
};
use zolotarev_kernels::internal::{push, reserve, threads, vectorized, with_capacity};
use zolotarev_kernels::{vector, zeros};

use crate::mesh::Mesh;
use crate::{Error, Material};

/// The equations as they stand, or transposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Direction {
    #[default]
    Forward,
    Adjoint,
}

/// A diagonal block of `S` or `F`.
#[derive(Debug)]
pub(crate) struct Coupling {
    from: usize,
    to: usize,
    pub(crate) rates: Vec<f64>,
}

impl Coupling {
    /// The groups `(from, to)`.
    pub(crate) fn groups(&self, direction: Direction) -> (usize, usize) {
        match direction {
            Direction::Forward => (self.from, self.to),
            Direction::Adjoint => (self.to, self.from),
        }
    }

    /// The coupling of the same groups on another mesh.
    pub(crate) fn with_rates(&self, rates: Vec<f64>) -> Self {
        Self { rates, ..*self }
    }

    /// `y += weight · rates ∘ x`, for vectors of one group.
    pub(crate) fn add(&self, weight: f64, x: &[f64], y: &mut [f64]) {
        const TASK: usize = 1 << 15;
        let tasks = y.par_chunks_mut(TASK).zip(x.par_chunks(TASK).zip(self.rates.par_chunks(TASK)));
        threads::fork_safe(|| {
            tasks.for_each(|(y, (x, rates))| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (y, (x, rate)) in y.iter_mut().zip(x.iter().zip(rates)) {
                            *y += weight * rate * x;
                        }
                    },
                );
            })
        });
    }
}

#[derive(Debug)]
pub(crate) struct Equations {
    pub(crate) groups: Vec<Stencil<f64>>,
    pub(crate) scattering: Vec<Coupling>,
    pub(crate) fission: Vec<Coupling>,
}

impl Equations {
    pub(crate) fn assemble(mesh: &Mesh) -> Result<Self, Error> {
        let _span = tracing::debug_span!("assemble").entered();
        let couplings = |rate: fn(&Material, usize, usize) -> f64| -> Vec<Coupling> {
            let rates = |from, to| mesh.tabulate_free(|node| node.integral(|m| rate(m, from, to)));
            let pairs = mesh.core.pairs(rate).into_par_iter();
            threads::fork_safe(|| {
                pairs.map(|(from, to)| Coupling { from, to, rates: rates(from, to) }).collect()
            })
        };
        let group = |group| {
            let conductances = |axis| mesh.tabulate(|node| node.conductance(group, axis));
            group_operator(
                mesh.shape,
                &mesh.free,
                &mesh.tabulate(|node| node.sink(group)),
                conductances,
            )
        };
        let groups = (0..mesh.core.groups()).into_par_iter().map(group);
        let equations = Self {
            groups: threads::fork_safe(|| groups.collect::<Result<_, _>>())?,
            scattering: couplings(Material::transfer),
            fission: couplings(Material::births),
        };
        if !mesh.free.contains(&1.0) || mesh.core.has_fission() != equations.has_fission() {
            return Err(Error::NoUnknowns);
        }
        Ok(equations)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.groups[0].order()
    }

    pub(crate) fn order(&self) -> usize {
        self.groups.len() * self.nodes()
    }

    pub(crate) fn has_fission(&self) -> bool {
        self.fission.iter().flat_map(|coupling| &coupling.rates).any(|&rate| rate > 0.0)
    }

    /// `y += weight · F x`.
    pub(crate) fn add_fission(&self, direction: Direction, weight: f64, x: &[f64], y: &mut [f64]) {
        self.add(&self.fission, direction, weight, x, y);
    }

    fn add(
        &self,
        couplings: &[Coupling],
        direction: Direction,
        weight: f64,
        x: &[f64],
        y: &mut [f64],
    ) {
        let nodes = self.nodes();
        for coupling in couplings {
            let (from, to) = coupling.groups(direction);
            coupling.add(weight, &x[from * nodes..][..nodes], &mut y[to * nodes..][..nodes]);
        }
    }

    /// `y = L x`.
    fn apply_loss(&self, direction: Direction, x: &[f64], y: &mut [f64]) {
        let parts = x.chunks_exact(self.nodes()).zip(y.chunks_exact_mut(self.nodes()));
        self.groups.iter().zip(parts).for_each(|(group, (x, y))| group.apply(x, y));
        self.add(&self.scattering, direction, -1.0, x, y);
    }

    /// `defect = L x - F x / k`. Returns its norm over that of `L x`.
    pub(crate) fn defect(
        &self,
        direction: Direction,
        k: f64,
        x: &[f64],
        defect: &mut [f64],
    ) -> f64 {
        self.apply_loss(direction, x, defect);
        let loss = norm(defect);
        self.add_fission(direction, -k.recip(), x, defect);
        norm(defect) / loss
    }

    /// The values at the nodes, once for each group.
    pub(crate) fn in_each_group(&self, values: &[f64]) -> Vec<f64> {
        let mut all = with_capacity(self.groups.len() * values.len());
        self.groups.iter().for_each(|_| all.extend_from_slice(values));
        all
    }

    /// The matrix `loss · L + fission · F`.
    pub(crate) fn matrix(&self, loss: f64, fission: f64) -> Result<SparseMatrix<f64>, Error> {
        let (nodes, mut entries) = (self.nodes(), Vec::new());
        for (start, group) in (0..).step_by(nodes).zip(&self.groups) {
            for row in 0..nodes {
                group.for_each_in_row(row, &mut |column, value| {
                    push(&mut entries, (start + row, start + column, loss * value));
                });
            }
        }
        for (couplings, weight) in [(&self.scattering, -loss), (&self.fission, fission)] {
            for Coupling { from, to, rates } in couplings {
                let entry = |(node, rate)| (to * nodes + node, from * nodes + node, weight * rate);
                reserve(&mut entries, nodes);
                entries.extend(rates.iter().copied().enumerate().map(entry));
            }
        }
        entries.retain(|entry| entry.2 != 0.0);
        Ok(SparseMatrix::from_triplets(self.order(), &entries)?)
    }
}

/// `L - F / k`, or its transpose.
#[derive(Clone, Copy)]
pub(crate) struct Balance<'a> {
    pub(crate) equations: &'a Equations,
    pub(crate) direction: Direction,
    pub(crate) k: f64,
}

impl Operator<f64> for Balance<'_> {
    fn order(&self) -> usize {
        self.equations.order()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.equations.apply_loss(self.direction, x, y);
        self.equations.add_fission(self.direction, -self.k.recip(), x, y);
    }
}

/// The stencil of a group, from the `sinks` of its nodes and their `conductances` to the next node
/// along an axis.
pub(crate) fn group_operator(
    shape: Shape,
    free: &[f64],
    sinks: &[f64],
    conductances: impl Fn(usize) -> Vec<f64>,
) -> Result<Stencil<f64>, Error> {
    let size = shape.size();
    let mut planes = zeros((1 + 2 * shape.dimensions()) * size);
    let (centre, couplings) = planes.split_at_mut(size);
    centre.copy_from_slice(sinks);
    for (&axis, pair) in shape.axes().iter().zip(couplings.chunks_exact_mut(2 * size)) {
        let (before, after) = pair.split_at_mut(size);
        let stride = shape.stride(axis);
        let links = &conductances(axis.index())[..size - stride];
        vector::add_scaled(1.0, links, &mut centre[..size - stride]);
        vector::add_scaled(1.0, links, &mut centre[stride..]);
        let ends = free.iter().zip(&free[stride..]);
        for ((after, link), (here, next)) in after.iter_mut().zip(links).zip(ends) {
            *after = -link * here * next;
        }
        before[stride..].copy_from_slice(&after[..size - stride]);
    }
    // Rows that are not unknown get the mean diagonal, so that the matrix keeps one scale.
    let typical = vector::dot(centre, free) / vector::dot(free, free).max(1.0);
    for (centre, &free) in centre.iter_mut().zip(free) {
        *centre = if free == 0.0 { typical } else { *centre };
    }
    Ok(Stencil::new(shape, Pattern::Star, planes)?)
}

pub(crate) fn norm(x: &[f64]) -> f64 {
    (&SingleProcess as &dyn Space).norm(x)
}

/// Scales `x` to unit length, unless it is zero.
pub(crate) fn normalise(x: &mut [f64]) {
    let length = norm(x);
    if length.is_normal() {
        vector::scale(length.recip(), x);
    }
}
