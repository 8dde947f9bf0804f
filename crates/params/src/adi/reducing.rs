//! As many of Zolotarev's shifts as one solve needs.

use zolotarev_core::region::Interval;

use super::{AdiShifts, Goal, zolotarev};
use crate::Error;

/// Zolotarev's cycle that reduces a residual by `reduction`, if `limit` steps can. If `is_singular`,
/// zero is an eigenvalue of both factors beside those in the intervals.
pub fn reducing_cycle(
    [h, v]: [Interval; 2],
    is_singular: bool,
    reduction: f64,
    limit: usize,
) -> Result<AdiShifts, Error> {
    /// Rounding would spoil any more.
    const LEAST_REDUCTION: f64 = 1e-16;
    // Along a null vector of one factor, only the other factor's half of the bound acts.
    let goal = reduction.clamp(LEAST_REDUCTION, 0.25).powi(if is_singular { 2 } else { 1 });
    match zolotarev(h, v, Goal::Tolerance(goal))? {
        shifts if shifts.count() <= limit => Ok(shifts),
        _ => zolotarev(h, v, Goal::Count(limit.max(1))),
    }
}
