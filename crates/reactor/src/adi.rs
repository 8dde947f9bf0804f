//! The inner iteration of Wachspress and Habetler (1960, "Application to neutron diffusion").
//!
//! A group's operator is split as `H + V + B` with the removal in `B`, and conditioned by their
//! equation (33). The greatest shift is Gerschgorin's bound on `H` and `V`, and the others fall by a
//! constant factor until the Stieltjes test finds one below both spectra. The paper takes `H` and
//! `V` to be definite; if a line is reflective at both ends, we bound `H + B/2` and `V + B/2`.

use zolotarev_core::{Axis, Splitting, Stencil};
use zolotarev_kernels::vector;
use zolotarev_spectral::stieltjes::{self, Steps};
use zolotarev_stationary::adi::{Adi, Shifts};

use crate::Error;
use crate::mesh::Mesh;

/// The paper's `x`, with which a cycle gains about a digit.
const RATIO: f64 = 10.0;

/// The three-term iteration (3) of a group, by the whole cycle or the lowest shift, and its shifts.
pub(crate) fn set_up(
    mesh: &Mesh,
    stencil: &Stencil<f64>,
    group: usize,
    lowest_only: bool,
) -> Result<(Adi<f64>, Vec<f64>), Error> {
    let splitting = split(mesh, stencil, group)?;
    let bounds = match bound(stencil, &splitting, 0.0) {
        Err(Error::Spectral(zolotarev_spectral::Error::NotDefinite { .. })) => {
            bound(stencil, &splitting, 0.5)?
        }
        bounds => bounds?,
    };
    let lowest = bounds.interval.into_inner().lower();
    let count = if lowest_only { 1 } else { bounds.steps + 1 };
    let shifts: Vec<f64> =
        std::iter::successors(Some(lowest), |y| Some(y * RATIO)).take(count).collect();
    Ok((Adi::three_term(stencil, &splitting, Shifts::same(shifts.iter().copied())?)?, shifts))
}

fn split(mesh: &Mesh, stencil: &Stencil<f64>, group: usize) -> Result<Splitting<f64>, Error> {
    let mut diagonals = [Axis::X, Axis::Y].map(|axis| {
        let (links, stride) =
            (mesh.tabulate(|node| node.conductance(group, axis.index())), mesh.shape.stride(axis));
        let mut diagonal = mesh.tabulate(|node| node.leakage(axis.index()));
        vector::add_scaled(1.0, &links, &mut diagonal);
        vector::add_scaled(1.0, &links[..links.len() - stride], &mut diagonal[stride..]);
        diagonal
    });
    let mut weight = mesh.tabulate(|node| node.integral(|material| material.diffusion[group]));

    // A conditioned diagonal entry lies within the spectrum, so rows that are not unknown can take
    // it as their eigenvalue without moving the bounds.
    let sample = mesh.free.iter().position(|&free| free > 0.0).ok_or(Error::NoUnknowns)?;
    let eigenvalue = diagonals[0][sample] / weight[sample];
    for node in (0..weight.len()).filter(|&node| mesh.free[node] == 0.0) {
        let half = 0.5 * stencil.centre()[node];
        (diagonals[0][node], diagonals[1][node], weight[node]) = (half, half, half / eigenvalue);
    }
    Ok(Splitting::new(stencil, diagonals.into(), weight)?)
}

/// The stepping test on the conditioned lines of `H + share · B` and `V + share · B`.
fn bound(stencil: &Stencil<f64>, splitting: &Splitting<f64>, share: f64) -> Result<Steps, Error> {
    let shape = stencil.shape();
    let lines = shape.axes().iter().flat_map(|&axis| {
        let lines = 0..shape.size() / shape.extent(axis);
        lines.map(move |line| splitting.conditioned_line(stencil, axis, line, share))
    });
    let lines: Vec<_> = lines.collect::<Result<_, _>>()?;
    Ok(stieltjes::step_down::<f64, _>(&lines, RATIO)?)
}
