//! The largest factor at which a sweep in natural order is itself stable.
//!
//! A sweep solves with `D - ω L`. Wherever `ω L` outweighs `D`, errors grow exponentially along the
//! sweep, whatever the eigenvalues of the iteration. Young's factor keeps just clear of that for
//! constant coefficients. If the flow varies it suits the slowest part, and fails in the fastest.

use zolotarev_core::{Scalar, Shape};

use super::Division;

/// What a sweep may multiply an error by, however short it is.
const GROWTH: f64 = 100.0;

const BISECTIONS: usize = 10;

/// `omega`, or the largest smaller factor whose sweep stays within bounds.
pub(super) fn capped<T: Scalar>(division: Division<'_, T>, omega: f64) -> f64 {
    let Some(lower) = scaled_lower_triangle(division) else { return omega };
    let matrix = division.matrix;
    // Even a sweep on the edge of stability adds up the errors along its path.
    let swept = |shape: Shape| {
        let across = shape.axes().iter().filter(|&&axis| Some(axis) != division.axis);
        across.map(|&axis| shape.extent(axis)).sum()
    };
    let limit = GROWTH.max(1.5 * matrix.shape().map_or(matrix.order(), swept) as f64);
    let is_stable = |omega: f64| {
        let mut growth = vec![1.0; matrix.order()];
        lower.iter().all(|&(row, column, size)| {
            growth[row] += omega * size * growth[column];
            growth[row] <= limit
        })
    };
    if is_stable(omega) {
        return omega;
    }
    let bisect = |[stable, unstable]: [f64; 2], _| {
        let middle = 0.5 * (stable + unstable);
        if is_stable(middle) { [middle, unstable] } else { [stable, middle] }
    };
    (0..BISECTIONS).fold([omega / 1024.0, omega], bisect)[0]
}

/// The moduli of `D⁻¹ L` row by row, for an error that is constant along each line. `None` if the
/// lines do not damp such an error.
fn scaled_lower_triangle<T: Scalar>(division: Division<'_, T>) -> Option<Vec<(usize, usize, f64)>> {
    let a = division.matrix.sparse();
    let lines = division.axis.zip(division.matrix.shape());
    let [stride, extent] =
        lines.map_or([1, 1], |(axis, shape)| [shape.stride(axis), shape.extent(axis)]);
    let block =
        |node: usize| if extent == 1 { node } else { node - node / stride % extent * stride };
    let mut lower = Vec::new();
    for row in 0..division.matrix.order() {
        let ((columns, values), own, first) = (a.row(row), block(row), lower.len());
        let mut diagonal = T::ZERO;
        for (&column, &value) in columns.iter().zip(values) {
            let other = block(column);
            if other == own {
                diagonal += value;
            } else if other < own {
                lower.push((row, column, value.abs()));
            }
        }
        // The row sum is the coupling that the end of a line has lost to the wall.
        let lost = if extent == 1 { T::ZERO } else { values.iter().copied().sum() };
        let size = diagonal.abs().max((diagonal - lost).abs());
        lower[first..].iter_mut().for_each(|entry| entry.2 /= size);
    }
    lower.iter().all(|entry| entry.2.is_finite()).then_some(lower)
}
