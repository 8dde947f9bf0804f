//! Jacobi's iteration, the SOR family and the recurrences around them, by points or by lines.
//!
//! Every parameter comes from a region that holds the eigenvalues of the Jacobi matrix
//! `B = I - D⁻¹ A`, so every rate is asymptotic.

mod division;
mod recurrences;
mod spectrum;
mod stability;
mod sweeps;

use zolotarev_core::Scalar;

use division::Division;
pub(super) use division::Entries;
pub(super) use recurrences::on_ellipse;

use super::{Plan, Purpose};
use crate::{Error, Method, Options, SystemMatrix};

/// The steps in one application of a method that gains its speed only over several.
const PRECONDITIONER_STEPS: usize = 8;

/// What can be told without the spectrum.
pub(super) fn admit<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<(), Error> {
    let division = Division::candidates(method, matrix, options)?[0];
    match method {
        Method::Msor => division.colour_sizes().map(drop),
        _ => division.entries().blocks(division.axis).map(drop),
    }
}

/// The plan with the least predicted factor among the divisions that `options` leave open.
pub(super) fn plan<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    let plans = Division::candidates(method, matrix, options)?.into_iter().map(|division| {
        let mut plan = match method {
            Method::TwoStep => recurrences::two_step(division, options),
            Method::Chebyshev => recurrences::chebyshev(division, options),
            Method::Msor => sweeps::modified(division, options),
            Method::Jacobi | Method::Jor => sweeps::jor(method, division, options, purpose),
            _ => sweeps::sor(method, division, options, purpose),
        }?;
        plan.description.parameters.blocks = Some(division.name());
        if matches!(method, Method::TwoStep | Method::Chebyshev | Method::Msor) {
            plan.application = Some(PRECONDITIONER_STEPS);
        }
        Ok(plan)
    });
    let rate = |plan: &Result<Plan<'a, T>, Error>| match plan {
        Ok(plan) => plan.description.predicted.map_or(0.0, |(factor, _)| -factor.ln()),
        Err(_) => f64::NEG_INFINITY,
    };
    // Rounding must not decide between equals.
    let faster = |best, next| {
        if rate(&next) > rate(&best) + 0.01 * rate(&next).abs().min(1.0) { next } else { best }
    };
    plans.reduce(faster).expect("there is always a candidate")
}
