//! The approximate inverse that every outer iteration applies to its residual.
//!
//! A coarse correction, if there is one, is followed by a Gauss-Seidel sweep over the groups, each
//! solved by one cycle of its own iteration. Since it acts on residuals, its accuracy decides the
//! number of outer iterations and never that of the answer.

use std::fmt;

use zolotarev_core::{Operator, Preconditioner};
use zolotarev_kernels::{vector, zeros};
use zolotarev_stationary::Step;

use crate::coarse::{Coarse, Task, randomise};
use crate::equations::{Balance, Direction, Equations};
use crate::mesh::Mesh;

pub(crate) type GroupSolver = Box<dyn Step<f64> + Send>;

pub(crate) struct Inverse {
    solvers: Vec<GroupSolver>,
    coarse: Option<Coarse>,
    /// The residual and the correction of the sweep, and work space for one group.
    residual: Vec<f64>,
    correction: Vec<f64>,
    work: Vec<f64>,
}

impl Inverse {
    pub(crate) fn new(
        equations: &Equations,
        solvers: Vec<GroupSolver>,
        coarse: Option<Coarse>,
    ) -> Self {
        let [residual, correction] = [(); 2].map(|()| zeros(equations.order()));
        Self { solvers, coarse, residual, correction, work: zeros(equations.nodes()) }
    }

    /// `z ≈ L⁻¹ r`, by the sweep alone.
    pub(crate) fn sweep(
        &mut self,
        equations: &Equations,
        direction: Direction,
        r: &[f64],
        z: &mut [f64],
    ) {
        vector::copy(r, &mut self.residual);
        self.sweep_residual(equations, direction);
        vector::copy(&self.correction, z);
    }

    /// `z ≈ (L - F / k)⁻¹ r`.
    pub(crate) fn apply(
        &mut self,
        mesh: &Mesh,
        task: Task,
        balance: Balance<'_>,
        r: &[f64],
        z: &mut [f64],
    ) {
        let Balance { equations, direction, .. } = balance;
        let Some(coarse) = &mut self.coarse else { return self.sweep(equations, direction, r, z) };
        coarse.correct(mesh, task, direction, r, z);
        balance.residual(r, z, &mut self.residual);
        self.sweep_residual(equations, direction);
        vector::add_scaled(1.0, &self.correction, z);
    }

    /// Sets `flux` to a first guess at the fundamental mode, or at the first `harmonic`.
    pub(crate) fn sketch(
        &mut self,
        mesh: &Mesh,
        direction: Direction,
        harmonic: bool,
        flux: &mut [f64],
    ) {
        if let Some(coarse) = &mut self.coarse {
            return coarse.sketch(mesh, direction, harmonic, flux);
        }
        flux.chunks_exact_mut(mesh.free.len()).for_each(|group| group.copy_from_slice(&mesh.free));
        if harmonic {
            randomise(flux);
        }
    }

    /// Neutrons slow down through the groups, and their importance travels the other way.
    fn sweep_residual(&mut self, equations: &Equations, direction: Direction) {
        let (nodes, groups) = (equations.nodes(), self.solvers.len());
        let turn_of =
            |group| if direction == Direction::Forward { group } else { groups - 1 - group };
        for group in (0..groups).map(turn_of) {
            let r = &mut self.residual[group * nodes..][..nodes];
            for coupling in &equations.scattering {
                let (from, to) = coupling.groups(direction);
                if to == group && turn_of(from) < turn_of(to) {
                    coupling.add(1.0, &self.correction[from * nodes..][..nodes], r);
                }
            }
            let (solver, z) =
                (&mut self.solvers[group], &mut self.correction[group * nodes..][..nodes]);
            solver.steps_from_zero(
                solver.cycle_length(),
                &equations.groups[group],
                r,
                &mut self.work,
                z,
            );
        }
    }
}

impl fmt::Debug for Inverse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inverse").field("groups", &self.solvers.len()).finish_non_exhaustive()
    }
}

/// The inverse as a preconditioner of `(L - F) φ = q`.
pub(crate) struct SourceInverse<'a> {
    pub(crate) inverse: &'a mut Inverse,
    pub(crate) mesh: &'a Mesh,
    pub(crate) balance: Balance<'a>,
}

impl Preconditioner<f64> for SourceInverse<'_> {
    fn precondition(&mut self, r: &[f64], z: &mut [f64]) {
        self.inverse.apply(self.mesh, Task::FixedSource, self.balance, r, z);
    }
}
