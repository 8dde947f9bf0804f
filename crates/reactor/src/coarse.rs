//! The equations on a coarse mesh, factorised with a shift (Wielandt's) just short of criticality.
//!
//! The errors that an outer iteration damps slowly are the smooth harmonics whose eigenvalues lie
//! near `k`. A solve with `L - s F` on the coarse mesh removes them, however near they lie. The
//! coarse equations are the fine ones restricted and lumped, so `L` remains an M-matrix, and so does
//! `L - s F` for every `s < 1/k`. Its inverse is then positive, and favours the fundamental mode.

use zolotarev_direct::{Factorization, sparse};
use zolotarev_kernels::internal::copied;
use zolotarev_kernels::{vector, zeros};

use crate::Error;
use crate::equations::{Coupling, Direction, Equations, group_operator, normalise};
use crate::mesh::Mesh;
use crate::transfer::Transfer;

/// For two groups the coarse mesh has this power of the fine one's nodes, which keeps the cost of
/// factorising it near that of a few cycles. Below the fewest nodes, that cost is negligible.
const SIZE_EXPONENT: f64 = 0.6;
const FEWEST_NODES: f64 = 600.0;

/// More groups add to the fill and so get fewer nodes, down to four along each of three axes.
const SMALLEST_BUDGET: usize = 64;

/// The relative distance of the shift from the coarse `1/k`.
const MARGIN: f64 = 3e-3;

/// The most shifts that are tried, and the most inverse iterations before each.
const ROUNDS: usize = 4;
const STEPS: usize = 30;

/// Which equations a correction is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Criticality,
    FixedSource,
}

#[derive(Debug)]
pub(crate) struct Coarse {
    transfer: Transfer,
    equations: Equations,
    free: Vec<f64>,
    factors: Factorization<f64>,
    /// The factors of `L - F`, if the shift exceeds 1 and there is a source.
    subcritical: Option<Factorization<f64>>,
    values: Vec<f64>,
}

impl Coarse {
    /// `None` if the coarse mesh misses all the fuel or all the losses.
    pub(crate) fn new(mesh: &Mesh, fine: &Equations) -> Result<Option<Self>, Error> {
        let _span = tracing::debug_span!("coarse").entered();
        let nodes = (fine.nodes() as f64).powf(SIZE_EXPONENT).max(FEWEST_NODES);
        let budget = (2.0 * nodes / fine.groups.len().max(2) as f64) as usize;
        let mut transfer = Transfer::new(mesh, budget.max(SMALLEST_BUDGET))?;
        let (equations, free) = restricted(mesh, fine, &mut transfer)?;
        if equations.has_fission() != mesh.core.has_fission() {
            return Ok(None);
        }
        let free = fine.in_each_group(&free);
        let Some((shift, factors)) = approach_criticality(&equations, &free) else {
            return Ok(None);
        };
        tracing::debug!(shape = %transfer.coarse, shift, "coarse mesh");
        let is_needed = shift > 1.0 && mesh.core.has_source();
        let subcritical = is_needed.then(|| factorise(&equations, 1.0)).flatten();
        Ok(Some(Self { values: copied(&free), transfer, equations, free, factors, subcritical }))
    }

    /// `z = P (L - s F)⁻¹ Pᵀ r`.
    pub(crate) fn correct(
        &mut self,
        mesh: &Mesh,
        task: Task,
        direction: Direction,
        r: &[f64],
        z: &mut [f64],
    ) {
        let coarse = self.values.chunks_exact_mut(self.equations.nodes());
        for (fine, coarse) in r.chunks_exact(mesh.shape.size()).zip(coarse) {
            self.transfer.restrict(fine, coarse);
        }
        vector::multiply(&self.free, &mut self.values);
        let subcritical = self.subcritical.as_mut().filter(|_| task == Task::FixedSource);
        solve(subcritical.unwrap_or(&mut self.factors), direction, &mut self.values);
        self.interpolate(mesh, z);
    }

    /// Sets `flux` to a rough fundamental mode, or to a rough first `harmonic`.
    ///
    /// The iterations are few on purpose. Of loosely coupled regions the coarse mesh may favour the
    /// wrong one, so the others must stay present.
    pub(crate) fn sketch(
        &mut self,
        mesh: &Mesh,
        direction: Direction,
        harmonic: bool,
        flux: &mut [f64],
    ) {
        let mut modes = [copied(&self.free), copied(&self.free)];
        randomise(&mut modes[1]);
        for _ in 0..2 {
            for mode in &mut modes {
                *mode = inverse_step(&self.equations, &mut self.factors, direction, mode);
                normalise(mode);
            }
            let [first, second] = &mut modes;
            vector::add_scaled(-vector::dot(first, second), first, second);
        }
        self.values.copy_from_slice(&modes[usize::from(harmonic)]);
        self.interpolate(mesh, flux);
    }

