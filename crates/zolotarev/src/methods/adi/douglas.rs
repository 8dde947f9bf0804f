//! The shifts of Douglas's iteration.
//!
//! If the parts commute, a step multiplies the error at their eigenvalues `λ`, `μ` and `ν` by
//! `1 - 2 ρ² (λ + μ + ν) / ((λ + ρ)(μ + ρ)(ν + ρ))`. That is 1/9 at best where all three are equal,
//! at `ρ = 2 λ`, so a geometric cycle gains less than in two dimensions, and more shifts gain little.

use zolotarev_core::region::Interval;
use zolotarev_core::{Scalar, Separable};
use zolotarev_params::adi::Shift;
use zolotarev_spectral::tridiagonal;

use super::steps::{Form, commuting_splitting};
use super::{ACCURACY, general, reported, single};
use crate::engine::Description;
use crate::methods::Plan;
use crate::{Error, Method, Options, Parameters, SystemMatrix};

/// From each shift to the next.
const RATIO: f64 = 3.0;

/// The eigenvalues of each part at which the factor of a cycle is evaluated.
const SAMPLES: usize = 48;

pub(in crate::methods) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    if let Some(steps) = &options.shifts {
        single(Method::Douglas, steps)?;
    }
    let Some((operator, (ranges, offsets))) =
        matrix.separable().and_then(|operator| Some((operator, parts(matrix, operator)?)))
    else {
        return general::with_form(Form::Douglas, matrix, options);
    };
    let sign = matrix.sign();
    let whole = ranges.iter().fold(ranges[0], |whole, &range| whole.hull(range));
    let steps = options.shifts.clone().unwrap_or_else(|| {
        let lowest = if ranges.len() == 3 { 2.0 * whole.lower() } else { whole.lower() };
        let shifts =
            general::geometric(whole.upper().max(lowest), lowest, RATIO, options.cycle_length);
        shifts.into_iter().map(|shift| Shift::same(sign * shift)).collect()
    });
    let real: Option<Vec<f64>> =
        steps.iter().map(|step| step.is_real().then_some(sign * step.p.re)).collect();
    let factor =
        real.filter(|_| matrix.null_space().is_none()).map(|shifts| factor(&ranges, &shifts));
    let regions =
        ranges.iter().map(|&range| if sign < 0.0 { -range } else { range }.into()).collect();
    let description = Description::asymptotic(Parameters { regions, ..reported(&steps) }, factor);
    Ok(Plan::boxed(description, move || {
        let stencil = matrix.stencil_for(Method::Douglas)?;
        let splitting =
            commuting_splitting(operator, stencil, offsets.map(|offset| sign * offset))?;
        Form::Douglas.step(matrix, stencil, &splitting, &steps)
    }))
}

/// For a Hermitian definite operator made positive: the spectra of its parts once they all start at
/// the same point, and the multiples of the identity that this adds to each.
fn parts<T: Scalar>(
    matrix: &SystemMatrix<'_, T>,
    operator: &Separable<T>,
) -> Option<(Vec<Interval>, [f64; 3])> {
    matrix.is_hermitian().then_some(())?;
    let axes = operator.shape().axes();
    let lines =
        axes.iter().map(|&axis| operator.conditioned(axis).ok()).collect::<Option<Vec<_>>>()?;
    let mut offsets = [0.0; 3];
    if matrix.null_space().is_some() {
        let ranges = lines.iter().map(|line| tridiagonal::deflated_interval(line, ACCURACY).ok());
        let ranges: Vec<Interval> = ranges.map(|range| Some(*range?)).collect::<Option<_>>()?;
        return ranges.iter().all(|range| range.lower() > 0.0).then_some((ranges, offsets));
    }
    let positive = |range: Interval| if matrix.sign() < 0.0 { -range } else { range };
    let ranges =
        lines.iter().map(|line| Some(positive(*tridiagonal::interval(line, ACCURACY).ok()?)));
    let mut ranges: Vec<Interval> = ranges.collect::<Option<_>>()?;
    let margin = ranges.iter().map(Interval::lower).sum::<f64>() / axes.len() as f64;
    for (range, offset) in ranges.iter_mut().zip(&mut offsets) {
        *offset = margin - range.lower();
        *range = Interval::new(margin, margin + range.width()).ok()?;
    }
    (margin > 0.0).then_some((ranges, offsets))
}

/// The mean reduction per step, at the worst of a grid of eigenvalues in `ranges`.
fn factor(ranges: &[Interval], shifts: &[f64]) -> f64 {
    let samples = |axis: usize| match ranges.get(axis) {
        Some(range) => general::geometric(range.upper(), range.lower(), 1.0, Some(SAMPLES)),
        None => vec![0.0],
    };
    let [xs, ys, zs] = [0, 1, 2].map(samples);
    let cycle = |eigenvalues: [f64; 3]| -> f64 {
        let step = |shift: &f64| {
            let [x, y, z] = eigenvalues.map(|eigenvalue| eigenvalue / shift);
            (1.0 - 2.0 * (x + y + z) / ((x + 1.0) * (y + 1.0) * (z + 1.0))).abs()
        };
        shifts.iter().map(step).product()
    };
    let mut worst = 0.0f64;
    for &x in &xs {
        for &y in &ys {
            worst = zs.iter().fold(worst, |worst, &z| worst.max(cycle([x, y, z])));
        }
    }
    worst.powf(1.0 / shifts.len() as f64)
}
