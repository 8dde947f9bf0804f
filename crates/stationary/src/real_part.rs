//! Complex parameters for a real system.

use bytemuck::{cast_slice, cast_slice_mut};
use zolotarev_core::{Complex64, Operator, Scalar};
use zolotarev_kernels::zeros;

use crate::step::check_order;
use crate::{Error, Step};

/// Runs a complex iteration on a real system, and shows the real part of its iterate.
///
/// The imaginary part is kept between steps, so the iteration is exactly the complex one. The
/// solution is real, so dropping that part can only lessen the error and the residual.
#[derive(Debug)]
pub struct RealPart<A, S> {
    operator: A,
    step: S,
    b: Vec<Complex64>,
    r: Vec<Complex64>,
    u: Vec<Complex64>,
    is_real: bool,
}

impl<A: Operator<Complex64>, S: Step<Complex64>> RealPart<A, S> {
    /// Wraps `step`, which was set up for `operator`: the real matrix with complex entries.
    pub fn new(operator: A, step: S) -> Result<Self, Error> {
        check_order(step.order(), operator.order())?;
        let [b, r, u] = [(); 3].map(|()| zeros(step.order()));
        Ok(Self { operator, step, b, r, u, is_real: true })
    }

    fn advance(&mut self, count: usize, b: &[f64], r: &[f64], u: &mut [f64]) {
        widen(b, &mut self.b);
        if std::mem::replace(&mut self.is_real, false) {
            widen(u, &mut self.u);
            widen(r, &mut self.r);
        } else {
            self.u.iter_mut().zip(&*u).for_each(|(complex, &real)| complex.re = real);
            self.operator.residual(&self.b, &self.u, &mut self.r);
        }
        self.step.steps(count, &self.operator, &self.b, &mut self.r, &mut self.u);
        u.iter_mut().zip(&self.u).for_each(|(real, complex)| *real = complex.re);
    }
}

fn widen(real: &[f64], complex: &mut [Complex64]) {
    complex.iter_mut().zip(real).for_each(|(complex, &real)| *complex = real.into());
}

impl<A: Operator<Complex64>, S: Step<Complex64>> Step<f64> for RealPart<A, S> {
    fn order(&self) -> usize {
        self.step.order()
    }

    fn step(&mut self, b: &[f64], r: &mut [f64], u: &mut [f64]) {
        self.advance(1, b, r, u);
    }

    fn steps(
        &mut self,
        count: usize,
        _: &dyn Operator<f64>,
        b: &[f64],
        r: &mut [f64],
        u: &mut [f64],
    ) {
        self.advance(count, b, r, u);
    }

    fn cycle_length(&self) -> usize {
        self.step.cycle_length()
    }

    fn restart(&mut self) {
        self.is_real = true;
        self.step.restart();
    }
}

/// A step for `f64`, in generic code that has found its scalar to be `f64`.
pub(crate) struct OnReals<S>(pub(crate) S);

/// An operator in such code, as that step takes it.
struct AsReal<'o, T>(&'o dyn Operator<T>);

impl<T: Scalar> Operator<f64> for AsReal<'_, T> {
    fn order(&self) -> usize {
        self.0.order()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.apply(cast_slice(x), cast_slice_mut(y));
    }
}

impl<T: Scalar, S: Step<f64>> Step<T> for OnReals<S> {
    fn order(&self) -> usize {
        self.0.order()
    }

    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
        self.0.step(cast_slice(b), cast_slice_mut(r), cast_slice_mut(u));
    }

    fn steps(&mut self, count: usize, a: &dyn Operator<T>, b: &[T], r: &mut [T], u: &mut [T]) {
        self.0.steps(count, &AsReal(a), cast_slice(b), cast_slice_mut(r), cast_slice_mut(u));
    }

    fn cycle_length(&self) -> usize {
        self.0.cycle_length()
    }

    fn restart(&mut self) {
        self.0.restart();
    }
}
