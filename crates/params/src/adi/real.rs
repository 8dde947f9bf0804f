//! The optimal shifts for real spectra: Zolotarev's third problem.
//!
//! On [k', 1] the best l shifts are `dn((2j - 1) K / 2l)`, and Z is the modulus whose nome is the
//! 4l-th power of that of k. Any two intervals reduce to this by the Möbius map of Wachspress.
//! The cost is a few dozen operations a shift.

use zolotarev_core::region::Interval;

use super::elliptic::{Modulus, log_modulus};
use super::{AdiShifts, Goal, MAX_COUNT, Shift};
use crate::Error;

/// The optimal shifts, ascending, for H with spectrum in `h` and V with spectrum in `v`.
///
/// All sums of a point of `h` and a point of `v` must have one sign, so one interval may touch or
/// cross zero. Equal intervals give p = q.
pub fn zolotarev(h: Interval, v: Interval, goal: Goal) -> Result<AdiShifts, Error> {
    let goal = goal.checked()?;
    let sign = common_sign(h, v)?;
    let (h, v) = if sign > 0.0 { (h, v) } else { (-h, -v) };

    // The map keeps the cross-ratio of the four ends, which fixes k'.
    let (gap, span) = (h.lower() + v.lower(), h.upper() + v.upper());
    let m = 2.0 * (h.width().min(v.width()) / gap) * (h.width().max(v.width()) / span);
    let excess = m + m.sqrt() * (m + 2.0).sqrt();
    let complement = 1.0 / (1.0 + excess);
    if !(complement.is_normal() && span.is_finite()) {
        return Err(Error::Precision);
    }
    let modulus = Modulus::new((excess * complement * (1.0 + complement)).sqrt(), complement);
    let log_bound = |count: usize| log_modulus(4.0 * count as f64 * modulus.log_nome());

    let count = match goal {
        Goal::Count(count) => count,
        Goal::Tolerance(tolerance) => {
            // Z ≤ 4 nome^(2l), and the two are close unless Z is near 1.
            let enough = (tolerance.ln() - 4f64.ln()) / (2.0 * modulus.log_nome());
            let most = (enough as usize + 2).min(MAX_COUNT);
            let meets = |count: &usize| log_bound(*count).exp() <= tolerance;
            let least = (1..=most).rev().take_while(meets).last();
            least.ok_or_else(|| Error::Unreachable {
                tolerance,
                count: most,
                bound: log_bound(most).exp(),
            })?
        }
    };

    let step = |j: usize| {
        let [sn, cn, dn] = modulus.jacobi(2 * j + 1, 2 * count);
        // The cross-ratio s of dn with k', 1 and -k', and 1 - s, each without cancellation.
        let scale = (1.0 + complement) / (dn + complement);
        let (s, rest) = ((scale * cn).powi(2), 2.0 * complement * scale * sn * sn / (1.0 + dn));
        let place =
            |on: Interval| sign * (on.lower() + s * on.width() * (gap / (gap + rest * on.width())));
        Shift::new(place(v), place(h))
    };
    let mut steps: Vec<_> = (0..count).map(step).collect();
    if sign > 0.0 {
        steps.reverse();
    }
    AdiShifts::with_log_bound(steps, log_bound(count))
}

/// The sign that all sums of a point of `h` and a point of `v` have.
pub(super) fn common_sign(h: Interval, v: Interval) -> Result<f64, Error> {
    match v.intersection(-h) {
        None => Ok((h.lower() + v.lower()).signum()),
        Some(_) if h == v => Err(Error::ImaginaryAxis { lower: h.lower(), upper: h.upper() }),
        Some(common) => Err(Error::Overlap { point: common.centre().into() }),
    }
}

/// The 2^`doublings` optimal shifts for one interval, ascending, by Wachspress's
/// recursion. They are those of [`zolotarev`], found with square roots alone.
///
/// The map `w = (z + ab/z)/2` folds [a, b] onto [√(ab), (a + b)/2] and halves the count.
pub fn wachspress(spectrum: Interval, doublings: u32) -> Result<AdiShifts, Error> {
    Goal::Count(2usize.saturating_pow(doublings)).checked()?;
    let sign = common_sign(spectrum, spectrum)?;
    let spectrum = if sign > 0.0 { spectrum } else { -spectrum };
    let (a, width) = (spectrum.lower(), spectrum.width());
    let (places, log_half_bound) = unfold(a, width, doublings);
    let mut shifts: Vec<_> = places.iter().map(|[above, _]| sign * (a + width * above)).collect();
    shifts.sort_by(f64::total_cmp);
    AdiShifts::with_log_bound(shifts.into_iter().map(Shift::same).collect(), 2.0 * log_half_bound)
}

/// The shifts for [a, a + width] and ln d. A shift is given by its distances from both ends as
/// shares of the width, since the folded intervals soon shrink below rounding.
fn unfold(a: f64, width: f64, doublings: u32) -> (Vec<[f64; 2]>, f64) {
    let (root_a, root_b) = (a.sqrt(), (a + width).sqrt());
    let sum = root_a + root_b;
    let (low, high, shrink) = (root_a / sum, root_b / sum, width / sum / sum / 2.0);
    if doublings == 0 {
        return (vec![[low, high]], (2.0 * shrink).ln());
    }
    let (folded_a, folded_width) = (root_a * root_b, shrink * width);
    let (folded, log_half_bound) = unfold(folded_a, folded_width, doublings - 1);
    let preimages = |[above, below]: [f64; 2]| {
        let root = (above * (folded_a + above * folded_width / 2.0)).sqrt() / sum;
        let (larger_above, smaller_below) =
            (low + above * shrink + root, 0.5 + below * shrink + root);
        [
            [low * low * below / larger_above, smaller_below],
            [larger_above, high * high * below / smaller_below],
        ]
    };
    (folded.into_iter().flat_map(preimages).collect(), log_half_bound)
}
