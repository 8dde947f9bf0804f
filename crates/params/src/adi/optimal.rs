//! The best shifts that can be had for any regions and count.

use zolotarev_core::region::Region;

use super::refine::refine;
use super::rule::least_count;
use super::{AdiShifts, Goal, Leja, ShiftRule, Spectra, one_shift, two_shifts, zolotarev};
use crate::Error;

/// Up to this count every start is refined; beyond it, only the best.
const FEW: usize = 12;

/// Optimal shifts where they are known, and near-optimal ones elsewhere.
///
/// Real intervals get those of [`zolotarev`], and one symmetric rectangle gets [`one_shift`] or
/// [`two_shifts`]. Otherwise Leja points, and Zolotarev's shifts for the real parts, are moved
/// downhill with a bounded effort. The result is never worse than [`Leja::default`] at the same
/// count, and its bound is the true maximum on the regions.
///
/// Real cycles are [ascending](AdiShifts::ascending), and others are in
/// [Leja order](AdiShifts::leja_ordered).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Optimal;

impl ShiftRule for Optimal {
    fn with_count(&self, spectra: &Spectra, count: usize) -> Result<AdiShifts, Error> {
        if let Some([h, v]) = spectra.intervals() {
            return zolotarev(h, v, Goal::Count(count));
        }
        match (spectra.h(), count) {
            (Region::Rectangle(rectangle), 1 | 2)
                if spectra.h() == spectra.v() && spectra.h().is_symmetric(0.0) =>
            {
                if count == 1 {
                    one_shift(*rectangle)
                } else {
                    two_shifts(*rectangle)
                }
            }
            _ => near_optimal(spectra, count),
        }
    }

    fn to_tolerance(&self, spectra: &Spectra, tolerance: f64) -> Result<AdiShifts, Error> {
        if let Some([h, v]) = spectra.intervals() {
            return zolotarev(h, v, Goal::Tolerance(tolerance));
        }
        let enough = Leja::default().to_tolerance(spectra, tolerance)?.count();
        least_count(tolerance, enough, |count| self.with_count(spectra, count))
    }
}

fn near_optimal(spectra: &Spectra, count: usize) -> Result<AdiShifts, Error> {
    let _span = tracing::debug_span!("near-optimal shifts", count).entered();
    let mut starts = vec![Leja::default().with_count(spectra, count)?];
    let [h, v] = spectra.boxes();
    if let Ok(real) = zolotarev(h.real(), v.real(), Goal::Count(count)) {
        starts.extend(AdiShifts::new(spectra, real.steps().iter().copied()));
    }
    starts.sort_by(|one, other| one.log_bound().total_cmp(&other.log_bound()));
    starts.truncate(if count <= FEW { 2 } else { 1 });
    let mut best = starts[0].clone();
    for start in starts {
        best = best.or_better(refine(spectra, start));
    }
    // On discs, and nearly so on other round regions, nothing beats the best shift repeated.
    if count > 1 {
        best = best.or_better(Optimal.with_count(spectra, 1)?.repeated(count)?);
    }
    Ok(if best.real().is_some() { best.ascending() } else { best.leja_ordered() })
}
