//! A core that is set up for solving.

use ndarray::{ArrayD, ArrayViewD};
use rayon::prelude::*;

use zolotarev_core::internal::{check_vector, named};
use zolotarev_core::{Monitor, SparseMatrix, Stencil, Stopping, Unmonitored};
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::{vector, zeros};
use zolotarev_krylov::{Fgmres, Krylov};
use zolotarev_multigrid::{Multigrid, MultigridOptions};

use crate::coarse::Coarse;
use crate::davidson::{self, Davidson, SearchSpace};
use crate::equations::{Balance, Direction, Equations, normalise};
use crate::error::within_memory;
use crate::inverse::{GroupSolver, Inverse, SourceInverse};
use crate::mesh::Mesh;
use crate::watch::{Mode, Watch};
use crate::{Core, Error, Request, Solution, adi, power};

named! {
    /// The outer iteration, and how it solves each group.
    #[derive(Default)]
    Method = "method" {
        /// Davidson's method, with a coarse-mesh correction and one multigrid cycle for each group.
        /// Its count of iterations does not grow with the mesh, and only slowly with the dominance
        /// ratio.
        #[default]
        Davidson = "davidson",
        /// The power method with a cycle of conditioned ADI for each group, in two dimensions
        /// (Wachspress and Habetler 1960).
        AdiCycle = "adi-cycle",
        /// The same with a single ADI iteration, at the lowest shift.
        AdiSingle = "adi-single",
    }
}

/// The discrete equations of a [`Core`], with the solver of each group.
#[derive(Debug)]
pub struct Reactor {
    mesh: Mesh,
    equations: Equations,
    inverse: Inverse,
    /// `None` for the power method.
    space: Option<SearchSpace>,
    shifts: Vec<Vec<f64>>,
    krylov: Fgmres<f64>,
}

impl Reactor {
    /// Discretises `core` by box integration and sets up `method`.
    pub fn new(core: &Core, method: Method) -> Result<Self, Error> {
        within_memory(|| Self::set_up(core, method))
    }

    fn set_up(core: &Core, method: Method) -> Result<Self, Error> {
        let (shape, groups) = (core.shape(), core.groups());
        let _span = tracing::info_span!("set_up", ?method, %shape, groups).entered();
        if method != Method::Davidson && shape.dimensions() != 2 {
            return Err(Error::AdiDimensions(shape.dimensions()));
        }
        let mesh = Mesh::new(core);
        let equations = Equations::assemble(&mesh)?;
        let set_up = |(group, stencil): (usize, &Stencil<f64>)| -> Result<(GroupSolver, _), Error> {
            if method == Method::Davidson {
                return Ok((
                    Box::new(Multigrid::new(stencil, &MultigridOptions::default())?),
                    Vec::new(),
                ));
            }
            let (adi, shifts) = adi::set_up(&mesh, stencil, group, method == Method::AdiSingle)?;
            Ok((Box::new(adi), shifts))
        };
        let (coarse, solvers) = threads::join(
            || if method == Method::Davidson { Coarse::new(&mesh, &equations) } else { Ok(None) },
            || equations.groups.par_iter().enumerate().map(set_up).collect::<Vec<_>>(),
        );
        let (solvers, shifts) = solvers.into_iter().collect::<Result<_, _>>()?;
        Ok(Self {
            inverse: Inverse::new(&equations, solvers, coarse?),
            space: (method == Method::Davidson).then(|| SearchSpace::new(&equations)),
            krylov: Fgmres::default(),
            mesh,
            equations,
            shifts,
        })
    }

    /// The number of flux values that lie neither outside the core nor on a zero-flux boundary.
    pub fn unknowns(&self) -> usize {
        self.equations.groups.len() * self.mesh.free.iter().filter(|&&free| free > 0.0).count()
    }

    /// The ADI shifts of each group in the order of use. The lists are empty for Davidson's method.
    pub fn shifts(&self) -> &[Vec<f64>] {
        &self.shifts
    }

    /// `L`, numbered like the flattened [`Solution::flux`]. The row of a value that is not unknown
    /// has only its diagonal entry.
    pub fn loss_matrix(&self) -> Result<SparseMatrix<f64>, Error> {
        within_memory(|| self.equations.matrix(1.0, 0.0))
    }

    /// `F`, numbered like [`loss_matrix`](Self::loss_matrix).
    pub fn fission_matrix(&self) -> Result<SparseMatrix<f64>, Error> {
        within_memory(|| self.equations.matrix(0.0, 1.0))
    }

    /// The largest `k` of `L φ = F φ / k`, and its flux. Fixed sources are ignored.
    pub fn criticality(&mut self, request: Request<'_>) -> Result<Solution, Error> {
        within_memory(|| self.solve_criticality(request))
    }

