//! Cycles of shifts for estimated or given spectra, weighed against the cost of a factorisation.

use zolotarev_core::region::{Interval, Region};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_params::adi::{AdiShifts, Goal, Leja, Shift, ShiftRule, Spectra, zolotarev};

use crate::{Error, ShiftSource};

/// Steps to be repeated until the tolerance is met.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub(crate) steps: Vec<Shift>,
    pub(crate) source: ShiftSource,
    /// The predicted contraction per step.
    pub(crate) factor: Option<f64>,
}

/// What a cycle has to achieve, and what its shifts cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) tolerance: f64,
    /// The cost of a new shift, in steps.
    pub(crate) shift_cost: f64,
    /// The most shifts whose factorisations can be kept.
    pub(crate) capacity: usize,
}

impl Budget {
    /// The steps that reach the tolerance at a contraction of `factor` each.
    pub(crate) fn steps(&self, factor: f64) -> f64 {
        if factor < 1.0 { self.tolerance.ln() / factor.ln() } else { f64::INFINITY }
    }

    /// The cost of reaching the tolerance by repeating `shifts`.
    fn cost(&self, shifts: &AdiShifts) -> f64 {
        let count = shifts.count() as f64;
        let steps = (self.steps(shifts.factor()) / count).ceil().max(1.0) * count;
        steps + self.shift_cost * if shifts.count() <= self.capacity { count } else { steps }
    }

    fn cheapest(&self, cycles: impl Iterator<Item = AdiShifts>) -> Option<AdiShifts> {
        cycles.min_by(|one, other| self.cost(one).total_cmp(&self.cost(other)))
    }
}

impl Cycle {
    /// The caller's steps. For real data, each complex one is followed by its conjugate.
    pub(crate) fn given<T: Scalar>(steps: &[Shift]) -> Self {
        Self { steps: paired::<T>(steps), source: ShiftSource::Given, factor: None }
    }

    /// The cheapest cycle of Zolotarev's shifts, in an order whose every prefix is useful.
    pub(crate) fn zolotarev([h, v]: [Interval; 2], budget: Budget) -> Result<Self, Error> {
        let most = zolotarev(h, v, Goal::Tolerance(budget.tolerance))?;
        let shorter = (1..most.count()).flat_map(|count| zolotarev(h, v, Goal::Count(count)));
        let best = budget.cheapest(shorter).filter(|best| budget.cost(best) < budget.cost(&most));
        let shifts = best.unwrap_or(most).leja_ordered();
        let (steps, factor) = (shifts.steps().to_vec(), Some(shifts.factor()));
        Ok(Self { steps, source: ShiftSource::Zolotarev, factor })
    }

    /// The cheapest of a few cycles of Leja points (Starke 1991, section 3).
    pub(crate) fn leja<T: Scalar>(spectra: &Spectra, budget: Budget) -> Result<Self, Error> {
        const LONGEST: usize = 128;
        let mut cycles = vec![Leja::default().with_count(spectra, 4)?];
        while let Some(last) = cycles.last().filter(|last| last.bound() > budget.tolerance) {
            let count = (budget.steps(last.factor()).ceil() as usize).saturating_add(1);
            let count = count.min(2 * last.count()).next_multiple_of(2);
            if count > LONGEST {
                break;
            }
            cycles.push(Leja::default().with_count(spectra, count)?);
        }
        // Where none converges, the longest has the best chance on the true spectrum.
        let shifts = budget.cheapest(cycles.into_iter().rev()).expect("there is a first cycle");
        let factor = Some(shifts.factor());
        Ok(Self { steps: paired::<T>(shifts.steps()), source: ShiftSource::Leja, factor })
    }

    /// The cycle for regions that the caller vouches for.
    pub(crate) fn bounded<T: Scalar>(spectra: &Spectra, budget: Budget) -> Result<Self, Error> {
        let boxes = [spectra.h(), spectra.v()].map(Region::bounding_box);
        let is_real = boxes.iter().all(|bounds| bounds.imaginary().magnitude() == 0.0);
        match is_real.then(|| Self::zolotarev(boxes.map(|bounds| bounds.real()), budget)) {
            Some(Ok(cycle)) => Ok(cycle),
            _ => Self::leja::<T>(spectra, budget),
        }
    }

    /// The first `count` steps of the endless repetition.
    pub(crate) fn unrolled(&self, count: usize) -> Vec<Shift> {
        self.steps.iter().copied().cycle().take(count).collect()
    }

    pub(crate) fn is_real(&self) -> bool {
        self.steps.iter().all(Shift::is_real)
    }

    /// Predicts the contraction from the largest values of the ADI function at these points of
    /// the two spectra (Starke 1991, equation 2.5).
    pub(crate) fn judged_at(self, [h, v]: [&[Complex64]; 2]) -> Self {
        let largest = |points: &[Complex64], swap: fn(Shift) -> Shift| {
            let term = |z: Complex64, Shift { p, q }| ((z - q).norm() / (z + p).norm()).ln();
            let height = |&z: &Complex64| self.steps.iter().map(|&step| term(z, swap(step))).sum();
            points.iter().map(height).fold(f64::NEG_INFINITY, f64::max)
        };
        let log_bound = largest(h, |step| step) + largest(v, |step| Shift::new(step.q, step.p));
        let factor = (log_bound / self.steps.len() as f64).exp();
        Self { factor: self.factor.map(|predicted| predicted.max(factor)), ..self }
    }
}

/// How many steps go together from `step` on: a conjugate pair, if the data are real.
pub(crate) fn group_size<T: Scalar>(step: Shift) -> usize {
    if T::IS_COMPLEX || step.is_real() { 1 } else { 2 }
}

/// The steps, with the conjugates that real data need and that do not follow already.
pub(crate) fn paired<T: Scalar>(steps: &[Shift]) -> Vec<Shift> {
    let (mut rest, mut complete) = (steps.iter().copied().peekable(), Vec::new());
    while let Some(step) = rest.next() {
        complete.push(step);
        if group_size::<T>(step) == 2 {
            complete.push(step.conj());
            rest.next_if_eq(&step.conj());
        }
    }
    complete
}

/// Real intervals that stand for two sets of Ritz values, unless their real parts interleave.
/// They reach a little farther than the values, which lie inside the spectra.
pub(crate) fn intervals(points: [&[Complex64]; 2]) -> Option<[Interval; 2]> {
    let sign = (points[0].first()?.re + points[1].first()?.re).signum();
    let near = points.map(|set| set.iter().map(|z| sign * z.re).fold(f64::INFINITY, f64::min));
    let gap = near[0] + near[1];
    let [h, v] = [0, 1].map(|side| {
        let distances = points[side].iter().map(|z| (sign * z - near[side]).norm());
        let far = near[side] + 1.05 * distances.fold(0.0, f64::max);
        let interval = Interval::new(near[side] - 0.025 * gap, far).ok().filter(|_| gap > 0.0)?;
        Some(if sign > 0.0 { interval } else { -interval })
    });
    Some([h?, v?])
}
