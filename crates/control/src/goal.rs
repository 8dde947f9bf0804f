//! What counts as solved, and what to ask for if that is out of reach.

use zolotarev_core::Stopping;
use zolotarev_core::internal::attainable_tolerance;

/// The caller's terms.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub stopping: Stopping,
    /// Whether the relative tolerance was given, and is not the default.
    pub is_given: bool,
    pub absolute: Option<f64>,
    pub is_relative_to_guess: bool,
    /// The share of a floating part's sources up to which an imbalance is removed.
    pub removable: Option<f64>,
}

/// Residuals relative to the right-hand side: as the rows are written, and equilibrated.
#[derive(Clone, Copy)]
pub(crate) struct Residuals {
    pub(crate) given: f64,
    pub(crate) even: f64,
}

impl Residuals {
    /// Those of zero.
    pub(crate) const ONE: Self = Self { given: 1.0, even: 1.0 };

    pub(crate) fn worst(self) -> f64 {
        self.given.max(self.even)
    }

    /// The larger quotient of the two pairs.
    pub(crate) fn over(self, other: Self) -> f64 {
        let quotient = |own: f64, other: f64| if own == 0.0 { 0.0 } else { own / other };
        quotient(self.given, other.given).max(quotient(self.even, other.even))
    }
}

/// A goal for one right-hand side and one guess.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) goal: Goal,
    /// What the relative tolerance refers to.
    pub(crate) reference: Residuals,
    /// It is taken only if the tolerance is not relative to it.
    pub(crate) b_norm: f64,
}

impl Target {
    /// Whether the caller has named a tolerance, which then never yields.
    pub(crate) fn is_strict(&self) -> bool {
        self.goal.is_given || self.goal.absolute.is_some()
    }

    /// An absolute tolerance is in the units of the given rows, so it cannot tighten the other test.
    pub(crate) fn tolerance(&self) -> Residuals {
        let relative = |reference: f64| self.goal.stopping.tolerance() * reference.min(f64::MAX);
        let absolute = self.goal.absolute.filter(|_| self.b_norm > 0.0);
        let absolute = absolute.map(|norm| (norm / self.b_norm).min(f64::MAX));
        let either = |reference| relative(reference).max(absolute.unwrap_or(0.0));
        Residuals {
            given: absolute.filter(|_| !self.goal.is_given).unwrap_or(either(self.reference.given)),
            even: either(self.reference.even),
        }
    }

    /// The tolerance, of the kind that was asked for, that the residuals `now` meet with room to spare.
    pub(crate) fn advice(&self, now: Residuals) -> Option<String> {
        if self.goal.absolute.is_some() && !self.goal.is_given {
            let residual = if now.even > self.tolerance().even { now.worst() } else { now.given };
            let norm = attainable_tolerance(residual * self.b_norm);
            return Some(format!("ask for an absolute tolerance of {norm:.0e}"));
        }
        match [self.reference, Residuals::ONE].map(|of| attainable_tolerance(now.over(of))) {
            [same, _] if same < 1.0 => Some(format!("ask for {same:.0e}")),
            [_, plain] if plain < 1.0 => {
                Some(format!("make it relative to the right-hand side, and ask for {plain:.0e}"))
            }
            _ => None,
        }
    }
}
