//! Ritz values of a pencil on Krylov spaces and on the columns of a factor, and the norm of a
//! Hermitian operator.

use ndarray::{Array2, ArrayView2};
use zolotarev_core::{Complex64, Matrix, Scalar, SingleProcess};
use zolotarev_direct::internal::Basis;
use zolotarev_direct::{self as direct, dense};
use zolotarev_kernels::vector;

use crate::shifted::{Pencil, Shifted};
use crate::{Error, block};

/// `(Q* E Q)⁻¹ Q* A Q`, unless an indefinite `E` makes the first factor singular.
pub(crate) fn project<T: Scalar>(
    pencil: &Pencil<T>,
    q: ArrayView2<'_, T>,
) -> Result<Option<Array2<T>>, Error> {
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

/// The Ritz values on a Krylov space of up to `count` dimensions, from a random vector.
fn on_krylov_space<T: Scalar>(
    pencil: &Pencil<T>,
    count: usize,
    apply: impl Fn(ArrayView2<'_, T>) -> Result<Array2<T>, Error>,
) -> Result<Vec<Complex64>, Error> {
    let order = pencil.order();
    let (mut basis, mut next) = (Basis::new(order, count), block::random(order, 1, 1));
    while basis.push(&SingleProcess, block::entries(&next)) && basis.rank() < count {
        next = apply(block::view(order, basis.newest()))?;
    }
    let Some(projected) = project(pencil, basis.view())? else { return Ok(Vec::new()) };
    // Rounding splits close real eigenvalues into pairs.
    let tidy = |z: Complex64| if z.im.abs() <= 1e-8 * z.re.abs() { z.re.into() } else { z };
    Ok(dense::eigenvalues(projected.view())?.into_iter().map(tidy).collect())
}

/// Up to `count` Ritz values, which favour the outside of the spectrum.
pub(crate) fn outer<T: Scalar>(pencil: &Pencil<T>, count: usize) -> Result<Vec<Complex64>, Error> {
    // The diagonal of E stands in for E, whose inverse the caller's solver does not offer.
    let mut weights = pencil.mass.as_ref().map(Matrix::main_diagonal);
    for weight in weights.iter_mut().flatten() {
        *weight = if *weight == T::ZERO { T::ONE } else { T::ONE / *weight };
    }
    on_krylov_space(pencil, count, |x| {
        let mut y = pencil.times_a(x);
        if let Some(weights) = &weights {
            vector::multiply(weights, block::entries_mut(&mut y));
        }
        Ok(y)
    })
}

/// Up to `count` Ritz values, which favour the eigenvalues near the pole of `inverse`.
pub(crate) fn inner<T: Scalar>(
    pencil: &Pencil<T>,
    inverse: &Shifted,
    count: usize,
) -> Result<Vec<Complex64>, Error> {
    on_krylov_space(pencil, count, |x| {
        let mut y = pencil.times_mass(x);
        inverse.solve(y.view_mut()).map(|()| y)
    })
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
    basis.push(&SingleProcess, block::entries(&block::random::<T>(order, 1, 2)));
    loop {
        let (next, size) = (apply(basis.newest()), basis.rank());
        if vector::first_non_finite(&next).is_some() {
            return Ok(f64::INFINITY);
        }
        let is_closed = !basis.push(&SingleProcess, &next);
        if size >= FEWEST || is_closed {
            // But for rounding, the projection is real and symmetric.
            let (h, coupling) = basis.hessenberg();
            let entry = |(i, j): (usize, usize)| h[[i.max(j), i.min(j)]].re();
            let eigen = dense::hermitian_eigen(Array2::from_shape_fn(h.dim(), entry).view())?;
            let top = if -eigen.values[0] > eigen.values[size - 1] { 0 } else { size - 1 };
            let norm = eigen.values[top].abs();
            let error = coupling * eigen.vectors[[size - 1, top]].abs();
            if is_closed || error <= 1e-4 * norm {
                return Ok(norm);
            } else if size == MOST {
                return Ok(norm + error);
            }
        }
    }
}
