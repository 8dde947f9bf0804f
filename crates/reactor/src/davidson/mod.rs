//! The generalised Davidson method for the two largest `k` of `L φ = F φ / k`.
//!
//! An iteration takes the best vector of a search space, recomputes its residual, applies the
//! approximate inverse to that, and adds the result to the space. It costs one multigrid cycle a
//! group, and no system is ever solved to a tolerance.
//!
//! Only a flux without negative values is accepted, which in a connected core singles out the
//! fundamental mode. The search then goes on for the next mode, which gives the dominance ratio and
//! would expose a larger `k` in a region that is hardly coupled to the rest.

mod space;

use zolotarev_core::Status;
use zolotarev_kernels::internal::copied;
use zolotarev_kernels::zeros;

use self::space::RitzPair;
pub(crate) use self::space::SearchSpace;
use crate::coarse::Task;
use crate::equations::{Balance, Direction, Equations};
use crate::inverse::Inverse;
use crate::mesh::Mesh;
use crate::watch::{Mode, Watch};

/// Several restarts' worth of iterations.
pub(crate) const PATIENCE: usize = 100;

/// The residual to which the second mode is taken, and the share of its distance from the first that
/// the residual may be. The error of its `k` is much smaller.
const HARMONIC_TOLERANCE: f64 = 1e-3;
const SHARE_OF_GAP: f64 = 0.05;

/// An iteration with the coarse correction that leaves more than this share of the residual is
/// followed by one without, in case the coarse mesh misrepresents the core.
const POOR_GAIN: f64 = 0.8;

/// What the search for the second mode found.
enum Harmonic {
    Ratio(Option<f64>),
    LargerK,
}

pub(crate) struct Davidson<'a> {
    mesh: &'a Mesh,
    equations: &'a Equations,
    direction: Direction,
    inverse: &'a mut Inverse,
    space: &'a mut SearchSpace,
    pairs: Vec<RitzPair>,
    flux: Vec<f64>,
    defect: Vec<f64>,
    /// The residual before the last iteration, if that had a coarse correction.
    before_coarse: Option<f64>,
}

impl<'a> Davidson<'a> {
    pub(crate) fn new(
        mesh: &'a Mesh,
        equations: &'a Equations,
        direction: Direction,
        inverse: &'a mut Inverse,
        space: &'a mut SearchSpace,
    ) -> Self {
        let [flux, defect] = [(); 2].map(|()| zeros(equations.order()));
        Self {
            mesh,
            equations,
            direction,
            inverse,
            space,
            pairs: Vec::new(),
            flux,
            defect,
            before_coarse: None,
        }
    }

    pub(crate) fn solve(mut self, guess: Option<Vec<f64>>, mut watch: Watch<'_>) -> Mode {
        self.space.clear();
        if let Some(mut guess) = guess {
            self.space.expand(self.equations, self.direction, &[], &mut guess);
        }
        self.add_sketch(false);
        let mut status = self.fundamental(&mut watch);
        self.add_sketch(true);
        while status == Status::Converged {
            match self.harmonic(&mut watch) {
                Harmonic::Ratio(ratio) => return watch.finish(status, ratio),
                Harmonic::LargerK => watch.reopen(),
            }
            status = self.fundamental(&mut watch);
        }
        watch.finish(status, None)
    }

    fn fundamental(&mut self, watch: &mut Watch<'_>) -> Status {
        loop {
            let Some((k, mut residual)) = self.extract(0) else { return Status::Breakdown };
            if residual <= watch.tolerance() {
                // The modulus of a mixture of uncoupled fundamental modes is as good a solution. That
                // of a harmonic is not, but makes a better start.
                self.flux.iter_mut().for_each(|value| *value = value.abs());
                residual = self.equations.defect(self.direction, k, &self.flux, &mut self.defect);
                if residual > watch.tolerance() {
                    self.space.clear();
                    self.space.expand(self.equations, self.direction, &[], &mut copied(&self.flux));
                }
            }
            if let Some(status) = watch.check(k, &self.flux, residual) {
                return status;
            }
            watch.iterations += 1;
            if !self.improve(k, residual) {
                return Status::Stagnated;
            }
        }
    }

    fn harmonic(&mut self, watch: &mut Watch<'_>) -> Harmonic {
        self.before_coarse = None;
        let resolution = 100.0 * watch.tolerance();
        for _ in 0..PATIENCE {
            if self.pairs.is_empty() {
                break;
            }
            if self.pairs[0].k.re > watch.k() * (1.0 + resolution) {
                return Harmonic::LargerK;
            }
            // With a single node of fuel, every other eigenvalue is zero.
            if self.pairs.get(1).is_none_or(|pair| pair.k.norm() <= 1e-14 * watch.k()) {
                return Harmonic::Ratio(Some(0.0));
            }
            let Some((k, residual)) = self.extract(1) else { break };
            tracing::trace!(watch.iterations, k, residual, "harmonic");
            let ratio = (k.abs() / watch.k()).min(1.0);
            if residual <= (SHARE_OF_GAP * (1.0 - ratio)).max(resolution).min(HARMONIC_TOLERANCE) {
                return Harmonic::Ratio(Some(ratio));
            }
            if !watch.allows_more() {
                break;
            }
            watch.iterations += 1;
            if !self.improve(k, residual) {
                break;
            }
        }
        Harmonic::Ratio(None)
    }

    /// Sets `flux` and `defect` from a Ritz pair, and returns its `k` and residual.
    fn extract(&mut self, rank: usize) -> Option<(f64, f64)> {
        let RitzPair { k, coordinates } = self.pairs.get(rank)?;
        self.space.combine(coordinates.view(), &mut self.flux);
        Some((k.re, self.equations.defect(self.direction, k.re, &self.flux, &mut self.defect)))
    }

    /// Adds the correction for `defect` to the space. Returns whether there was a new one.
    fn improve(&mut self, k: f64, residual: f64) -> bool {
        let Self { mesh, equations, direction, .. } = *self;
        if self.before_coarse.take().is_none_or(|before| residual < POOR_GAIN * before) {
            self.before_coarse = Some(residual);
            let balance = Balance { equations, direction, k };
            self.inverse.apply(mesh, Task::Criticality, balance, &self.defect, &mut self.flux);
            if self.add_flux() {
                return true;
            }
        }
        self.inverse.sweep(equations, direction, &self.defect, &mut self.flux);
        self.add_flux()
    }

    fn add_sketch(&mut self, harmonic: bool) {
        self.inverse.sketch(self.mesh, self.direction, harmonic, &mut self.flux);
        self.add_flux();
    }

    fn add_flux(&mut self) -> bool {
        let has_grown =
            self.space.expand(self.equations, self.direction, &self.pairs, &mut self.flux);
        self.pairs = self.space.ritz_pairs(self.equations, self.direction).unwrap_or_default();
        has_grown
    }
}
