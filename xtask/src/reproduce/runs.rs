//! Runs of an iteration that several papers need.

use anyhow::Result;
use zolotarev::core::{Operator, Outcome, Unmonitored};
use zolotarev::kernels::vector;
use zolotarev::spectral::dense;
use zolotarev::stationary::{Driver, Step, StepPreconditioner};
use zolotarev::{Complex64, Stopping};

/// Numbers in (0, 1) from the generator of Park and Miller, which no dependency can change.
pub(super) fn uniform(length: usize) -> Vec<f64> {
    const MODULUS: u64 = (1 << 31) - 1;
    let states = std::iter::successors(Some(16807), |state| Some(state * 16807 % MODULUS));
    states.take(length).map(|state| state as f64 / MODULUS as f64).collect()
}

/// Numbers in (-1, 1).
pub(super) fn centred(length: usize) -> Vec<f64> {
    uniform(length).into_iter().map(|x| 2.0 * x - 1.0).collect()
}

pub(super) fn product(a: &dyn Operator<f64>, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; x.len()];
    a.apply(x, &mut y);
    y
}

/// Solves for a random solution from zero, and checks the residual after every step.
pub(super) fn solve(
    a: &dyn Operator<f64>,
    step: &mut dyn Step<f64>,
    stopping: &Stopping,
) -> Result<Outcome> {
    let (b, mut u) = (product(a, &centred(a.order())), vec![0.0; a.order()]);
    let mut driver = Driver::new().with_check_interval(1);
    Ok(driver.solve_from_zero(a, step, &b, &mut u, stopping, &mut Unmonitored)?)
}

/// The iterations of a run that converged.
pub(super) fn iterations(outcome: &Outcome) -> Option<usize> {
    outcome.is_converged().then_some(outcome.iterations)
}

/// The 2-norm of the error, at first and after each step. The right-hand side is zero, so the
/// iterate is the error, and rounding sets it no floor.
pub(super) fn errors<'a>(
    a: &'a dyn Operator<f64>,
    step: &'a mut dyn Step<f64>,
    mut error: Vec<f64>,
) -> impl Iterator<Item = f64> + 'a {
    let (zero, mut residual) = (vec![0.0; error.len()], vec![0.0; error.len()]);
    step.restart();
    std::iter::once(a.space().norm(&error)).chain(std::iter::repeat_with(move || {
        a.residual(&zero, &error, &mut residual);
        step.step(&zero, &mut residual, &mut error);
        a.space().norm(&error)
    }))
}

/// The mean contraction of a random error per cycle, over the last third of `steps` steps, or of as
/// many as the range of `f64` allows.
pub(super) fn late_factor(a: &dyn Operator<f64>, step: &mut dyn Step<f64>, steps: usize) -> f64 {
    let start = centred(a.order()).into_iter().map(|x| 1e230 * x).collect();
    let cycle = step.cycle_length();
    let in_range = errors(a, step, start).take(steps + 1).take_while(|&norm| norm > 1e-180);
    last_third(&in_range.step_by(cycle).map(f64::ln).collect::<Vec<_>>())
}

/// As [`late_factor`] for a step that remembers no iterate. The error can then be rescaled, and the
/// run be as long as a matrix far from normal needs.
pub(super) fn rescaled_late_factor(
    a: &dyn Operator<f64>,
    step: &mut dyn Step<f64>,
    steps: usize,
) -> f64 {
    let (zero, mut residual) = (vec![0.0; a.order()], vec![0.0; a.order()]);
    let (mut error, mut logarithm, mut logarithms) = (centred(a.order()), 0.0, Vec::new());
    step.restart();
    for _ in 0..steps / step.cycle_length() {
        for _ in 0..step.cycle_length() {
            a.residual(&zero, &error, &mut residual);
            step.step(&zero, &mut residual, &mut error);
        }
        let norm = a.space().norm(&error);
        vector::scale(norm.recip(), &mut error);
        logarithm += norm.ln();
        logarithms.push(logarithm);
    }
    last_third(&logarithms)
}

/// The mean ratio of successive numbers in the last third, from their logarithms.
fn last_third(logarithms: &[f64]) -> f64 {
    let (last, cycles) = (logarithms.len() - 1, logarithms.len() / 3);
    ((logarithms[last] - logarithms[last - cycles]) / cycles as f64).exp()
}

/// The eigenvalues of the iteration matrix of one cycle.
pub(super) fn eigenvalues(a: &impl Operator<f64>, step: impl Step<f64>) -> Result<Vec<Complex64>> {
    Ok(dense::iteration_eigenvalues(a, &mut StepPreconditioner::new(a, step)?)?.into_inner())
}

pub(super) fn radius(eigenvalues: &[Complex64]) -> f64 {
    eigenvalues.iter().map(|z| z.norm()).fold(0.0, f64::max)
}
