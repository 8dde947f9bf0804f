//! Proven enclosures for one tridiagonal matrix, cyclic or not, in time proportional to its order.
//!
//! All of them refine the factorisation test of Wachspress and Habetler (1960) by bisection. The
//! rounding allowance is relative to each row, so small eigenvalues of graded matrices stay sharp.

mod chain;
mod hermitian;

use zolotarev_core::region::{Interval, Polygon, Rectangle};
use zolotarev_core::{Complex64, Scalar, Tridiagonal};

pub(crate) use self::chain::{Chain, balancing_slope};
pub(crate) use self::hermitian::Hermitian;
use crate::field::{self, Field, allowed_spread};
use crate::search::Goal;
use crate::{Enclosure, Error, WeightedField};

/// The eigenvalues of a matrix that is Hermitian, or that a diagonal similarity makes so.
///
/// The matrix may be indefinite or singular; a zero eigenvalue gives an end just beyond zero.
pub fn interval<T: Scalar>(
    matrix: &Tridiagonal<T>,
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    Ok(Enclosure(symmetrised(matrix)?.real_parts(Goal::relative(accuracy)?)?))
}

/// Like [`interval`], for all eigenvalues but the smallest: those that matter to a singular
/// Neumann or periodic problem.
///
/// The lower end comes from deleting a node. On a fine grid it falls short by a few cells' worth,
/// and on a ring by a factor of about 4.
pub fn deflated_interval<T: Scalar>(
    matrix: &Tridiagonal<T>,
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    let (chain, goal) = (symmetrised(matrix)?, Goal::relative(accuracy)?);
    let negated_top = chain.lowest(-Complex64::ONE, goal)?;
    let second = chain.part(Complex64::ONE).second_lowest(-negated_top, goal);
    Ok(Enclosure(field::interval(second, negated_top)?))
}

/// Bendixson's rectangle. Its sides are the extreme eigenvalues of the Hermitian part and of the
/// skew-Hermitian part over `i`, and it holds the field of values.
pub fn bendixson<T: Scalar>(
    matrix: &Tridiagonal<T>,
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    Ok(Enclosure(Chain::new(matrix).rectangle(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle after the similarity (5.5) of Starke (1991).
///
/// It fits the eigenvalues far better, and has no height if the matrix is real, not cyclic, and
/// has grid Reynolds numbers up to 1. It bounds no norms: the similarity is often ill-conditioned.
pub fn starke<T: Scalar>(
    matrix: &Tridiagonal<T>,
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    Ok(Enclosure(Chain::new(matrix).balanced().rectangle(Goal::relative(accuracy)?)?))
}

/// A polygon around the field of values, which it exceeds by about `accuracy` times the distance
/// to the imaginary axis.
pub fn field_of_values<T: Scalar>(
    matrix: &Tridiagonal<T>,
    accuracy: f64,
) -> Result<Enclosure<Polygon>, Error> {
    field::polygon(&Chain::new(matrix), accuracy)
}

/// The field of values of `W⁻¹ A W`, for a diagonal `W` whose condition is at most `condition`.
///
/// `W` goes as far towards Starke's similarity as the bound allows, and spends it where it moves
/// the field farthest from the imaginary axis.
pub fn weighted_field_of_values<T: Scalar>(
    matrix: &Tridiagonal<T>,
    condition: f64,
    accuracy: f64,
) -> Result<WeightedField, Error> {
    let chain = Chain::new(matrix);
    let weight = chain.best_weight(allowed_spread(condition)?);
    Ok(WeightedField { polygon: field::polygon(&chain.weighted(&weight), accuracy)?, weight })
}

/// The similar Hermitian matrix, if there is one.
pub(crate) fn symmetrised<T: Scalar>(matrix: &Tridiagonal<T>) -> Result<Chain, Error> {
    let chain = Chain::new(matrix).balanced();
    chain.check_hermitian()?;
    Ok(chain)
}
