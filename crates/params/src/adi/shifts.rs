//! What every shift rule is asked for, and what it returns.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use zolotarev_core::Complex64;
use zolotarev_core::internal::Number;

use super::Spectra;
use super::landscape::height;
use super::survey::{Survey, Symmetry, factors, groups, is_paired};
use crate::Error;

/// The most shifts in a cycle.
pub const MAX_COUNT: usize = 4096;

/// How many shifts are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// Exactly this many steps, from 1 to [`MAX_COUNT`].
    Count(usize),
    /// As few as bring [`AdiShifts::bound`] down to this number, which lies between 0 and 1.
    /// For a tolerance on [`AdiShifts::half_bound`], give its square.
    Tolerance(f64),
}

impl Goal {
    pub(super) fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Count(1..=MAX_COUNT) => Ok(self),
            Self::Count(count) => Err(Error::Count(count)),
            Self::Tolerance(value) => {
                Error::check("tolerance", value, value > 0.0 && value < 1.0, "between 0 and 1")
                    .map(Self::Tolerance)
            }
        }
    }
}

/// The two shifts of one step.
///
/// Serialised, `p` and `q` are each `[re, im]`. A real number is read too, and so is one shift for both.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredShift")]
pub struct Shift {
    /// The first half step solves with `H + pI`.
    pub p: Complex64,
    /// The second half step solves with `V + qI`.
    pub q: Complex64,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a number, [re, im], or `p` and `q`")]
enum StoredShift {
    Same(Number),
    Separate { p: Number, q: Number },
}

impl From<StoredShift> for Shift {
    fn from(shift: StoredShift) -> Self {
        match shift {
            StoredShift::Same(p) => Self::same(p),
            StoredShift::Separate { p, q } => Self::new(p, q),
        }
    }
}

/// Reads a number such as `2-1.5i` for both half steps, or `P:Q`.
impl FromStr for Shift {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |text: &str| text.trim().parse().ok().filter(|z: &Complex64| z.is_finite());
        let (p, q) = text.split_once(':').unwrap_or((text, text));
        number(p).zip(number(q)).map(|(p, q)| Self { p, q }).ok_or(Error::ShiftText)
    }
}

impl Shift {
    /// A step with real or complex shifts.
    pub fn new(p: impl Into<Complex64>, q: impl Into<Complex64>) -> Self {
        Self { p: p.into(), q: q.into() }
    }

    /// A Peaceman-Rachford step: `p = q`.
    pub fn same(p: impl Into<Complex64>) -> Self {
        let p = p.into();
        Self { p, q: p }
    }

    /// Whether both shifts are real.
    pub fn is_real(&self) -> bool {
        self.p.im == 0.0 && self.q.im == 0.0
    }

    /// The step with both shifts conjugated.
    #[must_use]
    pub fn conj(&self) -> Self {
        Self { p: self.p.conj(), q: self.q.conj() }
    }
}

/// A cycle of ADI steps, with its bound on the regions that it was made for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AdiShifts {
    steps: Vec<Shift>,
    bound: f64,
    factor: f64,
    /// Long cycles have bounds that underflow.
    #[serde(skip)]
    log_bound: f64,
}

impl AdiShifts {
    /// Any steps, with the exact maximum of their ADI function on the regions as the bound.
    pub fn new(spectra: &Spectra, steps: impl IntoIterator<Item = Shift>) -> Result<Self, Error> {
        let steps: Vec<_> = steps.into_iter().collect();
        Goal::Count(steps.len()).checked()?;
        spectra.admit(&steps)?;
        let (_, log_bound) = Survey::new(spectra, &steps, Symmetry::of(spectra, &steps)).worst();
        Self::with_log_bound(steps, log_bound)
    }

    pub(super) fn with_log_bound(steps: Vec<Shift>, log_bound: f64) -> Result<Self, Error> {
        let finite = steps.iter().all(|step| step.p.is_finite() && step.q.is_finite());
        if !finite || log_bound.is_nan() {
            return Err(Error::Precision);
        }
        let factor = (log_bound / steps.len() as f64).exp();
        Ok(Self { steps, bound: log_bound.exp(), factor, log_bound })
    }

