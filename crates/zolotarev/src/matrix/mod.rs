//! A matrix, and the other forms of it that methods ask for.

mod conversions;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use zolotarev_core::{Matrix, Scalar, Separable, Shape, SparseMatrix, Splitting, Stencil};
use zolotarev_discretize::Discretization;

use crate::methods::Surveys;
use crate::null_space::NullSpace;
use crate::reduction::Reduction;
use crate::{Error, Method, structure, symmetry};

/// Rows that match the separable form this closely are solved as separable. Steps work on the true
/// residual, so a mismatch can cost another cycle but no accuracy.
const SEPARABLE_TOLERANCE: f64 = 1e-12;

/// The matrix of a system, with every form that is derived from it kept for later solves.
///
/// A [`Stencil`], a [`Separable`], a [`SparseMatrix`] or an assembled [`System`](zolotarev_discretize::System) converts into one
/// at no cost, by reference or by value. A sparse matrix is searched for a grid when it is first
/// used, and then solved as a stencil if it has one.
///
/// So does a `GridOperator`, without its problem's splitting, and a `&Tridiagonal`, which is copied.
///
/// Few programs need to name this type. Make one, and pass references to it, where several solvers
/// and analyses of one matrix should share that work. A clone shares it too.
#[derive(Clone, Debug)]
pub struct SystemMatrix<'a, T: Scalar>(Arc<Forms<'a, T>>);

#[derive(Debug)]
struct Forms<'a, T: Scalar> {
    given: Given<'a, T>,
    origin: Option<Origin<'a, T>>,
    stencil: OnceLock<Option<Stencil<T>>>,
    separable: OnceLock<Option<Separable<T>>>,
    sparse: OnceLock<SparseMatrix<T>>,
    null_space: OnceLock<Option<NullSpace>>,
    reduced: OnceLock<Option<(Reduction, SystemMatrix<'static, T>)>>,
    is_hermitian: OnceLock<bool>,
    surveys: Surveys,
}

#[derive(Debug)]
enum Given<'a, T: Scalar> {
    Stencil(Cow<'a, Stencil<T>>),
    Separable(Cow<'a, Separable<T>>),
    Sparse(Cow<'a, SparseMatrix<T>>),
}

/// The problem behind a matrix, which knows its exact splitting.
#[derive(Debug)]
struct Origin<'a, T> {
    discretization: Cow<'a, Discretization>,
    split: Split<T>,
}

type Split<T> =
    fn(&Discretization, &Stencil<T>) -> Result<Splitting<T>, zolotarev_discretize::Error>;

impl<'a, T: Scalar> SystemMatrix<'a, T> {
    fn new(given: Given<'a, T>, origin: Option<Origin<'a, T>>) -> Self {
        Self(Arc::new(Forms {
            given,
            origin,
            stencil: OnceLock::new(),
            separable: OnceLock::new(),
            sparse: OnceLock::new(),
            null_space: OnceLock::new(),
            reduced: OnceLock::new(),
            is_hermitian: OnceLock::new(),
            surveys: Surveys::default(),
        }))
    }

    /// The number of unknowns.
    pub fn order(&self) -> usize {
        self.given().order()
    }

    /// The grid of unknowns, if the matrix has one.
    pub fn shape(&self) -> Option<Shape> {
        match &self.0.given {
            Given::Separable(separable) => Some(separable.shape()),
            _ => self.stencil().map(Stencil::shape),
        }
    }

    /// The caller's entries, in their fastest storage. Every reported residual is taken with this.
    pub(crate) fn given(&self) -> &dyn Matrix<T> {
        match &self.0.given {
            Given::Separable(separable) => &**separable,
            _ => match self.stencil() {
                Some(stencil) => stencil,
                None => self.sparse(),
            },
        }
    }

    pub(crate) fn discretization(&self) -> Option<&Discretization> {
        self.0.origin.as_ref().map(|origin| &*origin.discretization)
    }

    pub(crate) fn stencil(&self) -> Option<&Stencil<T>> {
        match &self.0.given {
            Given::Stencil(stencil) => Some(stencil),
            Given::Separable(rows) => {
                self.0.stencil.get_or_init(|| Stencil::from_rows(&**rows).ok()).as_ref()
            }
            Given::Sparse(sparse) => {
                self.0.stencil.get_or_init(|| structure::find_grid(sparse)).as_ref()
            }
        }
    }

    /// The stencil, for a method that cannot do without.
    pub(crate) fn stencil_for(&self, method: Method) -> Result<&Stencil<T>, Error> {
        let reason = "needs a matrix on a grid, and none was found in this one; use auto";
        self.stencil().ok_or(Error::NotApplicable { method, reason })
    }

    /// The one-dimensional factors, if the conditioned parts commute.
    pub(crate) fn separable(&self) -> Option<&Separable<T>> {
        match &self.0.given {
            Given::Separable(separable) => Some(separable),
            // Assembly has looked already.
            _ if self.0.origin.is_some() => None,
            _ => (self.0.separable)
                .get_or_init(|| Separable::detect(self.stencil()?, SEPARABLE_TOLERANCE))
                .as_ref(),
        }
    }

    /// The same, only if that is how the caller stored the matrix.
    pub(crate) fn stored_separable(&self) -> Option<&Separable<T>> {
        match &self.0.given {
            Given::Separable(separable) => Some(separable),
            _ => None,
        }
    }

    /// Whether the skew part is no more than rounding leaves.
    pub(crate) fn is_hermitian(&self) -> bool {
        *self.0.is_hermitian.get_or_init(|| match &self.0.given {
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
            let hopeful = self.0.origin.is_none() && self.separable().is_none();
            let (reduction, stencil) = hopeful.then(|| Reduction::of(self.stencil()?))??;
            Some((reduction, SystemMatrix::from(stencil)))
        };
        self.0.reduced.get_or_init(reduce).as_ref().map(|(reduction, matrix)| (reduction, matrix))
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

    /// Refuses `work` at once if even the least that a hierarchy or an analysis takes is not there.
    pub(crate) fn check_room(&self, work: &'static str) -> Result<(), Error> {
        const LEAST_PER_UNKNOWN: usize = 10;
        let bytes = self.order().saturating_mul(LEAST_PER_UNKNOWN * size_of::<T>());
        Error::check_memory(work, bytes, "use a coarser grid, or a larger machine")
    }

    pub(crate) fn surveys(&self) -> &Surveys {
        &self.0.surveys
    }

    pub(crate) fn sparse(&self) -> &SparseMatrix<T> {
        match &self.0.given {
            Given::Sparse(sparse) => sparse,
            _ => self.0.sparse.get_or_init(|| self.given().to_sparse()),
        }
    }

    pub(crate) fn null_space(&self) -> Option<&NullSpace> {
        self.0.null_space.get_or_init(|| NullSpace::find(self)).as_ref()
    }

    /// The splitting of this matrix's `stencil`: the problem's own if there is one.
    pub(crate) fn split(&self, stencil: &Stencil<T>) -> Result<Splitting<T>, Error> {
        Ok(match &self.0.origin {
            Some(Origin { discretization, split }) => split(discretization, stencil)?,
            None => Splitting::of_stencil(stencil),
        })
    }
}
