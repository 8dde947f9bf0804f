//! The two parts of a matrix, the test for definiteness and the inner matrices.

use zolotarev_core::{Matrix, Operator, Preconditioner, Scalar, SparseMatrix};
use zolotarev_direct::{self as direct, Factorization, sparse};
use zolotarev_kernels::internal::filled;

use crate::Error;
use crate::acceleration::{Recurrence, SemiIteration};

/// The Hermitian and skew-Hermitian parts of a matrix whose Hermitian part is definite.
///
/// If that part is negative definite, they are the parts of `-A`. Inner solvers are given matrices
/// made from those, and the steps still solve `A u = b`.
#[derive(Clone, Debug)]
pub struct Parts<T> {
    pub(super) sign: f64,
    pub(super) hermitian: SparseMatrix<T>,
    skew: SparseMatrix<T>,
    /// The Cholesky factors of the Hermitian part, if the test had to make them.
    factors: Option<Factorization<T>>,
}

impl<T: Scalar> Parts<T> {
    /// Splits `matrix` and tests its Hermitian part: by diagonal dominance, and failing that by a
    /// Cholesky factorisation.
    pub fn new(matrix: &(impl Matrix<T> + ?Sized)) -> Result<Self, Error> {
        let mut parts = Self::assuming_definite(matrix)?;
        if !is_chained_dominant(&parts.hermitian) {
            parts.factors = Some(parts.cholesky()?);
        }
        Ok(parts)
    }

    /// As [`new`](Self::new), testing only the signs on the diagonal. This suits a matrix that is
    /// known to qualify and is too large to factorise.
    pub fn assuming_definite(matrix: &(impl Matrix<T> + ?Sized)) -> Result<Self, Error> {
        let _span = tracing::debug_span!("split_hermitian").entered();
        let matrix = matrix.to_sparse();
        let sign = matrix.get(0, 0).re().signum();
        if let Some(row) = (0..matrix.order()).find(|&i| sign * matrix.get(i, i).re() <= 0.0) {
            return Err(Error::NotDefinite { row: Some(row) });
        }
        let (half, adjoint) = (T::from(0.5 * sign), matrix.adjoint());
        let hermitian = matrix.combined(half, half, &adjoint)?;
        Ok(Self { sign, hermitian, skew: matrix.combined(half, -half, &adjoint)?, factors: None })
    }

    /// The Hermitian splitting with the factor `ω > 0`, by one sparse Cholesky factorisation.
    pub fn hermitian(&self, omega: f64) -> Result<SemiIteration<T, Factorization<T>>, Error> {
        if omega == 1.0 {
            return self.iteration(self.cholesky()?);
        }
        self.hermitian_with(omega, |inner| {
            let fault = match omega > 1.0 {
                true => Error::Parameter {
                    name: "relaxation factor",
                    value: omega.into(),
                    needs: "small enough to keep the inner matrix definite, as 1 is",
                },
                false => Error::NotDefinite { row: None },
            };
            cholesky(&inner, fault)
        })
    }

    /// The skew-Hermitian splitting with the factor `ω > 0`, by one sparse LU factorisation.
    pub fn skew_hermitian(&self, omega: f64) -> Result<SemiIteration<T, Factorization<T>>, Error> {
        self.skew_hermitian_with(omega, |inner| Ok(sparse::lu(&inner)?))
    }

    /// The Hermitian splitting, with what `solver` makes of the inner matrix as its inverse.
    pub fn hermitian_with<P: Preconditioner<T>, E: From<Error>>(
        &self,
        omega: f64,
        solver: impl FnOnce(SparseMatrix<T>) -> Result<P, E>,
    ) -> Result<SemiIteration<T, P>, E> {
        let omega = check_omega(omega)?;
        let inner = self.hermitian.map(|i, j, entry| if i == j { entry / omega } else { entry });
        Ok(self.iteration(solver(inner)?)?)
    }

    /// The skew-Hermitian splitting, with what `solver` makes of the inner matrix as its inverse.
    pub fn skew_hermitian_with<P: Preconditioner<T>, E: From<Error>>(
        &self,
        omega: f64,
        solver: impl FnOnce(SparseMatrix<T>) -> Result<P, E>,
    ) -> Result<SemiIteration<T, P>, E> {
        let omega = check_omega(omega)?;
        let diagonal = |i| self.hermitian.get(i, i) / omega;
        let inner = self.skew.map(|i, j, entry| if i == j { entry + diagonal(i) } else { entry });
        Ok(self.iteration(solver(inner)?)?)
    }

    fn iteration<P: Preconditioner<T>>(&self, inner: P) -> Result<SemiIteration<T, P>, Error> {
        let recurrence = Recurrence::constant(self.sign.into(), T::ZERO)?;
        Ok(SemiIteration::new(self.hermitian.order(), inner, recurrence))
    }

    /// The factors of the Hermitian part.
    pub(super) fn cholesky(&self) -> Result<Factorization<T>, Error> {
        match &self.factors {
            Some(factors) => Ok(factors.clone()),
            None => cholesky(&self.hermitian, Error::NotDefinite { row: None }),
        }
    }
}

fn check_omega(omega: f64) -> Result<f64, Error> {
    Error::check_parameter("relaxation factor", omega, omega > 0.0, "finite and positive")
}

/// Factorises `matrix`, or returns `fault` if it is not definite to working precision.
fn cholesky<T: Scalar>(matrix: &SparseMatrix<T>, fault: Error) -> Result<Factorization<T>, Error> {
    sparse::cholesky(matrix).map_err(|error| match error {
        direct::Error::NotPositiveDefinite | direct::Error::Singular { .. } => fault,
        other => other.into(),
    })
}

/// Whether every row is diagonally dominant, to rounding, and connected to one that is clearly so.
/// A Hermitian matrix with a positive diagonal is then definite.
fn is_chained_dominant<T: Scalar>(matrix: &SparseMatrix<T>) -> bool {
    const ROUNDING: f64 = 8.0 * f64::EPSILON;
    const CLEAR: f64 = 1e-6;
    let mut reached = filled(false, matrix.order());
    let mut frontier = Vec::new();
    for (row, reached) in reached.iter_mut().enumerate() {
        let total: f64 = matrix.row(row).1.iter().map(|entry| entry.abs()).sum();
        let excess = 2.0 - total / matrix.get(row, row).re();
        if excess < -ROUNDING {
            return false;
        } else if excess > CLEAR {
            *reached = true;
            frontier.push(row);
        }
    }
    while let Some(row) = frontier.pop() {
        let (columns, values) = matrix.row(row);
        for (&column, value) in columns.iter().zip(values) {
            if !reached[column] && value.abs() > CLEAR * matrix.get(column, column).re() {
                reached[column] = true;
                frontier.push(column);
            }
        }
    }
    !reached.contains(&false)
}
