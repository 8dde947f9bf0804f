//! Produces the rows of a system on demand, with their boundary conditions.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use zolotarev_core::{Pattern, Shape, StencilRows};
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::{thread_count, zeros};

use crate::differences::Differences;
use crate::elements::{self, Elements};
use crate::line::Line;
use crate::sampler::Context;
use crate::terms::Terms;
use crate::{Problem, Scheme};

/// Receives each finished row: its number, its other parts, and its planes.
type Observer<'a> = &'a (dyn Fn(usize, &Line, &[&mut [f64]]) + Sync);

/// A stencil whose rows are computed as they are asked for.
pub(crate) struct Assembler<'a> {
    problem: &'a Problem,
    context: Context<'a>,
    shape: Shape,
    pattern: Pattern,
    terms: Terms<'a>,
    observer: Observer<'a>,
    /// One for each thread, so that it finds the coefficients of its last row again.
    workspaces: Vec<Mutex<Option<Box<Workspace<'a>>>>>,
}

struct Workspace<'a> {
    terms: Terms<'a>,
    method: Method<'a>,
    line: Line,
}

enum Method<'a> {
    Differences(Differences<'a>),
    Elements(Box<Elements<'a>>),
}

impl<'a> Assembler<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        context: Context<'a>,
        shape: Shape,
        terms: Terms<'a>,
        observer: Observer<'a>,
    ) -> Self {
        let pattern = match problem.scheme {
            Scheme::FiniteDifferences => Pattern::Star,
            Scheme::P1 => elements::pattern(problem, &terms),
        };
        let workspaces = (0..thread_count()).map(|_| Mutex::default()).collect();
        Self { problem, context, shape, pattern, terms, observer, workspaces }
    }

    /// Computes every row, for the observer and for the faults, and keeps none.
    pub(crate) fn visit_all(&self) {
        let nx = self.shape.extents()[0];
        let scratch = || zeros(self.pattern.offsets(self.shape).len() * nx);
        let rows = (0..self.shape.size() / nx).into_par_iter().with_min_len(rows_per_task(nx));
        threads::fork_safe(|| {
            rows.for_each_init(scratch, |scratch, row| drop(self.row(row, scratch)))
        });
    }

    fn workspace(&self) -> Box<Workspace<'a>> {
        let Self { problem, context, shape, pattern, .. } = *self;
        let method = match problem.scheme {
            Scheme::FiniteDifferences => {
                Method::Differences(Differences::new(problem, context.mesh))
            }
            Scheme::P1 => Method::Elements(Elements::new(problem, context, shape, pattern).into()),
        };
        let line = Line::new(shape.dimensions(), shape.extents()[0]);
        Box::new(Workspace { terms: self.terms.clone(), method, line })
    }

    /// Decouples the line's own Dirichlet nodes, and moves the columns of all to the load.
    fn impose_values(&self, line: &mut Line, planes: &mut [&mut [f64]]) {
        let Context { mesh, walls, .. } = self.context;
        let ([x, y, z], [first, j, k]) = (&mesh.rulers, line.node);
        let unknown = |i: usize| x.unknowns.contains(&i).then(|| i - first);

        walls.for_each_fixed(mesh, [j, k], |i, value| {
            let Some(i) = unknown(i) else { return };
            // For diffusion this is the diagonal itself, and convection cannot make it vanish.
            let size = planes.iter_mut().map(|plane| std::mem::take(&mut plane[i]).abs());
            let scale = size.sum::<f64>() / 2.0;
            planes[0][i] = scale;
            line.load[i] = scale * value;
            let share = scale / line.diagonals.len() as f64;
            line.diagonals.iter_mut().for_each(|diagonal| diagonal[i] = share);
        });

        for (plane, &[dx, dy, dz]) in
            planes.iter_mut().zip(self.pattern.offsets(self.shape)).skip(1)
        {
            walls.for_each_fixed(mesh, [y.step(j, dy), z.step(k, dz)], |fixed, value| {
                let reader = x.step(fixed, -dx);
                if let Some(i) = unknown(reader).filter(|_| x.step(reader, dx) == fixed) {
                    line.load[i] -= std::mem::take(&mut plane[i]) * value;
                }
            });
        }
    }
}

impl StencilRows<f64> for Assembler<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn pattern(&self) -> Pattern {
        self.pattern
    }

    fn row<'s>(&'s self, row: usize, scratch: &'s mut [f64]) -> Vec<&'s [f64]> {
        // No lock is held while a user's function runs, for it may use the thread pool itself.
        let thread = rayon::current_thread_index().unwrap_or(0);
        let home = &self.workspaces[thread % self.workspaces.len()];
        let idle = lock(home).take();
        let mut workspace = idle.unwrap_or_else(|| self.workspace());
        let Workspace { terms, method, line } = &mut *workspace;

        let (nx, points) = (line.load.len(), self.pattern.offsets(self.shape).len());
        let mut planes: Vec<&mut [f64]> = scratch.chunks_exact_mut(nx).take(points).collect();
        planes.iter_mut().for_each(|plane| plane.fill(0.0));
        line.diagonals.iter_mut().chain([&mut line.load]).for_each(|sums| sums.fill(0.0));
        line.node = self.context.mesh.first_node(row);
        match method {
            Method::Differences(method) => method.add(terms, line, &mut planes),
            Method::Elements(method) => method.add(terms, line, &mut planes),
        }
        // Boundary fluxes come from integrating the diffusion term by parts.
        if terms.has_diffusion() {
            self.context.walls.add_fluxes(line, planes[0]);
        }
        self.impose_values(line, &mut planes);
        (self.observer)(row, line, &planes);

        *lock(home) = Some(workspace);
        planes.into_iter().map(|plane| &*plane).collect()
    }
}

/// Enough x-lines to outweigh the cost of handing them to a thread.
pub(crate) fn rows_per_task(nx: usize) -> usize {
    (1usize << 13).div_ceil(nx)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A grid-sized array whose x-lines are written by several threads, in any order.
pub(crate) struct SharedLines<'a>(Vec<Mutex<&'a mut [f64]>>);

impl<'a> SharedLines<'a> {
    pub(crate) fn new(values: &'a mut [f64], shape: Shape) -> Self {
        Self(collected(values.chunks_exact_mut(shape.extents()[0]).map(Mutex::new)))
    }

    pub(crate) fn store(&self, row: usize, values: &[f64]) {
        lock(&self.0[row]).copy_from_slice(values);
    }
}
