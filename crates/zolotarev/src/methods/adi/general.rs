//! ADI where `H` and `V` do not commute, and no theory gives the best shifts.

use zolotarev_core::{Scalar, Stencil};
use zolotarev_params::adi::Shift;

use super::reported;
use super::steps::Form;
use crate::methods::Plan;
use crate::{Error, Method, Options, Parameters, SystemMatrix, Variant};

pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    if options.shift_region.is_some() {
        let reason = "has a choice of regions only in its two-term form on a regular separable \
                      operator; leave it out";
        return Err(Error::NotApplicable { method: Method::Adi, reason });
    }
    let is_three_term = options.variant == Some(Variant::ThreeTerm);
    with_form(if is_three_term { Form::ThreeTerm } else { Form::TwoTerm }, matrix, options)
}

pub(super) fn with_form<'a, T: Scalar>(
    form: Form,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    let (stencil, splitting) = matrix.split_for(options.subject())?;
    let steps = options.shifts.clone().unwrap_or_else(|| {
        let shifts = geometric(3.0, 1e-4, 4.4, options.cycle);
        shifts.into_iter().map(|shift| Shift::same(matrix.sign() * shift)).collect()
    });
    let parameters = Parameters { variant: options.variant, ..reported(&steps) };
    let build = move || form.step(matrix, stencil, splitting, &steps);
    Ok(Plan::boxed(parameters.into(), build).accelerated_by(Method::Fgmres))
}

/// A geometric progression from `first` down to `last`: `count` terms, or enough that none is more
/// than `ratio` times the next. A single term is their geometric mean.
pub(super) fn geometric(first: f64, last: f64, ratio: f64, count: Option<usize>) -> Vec<f64> {
    let span = (first / last).ln();
    match count.unwrap_or_else(|| 1 + (span / ratio.ln() - 1e-6).ceil() as usize) {
        1 => vec![first * (-0.5 * span).exp()],
        count => {
            (0..count).map(|i| first * (-span * i as f64 / (count - 1) as f64).exp()).collect()
        }
    }
}

/// The modulus of the diagonal over twice the number of dimensions: 1 for the Laplacian.
pub(in crate::methods) fn diagonal_weight<T: Scalar>(stencil: &Stencil<T>) -> Vec<f64> {
    let share = 0.5 / stencil.shape().dimensions() as f64;
    let size = |(index, centre): (usize, &T)| match centre.abs() {
        0.0 => stencil.planes().map(|(_, plane)| plane[index].abs()).sum(),
        size => size,
    };
    stencil
        .centre()
        .iter()
        .enumerate()
        .map(|row| (share * size(row)).max(f64::MIN_POSITIVE))
        .collect()
}