    fn interpolate(&mut self, mesh: &Mesh, fine: &mut [f64]) {
        let coarse = self.values.chunks_exact(self.equations.nodes());
        for (coarse, fine) in coarse.zip(fine.chunks_exact_mut(mesh.shape.size())) {
            self.transfer.interpolate(coarse, &mesh.free, fine);
        }
    }
}

/// Multiplies by reproducible noise of either sign, which shares no symmetry with a core.
pub(crate) fn randomise(values: &mut [f64]) {
    let mut random = fastrand::Rng::with_seed(0);
    values.iter_mut().for_each(|value| *value *= random.f64() - 0.5);
}

/// The coarse equations, and which of their nodes are free.
fn restricted(
    mesh: &Mesh,
    fine: &Equations,
    transfer: &mut Transfer,
) -> Result<(Equations, Vec<f64>), Error> {
    let shape = transfer.coarse;
    let mut free = zeros(shape.size());
    transfer.restrict(&mesh.free, &mut free);
    for (index, free) in free.iter_mut().enumerate() {
        *free = f64::from(*free > 0.0 && !mesh.box_at(transfer.fine_node(index)).is_held());
    }
    let lumped = |transfer: &mut Transfer, fine: &[f64]| {
        let mut coarse = zeros(shape.size());
        transfer.restrict(fine, &mut coarse);
        vector::multiply(&free, &mut coarse);
        coarse
    };
    let [scattering, fission] = [&fine.scattering, &fine.fission].map(|couplings| {
        let restrict = |coupling: &Coupling| coupling.with_rates(lumped(transfer, &coupling.rates));
        couplings.iter().map(restrict).collect()
    });
    let groups = (0..fine.groups.len()).map(|group| {
        let sinks = lumped(transfer, &mesh.tabulate_free(|node| node.sink(group)));
        group_operator(shape, &free, &sinks, |axis| {
            transfer.conductances(axis, &mesh.tabulate(|node| node.conductance(group, axis)))
        })
    });
    let equations = Equations { groups: groups.collect::<Result<_, _>>()?, scattering, fission };
    Ok((equations, free))
}

/// A shift `s` just below `1/k`, with the factors of `L - s F`.
///
/// For `x > 0` and `y = (L - s F)⁻¹ F x`, the bound of Collatz and Wielandt is
/// `1/k ≥ s + min xᵢ/yᵢ`. So no shift overshoots, and each one sharpens the next bound.
fn approach_criticality(equations: &Equations, free: &[f64]) -> Option<(f64, Factorization<f64>)> {
    let (mut shift, mut factors) = (0.0, factorise(equations, 0.0)?);
    if !equations.has_fission() {
        return Some((shift, factors));
    }
    let mut x = copied(free);
    for _ in 0..ROUNDS {
        let (mut bound, mut estimate) = (0.0, 0.0);
        for _ in 0..STEPS {
            let y = inverse_step(equations, &mut factors, Direction::Forward, &x);
            // Entries near the rounding errors of the solve prove nothing.
            let floor = 1e-8 * y.iter().copied().fold(0.0, f64::max);
            let ratios = x.iter().zip(&y).filter(|(_, y)| **y > floor).map(|(x, y)| x / y);
            bound = shift + ratios.fold(f64::INFINITY, f64::min);
            estimate = shift + vector::dot(&x, &y) / vector::dot(&y, &y);
            x = y;
            normalise(&mut x);
            if bound >= (1.0 - MARGIN) * estimate {
                break;
            }
        }
        shift = (1.0 - MARGIN) * bound;
        factors = factorise(equations, shift)?;
        if bound >= (1.0 - 2.0 * MARGIN) * estimate {
            break;
        }
    }
    Some((shift, factors))
}

fn factorise(equations: &Equations, shift: f64) -> Option<Factorization<f64>> {
    sparse::lu(&equations.matrix(1.0, -shift).ok()?).ok()
}

/// `(L - s F)⁻¹ F x`.
fn inverse_step(
    equations: &Equations,
    factors: &mut Factorization<f64>,
    direction: Direction,
    x: &[f64],
) -> Vec<f64> {
    let mut y = zeros(x.len());
    equations.add_fission(direction, 1.0, x, &mut y);
    solve(factors, direction, &mut y);
    y
}

/// A solve that overflows gives no correction.
fn solve(factors: &mut Factorization<f64>, direction: Direction, b: &mut [f64]) {
    let solved = match direction {
        Direction::Forward => factors.solve(b),
        Direction::Adjoint => factors.solve_adjoint(b),
    };
    if solved.is_err() {
        b.fill(0.0);
    }
}
