//! The storages that a matrix is given in, and handed on in.

use std::mem::discriminant;

use zolotarev_core::{Matrix, Operator, Scalar, Separable, SparseMatrix, Stencil};

/// A borrowed matrix.
#[derive(Clone, Copy, Debug)]
pub enum Entries<'a, T> {
    /// Coefficients on a grid.
    Stencil(&'a Stencil<T>),
    /// A sum of one-dimensional operators.
    Separable(&'a Separable<T>),
    /// Compressed rows.
    Sparse(&'a SparseMatrix<T>),
}

/// An owned matrix, such as one that the normal form has written.
#[derive(Clone, Debug, PartialEq)]
pub enum Rewritten<T> {
    /// Coefficients on a grid.
    Stencil(Stencil<T>),
    /// A sum of one-dimensional operators.
    Separable(Separable<T>),
    /// Compressed rows.
    Sparse(SparseMatrix<T>),
}

impl<'a, T: Scalar> Entries<'a, T> {
    /// The matrix, whatever its storage.
    pub fn matrix(self) -> &'a dyn Matrix<T> {
        match self {
            Self::Stencil(stencil) => stencil,
            Self::Separable(operator) => operator,
            Self::Sparse(sparse) => sparse,
        }
    }

    pub(crate) fn order(self) -> usize {
        self.matrix().order()
    }

    pub(crate) fn diagonal(self, row: usize) -> T {
        match self {
            Self::Stencil(stencil) => stencil.centre()[row],
            Self::Sparse(sparse) => sparse.get(row, row),
            Self::Separable(operator) => {
                let mut diagonal = T::ZERO;
                operator.for_each_in_row(row, &mut |column, value| {
                    diagonal += if column == row { value } else { T::ZERO };
                });
                diagonal
            }
        }
    }

    /// The conjugate transpose.
    pub fn adjoint(self) -> Rewritten<T> {
        match self {
            Self::Stencil(stencil) => Rewritten::Stencil(stencil.adjoint()),
            Self::Separable(operator) => Rewritten::Separable(operator.adjoint()),
            Self::Sparse(sparse) => Rewritten::Sparse(sparse.adjoint()),
        }
    }

    /// A copy, in the storage of `spare` if it fits there.
    pub(crate) fn copy(self, spare: &mut Option<Rewritten<T>>) -> Rewritten<T> {
        spare.take_if(|spare| spare.assign(self)).unwrap_or_else(|| self.owned())
    }

    /// A copy.
    pub fn owned(self) -> Rewritten<T> {
        match self {
            Self::Stencil(stencil) => Rewritten::Stencil(stencil.clone()),
            Self::Separable(operator) => Rewritten::Separable(operator.clone()),
            Self::Sparse(sparse) => Rewritten::Sparse(sparse.clone()),
        }
    }

    /// Whether the skew part is no more than rounding leaves.
    pub fn is_hermitian(self) -> bool {
        match self {
            Self::Stencil(stencil) => stencil.is_hermitian(),
            Self::Separable(operator) => operator.is_hermitian(),
            Self::Sparse(sparse) => sparse.is_hermitian(),
        }
    }
}

impl<T: Scalar> Rewritten<T> {
    /// Borrows the matrix.
    pub fn entries(&self) -> Entries<'_, T> {
        match self {
            Self::Stencil(stencil) => Entries::Stencil(stencil),
            Self::Separable(operator) => Entries::Separable(operator),
            Self::Sparse(sparse) => Entries::Sparse(sparse),
        }
    }

    /// Becomes a copy of `source`, in the storage that it has if that is of the same kind and fits.
    pub fn copy_from(&mut self, source: Entries<'_, T>) {
        if discriminant(&self.entries()) != discriminant(&source) || !self.assign(source) {
            *self = source.owned();
        }
    }

    /// A stencil, if `sparse` has a grid.
    pub(crate) fn on_grid(sparse: SparseMatrix<T>) -> Self {
        Stencil::detect(&sparse).map_or(Self::Sparse(sparse), Self::Stencil)
    }

    /// Takes the values of `source`, if it has places for them.
    pub(crate) fn assign(&mut self, source: Entries<'_, T>) -> bool {
        match (self, source) {
            (Self::Stencil(own), Entries::Stencil(other)) => own.assign(other),
            (Self::Stencil(own), Entries::Separable(other)) => own.assign_rows(other),
            (Self::Stencil(own), Entries::Sparse(other)) => own.assign_sparse(other),
            (Self::Sparse(own), Entries::Sparse(other)) => own.assign(other),
            (Self::Separable(own), Entries::Separable(other)) if own.shape() == other.shape() => {
                own.clone_from(other);
                true
            }
            _ => false,
        }
    }
}

impl<T: Scalar> Operator<T> for Rewritten<T> {
    fn order(&self) -> usize {
        self.entries().order()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.entries().matrix().apply(x, y);
    }

    fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
        self.entries().matrix().residual(b, x, r);
    }
}
