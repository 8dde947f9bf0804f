//! Arnoldi's estimate of the outer eigenvalues of any operator.
//!
//! `m` steps cost `m` products and `O(m² n)` operations, and keep `m + 1` vectors, each
//! orthogonalised twice by classical Gram-Schmidt. Ritz values lie in the field of values; if the
//! operator is far from normal they trace that more than the spectrum. For the eigenvalues nearest
//! a shift, pass an operator that solves with the shifted matrix.

use ndarray::{Array2, s};
use zolotarev_core::internal::check_vector;
use zolotarev_core::region::Polygon;
use zolotarev_core::{Complex64, Operator, Scalar, Space};
use zolotarev_direct::dense;
use zolotarev_kernels::{vector, zeros};

use crate::error::check;
use crate::lanczos::{Action, start_vector, to_unit_length};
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
        self.run(start.to_vec(), operator.space(), &mut |x, y| operator.apply(x, y)).map(Estimate)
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

        let (mut basis, mut hessenberg) = (vec![start], Array2::<T>::zeros((most + 1, most)));
        for step in 0..most {
            let mut next = zeros(basis[0].len());
            apply(&basis[step], &mut next);
            let vectors: Vec<&[T]> = basis.iter().map(Vec::as_slice).collect();
            let mut products = vec![T::ZERO; step + 1];
            for _ in 0..2 {
                space.dots(&vectors, &next, &mut products);
                for (entry, product) in hessenberg.column_mut(step).iter_mut().zip(&mut products) {
                    *entry += *product;
                    *product = -*product;
                }
                vector::combine(&products, &vectors, T::ONE, &mut next);
            }
            let length = to_unit_length(space, &mut next)?;
            let size = hessenberg.column(step).fold(0.0, |most: f64, entry| most.max(entry.abs()));
            hessenberg[[step + 1, step]] = T::from(length);
            basis.push(next);
            if length <= 64.0 * f64::EPSILON * size {
                break;
            }
        }
        let m = basis.len() - 1;
        let eigen = dense::eigen(hessenberg.slice(s![..m, ..m]))?;
        let residual = |last: &Complex64| hessenberg[[m, m - 1]].abs() * last.norm();
        let residuals = eigen.vectors.row(m - 1).iter().map(residual).collect();
        Ok(RitzValues { values: eigen.values, residuals })
    }
}
