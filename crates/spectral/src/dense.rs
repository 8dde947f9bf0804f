//! All the eigenvalues of a small operator, by the QR algorithm, ascending by real part.
//!
//! They are exact for a matrix within rounding of the given one. They are estimates all the same,
//! since rounding can move the eigenvalues of a convection operator in the first digit.

use ndarray::{Array2, ShapeBuilder};
use zolotarev_core::{Complex64, Matrix, Operator, Preconditioner, Scalar};
use zolotarev_direct::dense;
use zolotarev_kernels::internal::filled;

use crate::error::check_order;
use crate::matrix::{entries, similarity};
use crate::{Error, Estimate};

/// The largest order that is accepted; it takes some minutes.
pub const MAX_ORDER: usize = 4096;

/// The eigenvalues of a matrix.
///
/// The similarity of [`matrix::starke`](crate::matrix::starke) is applied first, which makes those
/// of separable convection operators accurate.
pub fn eigenvalues<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<Estimate<Vec<Complex64>>, Error> {
    check_small(matrix.order())?;
    spectrum(&similarity::balanced(&entries(matrix)?)?.to_dense())
}

/// The eigenvalues of an operator that is known by its action.
pub fn operator_eigenvalues<T: Scalar>(
    operator: &(impl Operator<T> + ?Sized),
) -> Result<Estimate<Vec<Complex64>>, Error> {
    spectrum(&columns(operator.order(), |x, y| operator.apply(x, y))?)
}

/// The eigenvalues of `I - M⁻¹ A`, which takes one error of the iteration
/// `x ← x + M⁻¹ (b - A x)` to the next. The preconditioner `M⁻¹` must be linear and fixed.
pub fn iteration_eigenvalues<T: Scalar>(
    operator: &(impl Operator<T> + ?Sized),
    preconditioner: &mut dyn Preconditioner<T>,
) -> Result<Estimate<Vec<Complex64>>, Error> {
    let mut product = Vec::new();
    spectrum(&columns(operator.order(), |x, y| {
        product.resize(x.len(), T::ZERO);
        operator.apply(x, &mut product);
        preconditioner.precondition(&product, y);
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = x - *y);
    })?)
}

/// Henrici's departure from normality over the Frobenius norm, `√(1 - Σ|λ|² / Σ|aᵢⱼ|²)`.
///
/// It is 0 for a normal matrix, to about 1e-7, and 1 for a nilpotent one.
pub fn departure_from_normality<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<f64, Error> {
    let (values, norm) = (eigenvalues(matrix)?, crate::measures::frobenius(&entries(matrix)?));
    let normal: f64 = values.iter().map(|value| (value.norm() / norm).powi(2)).sum();
    Ok(if normal < 1.0 { (1.0 - normal).sqrt() } else { 0.0 })
}

fn check_small(order: usize) -> Result<(), Error> {
    if order > MAX_ORDER { Err(Error::TooLarge { order }) } else { check_order(order) }
}

/// The matrix of a linear map, from its action on the unit vectors.
fn columns<T: Scalar>(
    order: usize,
    mut apply: impl FnMut(&[T], &mut [T]),
) -> Result<Array2<T>, Error> {
    check_small(order)?;
    let (mut unit, mut entries) = (vec![T::ZERO; order], filled(T::ZERO, order * order));
    for (index, column) in entries.chunks_exact_mut(order).enumerate() {
        unit[index] = T::ONE;
        apply(&unit, column);
        unit[index] = T::ZERO;
    }
    Ok(Array2::from_shape_vec((order, order).f(), entries).expect("there are order² entries"))
}

fn spectrum<T: Scalar>(a: &Array2<T>) -> Result<Estimate<Vec<Complex64>>, Error> {
    // Rounding would split the repeated eigenvalues of a Hermitian matrix into complex pairs.
    let is_mirrored = |(&x, &y): (&T, &T)| (x - y.conj()).abs() <= 1e-13 * x.abs();
    Ok(Estimate(match a.iter().zip(a.t()).all(is_mirrored) {
        true => dense::hermitian_eigenvalues(a.view())?.into_iter().map(Into::into).collect(),
        false => dense::eigenvalues(a.view())?,
    }))
}
