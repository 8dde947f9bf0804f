//! A matrix, and the other forms of it that methods ask for.

use std::sync::OnceLock;

use zolotarev_core::{Matrix, Scalar, Separable, Shape, SparseMatrix, Splitting, Stencil};
use zolotarev_discretize::{Discretization, GridOperator, System};

use crate::methods::Surveys;
use crate::null_space::NullSpace;
use crate::reduction::Reduction;
use crate::{Error, Method, structure, symmetry};

/// Rows that match the separable form this closely are solved as separable. Steps work on the true
/// residual, so a mismatch can cost another cycle but no accuracy.
const SEPARABLE_TOLERANCE: f64 = 1e-12;

/// The matrix of a system, borrowed, with every form derived from it kept for later solves.
///
/// It is made with `from` or `into` out of a reference to a [`Stencil`], a [`Separable`], a
/// [`SparseMatrix`] or an assembled [`System`], and that costs nothing. A sparse matrix is
/// searched for a grid when it is first used, and then solved as a stencil if it has one.
#[derive(Debug)]
pub struct SystemMatrix<'a, T: 'static> {
    given: Given<'a, T>,
    origin: Option<Origin<'a, T>>,
    stencil: OnceLock<Option<Stencil<T>>>,
    separable: OnceLock<Option<Separable<T>>>,
    sparse: OnceLock<SparseMatrix<T>>,
    null_space: OnceLock<Option<NullSpace>>,
    reduced: OnceLock<Option<Box<Reduced<T>>>>,
    is_hermitian: OnceLock<bool>,
    surveys: Surveys,
}

#[derive(Clone, Copy, Debug)]
enum Given<'a, T> {
    Stencil(&'a Stencil<T>),
    Separable(&'a Separable<T>),
    Sparse(&'a SparseMatrix<T>),
    /// The matrix's own `stencil`.
    Owned,
}

/// The problem behind a matrix, which knows its exact splitting.
#[derive(Debug)]
struct Origin<'a, T> {
    discretization: &'a Discretization,
    split: Split<T>,
}

type Reduced<T> = (Reduction, SystemMatrix<'static, T>);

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
            null_space: OnceLock::new(),
            reduced: OnceLock::new(),
            is_hermitian: OnceLock::new(),
            surveys: Surveys::default(),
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

    /// The caller's entries, in their fastest storage. Every reported residual is taken with this.
    pub(crate) fn given(&self) -> &dyn Matrix<T> {
        match self.given {
            Given::Separable(separable) => separable,
            _ => match self.stencil() {
                Some(stencil) => stencil,
                None => self.sparse(),
            },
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
            Given::Sparse(sparse) => {
                self.stencil.get_or_init(|| structure::find_grid(sparse)).as_ref()
            }
            Given::Owned => self.stencil.get()?.as_ref(),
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

    /// The same, only if that is how the caller stored the matrix.
    pub(crate) fn stored_separable(&self) -> Option<&'a Separable<T>> {
        match self.given {
            Given::Separable(separable) => Some(separable),
            _ => None,
        }
    }

    /// Whether the skew part is no more than rounding leaves.
    pub(crate) fn is_hermitian(&self) -> bool {
        *self.is_hermitian.get_or_init(|| match self.given {
            Given::Separable(operator) => symmetry::holds_for_separable(operator),
            _ => self.stencil().map_or_else(
                || symmetry::holds_for_sparse(self.sparse()),
                symmetry::holds_for_stencil,
            ),
        })
    }

    /// The matrix without the unknowns that their own rows fix, if that is another matrix.
    pub(crate) fn reduced(&self) -> Option<(&Reduction, &SystemMatrix<'_, T>)> {
        let reduce = || {
            // Assembly leaves no columns to move, and a separable operator has no such rows.
            let hopeful = self.origin.is_none() && self.separable().is_none();
            let (reduction, stencil) = hopeful.then(|| Reduction::of(self.stencil()?))??;
            Some(Box::new((
                reduction,
                SystemMatrix { stencil: Some(stencil).into(), ..SystemMatrix::new(Given::Owned) },
            )))
        };
        self.reduced.get_or_init(reduce).as_deref().map(|(reduction, matrix)| (reduction, matrix))
    }

    /// -1 if the matrix is written with a negative diagonal, and otherwise 1. Some rows vote, since
    /// those that hold a boundary value may have either sign.
    pub(crate) fn sign(&self) -> f64 {
        const VOTERS: usize = 101;
        let mut votes = 0.0;
        for row in (0..VOTERS).map(|voter| (2 * voter + 1) * self.order() / (2 * VOTERS)) {
            let mut diagonal = 0.0;
            self.given().for_each_in_row(row, &mut |column, value| {
                diagonal += if column == row { value.re() } else { 0.0 };
            });
            votes += diagonal.signum();
        }
        votes.signum()
    }

    pub(crate) fn surveys(&self) -> &Surveys {
        &self.surveys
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

    /// The splitting of this matrix's `stencil`: the problem's own if there is one.
    pub(crate) fn split(&self, stencil: &Stencil<T>) -> Result<Splitting<T>, Error> {
        Ok(match &self.origin {
            Some(Origin { discretization, split }) => split(discretization, stencil)?,
            None => Splitting::of_stencil(stencil),
        })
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
