//! ADI where the parts do not commute. No theory gives the shifts, so this rule is from experiment.
//!
//! The shifts are weighted by the diagonal, which puts the top of every part's spectrum near 4. They
//! fall geometrically to about the least eigenvalue of `A`: stopping well short of it costs many
//! iterations, and going on to those of single lines, which rough coefficients make tiny, gains
//! nothing. A cycle can amplify where the shift changes abruptly, and the more so the larger the jumps
//! in the coefficients, so the shifts lie much closer together than Zolotarev's would.

use std::f64::consts::PI;

use zolotarev_core::{Axis, Pattern, Scalar, Splitting, Stencil};
use zolotarev_params::adi::Shift;

use super::reported;
use super::steps::Form;
use crate::methods::Plan;
use crate::{Error, Method, Options, Parameters, SystemMatrix, Variant};

const FIRST_SHIFT: f64 = 3.0;

/// The last shift, over the estimate of the least eigenvalue.
const LAST_SHIFT: f64 = 2.0;

/// From each shift to the next where the coefficients are smooth, in two and in three dimensions.
const RATIOS: [f64; 2] = [2.0, 3.0];

/// Each jump by this factor calls for as many shifts as smooth coefficients do, up to four times.
const JUMP: f64 = 100.0;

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
    let stencil = matrix.stencil_for(options.subject())?;
    // Douglas's residual brings diagonal couplings into every step, explicitly, and small shifts
    // amplify those. In a plane the two-term scheme is the same iteration without that.
    let has_corners = matches!(form, Form::Douglas) && stencil.pattern() == Pattern::Box;
    let is_plane = stencil.shape().dimensions() == 2;
    let form = if has_corners && is_plane { Form::TwoTerm } else { form };
    let count = options.cycle_length.or((has_corners && !is_plane).then_some(1));
    let splitting = match form {
        // Only a problem knows its reaction term at the walls.
        Form::ThreeTerm => matrix.split(stencil)?.with_weight(diagonal_weight(stencil))?,
        _ => Splitting::of_stencil(stencil),
    };
    let steps = options.shifts.clone().unwrap_or_else(|| {
        let sign = matrix.sign();
        let last = (LAST_SHIFT * least_eigenvalue(stencil, &splitting, sign)).min(FIRST_SHIFT);
        let density = largest_jump(stencil).log(JUMP).clamp(1.0, 4.0);
        let ratio = RATIOS[usize::from(stencil.shape().dimensions() == 3)].powf(density.recip());
        let shifts = geometric(FIRST_SHIFT, last, ratio, count);
        shifts.into_iter().map(|shift| Shift::same(sign * shift)).collect()
    });
    let parameters = Parameters { variant: options.variant, ..reported(&steps) };
    let build = move || form.step(matrix, stencil, &splitting, &steps);
    Ok(Plan::boxed(parameters.into(), build).accelerated_by(Method::Fgmres))
}

/// An estimate for `W⁻¹ A`, as if the coefficients were their means. Along each axis the smoothest
/// error is half a wave, or a constant if the walls hardly hold it.
fn least_eigenvalue<T: Scalar>(stencil: &Stencil<T>, splitting: &Splitting<T>, sign: f64) -> f64 {
    let (shape, weight) = (stencil.shape(), splitting.weight());
    let mean = |values: &[T]| {
        let weighted = values.iter().zip(weight).map(|(value, weight)| value.re() / weight);
        sign * weighted.sum::<f64>() / weight.len() as f64
    };
    // A reaction helps only if it is everywhere.
    let row_sum = |i: usize| sign * stencil.planes().map(|(_, plane)| plane[i].re()).sum::<f64>();
    let reaction = (0..weight.len())
        .map(|i| row_sum(i) / weight[i])
        .try_fold(f64::MAX, |least, own| (own > f64::EPSILON).then(|| least.min(own)));
    let (mut total, mut slowest) = (reaction.unwrap_or(0.0), FIRST_SHIFT);
    for &axis in shape.axes() {
        let diagonal = mean(splitting.diagonal(axis));
        let constant = diagonal + stencil.couplings(axis).map(mean).iter().sum::<f64>();
        let wave = 0.5 * diagonal * (PI / shape.extent(axis) as f64).powi(2);
        if wave > 0.0 {
            total += constant.clamp(0.0, wave);
            slowest = slowest.min(wave);
        }
    }
    total.max(slowest).max(f64::EPSILON)
}

/// The largest ratio between the diffusion of one link and that of the next on its line.
fn largest_jump<T: Scalar>(stencil: &Stencil<T>) -> f64 {
    let along = |&axis: &Axis| {
        let ([before, after], stride) = (stencil.couplings(axis), stencil.shape().stride(axis));
        let links = |skip: usize| {
            let pairs = after.iter().skip(skip).zip(before.iter().skip(skip + stride));
            pairs.map(|(forward, back)| (forward.re() + back.re()).abs())
        };
        // A link that is zero lies beyond a wall.
        let ratios = links(0).zip(links(stride)).map(|(one, next)| one.max(next) / one.min(next));
        ratios.filter(|ratio| ratio.is_finite()).fold(1.0, f64::max)
    };
    stencil.shape().axes().iter().map(along).fold(1.0, f64::max)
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
