//! Ritz values of a pencil on Krylov spaces and on the columns of a factor, and the norm of a
//! Hermitian operator.

use ndarray::{Array2, ArrayView2};
use zolotarev_core::{Complex64, Matrix, Scalar};
use zolotarev_direct::{self as direct, dense};
use zolotarev_kernels::vector;

use crate::shifted::{Pencil, Shifted};
use crate::{Error, block};

/// Orthonormal vectors, by classical Gram-Schmidt applied twice.
pub(crate) struct Basis<T> {
    order: usize,
    entries: Vec<T>,
}

impl<T: Scalar> Basis<T> {
    pub(crate) fn new(order: usize, capacity: usize) -> Self {
        Self { order, entries: Vec::with_capacity(order * capacity) }
    }

    pub(crate) fn view(&self) -> ArrayView2<'_, T> {
        block::view(self.order, &self.entries)
    }

    fn last(&self) -> &[T] {
        &self.entries[self.entries.len() - self.order..]
    }

    /// Adds the new direction in `x` and returns its length, unless rounding has swamped it.
    pub(crate) fn push(&mut self, x: &[T]) -> Option<f64> {
        let (start, before) = (self.entries.len(), block::norm(x));
        self.entries.extend_from_slice(x);
        let (known, x) = self.entries.split_at_mut(start);
        let known: Vec<_> = known.chunks(self.order).collect();
        let mut weights = vec![T::ZERO; known.len()];
        for _ in 0..2 {
            vector::dots(&known, x, &mut weights);
            weights.iter_mut().for_each(|weight| *weight = -*weight);
            vector::combine(&weights, &known, T::ONE, x);
        }
        let length = block::norm(x);
        if length.is_normal() && length > 1e-13 * before {
            vector::scale(T::from(length.recip()), x);
            Some(length)
        } else {
            self.entries.truncate(start);
            None
        }
    }

    /// A Krylov space of up to `size` dimensions, from a random vector.
    fn krylov(
        order: usize,
        size: usize,
        apply: impl Fn(ArrayView2<'_, T>) -> Result<Array2<T>, Error>,
    ) -> Result<Self, Error> {
        let mut basis = Self::new(order, size);
        let mut next = block::random(order, 1, 1);
        while basis.push(block::entries(&next)).is_some() && basis.view().ncols() < size {
            next = apply(block::view(order, basis.last()))?;
        }
        Ok(basis)
    }

    /// `(Q* E Q)⁻¹ Q* A Q`, unless an indefinite `E` makes the first factor singular.
    pub(crate) fn project(&self, pencil: &Pencil<T>) -> Result<Option<Array2<T>>, Error> {
        let q = self.view();
        let a = block::inner(q, pencil.times_a(q).view());
        if pencil.mass.is_none() {
            return Ok(Some(a));
        }
        match dense::lu(block::inner(q, pencil.times_mass(q).view()).view()) {
            Ok(mass) => Ok(Some(mass.solve_columns(a.view())?)),
            Err(direct::Error::Singular { .. }) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn ritz_values(&self, pencil: &Pencil<T>) -> Result<Vec<Complex64>, Error> {
        let Some(projected) = self.project(pencil)? else { return Ok(Vec::new()) };
        // Rounding splits close real eigenvalues into pairs.
        let tidy = |z: Complex64| if z.im.abs() <= 1e-8 * z.re.abs() { z.re.into() } else { z };
        Ok(dense::eigenvalues(projected.view())?.into_iter().map(tidy).collect())
    }
}

/// Up to `count` Ritz values, which favour the outside of the spectrum.
pub(crate) fn outer<T: Scalar>(pencil: &Pencil<T>, count: usize) -> Result<Vec<Complex64>, Error> {
    // The diagonal of E stands in for E, whose inverse the caller's solver does not offer.
    let mut weights = pencil.mass.as_ref().map(Matrix::main_diagonal);
    for weight in weights.iter_mut().flatten() {
        *weight = if *weight == T::ZERO { T::ONE } else { T::ONE / *weight };
    }
    let basis = Basis::krylov(pencil.order(), count, |x| {
        let mut y = pencil.times_a(x);
        if let Some(weights) = &weights {
            vector::multiply(weights, block::entries_mut(&mut y));
        }
        Ok(y)
    });
    basis?.ritz_values(pencil)
}

/// Up to `count` Ritz values, which favour the eigenvalues near the pole of `inverse`.
pub(crate) fn inner<T: Scalar>(
    pencil: &Pencil<T>,
    inverse: &Shifted,
    count: usize,
) -> Result<Vec<Complex64>, Error> {
    let basis = Basis::krylov(pencil.order(), count, |x| {
        let mut y = pencil.times_mass(x);
        inverse.solve(y.view_mut()).map(|()| y)
    });
    basis?.ritz_values(pencil)
}

/// The 2-norm of a Hermitian operator, by Lanczos's method from a random vector.
///
/// It is good to four digits; if the steps run out first, the error bound is added to it.
pub(crate) fn hermitian_norm<T: Scalar>(
    order: usize,
    apply: impl Fn(&[T]) -> Vec<T>,
) -> Result<f64, Error> {
    const FEWEST: usize = 8;
    const MOST: usize = 60;
    let mut basis = Basis::new(order, FEWEST);
    basis.push(block::entries(&block::random(order, 1, 2)));
    let mut tridiagonal = Array2::<f64>::zeros((MOST + 1, MOST + 1));
    let mut size = 0;
    loop {
        let next = apply(basis.last());
        if vector::first_non_finite(&next).is_some() {
            return Ok(f64::INFINITY);
        }
        tridiagonal[[size, size]] = vector::dot(basis.last(), &next).re();
        let coupling = basis.push(&next).unwrap_or(0.0);
        size += 1;
        (tridiagonal[[size, size - 1]], tridiagonal[[size - 1, size]]) = (coupling, coupling);
        if size >= FEWEST || coupling == 0.0 {
            let eigen = dense::hermitian_eigen(tridiagonal.slice(ndarray::s![..size, ..size]))?;
            let top = if -eigen.values[0] > eigen.values[size - 1] { 0 } else { size - 1 };
            let norm = eigen.values[top].abs();
            let error = coupling * eigen.vectors[[size - 1, top]].abs();
            if error <= 1e-4 * norm {
                return Ok(norm);
            } else if size == MOST {
                return Ok(norm + error);
            }
        }
    }
}
