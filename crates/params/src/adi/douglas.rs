//! The shifts of Douglas's iteration.
//!
//! If the parts commute, a step multiplies the error at their eigenvalues `λ`, `μ` and `ν` by
//! `1 - 2 ρ² (λ + μ + ν) / ((λ + ρ)(μ + ρ)(ν + ρ))`. That is 1/9 at best where all three are equal,
//! at `ρ = 2 λ`, so a geometric cycle gains less than in two dimensions, and more shifts gain little.

use zolotarev_core::region::Interval;

/// The eigenvalues of each part at which the factor of a cycle is evaluated.
const SAMPLES: usize = 48;

/// A geometric progression from `first` down to `last`: `count` terms, or enough that none is more
/// than `ratio` times the next. A single term is their geometric mean.
pub fn progression(first: f64, last: f64, ratio: f64, count: Option<usize>) -> Vec<f64> {
    let span = (first / last).ln();
    match count.unwrap_or_else(|| 1 + (span / ratio.ln() - 1e-6).ceil() as usize) {
        1 => vec![first * (-0.5 * span).exp()],
        count => {
            (0..count).map(|i| first * (-span * i as f64 / (count - 1) as f64).exp()).collect()
        }
    }
}

/// The mean reduction per step, at the worst of a grid of eigenvalues in `ranges`.
pub fn douglas_factor(ranges: &[Interval], shifts: &[f64]) -> f64 {
    let samples = |axis: usize| match ranges.get(axis) {
        Some(range) => progression(range.upper(), range.lower(), 1.0, Some(SAMPLES)),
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
