//! The shifts `y_k = α x^(k-1)` of Wachspress and Habetler (1960, 21), and their estimates.

use serde::Serialize;
use zolotarev_core::region::{Interval, Rectangle};

use super::real::common_sign;
use super::rule::least_count;
use super::{AdiShifts, Goal, Shift, ShiftRule, Spectra, zolotarev};
use crate::Error;

/// Real shifts in geometric progression, ascending, from the least real part of the regions to
/// their greatest modulus. A single shift is the geometric mean of the two.
///
/// The paper needs both spectra positive. If one reaches zero or beyond, a multiple of the
/// identity is first moved between H and V so that both start at the same point; then p ≠ q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Geometric;

/// The range of the progression, and how its terms become steps.
struct Span {
    range: Interval,
    offset: f64,
    sign: f64,
}

impl Span {
    fn of(spectra: &Spectra) -> Result<Self, Error> {
        let [h, v] = spectra.boxes();
        let sign = common_sign(h.real(), v.real()).map_err(|_| Error::Interleaved)?;
        let [h, v] = if sign > 0.0 { [h, v] } else { [-h, -v] };
        let (a, c) = (h.real().lower(), v.real().lower());
        let (first, offset) =
            if a.min(c) > 0.0 { (a.min(c), 0.0) } else { (a.midpoint(c), (c - a) / 2.0) };
        let farthest = |bounds: Rectangle, offset: f64| {
            (bounds.real().upper() + offset).hypot(bounds.imaginary().magnitude())
        };
        let last = farthest(h, offset).max(farthest(v, -offset)).max(first);
        Ok(Self { range: Interval::new(first, last)?, offset, sign })
    }

    fn cycle(
        &self,
        spectra: &Spectra,
        terms: impl Iterator<Item = f64>,
    ) -> Result<AdiShifts, Error> {
        let step =
            |y: f64| Shift::new(self.sign * (y + self.offset), self.sign * (y - self.offset));
        Ok(AdiShifts::new(spectra, terms.map(step))?.ascending())
    }
}

impl Geometric {
    /// The progression with the given ratio x > 1, continued until it reaches or passes the
    /// greatest modulus, as in the paper's examples.
    pub fn with_ratio(&self, spectra: &Spectra, ratio: f64) -> Result<AdiShifts, Error> {
        let ratio = check_ratio(ratio)?;
        let span = Span::of(spectra)?;
        let (first, last) = (span.range.lower(), span.range.upper());
        // The margin keeps an exact power from gaining a term by rounding.
        let gaps = ((last / first).log(ratio) - 1e-9).ceil() as usize;
        Goal::Count(gaps.saturating_add(1)).checked()?;
        span.cycle(spectra, (0..=gaps).map(|k| first * ratio.powf(k as f64)))
    }

    /// The estimates (22) and (23) for a long progression with ratio x > 1.
    pub fn estimates(ratio: f64) -> Result<GeometricEstimates, Error> {
        let root = check_ratio(ratio)?.sqrt();
        let (nearest, tail) = ((root - 1.0) / (root + 1.0), 1.0 / (root * (ratio - 1.0)));
        Ok(GeometricEstimates {
            largest: (nearest * (-tail).exp()).powi(4),
            smallest: (nearest * (-2.0 * tail).exp()).powi(4),
            deviation: (4.0 * tail).exp(),
        })
    }
}

fn check_ratio(ratio: f64) -> Result<f64, Error> {
    Error::check("ratio of geometric shifts", ratio, ratio > 1.0, "finite and above 1")
}

impl ShiftRule for Geometric {
    fn with_count(&self, spectra: &Spectra, count: usize) -> Result<AdiShifts, Error> {
        Goal::Count(count).checked()?;
        let span = Span::of(spectra)?;
        let (first, last) = (span.range.lower(), span.range.upper());
        let share = |k: usize| if count == 1 { 0.5 } else { k as f64 / (count - 1) as f64 };
        span.cycle(spectra, (0..count).map(|k| first.powf(1.0 - share(k)) * last.powf(share(k))))
    }

    fn to_tolerance(&self, spectra: &Spectra, tolerance: f64) -> Result<AdiShifts, Error> {
        let range = Span::of(spectra)?.range;
        let optimal = zolotarev(range, range, Goal::Tolerance(tolerance))?;
        least_count(tolerance, optimal.count(), |count| self.with_count(spectra, count))
    }
}

/// Estimates of the peaks of the ADI function θ² between geometric shifts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GeometricEstimates {
    /// The highest peak, which is Z. The estimate is a little low, so it is not a bound.
    pub largest: f64,
    /// The lowest peak. No shifts with the same first, last and count have a smaller Z.
    pub smallest: f64,
    /// Their ratio: the most that optimal shifts between the same ends could gain.
    pub deviation: f64,
}
