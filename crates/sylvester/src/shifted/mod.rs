//! Solves with `A + p E`, which is all that ADI asks of a coefficient.

mod cache;
mod factorizer;
pub(crate) mod stencil;

use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use zolotarev_core::{Complex64, Operator, Scalar, SparseMatrix};

pub(crate) use self::cache::{Cache, Shifted};
pub(crate) use self::factorizer::Factorizer;
use crate::{Error, block};

/// Prepares solves with `A + shift · E`. Several shifts may be prepared at once, on different
/// threads, and each result is kept for reuse.
///
/// The shift zero is asked for to estimate the spectrum. For real `T`, only one of two conjugate
/// shifts is asked for. Report a failure as [`Error::Solver`], or as [`Error::SingularShift`].
pub trait ShiftedSolver<T: Scalar>: Send + Sync {
    /// The inverse for a real shift.
    fn real(&self, shift: f64) -> Result<Box<dyn Inverse<T>>, Error>;

    /// The inverse for a shift that is not real.
    fn complex(&self, shift: Complex64) -> Result<Box<dyn Inverse<Complex64>>, Error>;

    /// About how many solves for one column take as long as preparing a shift. The higher it is,
    /// the fewer distinct shifts are used.
    fn cost(&self) -> f64 {
        1.0
    }

    /// About how many bytes the inverse for a real shift holds.
    fn memory(&self) -> usize {
        0
    }
}

/// The inverse of one shifted matrix.
///
/// An iterative solve should be about a hundred times more accurate than the equation's tolerance.
/// The final residual is recomputed, so a less accurate one cannot cause a false success.
pub trait Inverse<T: Scalar>: Send + Sync {
    /// Replaces each column by the solution for it as right-hand side. The layout may be any.
    fn solve(&self, columns: ArrayViewMut2<'_, T>) -> Result<(), Error>;
}

/// The matrices `A` and `E`, of which the second may be the identity.
#[derive(Debug)]
pub(crate) struct Pencil<T> {
    pub(crate) a: SparseMatrix<T>,
    pub(crate) mass: Option<SparseMatrix<T>>,
}

impl<T: Scalar> Pencil<T> {
    pub(crate) fn order(&self) -> usize {
        self.a.order()
    }

    pub(crate) fn times_a(&self, columns: ArrayView2<'_, T>) -> Array2<T> {
        block::apply(&self.a, columns)
    }

    pub(crate) fn times_mass(&self, columns: ArrayView2<'_, T>) -> Array2<T> {
        match &self.mass {
            Some(mass) => block::apply(mass, columns),
            None => block::join(&[columns]),
        }
    }

    /// The pencil of `A*` and `E*`.
    pub(crate) fn adjoint(&self) -> Self {
        Self { a: self.a.adjoint(), mass: self.mass.as_ref().map(SparseMatrix::adjoint) }
    }

    pub(crate) fn is_hermitian(&self) -> bool {
        self.a.is_hermitian() && self.mass.as_ref().is_none_or(SparseMatrix::is_hermitian)
    }
}
