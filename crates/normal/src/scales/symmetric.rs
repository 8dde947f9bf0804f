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
use zolotarev_kernels::internal::push;

use crate::elimination::quotient;
use crate::levels::{Span, level, rise, size_at};
use crate::rows::{Layout, Rows, reset, vanishes};

/// The mismatch that rounding along the two paths to a link may leave.
const DRIFT: f64 = 1e-10;

/// How much the rows of the Hermitian matrix may differ: for any reason; if that is probably not
/// convection; and if it certainly is not.
const MILD_CONTRAST: f64 = 1e4;
const STEEP_CONTRAST: f64 = 1e12;
const MAX_CONTRAST: f64 = 1e24;

/// Factors on the columns that vary at random may add to that, up to this in all.
const SCALED_CONTRAST: f64 = 1e60;

/// Finds the `factors`, which also make the diagonal positive and about 1 in each connected part.
/// They are for the columns if `is_on_columns`: if `R A` is Hermitian, so is `A R⁻*`. `queue` is
/// workspace.
pub(crate) fn find<T: Scalar>(
    rows: &Rows<'_, T>,
    is_on_columns: bool,
    factors: &mut Vec<T>,
    queue: &mut Vec<u32>,
) -> bool {
    if !squares_close(rows) {
        return false;
    }
    reset(factors, rows.order());
    let mut search = Search { rows, is_on_columns, factors, part: queue };
    let found = (0..rows.order())
        .all(|root| search.factors[root] != T::ZERO || search.settle(root).is_some());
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

struct Search<'a, T> {
    rows: &'a Rows<'a, T>,
    is_on_columns: bool,
    /// Zero where not yet known, and for the rows until a part is settled.
    factors: &'a mut [T],
    /// The connected part that is being searched.
    part: &'a mut Vec<u32>,
}

