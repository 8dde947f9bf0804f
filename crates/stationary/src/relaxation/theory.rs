//! What the entries of a matrix say about its sweeps, without any eigenvalue.

use zolotarev_core::{Axis, Matrix, Operator, Pattern, Scalar, Shape, SparseMatrix, Stencil};

/// What a sweep may multiply an error by, however short it is.
const GROWTH: f64 = 100.0;

const BISECTIONS: usize = 10;

/// `omega`, or the largest smaller factor at which a sweep in natural order is itself stable. The
/// blocks are the lines along `line` of the grid `shape`, or the points.
///
/// A sweep solves with `D - ω L`. Wherever `ω L` outweighs `D`, errors grow exponentially along the
/// sweep, whatever the eigenvalues of the iteration. Young's factor keeps just clear of that for
/// constant coefficients. If the flow varies it suits the slowest part, and fails in the fastest.
pub fn stable_factor<T: Scalar>(
    a: &SparseMatrix<T>,
    shape: Option<Shape>,
    line: Option<Axis>,
    omega: f64,
) -> f64 {
    let Some(lower) = scaled_lower_triangle(a, line.zip(shape)) else { return omega };
    // Even a sweep on the edge of stability adds up the errors along its path.
    let swept = |shape: Shape| {
        let across = shape.axes().iter().filter(|&&axis| Some(axis) != line);
        across.map(|&axis| shape.extent(axis)).sum()
    };
    let limit = GROWTH.max(1.5 * shape.map_or(a.order(), swept) as f64);
    let is_stable = |omega: f64| {
        let mut growth = vec![1.0; a.order()];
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
fn scaled_lower_triangle<T: Scalar>(
    a: &SparseMatrix<T>,
    lines: Option<(Axis, Shape)>,
) -> Option<Vec<(usize, usize, f64)>> {
    let [stride, extent] =
        lines.map_or([1, 1], |(axis, shape)| [shape.stride(axis), shape.extent(axis)]);
    let block =
        |node: usize| if extent == 1 { node } else { node - node / stride % extent * stride };
    let mut lower = Vec::new();
    for row in 0..a.order() {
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

/// Whether no row's couplings outweigh its diagonal, beyond rounding.
pub fn is_dominant<T: Scalar>(a: &dyn Matrix<T>) -> bool {
    (0..a.order()).all(|row| {
        let mut surplus = 0.0;
        a.for_each_in_row(row, &mut |column, value| {
            surplus += value.abs() * if column == row { 1.0 + 1e-14 } else { -1.0 };
        });
        surplus >= 0.0
    })
}

/// Whether Young's theory holds for the natural order of the lines along `line`, or of the points:
/// each coupling between two blocks crosses one axis, and none of those closes into a ring.
pub fn is_consistently_ordered<T: Scalar>(stencil: &Stencil<T>, line: Option<Axis>) -> bool {
    let across = |shape: Shape| shape.axes().iter().filter(move |&&axis| Some(axis) != line);
    let shape = stencil.shape();
    let is_simple = |(offset, plane): ([i8; 3], &[T])| {
        across(shape).filter(|axis| offset[axis.index()] != 0).count() <= 1
            || plane.iter().all(|&entry| entry == T::ZERO)
    };
    !across(shape).any(|&axis| shape.is_periodic(axis))
        && (stencil.pattern() == Pattern::Star || stencil.planes().all(is_simple))
}

/// The axis with the largest couplings, relative to the diagonal; the first of equals.
pub fn strongest_axis<T: Scalar>(stencil: &Stencil<T>) -> Axis {
    let strength = |axis: Axis| -> f64 {
        let [before, after] = stencil.couplings(axis);
        let shares = (before.iter().zip(after).zip(stencil.centre()))
            .map(|((before, after), centre)| (before.abs() + after.abs()) / centre.abs());
        shares.filter(|share| share.is_finite()).sum()
    };
    let strengths = stencil.shape().axes().iter().map(|&axis| (axis, strength(axis)));
    strengths.fold((Axis::X, 0.0), |best, next| if next.1 > 1.01 * best.1 { next } else { best }).0
}
