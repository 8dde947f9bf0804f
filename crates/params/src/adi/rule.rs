//! Ways of choosing shifts.

use super::{AdiShifts, Goal, Spectra};
use crate::Error;

/// Where a search for a tolerance gives up, since its cost grows with the square of the count.
pub(super) const MAX_GROWTH: usize = 1024;

/// A way of choosing shifts. Only [`with_count`](Self::with_count) has to be written.
///
/// ```
/// use zolotarev_core::region::Interval;
/// use zolotarev_params::Error;
/// use zolotarev_params::adi::{AdiShifts, Goal, Shift, ShiftRule, Spectra};
///
/// /// Repeats the midpoint.
/// struct Midpoint;
///
/// impl ShiftRule for Midpoint {
///     fn with_count(&self, spectra: &Spectra, count: usize) -> Result<AdiShifts, Error> {
///         let midpoint = spectra.h().bounding_box().real().centre();
///         AdiShifts::new(spectra, vec![Shift::same(midpoint); count])
///     }
/// }
///
/// // Each step gains a factor of 9.
/// let spectra = Spectra::same(Interval::new(1.0, 3.0)?)?;
/// assert_eq!(Midpoint.shifts(&spectra, Goal::Tolerance(1e-3))?.count(), 4);
/// # Ok::<(), Error>(())
/// ```
pub trait ShiftRule {
    /// A cycle of `count` steps.
    fn with_count(&self, spectra: &Spectra, count: usize) -> Result<AdiShifts, Error>;

    /// A cycle whose bound is at most `tolerance`. Unless overridden, this searches for a count
    /// up to 1024 that meets the tolerance while the one before does not.
    fn to_tolerance(&self, spectra: &Spectra, tolerance: f64) -> Result<AdiShifts, Error> {
        least_count(tolerance, 1, |count| self.with_count(spectra, count))
    }

    /// A cycle that meets `goal`.
    fn shifts(&self, spectra: &Spectra, goal: Goal) -> Result<AdiShifts, Error> {
        match goal.checked()? {
            Goal::Count(count) => self.with_count(spectra, count),
            Goal::Tolerance(tolerance) => self.to_tolerance(spectra, tolerance),
        }
    }
}

/// Brackets the count from a first guess. ln Z is nearly proportional to it, so few trials do.
pub(super) fn least_count(
    tolerance: f64,
    mut count: usize,
    cycle: impl Fn(usize) -> Result<AdiShifts, Error>,
) -> Result<AdiShifts, Error> {
    Goal::Tolerance(tolerance).checked()?;
    let (mut least, mut most, mut best) = (1, MAX_GROWTH, None);
    count = count.min(most);
    loop {
        let shifts = cycle(count)?;
        let (bound, needed) = (shifts.bound(), tolerance.ln() / shifts.factor().ln());
        if bound <= tolerance {
            (most, best) = (count - 1, Some(shifts));
        } else {
            least = count + 1;
        }
        if least > most {
            return best.ok_or(Error::Unreachable { tolerance, count, bound });
        }
        let guess = if bound < 1.0 { needed.ceil() as usize } else { usize::MAX };
        count = guess.clamp(count / 2, 2 * count).clamp(least, most);
    }
}
