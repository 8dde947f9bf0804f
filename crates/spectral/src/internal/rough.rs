//! Rough figures for a matrix, from its means or from a sample of its rows.

use std::f64::consts::PI;

use zolotarev_core::{Axis, Matrix, Operator, Scalar, Splitting, Stencil};

/// -1 if the matrix is written with a negative diagonal, and otherwise 1. Some rows vote, since
/// those that hold a boundary value may have either sign.
pub fn diagonal_sign<T: Scalar>(a: &dyn Matrix<T>) -> f64 {
    const VOTERS: usize = 101;
    let mut votes = 0.0;
    for row in (0..VOTERS).map(|voter| (2 * voter + 1) * a.order() / (2 * VOTERS)) {
        let mut diagonal = 0.0;
        a.for_each_in_row(row, &mut |column, value| {
            diagonal += if column == row { value.re() } else { 0.0 };
        });
        votes += diagonal.signum();
    }
    votes.signum()
}

/// Whether, at one sampled node in fifty, the two couplings along an axis have opposite signs.
pub fn oscillates<T: Scalar>(stencil: &Stencil<T>) -> bool {
    const SAMPLES: u64 = 500;
    let opposed = |sample: &u64| {
        // Fibonacci hashing scatters the samples over every line and column.
        let node = ((sample.wrapping_mul(0x9e37_79b9_7f4a_7c15) as u128 * stencil.order() as u128)
            >> 64) as usize;
        stencil.shape().axes().iter().any(|&axis| {
            let [before, after] = stencil.couplings(axis).map(|plane| plane[node].re());
            before.min(after) < 0.0 && before.max(after) > 0.0
        })
    };
    (0..SAMPLES).filter(opposed).count() as u64 > SAMPLES / 50
}

/// An estimate for `W⁻¹ A`, as if the coefficients were their means. Along each axis the smoothest
/// error is half a wave, or a constant if the walls hardly hold it.
pub fn least_eigenvalue<T: Scalar>(
    stencil: &Stencil<T>,
    splitting: &Splitting<T>,
    sign: f64,
) -> f64 {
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
    let (mut total, mut slowest) = (reaction.unwrap_or(0.0), f64::MAX);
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
pub fn largest_jump<T: Scalar>(stencil: &Stencil<T>) -> f64 {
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
