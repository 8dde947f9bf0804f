//! The spectra of the commuting parts of a separable operator, as its iterations need them.

use zolotarev_core::region::{Interval, Rectangle, Region};
use zolotarev_core::{Axis, Scalar, Separable, Tridiagonal};
use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::vector;

use crate::measures::Reynolds;
use crate::{jacobi, tridiagonal};

/// For a Hermitian operator, the interval of each conditioned part, if their sum is definite. Those
/// of a singular operator leave out zero, and are positive.
pub fn definite_intervals<T: Scalar>(
    operator: &Separable<T>,
    is_singular: bool,
    accuracy: f64,
) -> Option<Vec<Interval>> {
    let _span = tracing::debug_span!("bound_spectrum").entered();
    operator.is_hermitian().then_some(())?;
    let lines = operator.shape().axes().iter().map(|&axis| operator.conditioned(axis).ok());
    let lines: Vec<_> = lines.collect::<Option<_>>()?;
    if is_singular {
        let range = |line| tridiagonal::deflated_interval(line, accuracy).ok().map(|range| *range);
        return lines.iter().map(|line| range(line).filter(|range| range.lower() > 0.0)).collect();
    }
    // If the ends nearest to zero almost cancel, their sum needs them more accurately.
    [accuracy, 1e-9].into_iter().find_map(|accuracy| {
        let ranges = lines.iter().map(|line| Some(*tridiagonal::interval(line, accuracy).ok()?));
        let ranges: Vec<Interval> = ranges.collect::<Option<_>>()?;
        let sum = |end: fn(&Interval) -> f64| ranges.iter().map(end).sum::<f64>();
        (sum(Interval::lower) > 0.0 || sum(Interval::upper) < 0.0).then_some(ranges)
    })
}

/// Those intervals times `sign`, moved so that all start at the same positive point, and the
/// multiples of the identity that this adds to each part. The multiples add up to zero.
pub fn balanced_intervals(ranges: &[Interval], sign: f64) -> Option<(Vec<Interval>, [f64; 3])> {
    let ranges = || ranges.iter().map(|&range| if sign < 0.0 { -range } else { range });
    let margin = ranges().map(|range| range.lower()).sum::<f64>() / ranges().len() as f64;
    let mut offsets = [0.0; 3];
    offsets.iter_mut().zip(ranges()).for_each(|(offset, range)| *offset = margin - range.lower());
    let moved = ranges().map(|range| Interval::new(margin, margin + range.width()).ok());
    moved.collect::<Option<_>>().filter(|_| margin > 0.0).map(|moved| (moved, offsets))
}

/// Whether a plane operator has open lines, grid Reynolds numbers up to `most_reynolds`, and a field
/// of values right of the axis under weights of the given `condition`.
pub fn has_positive_field<T: Scalar>(
    operator: &Separable<T>,
    most_reynolds: f64,
    condition: f64,
) -> bool {
    let lowest = |axis: Axis| {
        let line = operator.conditioned(axis).ok()?;
        let is_moderate = !line.is_cyclic() && Reynolds::of_line(&line).largest <= most_reynolds;
        let field = is_moderate
            .then(|| tridiagonal::weighted_field_of_values(&line, condition, 0.5))?
            .ok()?;
        field.polygon().vertices().iter().map(|z| z.re).min_by(f64::total_cmp)
    };
    lowest(Axis::X).zip(lowest(Axis::Y)).is_some_and(|(h, v)| h + v > 0.0)
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The condition of `F = W^(-1/2)` in a plane: the most by which a reduction of `‖r‖` falls short of that of `‖F r‖`.
pub fn conditioning<T: Scalar>(operator: &Separable<T>) -> f64 {
    let spread = |w: &[f64]| largest(w) / w.iter().copied().fold(f64::MAX, f64::min);
    (spread(operator.weight(Axis::X)) * spread(operator.weight(Axis::Y))).sqrt()
}

/// `√(max W) ‖F r‖ / ‖r‖` in a plane, which is 1 on a uniform grid. `norm` is `‖r‖`.
pub fn distortion<T: Scalar>(operator: &Separable<T>, r: &[T], norm: f64) -> f64 {
    let [x, y] = [Axis::X, Axis::Y].map(|axis| {
        let weight = operator.weight(axis);
        let largest = largest(weight);
        weight.iter().map(|w| (largest / w).sqrt()).collect::<Vec<_>>()
    });
    let (nx, x_scale) = (x.len(), Vec::from_iter(x.into_iter().map(T::from)));
    let (mut squares, rows) = (vec![0.0; y.len()], (1usize << 16).div_ceil(nx));
    for_each_chunk(&mut squares, rows, &|chunk, squares| {
        let mut scaled = Vec::new();
        for (j, square) in (chunk * rows..).zip(squares) {
            r[j * nx..][..nx].clone_into(&mut scaled);
            vector::multiply(&x_scale, &mut scaled);
            *square = vector::sum_of_squares(y[j] / norm, &scaled);
        }
    });
    squares.iter().sum::<f64>().sqrt()
}

/// A rectangle around the field of values of `F + G` in the Hermitian splitting.
///
/// With `R` the diagonal of the Hermitian part, `F` and `G` are similar to the Jacobi matrices of
/// that part and of `R` plus the skew part. Both are separable if `A` is.
pub fn splitting_field<T: Scalar>(operator: &Separable<T>) -> Option<Rectangle> {
    let jacobi_box = |sign: f64| {
        let axis = |&axis: &Axis| {
            let line = operator.factor(axis);
            // An imaginary diagonal belongs to G, but would not to the Jacobi matrix.
            line.diagonal().iter().all(|entry| entry.im() == 0.0).then_some(())?;
            let (lower, upper, n) = (line.lower(), line.upper(), line.lower().len());
            let mean = |own: T, opposite: T| (own + opposite.conj() * sign) * 0.5;
            let part = Tridiagonal::from_bands(
                (0..n).map(|i| mean(lower[i], upper[(i + n - 1) % n])).collect(),
                line.diagonal().to_vec(),
                (0..n).map(|i| mean(upper[i], lower[(i + 1) % n])).collect(),
            );
            Some((part.ok()?, operator.weight(axis).to_vec()))
        };
        let axes = operator.shape().axes().iter().map(axis).collect::<Option<Vec<_>>>()?;
        let region: Region =
            jacobi::separable_points(&Separable::new(axes).ok()?).ok()?.into_inner();
        Some(region.bounding_box())
    };
    let (f, g) = (jacobi_box(1.0)?.real(), jacobi_box(-1.0)?.imaginary());
    Rectangle::symmetric(f.lower().min(0.0), f.upper().max(0.0), g.magnitude()).ok()
}
