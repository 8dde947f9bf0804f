//! Complex parameters on a system that may be real.

use bytemuck::{cast_slice, cast_slice_mut};
use zolotarev_core::{Complex64, Operator, Scalar};
use zolotarev_stationary::{RealPart, Step};

use super::BoxedStep;
use crate::Error;

/// `values` in the system's own arithmetic, unless that is real and one of them is not.
pub(super) fn native<T: Scalar>(values: impl IntoIterator<Item = Complex64>) -> Option<Vec<T>> {
    values.into_iter().map(T::from_complex).collect()
}

/// Runs `step`, which was set up for the complex copy `operator`, on a real system.
pub(super) fn real_part<'a, T: Scalar>(
    operator: impl Operator<Complex64> + Send + 'a,
    step: BoxedStep<'a, Complex64>,
) -> Result<BoxedStep<'a, T>, Error> {
    assert!(!T::IS_COMPLEX, "every parameter is native to a complex system");
    Ok(Box::new(OnReals(RealPart::new(operator, step)?)))
}

/// A step for `f64`, in generic code that has found its scalar to be `f64`.
struct OnReals<S>(S);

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
