//! Arnoldi's estimate of the outer eigenvalues of any operator.
//!
//! `m` steps cost `m` products and `O(m² n)` operations, and keep `m + 2` vectors, each
//! orthogonalised twice by classical Gram-Schmidt. Ritz values lie in the field of values; if the
//! operator is far from normal they trace that more than the spectrum. For the eigenvalues nearest
//! a shift, pass an operator that solves with the shifted matrix.

use zolotarev_core::internal::check_vector;
use zolotarev_core::region::Polygon;
use zolotarev_core::{Complex64, Operator, Scalar, Space};
use zolotarev_direct::dense;
use zolotarev_direct::internal::Basis;
use zolotarev_kernels::internal::copied;

use crate::error::check;
use crate::lanczos::{Action, finite_length, start_vector, to_unit_length};
use crate::{Error, Estimate};

/// Settings for Arnoldi's method. The same operator always gives the same estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arnoldi {
    steps: usize,
}

/// The eigenvalues of an operator's projection on a Krylov space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RitzValues {
    /// One for each step, ascending by real part. A real operator gives exact conjugate pairs.
    pub values: Vec<Complex64>,
    /// For each value `θ`, the norm of `A x - θ x` for its Ritz vector of unit length.
    pub residuals: Vec<f64>,
}

impl RitzValues {
    /// The convex hull of the values.
    pub fn hull(&self) -> Result<Polygon, Error> {
        Ok(Polygon::hull(self.values.iter().copied())?)
    }
}

impl Arnoldi {
    /// Takes so many steps, or fewer if the Krylov space closes first.
    pub fn new(steps: usize) -> Self {
        Self { steps }
    }

    /// The Ritz values from a fixed, noisy start vector.
    pub fn ritz_values<T: Scalar>(
        &self,
        operator: &(impl Operator<T> + ?Sized),
    ) -> Result<Estimate<RitzValues>, Error> {
        self.ritz_values_from(operator, &start_vector(operator.order())?)
    }

    /// The Ritz values from `start`, which must not be zero.
    pub fn ritz_values_from<T: Scalar>(
        &self,
        operator: &(impl Operator<T> + ?Sized),
        start: &[T],
    ) -> Result<Estimate<RitzValues>, Error> {
        check_vector("start vector", start, operator.order())?;
        self.run(copied(start), operator.space(), &mut |x, y| operator.apply(x, y)).map(Estimate)
    }

    pub(crate) fn run<T: Scalar>(
        &self,
        mut start: Vec<T>,
        space: &dyn Space,
        apply: Action<'_, T>,
    ) -> Result<RitzValues, Error> {
        let _span = tracing::debug_span!("arnoldi", order = start.len(), self.steps).entered();
        check("number of steps", self.steps as f64, self.steps > 0, "at least 1")?;
        let length = to_unit_length(space, &mut start)?;
        check("length of the start vector", length, length > 0.0, "positive")?;
        let mut whole_order = [start.len() as f64];
        space.complete(&mut whole_order);
        let most = self.steps.min(whole_order[0] as usize);

        let (mut basis, mut next) = (Basis::new(start.len(), most + 1), start);
        while basis.push(space, &next) && basis.rank() <= most {
            apply(basis.newest(), &mut next);
            finite_length(space, &next)?;
        }
        let (hessenberg, coupling) = basis.hessenberg();
        let eigen = dense::eigen(hessenberg.view())?;
        let last = eigen.vectors.row(hessenberg.nrows() - 1);
        let residuals = last.iter().map(|entry| coupling * entry.norm()).collect();
        Ok(RitzValues { values: eigen.values, residuals })
    }
}
