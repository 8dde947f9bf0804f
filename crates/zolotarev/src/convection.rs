//! Grid Reynolds numbers, and the warning that they call for.

use zolotarev_core::{Axis, Scalar};
use zolotarev_discretize::{Convection, Discretization, Scheme};
use zolotarev_normal::internal::Entries;
use zolotarev_spectral::internal::oscillates;
use zolotarev_spectral::measures::Reynolds;

use crate::SystemMatrix;

/// Up to this, a grid Reynolds number is 1 but for rounding.
const RESOLVED: f64 = 1.0 + 1e-6;

/// Those of the links along each axis; none if the matrix has no grid.
pub(crate) fn reynolds<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Vec<Reynolds> {
    let axes = matrix.shape().map_or(&[][..], |shape| shape.axes()).iter();
    axes.filter_map(|&axis| match matrix.separable() {
        Some(operator) => Some(Reynolds::of_line(operator.factor(axis))),
        None => Reynolds::of_stencil(matrix.stencil()?, axis).ok(),
    })
    .collect()
}

/// Advice, if a central scheme does not resolve the flow.
pub(crate) fn note_on_oscillation<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Option<String> {
    match matrix.discretization() {
        Some(discretization) => note_on_problem(matrix, discretization),
        None => note_on_matrix(matrix),
    }
}

fn note_on_problem<T: Scalar>(
    matrix: &SystemMatrix<'_, T>,
    discretization: &Discretization,
) -> Option<String> {
    let (numbers, remedy) = match (discretization.scheme(), discretization.convection()?) {
        (Scheme::FiniteDifferences, Convection::Central) => {
            (largest_of_links(matrix), "`exponential` or `upwind`")
        }
        // Elements spread the flow along one axis over the links of all.
        (_, Convection::Central) => (discretization.grid_reynolds().ok()?, "`supg`"),
        _ => return None,
    };
    let (axis, worst) = Axis::ALL.into_iter().zip(numbers).max_by(|a, b| a.1.total_cmp(&b.1))?;
    (worst > RESOLVED).then(|| {
        format!(
            "The grid Reynolds number |v| h / 2D reaches {worst:.2} along {axis}. Above 1, central \
             differences make the solution oscillate wherever it is steep. Refine the grid there by \
             that factor, or choose the convection scheme {remedy}."
        )
    })
}

/// The scheme is unknown, so this goes by the signs of the couplings. A sample comes first, which
/// spares most matrices a pass over memory.
fn note_on_matrix<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Option<String> {
    let is_factored = matches!(matrix.stored(), Ok(Entries::Separable(_)));
    if T::IS_COMPLEX || !is_factored && !oscillates(matrix.stencil()?) {
        return None;
    }
    let worst = largest_of_links(matrix).into_iter().fold(0.0, f64::max);
    (worst > RESOLVED && worst.is_finite()).then(|| {
        format!(
            "If this matrix discretises convection and diffusion, its grid Reynolds numbers are up \
             to {worst:.2}. Above 1, central differences make the solution oscillate wherever it is \
             steep. Refine the grid, or use upwinding or exponential fitting."
        )
    })
}

fn largest_of_links<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Vec<f64> {
    reynolds(matrix).iter().map(|numbers| numbers.largest).collect()
}
