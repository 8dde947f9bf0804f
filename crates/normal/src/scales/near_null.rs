//! Finds the vector that a scaling of the columns has put in place of the constants.
//!
//! If `A = R S C` and the rows of `S` sum to zero away from walls, `A` nearly annihilates `C⁻¹ 1`.
//! No local formula gives that vector back. But the solution of `(A + μ D) z = μ D z₀`, with `D` the
//! diagonal and `μ` small, differs from it only by a smooth positive factor, which does as well. In a
//! part that floats the iteration goes on to the null vector itself.

use zolotarev_core::Scalar;
use zolotarev_core::internal::size_of;
use zolotarev_kernels::internal::{collected, copied, filled};

use super::aggregation::Level;
use crate::elimination::quotient;
use crate::rows::{ROUNDING, Rows};
use crate::survey::{DEFICIT, Survey};

const CYCLES: usize = 6;
const BALANCING_SWEEPS: usize = 8;

/// The search for a null vector ends after this many cycles, or after so many without progress: with
/// symmetry, and without it, when the cycles are slower.
const MAX_CYCLES: usize = 400;
const PATIENCE: [u8; 2] = [6, 20];

/// The share of the couplings that may have the wrong sign, as those of finite elements do.
const WRONG_SIGN: f64 = 0.2;

/// Whether the columns seem to be scaled: some rows sum to less than zero, and not nearly all of
/// them, as they would with a negative reaction.
pub(super) fn is_hidden(survey: &Survey, is_symmetric: bool) -> bool {
    let share = |count: u32| f64::from(count) / f64::from(survey.coupled.max(1));
    let is_unit = survey.diagonals.is_unit();
    if survey.deficient == 0 || share(survey.deficient) > 0.9 {
        false
    } else if is_symmetric {
        // Obtuse elements leave a few such rows along a wall.
        let is_plain = survey.mixed == 0 || is_unit || share(survey.deficient) > 0.1;
        survey.negative == 0 && is_plain
    } else {
        // So does a flow that converges, though not by much or in many rows.
        is_unit || share(survey.very_deficient) > 0.2
    }
}

/// Positive factors for the columns, with which the rows sum to about zero, if there are any.
pub(super) fn find<T: Scalar>(
    rows: &Rows<'_, T>,
    is_symmetric: bool,
    seeks_null: bool,
) -> Option<Vec<f64>> {
    let _span = tracing::debug_span!("near_null_vector").entered();
    let given = deficit(rows, |_| 1.0);
    let is_good = |factors: &Vec<f64>| {
        factors.iter().all(|factor| factor.is_normal())
            && deficit(rows, |i| factors[i]) <= 0.25 * given
    };
    // Start from what forgets the given scales, as far as the diagonal can tell them.
    let power = if is_symmetric { -0.5 } else { -1.0 };
    let diagonal =
        |i: usize| Some(size_of(rows.diagonal(i))).filter(|&size| size > 0.0).unwrap_or(1.0);
    let mut first: Vec<f64> = collected((0..rows.order()).map(|i| diagonal(i).powf(power)));
    if !is_symmetric && !is_good(&first) {
        first.fill(1.0);
        if seeks_null {
            balance(rows, &mut first);
        }
    }
    let smooth = iterated(rows, &first, is_symmetric, seeks_null).filter(is_good);
    smooth.or_else(|| Some(first).filter(|first| !is_symmetric && is_good(first)))
}

/// By how much the rows sum to less than zero, each relative to its size, with `factor(j)` on column `j`.
fn deficit<T: Scalar>(rows: &Rows<'_, T>, factor: impl Fn(usize) -> f64) -> f64 {
    let of_row = |i: usize| {
        let (mut sum, mut size) = (1.0, 1.0);
        rows.couplings(i, |j, entry| {
            let entry = quotient(entry, rows.diagonal(i)) * (factor(j) / factor(i));
            (sum, size) = (sum + entry.re(), size + size_of(entry));
        });
        if size.is_finite() { (-sum / size).max(0.0) } else { 1.0 }
    };
    (0..rows.order()).map(of_row).sum()
}

/// Some sweeps of Osborne's (1960) balancing on the matrix with a unit diagonal. They take out what
/// is rough in the columns' scales, whatever the signs, and are too few to bring in convection's.
fn balance<T: Scalar>(rows: &Rows<'_, T>, factors: &mut [f64]) {
    for i in (0..BALANCING_SWEEPS).flat_map(|_| (0..rows.order()).chain((0..rows.order()).rev())) {
        let (mut row, mut column) = (0.0, 0.0);
        rows.links(i, |j, entry, back| {
            row += size_of(entry) / size_of(rows.diagonal(i)) * factors[j];
            column += size_of(back) / size_of(rows.diagonal(j)) / factors[j];
        });
        factors[i] = Some((row / column).sqrt()).filter(|f| f.is_normal()).unwrap_or(factors[i]);
    }
}

