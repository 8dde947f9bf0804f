//! The two traits that every solver works over.

use std::fmt;

use zolotarev_kernels::vector;

use crate::{Scalar, SingleProcess, Space};

/// A square linear operator, known by its action.
///
/// Every slice has [`order`](Self::order) entries. Solvers check that before their first call, so
/// an implementation may panic on any other length.
pub trait Operator<T: Scalar> {
    /// The number of unknowns that this process holds.
    fn order(&self) -> usize;

    /// `y = A x`.
    fn apply(&self, x: &[T], y: &mut [T]);

    /// `r = b - A x`. Override it where one pass can do both.
    fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
        self.apply(x, r);
        vector::combine(&[T::ONE], &[b], -T::ONE, r);
    }

    /// Where the operator's vectors live. Solvers take every inner product and norm from it.
    fn space(&self) -> &dyn Space {
        &SingleProcess
    }
}

/// An operator whose conjugate transpose can be applied too.
pub trait Adjoint<T: Scalar>: Operator<T> {
    /// `y = A* x`.
    fn apply_adjoint(&self, x: &[T], y: &mut [T]);
}

/// An approximate inverse. It may keep workspace, and may change from one call to the next where
/// the solver is a flexible one.
pub trait Preconditioner<T: Scalar> {
    /// `z ≈ A⁻¹ r`. What `z` holds on entry is ignored.
    fn precondition(&mut self, r: &[T], z: &mut [T]);
}

macro_rules! forward_operator {
    ($($pointer:ty),*) => {$(
        impl<T: Scalar, A: Operator<T> + ?Sized> Operator<T> for $pointer {
            fn order(&self) -> usize {
                (**self).order()
            }

            fn apply(&self, x: &[T], y: &mut [T]) {
                (**self).apply(x, y);
            }

            fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
                (**self).residual(b, x, r);
            }

            fn space(&self) -> &dyn Space {
                (**self).space()
            }
        }

        impl<T: Scalar, A: Adjoint<T> + ?Sized> Adjoint<T> for $pointer {
            fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
                (**self).apply_adjoint(x, y);
            }
        }
    )*};
}

forward_operator!(&A, Box<A>, std::sync::Arc<A>);

impl<T: Scalar, P: Preconditioner<T> + ?Sized> Preconditioner<T> for &mut P {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        (**self).precondition(r, z);
    }
}

impl<T: Scalar, P: Preconditioner<T> + ?Sized> Preconditioner<T> for Box<P> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        (**self).precondition(r, z);
    }
}

/// No preconditioning: `z = r`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity;

impl<T: Scalar> Preconditioner<T> for Identity {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        vector::copy(r, z);
    }
}

/// A matrix-free operator made of a closure.
#[derive(Clone, Copy)]
pub struct FnOperator<F> {
    order: usize,
    apply: F,
}

impl<F> FnOperator<F> {
    /// The operator of the given order for which `apply(x, y)` sets `y = A x`.
    pub fn new<T: Scalar>(order: usize, apply: F) -> Self
    where
        F: Fn(&[T], &mut [T]),
    {
        Self { order, apply }
    }
}

impl<T: Scalar, F: Fn(&[T], &mut [T])> Operator<T> for FnOperator<F> {
    fn order(&self) -> usize {
        self.order
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        (self.apply)(x, y);
    }
}

impl<F> fmt::Debug for FnOperator<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FnOperator").field("order", &self.order).finish_non_exhaustive()
    }
}
