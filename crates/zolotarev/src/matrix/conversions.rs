//! What can be given as the matrix of a system.

use std::borrow::Cow;
use std::sync::Arc;

use zolotarev_core::{Matrix, Scalar, Separable, SparseMatrix, Stencil, Tridiagonal};
use zolotarev_discretize::{Discretization, GridOperator, System};
use zolotarev_normal::internal::{Entries, Rewritten};

use super::{Given, Origin, SystemMatrix};

macro_rules! from_storage {
    ($($storage:ident => $variant:ident),*) => {$(
        impl<'a, T: Scalar> From<&'a $storage<T>> for SystemMatrix<'a, T> {
            fn from(matrix: &'a $storage<T>) -> Self {
                Self::new(Given::Borrowed(Entries::$variant(matrix)), None)
            }
        }

        impl<T: Scalar> From<$storage<T>> for SystemMatrix<'_, T> {
            fn from(matrix: $storage<T>) -> Self {
                Self::holding(Rewritten::$variant(matrix))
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
            GridOperator::Separable(separable) => Self::Borrowed(Entries::Separable(separable)),
            GridOperator::Stencil(stencil) => Self::Borrowed(Entries::Stencil(stencil)),
            other => Self::Owned(Rewritten::Sparse(other.to_sparse())),
        }
    }

    fn owning(operator: GridOperator) -> Self {
        Self::Owned(match operator {
            GridOperator::Separable(separable) => Rewritten::Separable(separable),
            GridOperator::Stencil(stencil) => Rewritten::Stencil(stencil),
            other => Rewritten::Sparse(other.to_sparse()),
        })
    }
}

impl<'a> Origin<'a, f64> {
    fn of(discretization: Cow<'a, Discretization>) -> Self {
        Self { discretization, split: Discretization::splitting }
    }
}

impl<T: Scalar> SystemMatrix<'_, T> {
    pub(crate) fn holding(matrix: Rewritten<T>) -> Self {
        Self::new(Given::Owned(matrix), None)
    }

    /// The storage, unless it is shared or borrowed.
    pub(crate) fn into_rewritten(self) -> Option<Rewritten<T>> {
        let Given::Owned(matrix) = Arc::into_inner(self.0)?.given else { return None };
        Some(matrix)
    }
}

impl SystemMatrix<'_, f64> {
    pub(crate) fn of_problem(operator: GridOperator, discretization: Discretization) -> Self {
        Self::new(Given::owning(operator), Some(Origin::of(Cow::Owned(discretization))))
    }
}
