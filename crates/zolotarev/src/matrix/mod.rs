//! A matrix, and the other forms of it that methods ask for.

mod conversions;
mod update;

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use zolotarev_core::internal::{Embedding, Places};
use zolotarev_core::region::{Rectangle, Region};
use zolotarev_core::{
    Matrix, Operator, Scalar, Separable, Shape, SparseMatrix, Splitting, Stencil,
};
use zolotarev_discretize::Discretization;
use zolotarev_normal::internal::{Entries, Rewritten};
use zolotarev_spectral::internal::diagonal_sign;

use crate::{Error, Method};

/// Rows that match the separable form this closely are solved as separable. Steps work on the true
/// residual, so a mismatch can cost another cycle but no accuracy.
const SEPARABLE_TOLERANCE: f64 = 1e-12;

pub(crate) const NO_GRID: &str =
    "needs a matrix on a grid, and none was found in this one; use auto";

/// The matrix of a system, with every form that is derived from it kept for later solves.
///
/// A [`Stencil`], a [`Separable`], a [`SparseMatrix`] or an assembled [`System`](zolotarev_discretize::System) converts into one
/// at no cost, by reference or by value. A sparse matrix is searched for a grid when it is first
/// used, and then solved as a stencil if it has one.
///
/// So does a `GridOperator`, without its problem's splitting, and a `&Tridiagonal`, which is copied.
///
/// Few programs need to name this type. Make one for a [matrix-free](Self::matrix_free) operator, or
/// where several solvers and analyses of one matrix should share that work. A clone shares it too.
#[derive(Clone, Debug)]
pub struct SystemMatrix<'a, T: Scalar>(Arc<Forms<'a, T>>);

#[derive(Debug)]
struct Forms<'a, T: Scalar> {
    given: Given<'a, T>,
    origin: Option<Origin<'a, T>>,
    derived: Derived<T>,
}

/// No variant both borrows and has a destructor, so a matrix may outlive what it borrows unused.
enum Given<'a, T: Scalar> {
    Borrowed(Entries<'a, T>),
    Owned(Rewritten<T>),
    BorrowedAction(&'a (dyn Operator<T> + Sync)),
    Action(Arc<dyn Operator<T> + Send + Sync>),
}

impl<T: Scalar> Given<'_, T> {
    fn entries(&self) -> Option<Entries<'_, T>> {
        match self {
            Self::Borrowed(entries) => Some(*entries),
            Self::Owned(matrix) => Some(matrix.entries()),
            _ => None,
        }
    }
}

impl<T: Scalar> fmt::Debug for Given<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries().fmt(f)
    }
}

#[derive(Debug, Default)]
struct Derived<T> {
    stencil: OnceLock<Option<Stencil<T>>>,
    embedding: OnceLock<Option<Embedding<T>>>,
    separable: OnceLock<Option<Separable<T>>>,
    sparse: OnceLock<SparseMatrix<T>>,
    is_hermitian: OnceLock<bool>,
    surveys: Surveys,
}

/// Spectra that several methods need.
#[derive(Debug, Default)]
pub(crate) struct Surveys {
    /// Those of the Jacobi matrices for the lines along each axis, and for points.
    pub(crate) jacobi: [OnceLock<Region>; 4],
    /// The field of values of `F + G` in the Hermitian and skew-Hermitian splittings.
    pub(crate) splitting: OnceLock<Rectangle>,
}

/// The problem behind a matrix, which knows its exact splitting.
#[derive(Clone, Debug)]
struct Origin<'a, T> {
    discretization: Cow<'a, Discretization>,
    split: Split<T>,
}

type Split<T> =
    fn(&Discretization, &Stencil<T>) -> Result<Splitting<T>, zolotarev_discretize::Error>;

/// The value in `slot`, computed with no lock held: a thread of the pool that waits for its own tasks
/// takes up others, which may ask for the same value.
pub(crate) fn cached<V>(slot: &OnceLock<V>, compute: impl FnOnce() -> V) -> &V {
    slot.get().unwrap_or_else(|| {
        let value = compute();
        slot.get_or_init(|| value)
    })
}

impl<'a, T: Scalar> SystemMatrix<'a, T> {
    fn new(given: Given<'a, T>, origin: Option<Origin<'a, T>>) -> Self {
        Self(Arc::new(Forms { given, origin, derived: Derived::default() }))
    }

    /// An operator that is known only by its action. It takes a Krylov method, and the caller's own
    /// step or preconditioner.
    pub fn matrix_free(operator: &'a (impl Operator<T> + Sync)) -> Self {
        Self::new(Given::BorrowedAction(operator), None)
    }

    /// The same by value, which a solver can also be [updated](crate::Solver::update) to.
    pub fn owned_matrix_free(operator: impl Operator<T> + Send + Sync + 'static) -> Self {
        Self::new(Given::Action(Arc::new(operator)), None)
    }

    /// The number of unknowns.
    pub fn order(&self) -> usize {
        self.0.given.entries().map_or_else(|| self.operator(), |given| given.matrix()).order()
    }

