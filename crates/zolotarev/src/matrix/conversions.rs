//! What can be given as the matrix of a system.

use std::borrow::Cow;
use std::sync::Arc;

use zolotarev_core::{Matrix, Scalar, Separable, SparseMatrix, Stencil, Tridiagonal};
use zolotarev_discretize::{Discretization, GridOperator, System};
use zolotarev_normal::Rewritten;

use super::{Given, Origin, SystemMatrix};

macro_rules! from_storage {
    ($($storage:ident => $variant:ident),*) => {$(
        impl<'a, T: Scalar> From<&'a $storage<T>> for SystemMatrix<'a, T> {
            fn from(matrix: &'a $storage<T>) -> Self {
                Self::new(Given::$variant(Cow::Borrowed(matrix)), None)
            }
        }

        impl<T: Scalar> From<$storage<T>> for SystemMatrix<'_, T> {
            fn from(matrix: $storage<T>) -> Self {
                Self::new(Given::$variant(Cow::Owned(matrix)), None)
            }
        }
    )*};
}

from_storage!(Stencil => Stencil, Separable => Separable, SparseMatrix => Sparse);

impl<'a, T: Scalar> From<&SystemMatrix<'a, T>> for SystemMatrix<'a, T> {
    fn from(matrix: &Self) -> Self {
        matrix.clone()
    }
}

impl<T: Scalar> From<&Tridiagonal<T>> for SystemMatrix<'_, T> {
    fn from(matrix: &Tridiagonal<T>) -> Self {
        matrix.to_sparse().into()
    }
}

impl<'a> From<&'a GridOperator> for SystemMatrix<'a, f64> {
    fn from(operator: &'a GridOperator) -> Self {
        Self::new(Given::borrowing(operator), None)
    }
}

impl From<GridOperator> for SystemMatrix<'_, f64> {
    fn from(operator: GridOperator) -> Self {
        Self::new(Given::owning(operator), None)
    }
}

impl<'a> From<&'a System> for SystemMatrix<'a, f64> {
    fn from(system: &'a System) -> Self {
        Self::new(
            Given::borrowing(system.operator()),
            Some(Origin::of(Cow::Borrowed(system.discretization()))),
        )
    }
}

/// The right-hand side is dropped.
impl From<System> for SystemMatrix<'_, f64> {
    fn from(system: System) -> Self {
        let (operator, _, discretization) = system.into_parts();
        Self::of_problem(operator, discretization)
    }
}

impl<'a> Given<'a, f64> {
    fn borrowing(operator: &'a GridOperator) -> Self {
        match operator {
            GridOperator::Separable(separable) => Self::Separable(Cow::Borrowed(separable)),
            GridOperator::Stencil(stencil) => Self::Stencil(Cow::Borrowed(stencil)),
            other => Self::Sparse(Cow::Owned(other.to_sparse())),
        }
    }

    fn owning(operator: GridOperator) -> Self {
        match operator {
            GridOperator::Separable(separable) => Self::Separable(Cow::Owned(separable)),
            GridOperator::Stencil(stencil) => Self::Stencil(Cow::Owned(stencil)),
            other => Self::Sparse(Cow::Owned(other.to_sparse())),
        }
    }
}

impl<'a> Origin<'a, f64> {
    fn of(discretization: Cow<'a, Discretization>) -> Self {
        Self { discretization, split: Discretization::splitting }
    }
}

impl<T: Scalar> From<Rewritten<T>> for SystemMatrix<'_, T> {
    fn from(matrix: Rewritten<T>) -> Self {
        match matrix {
            Rewritten::Stencil(stencil) => stencil.into(),
            Rewritten::Separable(separable) => separable.into(),
            Rewritten::Sparse(sparse) => sparse.into(),
        }
    }
}

impl<T: Scalar> SystemMatrix<'_, T> {
    /// The storage, unless it is shared.
    pub(crate) fn into_rewritten(self) -> Option<Rewritten<T>> {
        match Arc::into_inner(self.0)?.given {
            Given::Stencil(stencil) => Some(Rewritten::Stencil(stencil.into_owned())),
            Given::Separable(separable) => Some(Rewritten::Separable(separable.into_owned())),
            Given::Sparse(sparse) => Some(Rewritten::Sparse(sparse.into_owned())),
            Given::Action(_) => None,
        }
    }
}

impl SystemMatrix<'_, f64> {
    pub(crate) fn of_problem(operator: GridOperator, discretization: Discretization) -> Self {
        Self::new(Given::owning(operator), Some(Origin::of(Cow::Owned(discretization))))
    }
}
