//! Multigrid for either scalar.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};
use zolotarev_core::internal::parallel::ROWS_PER_TASK;
use zolotarev_core::internal::{Places, real_form};
use zolotarev_core::{Axis, Pattern, Preconditioner, Scalar, Shape, Stencil, StencilRows};
use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::zeros;
use zolotarev_stationary::Step;

use crate::{Cycle, Error, Multigrid, MultigridOptions};

/// [`Multigrid`] for a real or a complex stencil.
///
/// For a real one it is the same thing. A complex one is replaced by its real part, with its imaginary
/// diffusion and reaction added, and a cycle is applied to each part of the residual in turn. That is a
/// preconditioner for a Krylov method; alone it converges only if the imaginary part is small.
#[derive(Debug)]
pub struct Cycles<T: Scalar> {
    multigrid: Multigrid,
    /// Where the unknowns lie, unless they fill the grid.
    places: Option<Arc<Places>>,
    /// For those, or a complex system, one part of the residual and of the correction on the grid.
    parts: [Vec<f64>; 2],
    scalar: PhantomData<T>,
}

impl<T: Scalar> Cycles<T> {
    /// As [`Multigrid::new`].
    pub fn new(stencil: &Stencil<T>, options: &MultigridOptions) -> Result<Self, Error> {
        cycles_on(stencil, None, options)
    }

    /// As [`Multigrid::update`].
    pub fn update(&mut self, stencil: &Stencil<T>) -> Result<(), Error> {
        self.multigrid.update_from_rows(&RealForm(stencil))
    }

    /// Changes the cycle. Nothing is set up again.
    pub fn set_cycle(&mut self, cycle: Cycle) {
        self.multigrid.set_cycle(cycle);
    }

    /// The grid of each level, finest first.
    pub fn shapes(&self) -> Vec<Shape> {
        self.multigrid.shapes()
    }

    fn apply(&mut self, r: &[T], add: bool, u: &mut [T]) {
        assert!(r.len() == self.order() && u.len() == self.order());
        let (r, u): (&[f64], &mut [f64]) = (cast_slice(r), cast_slice_mut(u));
        if self.parts[0].is_empty() {
            return self.multigrid.apply(r, add, u);
        }
        let ([residual, correction], count) = (&mut self.parts, 1 + usize::from(T::IS_COMPLEX));
        let places = self.places.as_deref();
        for part in 0..count {
            let value = |row: usize| r[count * row + part];
            match places {
                Some(places) => places.spread(value, residual),
                None => residual.iter_mut().enumerate().for_each(|(row, to)| *to = value(row)),
            }
            self.multigrid.apply(residual, false, correction);
            for_each_chunk(u, count * ROWS_PER_TASK, &|chunk, u| {
                for (row, u) in (chunk * ROWS_PER_TASK..).zip(u.chunks_exact_mut(count)) {
                    let change = correction[places.map_or(row, |places| places.node(row))];
                    u[part] = if add { u[part] + change } else { change };
                }
            });
        }
    }
}

/// [`Cycles::new`] for unknowns that lie at some `places` of the grid, or else fill it.
pub fn cycles_on<T: Scalar>(
    stencil: &Stencil<T>,
    places: Option<Arc<Places>>,
    options: &MultigridOptions,
) -> Result<Cycles<T>, Error> {
    let room = if T::IS_COMPLEX || places.is_some() { stencil.shape().size() } else { 0 };
    let multigrid = Multigrid::from_rows(&RealForm(stencil), options)?;
    Ok(Cycles { multigrid, places, parts: [(); 2].map(|()| zeros(room)), scalar: PhantomData })
}

/// Whether `cycles` was made for these very `places`.
pub fn is_on<T: Scalar>(cycles: &Cycles<T>, places: Option<&Arc<Places>>) -> bool {
    cycles.places.as_ref().map(Arc::as_ptr) == places.map(Arc::as_ptr)
}

impl<T: Scalar> Preconditioner<T> for Cycles<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        self.apply(r, false, z);
    }
}

impl<T: Scalar> Step<T> for Cycles<T> {
    fn order(&self) -> usize {
        self.places.as_ref().map_or(self.multigrid.order(), |places| places.order())
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.apply(r, true, u);
    }

    fn step_from_zero(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.apply(b, false, u);
    }
}

/// The real stencil that stands in for one of either scalar.
struct RealForm<'a, T>(&'a Stencil<T>);

impl<T: Scalar> StencilRows<f64> for RealForm<'_, T> {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn pattern(&self) -> Pattern {
        self.0.pattern()
    }

    fn row<'a>(&'a self, row: usize, scratch: &'a mut [f64]) -> Vec<&'a [f64]> {
        if let Some(real) = (self.0 as &dyn Any).downcast_ref::<Stencil<f64>>() {
            return real.row(row, scratch);
        }
        let (nx, given) = (self.shape().extent(Axis::X), self.0.row(row, &mut []));
        for node in 0..nx {
            let imaginary = || given[1..].iter().map(|plane| plane[node].im());
            let (sum, size) = (imaginary().sum(), imaginary().map(f64::abs).sum());
            let (share, more) = real_form(given[0][node].into(), sum, size);
            for (real, given) in scratch.chunks_exact_mut(nx).zip(&given) {
                real[node] = given[node].re() + share * given[node].im();
            }
            scratch[node] += more;
        }
        scratch.chunks_exact(nx).take(given.len()).collect()
    }
}
