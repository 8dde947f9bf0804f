//! What every shift rule is asked for, and what it returns.

use serde::Serialize;
use zolotarev_core::Complex64;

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
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Shift {
    /// The first half step solves with `H + pI`.
    pub p: Complex64,
    /// The second half step solves with `V + qI`.
    pub q: Complex64,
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
}