    /// The grid of unknowns, if the matrix has one.
    pub fn shape(&self) -> Option<Shape> {
        match self.0.given.entries()? {
            Entries::Separable(separable) => Some(separable.shape()),
            _ => self.stencil().map(Stencil::shape),
        }
    }

    /// The operator, in its fastest storage. Every reported residual is taken with this.
    pub fn operator(&self) -> &dyn Operator<T> {
        match &self.0.given {
            Given::BorrowedAction(action) => *action,
            Given::Action(action) => &**action,
            _ => self.entries().expect("only an action has no entries"),
        }
    }

    /// The same with its entries, unless it is matrix-free.
    pub fn entries(&self) -> Result<&dyn Matrix<T>, Error> {
        self.stored().map(Entries::matrix)
    }

    /// The stencil, if the matrix has a grid.
    pub fn stencil(&self) -> Option<&Stencil<T>> {
        let slot = &self.0.derived.stencil;
        match self.0.given.entries()? {
            Entries::Stencil(stencil) => Some(stencil),
            Entries::Separable(rows) => cached(slot, || Stencil::from_rows(rows).ok()).as_ref(),
            Entries::Sparse(sparse) => cached(slot, || Stencil::detect(sparse)).as_ref(),
        }
    }

    /// The one-dimensional factors, if the conditioned parts commute.
    pub fn separable(&self) -> Option<&Separable<T>> {
        let detect = || Separable::detect(self.stencil()?, SEPARABLE_TOLERANCE);
        match self.0.given.entries()? {
            Entries::Separable(separable) => Some(separable),
            // Assembly has looked already.
            _ if self.0.origin.is_some() => None,
            _ => cached(&self.0.derived.separable, detect).as_ref(),
        }
    }

    /// The entries in compressed rows, unless the operator is matrix-free.
    pub fn sparse(&self) -> Result<&SparseMatrix<T>, Error> {
        match self.0.given.entries() {
            Some(Entries::Sparse(sparse)) => Ok(sparse),
            _ => self.entries().map(|a| cached(&self.0.derived.sparse, || a.to_sparse())),
        }
    }

    /// Whether the entries are known, and their skew part is no more than rounding leaves.
    pub fn is_hermitian(&self) -> bool {
        *cached(&self.0.derived.is_hermitian, || self.stored().is_ok_and(Entries::is_hermitian))
    }

    pub(crate) fn note_hermitian(&self, is_hermitian: bool) {
        self.0.derived.is_hermitian.get_or_init(|| is_hermitian);
    }

    pub(crate) fn stored(&self) -> Result<Entries<'_, T>, Error> {
        match self.0.given.entries().ok_or(Error::MatrixFree)? {
            given @ Entries::Sparse(_) => Ok(self.stencil().map_or(given, Entries::Stencil)),
            given => Ok(given),
        }
    }

    pub(crate) fn is_matrix_free(&self) -> bool {
        self.0.given.entries().is_none()
    }

    /// A copy, for a step that applies the operator within itself.
    pub(crate) fn owned(&self) -> Result<Arc<dyn Operator<T> + Send + Sync>, Error> {
        Ok(Arc::new(self.stored()?.owned()))
    }

    pub(crate) fn discretization(&self) -> Option<&Discretization> {
        self.0.origin.as_ref().map(|origin| &*origin.discretization)
    }

    /// The stencil, for a method that cannot do without.
    pub(crate) fn stencil_for(&self, method: Method) -> Result<&Stencil<T>, Error> {
        self.stencil().ok_or(Error::NotApplicable { method, reason: NO_GRID })
    }

    /// The matrix on a grid, with the places of its unknowns if solid cells were left out.
    pub(crate) fn on_grid(&self) -> Option<(&Stencil<T>, Option<&Arc<Places>>)> {
        let found = || cached(&self.0.derived.embedding, || Embedding::find(self.sparse().ok()?));
        let embedded = || found().as_ref().map(|found| (&found.stencil, Some(&found.places)));
        self.stencil().map(|stencil| (stencil, None)).or_else(embedded)
    }

    /// -1 if the matrix is written with a negative diagonal, and otherwise 1.
    pub(crate) fn sign(&self) -> f64 {
        self.entries().map_or(1.0, diagonal_sign)
    }

    /// Refuses `work` at once if even the least that a hierarchy or an analysis takes is not there.
    pub(crate) fn check_room(&self, work: &'static str) -> Result<(), Error> {
        const LEAST_PER_UNKNOWN: usize = 10;
        let bytes = self.order().saturating_mul(LEAST_PER_UNKNOWN * size_of::<T>());
        Error::check_memory(work, bytes, "use a coarser grid, or a larger machine")
    }

    pub(crate) fn surveys(&self) -> &Surveys {
        &self.0.derived.surveys
    }

    /// The splitting of this matrix's `stencil`: the problem's own if there is one.
    pub(crate) fn split(&self, stencil: &Stencil<T>) -> Result<Splitting<T>, Error> {
        Ok(match &self.0.origin {
            Some(Origin { discretization, split }) => split(discretization, stencil)?,
            None => Splitting::of_stencil(stencil),
        })
    }
}
