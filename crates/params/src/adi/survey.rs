//! The ADI function on both regions, as steps are added.

use super::landscape::{Factor, Landscape};
use super::{Shift, Spectra};

/// What the steps of a cycle have in common, which saves work and which refinement keeps.
#[derive(Clone, Copy)]
pub(super) struct Symmetry {
    /// The regions are the same, and p = q.
    pub(super) tied: bool,
    /// The regions are symmetric, and each complex step is followed by its conjugate.
    pub(super) mirrored: bool,
}

impl Symmetry {
    pub(super) fn of(spectra: &Spectra, steps: &[Shift]) -> Self {
        Self {
            tied: spectra.h() == spectra.v() && steps.iter().all(|step| step.p == step.q),
            mirrored: spectra.is_symmetric() && is_paired(steps),
        }
    }
}

/// The steps one by one, except that a complex step and its conjugate after it come together.
pub(super) fn groups(mut steps: &[Shift]) -> impl Iterator<Item = &[Shift]> {
    std::iter::from_fn(move || {
        let paired = matches!(steps, [one, next, ..] if !one.is_real() && *next == one.conj());
        steps.split_off(..if paired { 2 } else { 1 })
    })
}

pub(super) fn is_paired(steps: &[Shift]) -> bool {
    groups(steps).all(|group| group.len() == 2 || group[0].is_real())
}

/// The factors of the ADI function, scaled, on the region of H (side 0) or of V (side 1).
pub(super) fn factors(steps: &[Shift], side: usize, scale: f64) -> Vec<Factor> {
    let factor = |&Shift { p, q }: &Shift| {
        let (zero, other) = if side == 0 { (q, p) } else { (p, q) };
        Factor { zero: zero * scale, pole: -other * scale }
    };
    steps.iter().map(factor).collect()
}

pub(super) struct Survey {
    scale: f64,
    /// The landscapes on the regions of H and V; one alone if they are the same.
    sides: Vec<Landscape>,
}

impl Survey {
    /// Starts with `steps`. Those added later must keep the `symmetry`.
    pub(super) fn new(spectra: &Spectra, steps: &[Shift], symmetry: Symmetry) -> Self {
        let scale = spectra.scale();
        let regions = [spectra.h(), spectra.v()].into_iter().take(2 - usize::from(symmetry.tied));
        let sides = regions.map(|region| Landscape::new(region, scale, symmetry.mirrored));
        let mut survey = Self { scale, sides: sides.collect() };
        survey.include(steps);
        survey
    }

    pub(super) fn include(&mut self, steps: &[Shift]) {
        for (side, landscape) in self.sides.iter_mut().enumerate() {
            landscape.include(&factors(steps, side, self.scale));
        }
    }

    /// The step that would cancel the highest peak on each region, and ln Z.
    pub(super) fn worst(&mut self) -> (Shift, f64) {
        self.search(usize::MAX)
    }

    /// As [`Self::worst`], unless very many peaks are within a few per cent of the highest. Then
    /// this takes any of them, which keeps its cost linear in the number of steps.
    pub(super) fn nearly_worst(&mut self) -> (Shift, f64) {
        self.search(32)
    }

    fn search(&mut self, climbs: usize) -> (Shift, f64) {
        let on_h = self.sides[0].peak(climbs);
        let on_v = self.sides.get_mut(1).map_or(on_h, |side| side.peak(climbs));
        (Shift::new(on_v.z / self.scale, on_h.z / self.scale), (on_h.value + on_v.value) / 2.0)
    }

    pub(super) fn sides(&mut self) -> &mut [Landscape] {
        &mut self.sides
    }
}