    fn solve_criticality(&mut self, request: Request<'_>) -> Result<Solution, Error> {
        let Request { direction, stopping, guess, monitor } = request;
        if !self.mesh.core.has_fission() {
            return Err(Error::NoFission);
        }
        let guess = guess.map(|guess| self.flattened(guess)).transpose()?;
        let mut mode = match monitor {
            Some(monitor) => self.fundamental_mode(direction, stopping, guess, monitor),
            None => self.fundamental_mode(direction, stopping, guess, &mut Unmonitored),
        };
        let (_, mean) = match direction {
            Direction::Forward => self.mesh.fuel_means(&mode.flux, |fuel| &fuel.nu_fission),
            Direction::Adjoint => self.mesh.fuel_means(&mode.flux, |fuel| &fuel.chi),
        };
        if mean.is_normal() {
            vector::scale(mean.recip(), &mut mode.flux);
        }
        Ok(self.solution(direction, mode))
    }

    /// The flux of `(L - F) φ = q`, where `q` is the materials' source, by flexible GMRES. If the
    /// request is adjoint, `q` is a detector's cross section and the flux is the importance to it.
    ///
    /// With fission, `k` is found first and must be below 1. If that iteration fails, its outcome is
    /// returned with a zero flux.
    pub fn fixed_source(&mut self, request: Request<'_>) -> Result<Solution, Error> {
        within_memory(|| self.solve_fixed_source(request))
    }

    fn solve_fixed_source(&mut self, request: Request<'_>) -> Result<Solution, Error> {
        let Request { direction, stopping, guess, monitor } = request;
        if !self.mesh.core.has_source() {
            return Err(Error::NoSource);
        }
        let guess = guess.map(|guess| self.flattened(guess)).transpose()?;
        let mut unmonitored = Unmonitored;
        let monitor: &mut dyn Monitor = match monitor {
            Some(monitor) => monitor,
            None => &mut unmonitored,
        };
        let (mut k, mut dominance_ratio) = (0.0, None);
        if self.mesh.core.has_fission() {
            let mut mode = self.fundamental_mode(direction, stopping, None, monitor);
            if !mode.outcome.is_converged() {
                mode.flux.fill(0.0);
                mode.outcome.relative_residual = 1.0;
                return Ok(self.solution(direction, mode));
            }
            if mode.k >= 1.0 - stopping.tolerance() {
                return Err(Error::NotSubcritical { k_effective: mode.k });
            }
            (k, dominance_ratio) = (mode.k, mode.dominance_ratio);
        }

        let _span = tracing::info_span!("fixed_source").entered();
        let Self { mesh, equations, inverse, krylov, .. } = self;
        let emitted = |group| mesh.tabulate_free(|node| node.integral(|m| m.source[group]));
        let source: Vec<f64> = collected((0..equations.groups.len()).flat_map(emitted));
        let mut flux = guess.unwrap_or_else(|| zeros(source.len()));
        let balance = Balance { equations, direction, k: 1.0 };
        let mut inverse = SourceInverse { inverse, mesh, balance };
        let outcome =
            krylov.solve(&balance, &mut inverse, &source, &mut flux, &stopping, monitor)?;
        Ok(self.solution(direction, Mode { k, dominance_ratio, flux, outcome }))
    }

    fn fundamental_mode(
        &mut self,
        direction: Direction,
        stopping: Stopping,
        mut guess: Option<Vec<f64>>,
        monitor: &mut dyn Monitor,
    ) -> Mode {
        let _span = tracing::info_span!("criticality", ?direction).entered();
        let Self { mesh, equations, inverse, space, .. } = self;
        guess.iter_mut().for_each(|guess| normalise(guess));
        let patience = if space.is_some() { davidson::PATIENCE } else { power::PATIENCE };
        let watch = Watch::new(equations.order(), stopping, monitor, patience);
        match space {
            Some(space) => {
                Davidson::new(mesh, equations, direction, inverse, space).solve(guess, watch)
            }
            None => power::solve(mesh, equations, inverse, direction, guess, watch),
        }
    }

    fn flux_shape(&self) -> Vec<usize> {
        [vec![self.equations.groups.len()], self.mesh.shape.array_shape()].concat()
    }

    /// A guess as a vector, with 0 where the flux is not unknown.
    fn flattened(&self, guess: ArrayViewD<'_, f64>) -> Result<Vec<f64>, Error> {
        if guess.shape() != self.flux_shape() {
            return Err(Error::GuessShape {
                expected: self.flux_shape(),
                found: guess.shape().to_vec(),
            });
        }
        let mut flux: Vec<f64> = collected(guess.iter().copied());
        check_vector("guess", &flux, flux.len())?;
        self.clear_outside(&mut flux);
        Ok(flux)
    }

    fn clear_outside(&self, flux: &mut [f64]) {
        let free = &self.mesh.free;
        flux.chunks_exact_mut(free.len()).for_each(|group| vector::multiply(free, group));
    }

    fn solution(&self, direction: Direction, mode: Mode) -> Solution {
        let Mode { k, dominance_ratio, mut flux, outcome } = mode;
        self.clear_outside(&mut flux);
        let (power, mean) = self.mesh.fuel_means(&flux, |fuel| &fuel.nu_fission);
        Solution {
            k_effective: k,
            dominance_ratio,
            power: (direction == Direction::Forward && mean.is_normal()).then(|| power / mean),
            flux: ArrayD::from_shape_vec(self.flux_shape(), flux)
                .expect("the flux covers the mesh"),
            outcome,
        }
    }
}
