//! What several methods need to know of a matrix, found once.

use std::sync::OnceLock;

use zolotarev_core::region::{Rectangle, Region};
use zolotarev_core::{Complex64, Scalar, SparseMatrix, Stencil};

use crate::{Error, SystemMatrix};

/// Up to this order, Lanczos's method and sparse factorisations bound a spectrum in about a second.
const QUICK_ORDER: usize = 10_000;

#[derive(Debug, Default)]
pub(crate) struct Surveys {
    /// The Jacobi spectra for the lines along each axis, and for points.
    pub(super) jacobi: [OnceLock<Region>; 4],
    /// The field of values of `F + G` in the Hermitian and skew-Hermitian splittings.
    pub(super) splitting: OnceLock<Rectangle>,
    /// Copies for complex parameters on a real system. Steps borrow them.
    complex_stencil: OnceLock<Stencil<Complex64>>,
    complex_sparse: OnceLock<SparseMatrix<Complex64>>,
}

impl Surveys {
    pub(super) fn complex_stencil<T: Scalar>(
        &self,
        stencil: &Stencil<T>,
    ) -> Result<&Stencil<Complex64>, Error> {
        cached(&self.complex_stencil, || Ok(stencil.map(Into::into)?))
    }

    pub(super) fn complex_sparse<T: Scalar>(
        &self,
        sparse: &SparseMatrix<T>,
    ) -> &SparseMatrix<Complex64> {
        self.complex_sparse.get_or_init(|| sparse.map(|_, _, value| value.into()))
    }
}

pub(super) fn cached<V>(
    slot: &OnceLock<V>,
    compute: impl FnOnce() -> Result<V, Error>,
) -> Result<&V, Error> {
    match slot.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| slot.get_or_init(|| value)),
    }
}

/// Whether the spectra of the relaxations and splittings cost little next to a solve.
pub(super) fn is_quickly_surveyed<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> bool {
    let has_short_lines = |extents: [usize; 3]| extents.iter().all(|&n| n <= QUICK_ORDER);
    matrix.order() <= QUICK_ORDER
        || matrix.null_space().is_none()
            && matrix
                .separable()
                .is_some_and(|operator| has_short_lines(operator.shape().extents()))
}
