//! Generalised Leja points (Starke 1991, section 3).
//!
//! Each new step puts its zeros where the ADI function of the steps so far is largest (3.5). From
//! any seeds the sequence is asymptotically optimal (Theorem 3.2), and a longer cycle extends a
//! shorter one. l points cost O(l²).

use zolotarev_core::Complex64;
use zolotarev_core::region::Rectangle;

use super::rule::MAX_GROWTH;
use super::survey::{Survey, Symmetry};
use super::{AdiShifts, Goal, Shift, ShiftRule, Spectra};
use crate::Error;

/// When the conjugate of a Leja point joins the cycle, if the regions are symmetric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conjugates {
    /// Before the next point is chosen.
    #[default]
    AtOnce,
    /// After all points are chosen, as for Starke's Table 5.1. This gives larger bounds.
    Afterwards,
    /// Never: the plain recursion.
    Never,
}

/// Leja points for any two regions, in the order in which they are found.
///
/// Without seeds, the first step lies where the regions come closest. If one step is left where a
/// conjugate pair is due, it is a real one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Leja {
    seeds: Vec<Shift>,
    conjugates: Conjugates,
}

impl Leja {
    /// The recipe of Starke's Table 5.1 for a rectangle symmetric about the real axis: the corners
    /// and the ends on the real axis are the seeds, and conjugates come afterwards. A segment, or a
    /// rectangle that only rounding has widened, is seeded with its two ends.
    pub fn starke(rectangle: Rectangle) -> Self {
        let (a, b) = (rectangle.real().lower(), rectangle.real().upper());
        let g = rectangle.imaginary().magnitude();
        let seeds: &[(f64, f64)] = match (b - a > 1e-12 * rectangle.magnitude(), g > 0.0) {
            (_, false) => &[(a, 0.0), (b, 0.0)],
            (false, true) => &[(a, g), (a, -g)],
            (true, true) => &[(a, 0.0), (b, 0.0), (a, g), (a, -g), (b, g), (b, -g)],
        };
        let seeds = seeds.iter().map(|&(re, im)| Shift::same(Complex64::new(re, im)));
        Self::default().with_seeds(seeds).with_conjugates(Conjugates::Afterwards)
    }

    /// Starts the cycle with these steps, as they are. They count towards its length.
    #[must_use]
    pub fn with_seeds(self, seeds: impl IntoIterator<Item = Shift>) -> Self {
        Self { seeds: seeds.into_iter().collect(), ..self }
    }

    /// Sets when conjugates join.
    #[must_use]
    pub fn with_conjugates(self, conjugates: Conjugates) -> Self {
        Self { conjugates, ..self }
    }

    /// Grows the cycle until it has `limit` steps or its bound is at most `tolerance`.
    fn grow(&self, spectra: &Spectra, limit: usize, tolerance: f64) -> Result<AdiShifts, Error> {
        if self.seeds.len() > limit {
            return Err(Error::Seeds { seeds: self.seeds.len(), count: limit });
        }
        spectra.admit(&self.seeds)?;
        let complex = spectra.boxes().iter().any(|bounds| bounds.imaginary().magnitude() > 0.0);
        let conjugates =
            if complex && spectra.is_symmetric() { self.conjugates } else { Conjugates::Never };
        let mut steps = self.seeds.clone();
        let symmetry = Symmetry::of(spectra, &steps);
        let lopsided = Symmetry { mirrored: false, ..symmetry };
        let paired = conjugates != Conjugates::Never;
        let mut survey = Survey::new(spectra, &steps, if paired { symmetry } else { lopsided });
        // This one does not see the conjugates.
        let mut guide =
            (conjugates == Conjugates::Afterwards).then(|| Survey::new(spectra, &steps, lopsided));
        loop {
            let (mut next, estimate) = survey.nearly_worst();
            let done = |log_bound: f64| steps.len() == limit || log_bound.exp() <= tolerance;
            if let Some(log_bound) = done(estimate).then(|| survey.worst().1).filter(|&z| done(z)) {
                return AdiShifts::with_log_bound(steps, log_bound);
            }
            if steps.is_empty() {
                next = spectra.closest();
            } else if let Some(guide) = &mut guide {
                next = guide.nearly_worst().0;
            }
            let (known, room) = (steps.len(), limit - steps.len());
            let next = if paired { snapped(next) } else { next };
            if !paired || (next.is_real() && (guide.is_none() || room == 1)) {
                steps.push(next);
            } else if room > 1 {
                steps.extend([next, next.conj()]);
            } else {
                // Where regions enclose each other's real points, no real step is safe.
                let real = real_stand_in(next);
                steps.push(if spectra.admit(&[real]).is_ok() { real } else { next });
                return AdiShifts::new(spectra, steps);
            }
            spectra.admit(&steps[known..])?;
            survey.include(&steps[known..]);
            if let Some(guide) = &mut guide {
                guide.include(&[next]);
            }
        }
    }
}

/// Makes a step real if only the limited accuracy of a peak's place keeps it from being so.
fn snapped(step: Shift) -> Shift {
    let nearly_real = step.p.im.abs().max(step.q.im.abs()) <= 1e-8 * (step.p + step.q).norm();
    if nearly_real { Shift::new(step.p.re, step.q.re) } else { step }
}

/// A real step that does well at both a complex one's points and their conjugates: its modulus,
/// measured from midway between the zero and the pole.
fn real_stand_in(Shift { p, q }: Shift) -> Shift {
    let (offset, sign) = ((p.re - q.re) / 2.0, (p.re + q.re).signum());
    Shift::new(sign * (p - offset).norm() + offset, sign * (q + offset).norm() - offset)
}

impl ShiftRule for Leja {
    fn with_count(&self, spectra: &Spectra, count: usize) -> Result<AdiShifts, Error> {
        Goal::Count(count).checked()?;
        self.grow(spectra, count, f64::NEG_INFINITY)
    }

    fn to_tolerance(&self, spectra: &Spectra, tolerance: f64) -> Result<AdiShifts, Error> {
        Goal::Tolerance(tolerance).checked()?;
        let shifts = self.grow(spectra, MAX_GROWTH, tolerance)?;
        match shifts.bound() {
            bound if bound <= tolerance => Ok(shifts),
            bound => Err(Error::Unreachable { tolerance, count: MAX_GROWTH, bound }),
        }
    }
}
