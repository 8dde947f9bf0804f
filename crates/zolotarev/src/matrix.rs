//! A matrix, and the other forms of it that methods ask for.

use std::sync::OnceLock;

use zolotarev_core::{Matrix, Scalar, Separable, Shape, SparseMatrix, Splitting, Stencil};
use zolotarev_discretize::{Discretization, GridOperator, System};

use crate::null_space::NullSpace;
use crate::{Error, Method};

/// Rows that match the separable form this closely are solved as separable. Steps work on the true
/// residual, so a mismatch can cost another cycle but no accuracy.
const SEPARABLE_TOLERANCE: f64 = 1e-12;

/// The matrix of a system, borrowed, with every form derived from it kept for later solves.
///
/// It is made with `from` or `into` out of a reference to a [`Stencil`], a [`Separable`], a
/// [`SparseMatrix`] or an assembled [`System`], and that costs nothing.
#[derive(Debug)]
pub struct SystemMatrix<'a, T> {
    given: Given<'a, T>,
    origin: Option<Origin<'a, T>>,
    stencil: OnceLock<Option<Stencil<T>>>,
    separable: OnceLock<Option<Separable<T>>>,
    sparse: OnceLock<SparseMatrix<T>>,
    splitting: OnceLock<Splitting<T>>,
    null_space: OnceLock<Option<NullSpace>>,
}

#[derive(Clone, Copy, Debug)]
enum Given<'a, T> {
    Stencil(&'a Stencil<T>),
    Separable(&'a Separable<T>),
    Sparse(&'a SparseMatrix<T>),
}

/// The problem behind a matrix, which knows its exact splitting.
#[derive(Debug)]
struct Origin<'a, T> {
    discretization: &'a Discretization,
    split: Split<T>,
}

type Split<T> =
    fn(&Discretization, &Stencil<T>) -> Result<Splitting<T>, zolotarev_discretize::Error>;

impl<'a, T: Scalar> SystemMatrix<'a, T> {
    fn new(given: Given<'a, T>) -> Self {
        Self {
            given,
            origin: None,
            stencil: OnceLock::new(),
            separable: OnceLock::new(),
            sparse: OnceLock::new(),
            splitting: OnceLock::new(),
            null_space: OnceLock::new(),
        }
    }

    /// The number of unknowns.
    pub fn order(&self) -> usize {
        self.given().order()
    }

    /// The grid of unknowns, if the matrix has one.
    pub fn shape(&self) -> Option<Shape> {
        match self.given {
            Given::Separable(separable) => Some(separable.shape()),
            _ => self.stencil().map(Stencil::shape),
        }
    }

    /// The matrix as the caller stored it. Every reported residual is taken with this.
    pub(crate) fn given(&self) -> &'a dyn Matrix<T> {
        match self.given {
            Given::Stencil(stencil) => stencil,
            Given::Separable(separable) => separable,
            Given::Sparse(sparse) => sparse,
        }
    }

    pub(crate) fn discretization(&self) -> Option<&'a Discretization> {
        self.origin.as_ref().map(|origin| origin.discretization)
    }

    pub(crate) fn stencil(&self) -> Option<&Stencil<T>> {
        match self.given {
            Given::Stencil(stencil) => Some(stencil),
            Given::Separable(rows) => {
                self.stencil.get_or_init(|| Stencil::from_rows(rows).ok()).as_ref()
            }
            Given::Sparse(_) => None,
        }
    }

    /// The stencil, for a method that cannot do without.
    pub(crate) fn stencil_for(&self, method: Method) -> Result<&Stencil<T>, Error> {
        let reason = "needs a matrix on a grid, and none was found in this one; use auto";
        self.stencil().ok_or(Error::NotApplicable { method, reason })
    }

    /// The one-dimensional factors, if the conditioned parts commute.
    pub(crate) fn separable(&self) -> Option<&Separable<T>> {
        match self.given {
            Given::Separable(separable) => Some(separable),
            // Assembly has looked already.
            _ if self.origin.is_some() => None,
            _ => (self.separable)
                .get_or_init(|| Separable::detect(self.stencil()?, SEPARABLE_TOLERANCE))
                .as_ref(),
        }
    }

    pub(crate) fn sparse(&self) -> &SparseMatrix<T> {
        match self.given {
            Given::Sparse(sparse) => sparse,
            _ => self.sparse.get_or_init(|| self.given().to_sparse()),
        }
    }

    pub(crate) fn null_space(&self) -> Option<&NullSpace> {
        self.null_space.get_or_init(|| NullSpace::find(self)).as_ref()
    }

    /// The stencil with its splitting: the problem's own if there is one.
    pub(crate) fn split_for(&self, method: Method) -> Result<(&Stencil<T>, &Splitting<T>), Error> {
        let stencil = self.stencil_for(method)?;
        if let Some(splitting) = self.splitting.get() {
            return Ok((stencil, splitting));
        }
        let splitting = match &self.origin {
            Some(Origin { discretization, split }) => split(discretization, stencil)?,
            None => Splitting::of_stencil(stencil),
        };
        Ok((stencil, self.splitting.get_or_init(|| splitting)))
    }
}

impl<'a, T: Scalar> From<&'a Stencil<T>> for SystemMatrix<'a, T> {
    fn from(stencil: &'a Stencil<T>) -> Self {
        Self::new(Given::Stencil(stencil))
    }
}

impl<'a, T: Scalar> From<&'a Separable<T>> for SystemMatrix<'a, T> {
    fn from(separable: &'a Separable<T>) -> Self {
        Self::new(Given::Separable(separable))
    }
}

impl<'a, T: Scalar> From<&'a SparseMatrix<T>> for SystemMatrix<'a, T> {
    fn from(sparse: &'a SparseMatrix<T>) -> Self {
        Self::new(Given::Sparse(sparse))
    }
}

impl<'a> From<&'a System> for SystemMatrix<'a, f64> {
    fn from(system: &'a System) -> Self {
        let matrix = match system.operator() {
            GridOperator::Separable(separable) => Self::from(separable),
            GridOperator::Stencil(stencil) => Self::from(stencil),
        };
        let origin =
            Origin { discretization: system.discretization(), split: Discretization::splitting };
        Self { origin: Some(origin), ..matrix }
    }
}
