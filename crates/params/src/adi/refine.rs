//! Moves shifts downhill.
//!
//! The maximum of L = ln |r|² on a mesh of each boundary is smoothed to `ln Σ exp(βL) / β`, and
//! minimised by a quasi-Newton method while β grows. A shift moves in units of the distance to its
//! neighbours, in which the problem is well conditioned. After each stage the true peaks are found;
//! they join the mesh, and decide whether the stage is kept. Effort is counted in operations, not
//! in time, so the result is reproducible.

use zolotarev_core::Complex64;

use super::landscape::{Factor, height};
use super::survey::{Survey, Symmetry, factors, groups};
use super::{AdiShifts, Shift, Spectra};
use crate::search::descend;

/// β for each stage.
const SHARPNESS: [f64; 8] = [2.0, 8.0, 32.0, 128.0, 512.0, 2048.0, 8192.0, 32768.0];
/// The fewest evaluations that make a stage worth starting, and the most that it gets.
const EVALUATIONS: [usize; 2] = [12, 30];
/// Products of a mesh point and a shift after which no new stage begins: a few milliseconds.
const EFFORT: usize = 1_200_000;
const LEAST_MESH: usize = 100;

/// A cycle at least as good as `start`, with the same count and symmetry.
pub(super) fn refine(spectra: &Spectra, start: AdiShifts) -> AdiShifts {
    let (symmetry, scale) = (Symmetry::of(spectra, start.steps()), spectra.scale());
    let sizes = spectra.boxes().map(|b| b.real().width().hypot(b.imaginary().width()) * scale);
    let rescaled = |steps: &[Shift], by: f64| -> Vec<Shift> {
        steps.iter().map(|step| Shift::new(step.p * by, step.q * by)).collect()
    };
    let mut steps = start.steps().to_vec();
    let mut best = start;
    let mut summits = [Vec::new(), Vec::new()];
    let mut effort = 0;
    for sharpness in SHARPNESS {
        if effort > EFFORT || !best.log_bound().is_finite() {
            break;
        }
        let mut survey = Survey::new(spectra, &steps, symmetry);
        let sides = survey.sides().iter_mut().zip(&summits);
        let meshes = sides.map(|(side, summits)| [&side.mesh(LEAST_MESH), &summits[..]].concat());
        let mut stage = Stage::new(rescaled(&steps, scale), meshes.collect(), symmetry, sizes);
        if symmetry.mirrored {
            stage = Stage::new(stage.regrouped(), stage.meshes, symmetry, sizes);
        }
        let cost = steps.len() * stage.meshes.iter().map(Vec::len).sum::<usize>();
        let evaluations = (EFFORT / cost).clamp(EVALUATIONS[0], EVALUATIONS[1]);
        // Finding the mesh and the peaks costs about as much as ten evaluations.
        effort += cost * (evaluations + 10);
        let moves =
            descend(2 * steps.len(), evaluations, |moves| stage.objective(moves, sharpness));
        steps = rescaled(&stage.moved(&moves), scale.recip());

        let mut survey = Survey::new(spectra, &steps, symmetry);
        let moved = spectra
            .admit(&steps)
            .and_then(|()| AdiShifts::with_log_bound(steps.clone(), survey.worst().1));
        let Ok(moved) = moved else { break };
        best = best.or_better(moved);
        for (summits, side) in summits.iter_mut().zip(survey.sides()) {
            summits.extend(side.summits());
        }
    }
    best
}

/// The smooth problem around some steps, in scaled units. Its variables are the moves of q and p
/// of each step in turn.
struct Stage {
    steps: Vec<Shift>,
    /// The unit of length for q and for p of each step.
    units: Vec<[f64; 2]>,
    meshes: Vec<Vec<Complex64>>,
    symmetry: Symmetry,
}

impl Stage {
    fn new(
        steps: Vec<Shift>,
        meshes: Vec<Vec<Complex64>>,
        symmetry: Symmetry,
        sizes: [f64; 2],
    ) -> Self {
        let sides = [0, 1].map(|side| factors(&steps, side, 1.0));
        let unit = |j: usize, side: usize| {
            let mesh = &meshes[side.min(meshes.len() - 1)];
            let zero = sides[side][j].zero;
            // The mesh may cover the upper half only.
            let folded = Complex64::new(zero.re, zero.im.abs());
            let zero = if symmetry.mirrored { folded } else { zero };
            elbow_room(zero, &sides[side], mesh).min(sizes[side])
        };
        let units = (0..steps.len()).map(|j| [unit(j, 0), unit(j, 1)]).collect();
        Self { steps, units, meshes, symmetry }
    }

    fn moved(&self, moves: &[Complex64]) -> Vec<Shift> {
        let steps = self.steps.iter().zip(&self.units).zip(moves.chunks(2));
        steps
            .map(|((s, unit), by)| Shift::new(s.p + by[1] * unit[1], s.q + by[0] * unit[0]))
            .collect()
    }

