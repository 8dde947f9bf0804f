//! The factors on the rows that make a matrix Hermitian, if there are any.
//!
//! `rᵢ aᵢⱼ = conj(rⱼ aⱼᵢ)` gives `rⱼ` from `rᵢ` along a spanning tree, and the other links confirm it.
//!
//! Convection that has a potential passes that test too, with factors that grow exponentially along
//! the flow. They would hide one end of the domain from every norm. What tells it from diffusion
//! through a medium of high contrast is the Hermitian matrix that results, whatever the given
//! scales were: its rows then grow a little on every link, and all the way across.

use zolotarev_core::Scalar;
use zolotarev_core::internal::{mirrors, size_of};

use crate::elimination::quotient;
use crate::levels::{Span, level, rise, size_at};
use crate::rows::{Layout, Rows, reset};

/// The mismatch that rounding along the two paths to a link may leave.
const DRIFT: f64 = 1e-10;

/// How much the rows of the Hermitian matrix may differ: for any reason; if that is probably not
/// convection; and if it certainly is not.
const MILD_CONTRAST: f64 = 1e4;
const STEEP_CONTRAST: f64 = 1e12;
const MAX_CONTRAST: f64 = 1e24;

/// Finds the `factors`, which also make the diagonal positive and about 1 in each connected part.
/// `queue` is workspace.
pub(crate) fn find<T: Scalar>(
    rows: &Rows<'_, T>,
    factors: &mut Vec<T>,
    queue: &mut Vec<u32>,
) -> bool {
    if !squares_close(rows) {
        return false;
    }
    reset(factors, rows.order());
    let found = (0..rows.order())
        .all(|root| factors[root] != T::ZERO || spread(rows, root, factors, queue).is_some());
    if !found {
        factors.clear();
    }
    found
}

/// Whether both ways around some squares of a grid give the same factor. That dismisses most
/// convection before anything is allocated.
fn squares_close<T: Scalar>(rows: &Rows<'_, T>) -> bool {
    const SAMPLES: usize = 61;
    let Some(grid) = rows.grid() else { return true };
    // The neighbour and its factor over this one's, across a link that is clear of rounding.
    let step = |(i, factor): (usize, T), plane: usize| {
        let j = i.wrapping_add_signed(*grid.steps(i, &mut None).get(plane)?);
        let entry = rows.values[plane * rows.order() + i];
        let back = rows.values[grid.opposite[plane] * rows.order() + j];
        let is_clear = |entry, i| size_of(entry) > 1e-3 * size_of(rows.diagonal(i));
        (is_clear(entry, i) && is_clear(back, j))
            .then(|| (j, quotient((factor * entry).conj(), back)))
    };
    let pairs = &[(2, 4), (2, 6), (4, 6)][..[0, 1, 3][grid.shape.dimensions() - 1]];
    (0..SAMPLES).map(|sample| (rows.order() - 1) * sample / SAMPLES).all(|i| {
        let start = (i, rows.diagonal(i).inverse());
        pairs.iter().all(|&(a, b)| {
            let ends = [(a, b), (b, a)].map(|(first, second)| step(step(start, first)?, second));
            let [Some((_, one)), Some((_, other))] = ends else { return true };
            size_of(one - other) <= 10.0 * DRIFT * size_of(one)
        })
    })
}

