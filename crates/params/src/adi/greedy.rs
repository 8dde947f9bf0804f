//! Real shifts for complex regions in the right half-plane.
//!
//! A real step costs a quarter of a complex one, and the field of values of a convection operator
//! lies so close to the imaginary axis that complex shifts seldom gain as much. With `p = q > 0` no
//! factor `|z - p| / |z + p|` exceeds 1 there, so a cycle may be cut short anywhere. Each next shift
//! is the one that most reduces the mean squares of the two ADI functions on the boundaries.

use zolotarev_core::Complex64;
use zolotarev_core::region::{Polygon, Region};

use super::{AdiShifts, Goal, Leja, Shift, ShiftRule, Spectra, zolotarev};
use crate::Error;

/// The ratio of neighbouring candidates, and of the moduli of neighbouring boundary points.
const SPACING: f64 = 1.25;

/// The longest cycle of complex shifts.
const MOST_COMPLEX: usize = 256;

/// The cheapest cycle of at most `limit` steps for the bound `goal`, if a complex step takes `cost`
/// times as long as a real one. Without a `cost` its shifts are Leja's.
pub fn cheapest_cycle(
    spectra: &Spectra,
    goal: f64,
    limit: usize,
    cost: Option<usize>,
) -> Result<AdiShifts, Error> {
    let leja = |count: usize| Leja::default().with_count(spectra, count.min(MOST_COMPLEX));
    let Some((cost, real)) = cost.and_then(|cost| Some((cost, real_cycle(spectra, goal, limit)?)))
    else {
        let reached = Leja::default().to_tolerance(spectra, goal).ok();
        return reached.filter(|cycle| cycle.count() <= limit).map_or_else(|| leja(limit), Ok);
    };
    match leja(real.count().div_ceil(cost))? {
        rival if rival.factor() >= real.factor().powi(cost as i32) => Ok(real),
        rival if rival.bound() < goal => Leja::default().to_tolerance(spectra, goal),
        rival => Ok(rival),
    }
}

/// Real shifts, if the real parts of `H + V` have one sign.
fn real_cycle(spectra: &Spectra, goal: f64, limit: usize) -> Option<AdiShifts> {
    let (h, v) = (spectra.h(), spectra.v());
    let sign = (h.bounding_box().real().centre() + v.bounding_box().real().centre()).signum();
    let [h, v] = [h, v].map(|region| if sign < 0.0 { -region } else { region.clone() });
    let [x, y] = [&h, &v].map(Region::bounding_box);
    let margin = 0.5 * (x.real().lower() + y.real().lower());
    (margin > 0.0).then_some(())?;
    let steps: Vec<Shift> = if x.hull(y).imaginary().magnitude() < 0.1 * margin {
        zolotarev(x.real(), y.real(), Goal::Tolerance(0.5 * goal)).ok()?.steps().to_vec()
    } else {
        // Moving a multiple of the identity from H to V gives both the same margin.
        let offset = x.real().lower() - margin;
        let moved = |region: &Region, by: f64| {
            Polygon::hull(region.outline(1).concat().into_iter().map(|z| z + by)).map(Region::from)
        };
        let regions = [&moved(&h, -offset).ok()?, &moved(&v, offset).ok()?];
        let shifts = greedy(regions, 0.5 * goal, limit);
        shifts.into_iter().map(|shift| Shift::new(shift - offset, shift + offset)).collect()
    };
    let signed = steps.into_iter().map(|step| Shift::new(sign * step.p, sign * step.q));
    AdiShifts::new(spectra, signed).ok()
}

/// Shifts until the product of the two maxima seems to be below `goal`, at most `limit`.
fn greedy(regions: [&Region; 2], goal: f64, limit: usize) -> Vec<f64> {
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