    /// The steps, in the order to take them. There is at least one.
    pub fn steps(&self) -> &[Shift] {
        &self.steps
    }

    /// The number of steps.
    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// The steps as real pairs `(p, q)`, unless one is complex.
    pub fn real(&self) -> Option<Vec<(f64, f64)>> {
        self.steps.iter().map(|step| step.is_real().then_some((step.p.re, step.q.re))).collect()
    }

    /// Z, the bound on the error reduction of the whole cycle.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The mean reduction per step: Z to the power 1/count.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// √Z. With one region and p = q, this is d, the largest `|∏ (z - p)/(z + p)|` on the region.
    pub fn half_bound(&self) -> f64 {
        (self.log_bound / 2.0).exp()
    }

    /// `|∏ (z - q)/(z + p)|`: the share of H in the reduction, along its eigenvalue `z`.
    pub fn half_modulus(&self, z: Complex64) -> f64 {
        self.steps.iter().map(|step| (z - step.q).norm() / (z + step.p).norm()).product()
    }

    /// Whether each complex step is followed by its conjugate, so that a real problem can take the
    /// two together in real arithmetic.
    pub fn is_paired(&self) -> bool {
        is_paired(&self.steps)
    }

    /// The steps one by one, except that a complex step and its conjugate after it come together.
    pub fn groups(&self) -> impl Iterator<Item = &[Shift]> {
        groups(&self.steps)
    }

    /// The bound on `spectra` after each of the [`groups`](Self::groups). Values above 1 show
    /// growth within the cycle, which costs accuracy.
    pub fn partial_bounds(&self, spectra: &Spectra) -> Result<Vec<f64>, Error> {
        spectra.admit(&self.steps)?;
        let mut survey = Survey::new(spectra, &[], Symmetry::of(spectra, &self.steps));
        let after = |group: &[Shift]| {
            survey.include(group);
            survey.worst().1.exp()
        };
        Ok(self.groups().map(after).collect())
    }

    /// The same cycle by ascending real part of p + q. Conjugate pairs stay together.
    #[must_use]
    pub fn ascending(self) -> Self {
        let mut groups: Vec<_> = self.groups().collect();
        let key = |group: &[Shift]| group[0].p.re + group[0].q.re;
        groups.sort_by(|one, other| key(one).total_cmp(&key(other)));
        Self { steps: groups.concat(), ..self }
    }

    /// The same cycle in an order that keeps intermediate growth small: next comes the step at
    /// whose shifts the ADI function of the earlier ones is largest. Every stretch of the cycle
    /// then covers the regions evenly. Conjugate pairs stay together.
    #[must_use]
    pub fn leja_ordered(self) -> Self {
        let size = |step: &Shift| (step.p + step.q).norm();
        let scale = self.steps.iter().map(size).fold(f64::MIN_POSITIVE, f64::max).recip();
        let mut waiting: Vec<_> = self.groups().map(|group| (group, 0.0_f64)).collect();
        // Ties go to the last, so the smallest step comes first.
        waiting.sort_by(|one, other| size(&other.0[0]).total_cmp(&size(&one.0[0])));
        let mut steps = Vec::new();
        while let Some(i) =
            (0..waiting.len()).max_by(|&i, &j| waiting[i].1.total_cmp(&waiting[j].1))
        {
            let (group, _) = waiting.remove(i);
            steps.extend(group);
            let [on_h, on_v] = [0, 1].map(|side| factors(group, side, scale));
            for (other, level) in &mut waiting {
                *level += height(&on_h, other[0].q * scale) + height(&on_v, other[0].p * scale);
            }
        }
        Self { steps, ..self }
    }

    pub(super) fn log_bound(&self) -> f64 {
        self.log_bound
    }

    pub(super) fn or_better(self, other: Self) -> Self {
        if other.log_bound < self.log_bound { other } else { self }
    }

    pub(super) fn repeated(&self, times: usize) -> Result<Self, Error> {
        Self::with_log_bound(self.steps.repeat(times), self.log_bound * times as f64)
    }
}
