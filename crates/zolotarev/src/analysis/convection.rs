//! Grid Reynolds numbers, and the warning that they call for.

use zolotarev_core::Scalar;
use zolotarev_discretize::{Convection, Scheme};
use zolotarev_spectral::measures::Reynolds;

use crate::SystemMatrix;

/// Those of each axis; none if the matrix has no grid.
pub(super) fn reynolds<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Vec<Reynolds> {
    let axes = matrix.shape().map_or(&[][..], |shape| shape.axes()).iter();
    axes.filter_map(|&axis| match matrix.stored_separable() {
        Some(operator) => Some(Reynolds::of_line(operator.factor(axis))),
        None => Reynolds::of_stencil(matrix.stencil()?, axis).ok(),
    })
    .collect()
}

/// Advice, if the matrix comes from a problem whose central scheme does not resolve the flow.
pub(crate) fn note_on_oscillation<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Option<String> {
    let discretization = matrix.discretization()?;
    let remedy = match (discretization.scheme(), discretization.convection()?) {
        (Scheme::FiniteDifferences, Convection::Central) => "`exponential` or `upwind`",
        (_, Convection::Central) => "`supg`",
        _ => return None,
    };
    let along = matrix.shape()?.axes().iter().zip(reynolds(matrix));
    let (axis, worst) = along.max_by(|a, b| a.1.largest.total_cmp(&b.1.largest))?;
    (worst.largest > 1.0 + 1e-6).then(|| {
        format!(
            "The grid Reynolds number |v| h / 2D reaches {:.2} along {axis}. Above 1, central \
             differences make the solution oscillate wherever it is steep. Refine the grid there by \
             that factor, or choose the convection scheme {remedy}.",
            worst.largest
        )
    })
}
