//! Real shifts for complex regions in the right half-plane.
//!
//! A real step costs a quarter of a complex one, and the field of values of a convection operator
//! lies so close to the imaginary axis that complex shifts seldom gain as much. With `p = q > 0` no
//! factor `|z - p| / |z + p|` exceeds 1 there, so a cycle may be cut short anywhere. Each next shift
//! is the one that most reduces the mean squares of the two ADI functions on the boundaries.

use zolotarev_core::Complex64;
use zolotarev_core::region::Region;

/// The ratio of neighbouring candidates, and of the moduli of neighbouring boundary points.
const SPACING: f64 = 1.25;

/// Shifts until the product of the two maxima seems to be below `goal`, at most `limit`.
pub(super) fn greedy(regions: [&Region; 2], goal: f64, limit: usize) -> Vec<f64> {
    let points = regions.map(boundary);
    let moduli = || points.iter().flatten().map(|z| z.norm());
    let (least, most) = (moduli().fold(f64::MAX, f64::min), moduli().fold(0.0, f64::max));
    let candidates = std::iter::successors(Some(least), |&p| (p < most).then_some(p * SPACING));
    let squares = |p: f64, points: &Vec<Complex64>| -> Vec<f64> {
        points.iter().map(|z| ((z / p - 1.0) / (z / p + 1.0)).norm_sqr()).collect()
    };
    let table: Vec<_> =
        candidates.map(|p| (p, points.each_ref().map(|side| squares(p, side)))).collect();

    // The squared functions so far, each divided by its maximum.
    let mut functions = points.each_ref().map(|side| vec![1.0; side.len()]);
    let (mut shifts, mut bound) = (Vec::new(), 1.0);
    while shifts.is_empty() || bound > goal && shifts.len() < limit {
        let cost = |factors: &[Vec<f64>; 2]| -> f64 {
            let sums = factors.iter().zip(&functions);
            sums.map(|(new, old)| new.iter().zip(old).map(|(a, b)| a * b).sum::<f64>()).product()
        };
        let costs = table.iter().map(|entry| (cost(&entry.1), entry));
        let Some((_, (shift, factors))) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        for (function, factors) in functions.iter_mut().zip(factors) {
            function.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            let peak = function.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            // The floor keeps a point that a shift has hit in play for its neighbours.
            function.iter_mut().for_each(|value| *value = (*value / peak).max(1e-30));
            bound *= peak.sqrt();
        }
        shifts.push(*shift);
    }
    shifts
}

/// Points of the boundary, as dense in `ln z` as the candidates are twice over. A real shift treats
/// conjugates alike, so a symmetric region needs only its upper half.
fn boundary(region: &Region) -> Vec<Complex64> {
    let mut points = Vec::new();
    for curve in region.boundary() {
        let mut pending = vec![(0.0, 1.0)];
        while let Some((from, to)) = pending.pop() {
            let (start, end) = (curve.at(from), curve.at(to));
            let is_short =
                (end - start).norm() <= 0.5 * SPACING.ln() * start.norm().min(end.norm());
            if is_short || (to - from).abs() < f64::EPSILON {
                points.push(start);
            } else {
                pending.extend([(0.5 * (from + to), to), (from, 0.5 * (from + to))]);
            }
        }
        points.push(curve.at(1.0));
    }
    let bounds = region.bounding_box();
    if region.is_symmetric(1e-6 * bounds.imaginary().width()) {
        points.retain(|z| z.im >= 0.0);
    }
    points.dedup();
    points
}