    /// The smoothed maxima summed over the sides, and the gradient within the symmetry.
    fn objective(&self, moves: &[Complex64], sharpness: f64) -> (f64, Vec<Complex64>) {
        let steps = self.moved(moves);
        let mut total = 0.0;
        let mut gradient = vec![[Complex64::ZERO; 2]; steps.len()];
        for (side, mesh) in self.meshes.iter().enumerate() {
            let factors = factors(&steps, side, 1.0);
            let heights: Vec<_> = mesh.iter().map(|&z| height(&factors, z)).collect();
            let top = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let exponents = heights.iter().map(|height| sharpness * (height - top));
            let weighted = mesh.iter().zip(exponents).filter(|(_, exponent)| *exponent > -20.0);
            let weighted: Vec<_> = weighted.map(|(&z, exponent)| (z, exponent.exp())).collect();
            let sum: f64 = weighted.iter().map(|(_, weight)| weight).sum();
            total += top + sum.ln() / sharpness;
            for (factor, slopes) in factors.iter().zip(&mut gradient) {
                let pull = |point: Complex64| -> Complex64 {
                    let terms = weighted.iter().map(|(z, weight)| (z - point, weight));
                    terms.map(|(offset, weight)| offset * (weight / offset.norm_sqr())).sum()
                };
                slopes[side] -= pull(factor.zero) * (2.0 / sum);
                slopes[1 - side] -= pull(factor.pole) * (2.0 / sum);
            }
        }
        self.symmetrise(&mut gradient);
        let units = self.units.as_flattened();
        (total, gradient.as_flattened().iter().zip(units).map(|(g, unit)| g * unit).collect())
    }

    fn symmetrise(&self, gradient: &mut [[Complex64; 2]]) {
        if self.symmetry.tied {
            gradient.iter_mut().for_each(|slopes| *slopes = [(slopes[0] + slopes[1]) / 2.0; 2]);
        }
        if self.symmetry.mirrored {
            let mut first = 0;
            for group in groups(&self.steps) {
                // A real step is its own partner.
                let last = first + group.len() - 1;
                let mean = [0, 1].map(|i| (gradient[first][i] + gradient[last][i].conj()) / 2.0);
                (gradient[first], gradient[last]) = (mean, mean.map(|slope| slope.conj()));
                first = last + 1;
            }
        }
    }

    /// Descent cannot turn a conjugate pair into two real steps or back: it only drives them
    /// together. So two that have nearly met are turned a quarter of the way around their middle.
    fn regrouped(&self) -> Vec<Shift> {
        let turned = |[one, other]: [usize; 2], direction: Complex64| {
            let (a, b, [unit_q, unit_p]) = (self.steps[one], self.steps[other], self.units[one]);
            let gap = ((a.p - b.p).norm() / unit_p).max((a.q - b.q).norm() / unit_q);
            let (p, q) = (a.p.re.midpoint(b.p.re), a.q.re.midpoint(b.q.re));
            let step = |by: Complex64| Shift::new(p + by * unit_p, q + by * unit_q);
            (gap < 0.05).then(|| [step(0.05 * direction), step(-0.05 * direction)])
        };
        let (mut steps, mut real) = (Vec::new(), Vec::new());
        let mut first = 0;
        for group in groups(&self.steps) {
            match *group {
                [a, b] => {
                    steps.extend(turned([first, first + 1], Complex64::ONE).unwrap_or([a, b]))
                }
                _ => real.push(first),
            }
            first += group.len();
        }
        real.sort_by(|&i, &j| self.steps[i].q.re.total_cmp(&self.steps[j].q.re));
        while let Some(one) = real.pop() {
            if let Some(pair) = real.last().and_then(|&other| turned([one, other], Complex64::I)) {
                steps.extend(pair);
                real.pop();
            } else {
                steps.push(self.steps[one]);
            }
        }
        steps
    }
}

/// How far a zero can move before the function changes shape: to its second neighbour or to the
/// boundary, whichever is farther, and not past the nearest pole.
fn elbow_room(zero: Complex64, factors: &[Factor], mesh: &[Complex64]) -> f64 {
    let squared = |z: Complex64| (z - zero).norm_sqr();
    let mut neighbours: Vec<_> = factors.iter().map(|factor| squared(factor.zero)).collect();
    neighbours.extend([f64::INFINITY; 2]);
    // The nearest is the zero itself.
    let second = *neighbours.select_nth_unstable_by(2, f64::total_cmp).1;
    let boundary = mesh.iter().map(|&z| squared(z)).fold(f64::INFINITY, f64::min);
    let poles = factors.iter().map(|factor| squared(factor.pole) / 4.0);
    poles.fold(second.max(boundary), f64::min).sqrt()
}
