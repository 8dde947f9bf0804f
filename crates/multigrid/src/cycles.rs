//! Multigrid for either scalar.

use std::any::Any;
use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use zolotarev_core::{Axis, Pattern, Preconditioner, Scalar, Shape, Stencil, StencilRows};
use zolotarev_kernels::zeros;
use zolotarev_stationary::Step;

use crate::{Cycle, Error, Multigrid, MultigridOptions};

/// [`Multigrid`] for a real or a complex stencil.
///
/// For a real one it is the same thing. A complex one is replaced by its real part, with the size of
/// its imaginary reaction added, and a cycle is applied to each part of the residual in turn. That is a
/// preconditioner for a Krylov method; alone it converges only if the imaginary part is small.
#[derive(Debug)]
pub struct Cycles<T: Scalar> {
    multigrid: Multigrid,
    /// For a complex system, one part of the residual and of the correction.
    parts: [Vec<f64>; 2],
    scalar: PhantomData<T>,
}

impl<T: Scalar> Cycles<T> {
    /// As [`Multigrid::new`].
    pub fn new(stencil: &Stencil<T>, options: &MultigridOptions) -> Result<Self, Error> {
        Ok(Self {
            multigrid: Multigrid::from_rows(&RealForm(stencil), options)?,
            parts: [(); 2].map(|()| zeros(if T::IS_COMPLEX { stencil.shape().size() } else { 0 })),
            scalar: PhantomData,
        })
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
        if !T::IS_COMPLEX {
            return self.multigrid.apply(r, add, u);
        }
        let [residual, correction] = &mut self.parts;
        for part in 0..2 {
            residual.iter_mut().zip(r[part..].iter().step_by(2)).for_each(|(to, &from)| *to = from);
            self.multigrid.apply(residual, false, correction);
            for (u, &change) in u[part..].iter_mut().step_by(2).zip(&*correction) {
                *u = if add { *u + change } else { change };
            }
        }
    }
}

impl<T: Scalar> Preconditioner<T> for Cycles<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        self.apply(r, false, z);
    }
}

impl<T: Scalar> Step<T> for Cycles<T> {
    fn order(&self) -> usize {
        self.multigrid.order()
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
        for (real, given) in scratch.chunks_exact_mut(nx).zip(&given) {
            real.iter_mut().zip(*given).for_each(|(real, given)| *real = given.re());
        }
        for (node, centre) in scratch[..nx].iter_mut().enumerate() {
            let reaction: f64 = given.iter().map(|plane| plane[node].im()).sum();
            *centre += reaction.copysign(*centre);
        }
        scratch.chunks_exact(nx).take(given.len()).collect()
    }
}
