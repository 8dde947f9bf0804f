//! ADI where `H` and `V` do not commute, and no theory gives the best shifts.

use zolotarev_core::region::Interval;
use zolotarev_core::{Axis, Scalar};
use zolotarev_params::adi::{Goal, zolotarev};
use zolotarev_spectral::lines;
use zolotarev_stationary::adi::Adi;

use super::{ACCURACY, in_arithmetic, reported};
use crate::engine::Description;
use crate::methods::Plan;
use crate::{Error, Method, Options, SystemMatrix};

/// What a cycle would gain if the parts commuted. A longer one seldom gains more when they do not.
const CYCLE_REDUCTION: f64 = 0.02;

pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    let (stencil, splitting) = matrix.split_for(Method::Adi)?;
    let mut regions = Vec::new();
    let steps = match &options.shifts {
        Some(steps) => steps.clone(),
        None => {
            let h = *lines::interval(stencil, splitting, Axis::X, 0.5, ACCURACY)?;
            let v = *lines::interval(stencil, splitting, Axis::Y, 0.5, ACCURACY)?;
            regions = vec![h.into(), v.into()];
            let upper = h.hull(v).magnitude();
            let longest = stencil.shape().extents().into_iter().fold(1, usize::max) as f64;
            let lower = h.lower().max(v.lower()).max(upper / longest.powi(2));
            let range = Interval::new(lower, upper)?;
            zolotarev(range, range, Goal::Tolerance(CYCLE_REDUCTION))?.steps().to_vec()
        }
    };
    let shifts = in_arithmetic(&steps)?;
    let mut description = Description { parameters: reported(&steps), ..Description::default() };
    description.parameters.regions = regions;
    Ok(Plan::new(description, move || Adi::new(stencil, splitting, shifts))
        .accelerated_by(Method::Fgmres))
}
