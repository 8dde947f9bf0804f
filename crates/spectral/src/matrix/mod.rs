//! Proven enclosures for any sparse matrix or stencil.
//!
//! Each bound is located by Lanczos's method and proven by a sparse Cholesky factorisation, about
//! three for each side of a rectangle or polygon. Where that costs too much, use
//! [`Lanczos`](crate::Lanczos), [`gerschgorin`](crate::gerschgorin), or the modules for
//! [`tridiagonal`](crate::tridiagonal) and [`separable`](crate::separable) matrices.

mod parts;
pub(crate) mod similarity;

use zolotarev_core::region::{Interval, Polygon, Rectangle};
use zolotarev_core::{Matrix, Scalar, SparseMatrix};
use zolotarev_kernels::internal::collected;

pub(crate) use self::parts::Parts;
use crate::field::{self, Field, allowed_spread, extremes, weight_from};
use crate::search::Goal;
use crate::{Enclosure, Error, WeightedField};

/// The eigenvalues of the Hermitian part `(A + A*)/2`, which are those of `A` if it is Hermitian.
pub fn hermitian_part<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    Ok(Enclosure(Parts::exact(&entries(matrix)?)?.real_parts(Goal::relative(accuracy)?)?))
}

/// The eigenvalues of the skew-Hermitian part `(A - A*)/2`, over `i`.
pub fn skew_part<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    Ok(Enclosure(Parts::exact(&entries(matrix)?)?.imaginary_parts(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle, [`hermitian_part`] by [`skew_part`]. It holds the field of values.
pub fn bendixson<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    Ok(Enclosure(Parts::exact(&entries(matrix)?)?.rectangle(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle after a diagonal similarity that evens out `|aᵢⱼ|` and `|aⱼᵢ|`.
///
/// That is Starke's (1991, equation 5.5) where it exists, as for separable flows, and otherwise
/// the nearest to it in least squares. The rectangle holds the eigenvalues but bounds no norms.
pub fn starke<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    let (matrix, goal) = (entries(matrix)?, Goal::relative(accuracy)?);
    Ok(Enclosure(Parts::similar(&matrix, &similarity::balancing(&matrix)?)?.rectangle(goal)?))
}

/// A polygon around the field of values, which it exceeds by about `accuracy` times the distance
/// to the imaginary axis.
pub fn field_of_values<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Polygon>, Error> {
    field::polygon(&Parts::exact(&entries(matrix)?)?, accuracy)
}

/// The field of values of `W⁻¹ A W`, where `W` is the largest power of the similarity of
/// [`starke`], up to the first, whose condition is at most `condition`.
pub fn weighted_field_of_values<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    condition: f64,
    accuracy: f64,
) -> Result<WeightedField, Error> {
    let (matrix, spread) = (entries(matrix)?, allowed_spread(condition)?);
    let mut logarithms = similarity::balancing(&matrix)?;
    let [least, most] = extremes(&logarithms);
    if most - least > spread {
        logarithms.iter_mut().for_each(|logarithm| *logarithm *= spread / (most - least));
    }
    let weight = weight_from(&logarithms);
    let weighted = matrix.map(|row, column, value| value * (weight[column] / weight[row]));
    Ok(WeightedField { polygon: field::polygon(&Parts::rounded(&weighted)?, accuracy)?, weight })
}

/// The entries of any matrix, if it has some rows and all are finite.
pub(crate) fn entries<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<SparseMatrix<T>, Error> {
    crate::error::check_order(matrix.order())?;
    let matrix = matrix.to_sparse();
    let fault = matrix.entries().find(|entry| !entry.2.is_finite());
    match fault {
        Some((row, column, _)) => {
            Err(zolotarev_core::Error::NotFinite { what: "matrix", index: vec![row, column] }
                .into())
        }
        None => Ok(matrix),
    }
}

/// `matrix` with the entries `map(row, column, value)`, less those that become zero.
pub(crate) fn sifted<T: Scalar>(
    matrix: &SparseMatrix<T>,
    map: impl Fn(usize, usize, T) -> T,
) -> Result<SparseMatrix<T>, Error> {
    let mapped =
        matrix.entries().map(|(row, column, value)| (row, column, map(row, column, value)));
    let kept = collected(mapped.filter(|entry| entry.2 != T::ZERO));
    Ok(SparseMatrix::from_triplets(matrix.row_starts().len() - 1, &kept)?)
}