/// The solution of `(A + μ D) z = μ D first`, roughly, unless the matrix is far from an M-matrix.
fn iterated<T: Scalar>(
    rows: &Rows<'_, T>,
    first: &[f64],
    is_symmetric: bool,
    seeks_null: bool,
) -> Option<Vec<f64>> {
    let (order, mut wrong, mut total) = (rows.order(), 0.0, 0.0);
    let mut level = Level::new(order, |i, link| {
        rows.couplings(i, |j, entry| {
            let weight = -quotient(entry, rows.diagonal(i)) * (first[j] / first[i]);
            total += size_of(weight);
            wrong += size_of(weight) - weight.re().max(0.0);
            link(j, weight.re());
        });
    });
    (wrong <= WRONG_SIGN * total && total.is_finite()).then_some(())?;
    let shift = (0.5 / order as f64).min(0.1 * DEFICIT);
    (0..order).for_each(|i| level.leak[i] = 1.0 + shift - level.diagonal(i));
    level.source.fill(shift);
    level.is_weighted = is_symmetric || seeks_null;
    (1..=CYCLES).all(|n| level.cycle(is_symmetric, is_symmetric && n < CYCLES, 0)).then_some(())?;
    (0..2).for_each(|_| level.relax());

    level.leak.iter_mut().for_each(|leak| *leak -= shift);
    level.source.fill(0.0);
    let mut z = level.absorb(is_symmetric);
    if seeks_null {
        z.iter_mut().zip(null_vectors(level, is_symmetric)).for_each(|(z, factor)| *z *= factor);
    }
    let is_sound = z.iter().all(|z| (1e-30..1e30).contains(z));
    is_sound.then(|| collected(z.iter().zip(first).map(|(z, first)| z * first)))
}

/// How the search for a null vector is going in one connected part.
#[derive(Clone, Copy)]
struct Search {
    /// The least Rayleigh quotient so far, and the least largest row sum, relative to the diagonal.
    quotient: f64,
    row_sum: f64,
    idle: u8,
    patience: u8,
    /// Whether the last cycle gave a null vector to rounding, and a better one than any before.
    has_found: bool,
}

impl Search {
    fn record(&mut self, quotient: f64, row_sum: f64, is_symmetric: bool) {
        self.has_found = self.idle < self.patience && row_sum <= ROUNDING.min(self.row_sum);
        // The quotient stalls first if the part is held, but meets rounding first if it floats.
        let is_progress = match is_symmetric && quotient > 1e3 * ROUNDING {
            true => quotient < 0.9 * self.quotient,
            false => row_sum < 0.9 * self.row_sum,
        };
        if is_progress && self.idle < self.patience {
            (self.quotient, self.row_sum, self.idle) = (quotient, row_sum, 0);
        } else {
            self.idle = self.idle.saturating_add(1);
        }
    }
}

/// A null vector in each connected part where cycles on `A z = 0` reach one, and 1 elsewhere.
fn null_vectors(mut level: Level, is_symmetric: bool) -> Vec<f64> {
    let (mut kept, (parts, count)) = (copied(&level.z), level.parts());
    let patience = PATIENCE[usize::from(!is_symmetric)];
    let start =
        Search { patience, quotient: f64::MAX, row_sum: f64::MAX, idle: 0, has_found: false };
    let mut searches = filled(start, count as usize);
    for n in 0..MAX_CYCLES {
        level.cycle(is_symmetric, is_symmetric && n % 2 == 0, 0);
        // With the left vector `w`: `w* A z`, `w* D z`, `w* D z⁻¹`, and the largest relative row sum.
        let (mut sums, left) = (filled([0.0; 4], searches.len()), level.left(is_symmetric));
        for (i, (&z, &part)) in level.z.iter().zip(&parts).enumerate() {
            let ([energy, squares, trace, largest], diagonal) =
                (&mut sums[part as usize], level.diagonal(i));
            let relative = (level.row_sum(i) / (diagonal * z)).abs();
            *energy += left[i] * level.row_sum(i);
            (*squares, *trace) =
                (*squares + left[i] * diagonal * z, *trace + left[i] * diagonal / z);
            *largest = largest.max(if relative.is_finite() { relative } else { f64::MAX });
        }
        for (search, &[energy, squares, _, largest]) in searches.iter_mut().zip(&sums) {
            search.record((energy / squares).abs(), largest, is_symmetric);
        }
        for (i, &part) in parts.iter().enumerate() {
            // A part is singular only to rounding. Left in, that would gather in its lightest rows.
            let [energy, squares, ..] = sums[part as usize];
            if energy.abs() <= ROUNDING * squares {
                level.leak[i] -= energy / squares * level.diagonal(i);
            }
        }
        for ((z, kept), &part) in level.z.iter_mut().zip(&mut kept).zip(&parts) {
            let ([_, squares, trace, _], search) = (sums[part as usize], searches[part as usize]);
            *z *= (trace / squares).sqrt();
            if search.has_found {
                *kept = *z;
            } else if search.idle >= patience {
                *z = *kept;
            }
        }
        if searches.iter().all(|search| search.idle >= patience) {
            break;
        }
    }
    kept
}
