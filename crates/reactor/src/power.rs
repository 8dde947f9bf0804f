//! The plain outer iteration `φ ← φ - M⁻¹ (L φ - F φ / k)`, where `M⁻¹` is one sweep over the groups.
//!
//! That is the power method with each group's inner iteration started from its last flux. `k`
//! follows the growth of the fission source. With exact inner solves the error falls by the
//! dominance ratio in each iteration.

use zolotarev_kernels::{vector, zeros};

use crate::equations::{Direction, Equations, norm};
use crate::inverse::Inverse;
use crate::mesh::Mesh;
use crate::watch::{Mode, Watch};

/// A dominance ratio of 0.99999 still gains a hundredth in this many iterations.
pub(crate) const PATIENCE: usize = 1000;

pub(crate) fn solve(
    mesh: &Mesh,
    equations: &Equations,
    inverse: &mut Inverse,
    direction: Direction,
    guess: Option<Vec<f64>>,
    mut watch: Watch<'_>,
) -> Mode {
    let [mut defect, mut work] = [(); 2].map(|()| zeros(equations.order()));
    // Scales the flux to a unit fission source, and returns the factor by which that had grown.
    let rescale = |flux: &mut [f64], work: &mut [f64]| {
        work.fill(0.0);
        equations.add_fission(direction, 1.0, flux, work);
        let growth = norm(work);
        vector::scale(growth.recip(), flux);
        growth
    };
    // A positive start cannot lack the fundamental mode, so a guess must be positive too.
    let is_positive = |guess: &Vec<f64>| {
        guess.iter().zip(mesh.free.iter().cycle()).all(|(&value, &free)| value > 0.0 || free == 0.0)
    };
    let flat = || equations.in_each_group(&mesh.free);
    let mut flux = guess.filter(is_positive).unwrap_or_else(flat);
    rescale(&mut flux, &mut work);
    // The first k balances production and loss. With an infinite one the defect is the loss.
    equations.defect(direction, f64::INFINITY, &flux, &mut defect);
    let mut k = norm(&defect).recip();
    loop {
        let residual = equations.defect(direction, k, &flux, &mut defect);
        if let Some(status) = watch.check(k, &flux, residual) {
            return watch.finish(status, None);
        }
        inverse.sweep(equations, direction, &defect, &mut work);
        vector::add_scaled(-1.0, &work, &mut flux);
        k *= rescale(&mut flux, &mut work);
        watch.iterations += 1;
    }
}