/// Gives factors to the connected part of `root`, breadth first.
fn spread<T: Scalar>(
    rows: &Rows<'_, T>,
    root: usize,
    factors: &mut [T],
    queue: &mut Vec<u32>,
) -> Option<()> {
    let diagonal = rows.diagonal(root);
    factors[root] =
        if diagonal == T::ZERO && rows.sums(root).1 == 0.0 { T::ONE } else { diagonal.inverse() };
    queue.clear();
    queue.push(root as u32);
    let (mut next, mut depth, mut layer_end) = (0, 0, 1);
    let (mut sizes, mut levels) = (Span::default(), 0);
    while let Some(i) = queue.get(next).map(|&i| i as usize) {
        if next == layer_end {
            (depth, layer_end) = (depth + 1, queue.len());
        }
        next += 1;
        let (factor, diagonal) = (factors[i], rows.diagonal(i));
        let (scaled, mut size) = (factor * diagonal, 0.0);
        let mut holds = factor.is_finite() && scaled.re() >= (1.0 - DRIFT) * size_of(scaled);
        rows.links(i, |j, entry, back| {
            size += size_of(factor * entry);
            if mirrors(entry, T::ZERO, [diagonal; 2])
                && mirrors(back, T::ZERO, [rows.diagonal(j); 2])
            {
                // An entry that cancelled in the assembly has no digits to give.
            } else if factors[j] == T::ZERO {
                factors[j] = quotient((factor * entry).conj(), back);
                holds &= factors[j] != T::ZERO;
                queue.push(j as u32);
            } else {
                let (entry, back) = (factor * entry, factors[j] * back);
                holds &= size_of(entry - back.conj()) <= DRIFT * size_of(entry)
                    || mirrors(entry, back, [scaled, factors[j] * rows.diagonal(j)]);
            }
        });
        sizes.include_if(size > 0.0, level(size));
        levels += i64::from(level(if size > 0.0 { size } else { 1.0 }));
        let has_diagonal = diagonal != T::ZERO || size == 0.0;
        (holds && has_diagonal && sizes.width() <= rise(MAX_CONTRAST)).then_some(())?;
    }
    if sizes.width() > rise(MILD_CONTRAST) && is_drift(rows, factors, queue, sizes.width(), depth) {
        return None;
    }
    let unit = size_at((levels / queue.len() as i64) as i32);
    queue.iter().for_each(|&i| factors[i as usize] /= unit);
    queue
        .iter()
        .all(|&i| factors[i as usize].is_finite() && factors[i as usize] != T::ZERO)
        .then_some(())
}

/// Whether the rows of a part, which is `depth` links across, get their `range` of levels from
/// small steps that are everywhere and seldom turn back. In a uniform flow the typical step times
/// the depth is the range. It is far less in a medium with jumps, and far more in a rough one.
fn is_drift<T: Scalar>(
    rows: &Rows<'_, T>,
    factors: &[T],
    part: &[u32],
    range: i32,
    depth: usize,
) -> bool {
    let height = |i: usize| level(size_of(factors[i]) * rows.sums(i).1);
    let mean_step = |&i: &u32| {
        let (own, mut count, mut sum) = (height(i as usize), 0, 0.0);
        rows.couplings(i as usize, |j, _| {
            (count, sum) = (count + 1, sum + f64::from(height(j).abs_diff(own)));
        });
        sum / f64::from(count.max(1))
    };
    let mut steps: Vec<f64> =
        part.iter().step_by(part.len().div_ceil(1000)).map(mean_step).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps[steps.len() / 2];
    let straightness = if range > rise(STEEP_CONTRAST) { 0.1 } else { 0.45 };
    let (range, across) = (f64::from(range), step * depth as f64);
    across > 0.5 * f64::from(rise(MILD_CONTRAST))
        && range >= (straightness * across).max(6.0 * step)
}

/// Makes a matrix that is Hermitian but for rounding exactly so, and keeps the sum of each row.
pub(crate) fn make_exact<T: Scalar>(layout: &Layout, values: &mut [T]) {
    for i in 0..layout.order() {
        let Some(diagonal) = layout.diagonal(i) else { continue };
        layout.slots(i, |slot| {
            // The smaller of the two is below the rounding of both rows, if either is.
            let back = layout.mirror(i, slot).map_or(T::ZERO, |at| values[at].conj());
            let entry = values[slot.at];
            if back != entry && (slot.column < i || size_of(back) < size_of(entry)) {
                values[diagonal] += entry - back;
                values[slot.at] = back;
            }
        });
        values[diagonal] = T::from(values[diagonal].re());
    }
}