impl<T: Scalar> Search<'_, T> {
    /// Gives factors to the connected part of `root`, breadth first.
    fn settle(&mut self, root: usize) -> Option<()> {
        let diagonal = self.rows.diagonal(root);
        self.factors[root] = if diagonal == T::ZERO { T::ONE } else { diagonal.inverse() };
        self.part.clear();
        self.part.push(root as u32);
        let (mut next, mut depth, mut layer_end) = (0, 0, 1);
        let (mut heights, mut sum) = (Span::default(), 0);
        while let Some(&i) = self.part.get(next) {
            if next == layer_end {
                (depth, layer_end) = (depth + 1, self.part.len());
            }
            next += 1;
            let height = self.spread_from(i as usize)?;
            heights = heights.joined(Span { low: height, high: height });
            sum += i64::from(height);
            (heights.width() <= rise(SCALED_CONTRAST)).then_some(())?;
        }
        if heights.width() > rise(MILD_CONTRAST) && self.is_drift(heights.width(), depth) {
            return None;
        }

        let unit = size_at((sum / self.part.len() as i64) as i32);
        self.part.iter().try_for_each(|&i| {
            let factor = &mut self.factors[i as usize];
            *factor = if self.is_on_columns { factor.conj().inverse() } else { *factor } / unit;
            size_of(*factor).is_normal().then_some(())
        })
    }

    /// Passes the factor of row `i` on to its neighbours, or checks theirs. Returns its height.
    #[inline(always)]
    fn spread_from(&mut self, i: usize) -> Option<i32> {
        let (rows, factor, diagonal) = (self.rows, self.factors[i], self.rows.diagonal(i));
        let (scaled, mut sizes) = (factor * diagonal, [0.0; 2]);
        let mut holds = factor.is_finite() && scaled.re() >= (1.0 - DRIFT) * size_of(scaled);
        rows.links(i, |j, entry, back| {
            sizes = [sizes[0] + size_of(entry), sizes[1] + size_of(back)];
            if mirrors(entry, T::ZERO, [diagonal; 2])
                && mirrors(back, T::ZERO, [rows.diagonal(j); 2])
            {
                // An entry that cancelled in the assembly has no digits to give.
            } else if self.factors[j] == T::ZERO {
                self.factors[j] = quotient((factor * entry).conj(), back);
                holds &= self.factors[j] != T::ZERO;
                push(self.part, j as u32);
            } else {
                let (entry, back) = (factor * entry, self.factors[j] * back);
                holds &= size_of(entry - back.conj()) <= DRIFT * size_of(entry)
                    || mirrors(entry, back, [scaled, self.factors[j] * rows.diagonal(j)]);
            }
        });
        (holds && diagonal != T::ZERO).then(|| self.height(i, sizes))
    }

    /// The level of the couplings of row `i` in the Hermitian matrix, given the `sizes` of those of
    /// its row and its column. The diagonal would bring in penalties, and serves only without them.
    #[inline(always)]
    fn height(&self, i: usize, sizes: [f64; 2]) -> i32 {
        let size = sizes[usize::from(self.is_on_columns)];
        let size = if size > 0.0 { size } else { size_of(self.rows.diagonal(i)) };
        let factor = size_of(self.factors[i]);
        level(if self.is_on_columns { size / factor } else { size * factor })
    }

    /// Whether the part, which is `depth` links across, gets its `range` of heights from small steps
    /// that are everywhere and seldom turn back. In a uniform flow the typical step times the depth
    /// is the range. It is far less in a medium with jumps, and far more in a rough one. What two jumps
    /// account for is no drift.
    fn is_drift(&self, range: i32, depth: usize) -> bool {
        let height = |i: usize| {
            let mut sizes = [0.0; 2];
            self.rows.links(i, |_, a, b| sizes = [sizes[0] + size_of(a), sizes[1] + size_of(b)]);
            self.height(i, sizes)
        };
        if range > rise(MAX_CONTRAST) {
            return self.smooth_range(height) > rise(STEEP_CONTRAST);
        }
        let (mut steps, mut peaks, mut jump) = (Vec::new(), 0, 0);
        for &i in self.part.iter().step_by(self.part.len().div_ceil(1000)) {
            let (own, mut count, mut sum, mut is_peak) = (height(i as usize), 0, 0.0, true);
            self.rows.couplings(i as usize, |j, _| {
                (count, sum) = (count + 1, sum + f64::from(height(j).abs_diff(own)));
                (is_peak, jump) = (is_peak && height(j) < own, jump.max(height(j) - own));
            });
            steps.push(sum / f64::from(count.max(1)));
            peaks += usize::from(is_peak);
        }
        if range - jump <= jump.max(rise(MILD_CONTRAST)) {
            return false;
        }
        steps.sort_by(f64::total_cmp);
        let (step, is_steep) = (steps[steps.len() / 2], range > rise(STEEP_CONTRAST));
        let (range, across) = (f64::from(range), step * depth as f64);
        let straightness = if is_steep { 0.1 } else { 0.45 };
        (is_steep || 16 * peaks <= steps.len().max(16))
            && across > 0.5 * f64::from(rise(MILD_CONTRAST))
            && range >= (straightness * across).max(6.0 * step)
    }

    /// The range of the means of `height` around some rows, in which random factors cancel.
    fn smooth_range(&self, height: impl Fn(usize) -> i32) -> i32 {
        const AROUND: usize = 64;
        let mean = |&centre: &u32| {
            let (mut near, mut next) = (vec![centre as usize], 0);
            while let Some(&i) = near.get(next).filter(|_| near.len() < AROUND) {
                self.rows.couplings(i, |j, _| near.extend((!near.contains(&j)).then_some(j)));
                next += 1;
            }
            let sum: i64 = near.iter().map(|&i| i64::from(height(i))).sum();
            Span::at_if(true, (sum / near.len() as i64) as i32)
        };
        let centres = self.part.iter().step_by(self.part.len().div_ceil(200));
        centres.map(mean).fold(Span::default(), Span::joined).width()
    }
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
        let (mut sum, mut size) = (T::ZERO, 0.0);
        layout.slots(i, |slot| {
            (sum, size) = (sum + values[slot.at], size + size_of(values[slot.at]))
        });
        let is_tight = vanishes(values[diagonal] + sum, size_of(values[diagonal]) + size);
        values[diagonal] = T::from(if is_tight { -sum } else { values[diagonal] }.re());
    }
}
