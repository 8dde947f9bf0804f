//! Proven enclosures for a separable operator, at the cost of one line for each axis.
//!
//! They are those of the conditioned operator `F A F = H + V`, whose eigenvalues are those of
//! `W⁻¹ A`. Its spectrum and its field of values are the sums of those of its lines, and the
//! accuracy applies to each term.

use zolotarev_core::region::{Interval, Polygon, Rectangle};
use zolotarev_core::{Complex64, Scalar, Separable};

use crate::field::{self, Field};
use crate::search::Goal;
use crate::tridiagonal::Chain;
use crate::{Enclosure, Error, Estimate, dense};

/// The eigenvalues, if every factor is Hermitian or symmetrisable.
pub fn interval<T: Scalar>(
    operator: &Separable<T>,
    accuracy: f64,
) -> Result<Enclosure<Interval>, Error> {
    let sum = Sum::of(operator, Chain::balanced);
    sum.0.iter().try_for_each(Chain::check_hermitian)?;
    Ok(Enclosure(sum.real_parts(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle, which holds the field of values.
pub fn bendixson<T: Scalar>(
    operator: &Separable<T>,
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    Ok(Enclosure(Sum::of(operator, |chain| chain).rectangle(Goal::relative(accuracy)?)?))
}

/// Bendixson's rectangle after the similarity (5.5) of Starke (1991) along each axis.
pub fn starke<T: Scalar>(
    operator: &Separable<T>,
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    Ok(Enclosure(Sum::of(operator, Chain::balanced).rectangle(Goal::relative(accuracy)?)?))
}

/// A polygon around the field of values.
pub fn field_of_values<T: Scalar>(
    operator: &Separable<T>,
    accuracy: f64,
) -> Result<Enclosure<Polygon>, Error> {
    field::polygon(&Sum::of(operator, |chain| chain), accuracy)
}

/// All the eigenvalues, from the dense ones of each line, with those of x running fastest.
pub fn eigenvalues<T: Scalar>(operator: &Separable<T>) -> Result<Estimate<Vec<Complex64>>, Error> {
    let mut sums = vec![Complex64::ZERO];
    for &axis in operator.shape().axes() {
        let line = dense::eigenvalues(&operator.conditioned(axis)?)?;
        sums = line.iter().flat_map(|value| sums.iter().map(move |sum| sum + value)).collect();
    }
    Ok(Estimate(sums))
}

/// The Kronecker sum of one line for each axis.
pub(crate) struct Sum(pub(crate) Vec<Chain>);

impl Sum {
    /// The conditioned lines, each after a diagonal `similarity`.
    pub(crate) fn of<T: Scalar>(operator: &Separable<T>, similarity: fn(Chain) -> Chain) -> Self {
        let line = |&axis| {
            similarity(Chain::new(operator.factor(axis))).conditioned(operator.weight(axis))
        };
        Self(operator.shape().axes().iter().map(line).collect())
    }
}

impl Field for Sum {
    fn is_real(&self) -> bool {
        self.0.iter().all(Chain::is_real)
    }

    fn lowest(&self, direction: Complex64, goal: Goal) -> Result<f64, Error> {
        let absolute = goal.absolute / self.0.len() as f64;
        let each = Goal { relative: goal.relative, absolute, ..Goal::FINEST };
        let terms = self.0.iter().map(|line| line.part(direction).lowest(each));
        Ok(terms.map(|term| term - 2.0 * f64::EPSILON * term.abs()).sum())
    }
}
