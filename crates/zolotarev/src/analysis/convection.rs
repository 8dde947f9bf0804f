//! Grid Reynolds numbers, and the warning that they call for.

use zolotarev_core::{Axis, Operator, Scalar, Stencil};
use zolotarev_discretize::{Convection, Discretization, Scheme};
use zolotarev_spectral::measures::Reynolds;

use crate::SystemMatrix;

/// Up to this, a grid Reynolds number is 1 but for rounding.
const RESOLVED: f64 = 1.0 + 1e-6;

/// Those of the links along each axis; none if the matrix has no grid.
pub(super) fn reynolds<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Vec<Reynolds> {
    let axes = matrix.shape().map_or(&[][..], |shape| shape.axes()).iter();
    axes.filter_map(|&axis| match matrix.separable() {
        Some(operator) => Some(Reynolds::of_line(operator.factor(axis))),
        None => Reynolds::of_stencil(matrix.stencil()?, axis).ok(),
    })
    .collect()
}

/// Whether, at one sampled node in fifty, the two couplings along an axis have opposite signs.
pub(crate) fn oscillates<T: Scalar>(stencil: &Stencil<T>) -> bool {
    const SAMPLES: u64 = 500;
    let opposed = |sample: &u64| {
        // Fibonacci hashing scatters the samples over every line and column.
        let node = ((sample.wrapping_mul(0x9e37_79b9_7f4a_7c15) as u128 * stencil.order() as u128)
            >> 64) as usize;
        stencil.shape().axes().iter().any(|&axis| {
            let [before, after] = stencil.couplings(axis).map(|plane| plane[node].re());
            before.min(after) < 0.0 && before.max(after) > 0.0
        })
    };
    (0..SAMPLES).filter(opposed).count() as u64 > SAMPLES / 50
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
    if T::IS_COMPLEX || matrix.stored_separable().is_none() && !oscillates(matrix.stencil()?) {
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
