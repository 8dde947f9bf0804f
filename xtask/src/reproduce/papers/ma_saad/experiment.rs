//! The paper's problems, and its way of solving them.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use rayon::prelude::*;
use zolotarev::core::{Operator, Preconditioner, Unmonitored};
use zolotarev::discretize::{Condition, Field, Form, Grid, Nodes, Problem};
use zolotarev::krylov::{Fgmres, Krylov};
use zolotarev::params::block_adi;
use zolotarev::stationary::block_adi::{BlockAdi, BlockAdiOptions};
use zolotarev::stationary::ilu::{Ilu, IluOptions};
use zolotarev::stationary::{Step, StepPreconditioner};
use zolotarev::{Stencil, Stopping};

use crate::reproduce::runs;

/// The paper's `l`: the double sweeps in one application of the preconditioner.
pub(super) const SWEEPS: usize = 6;
/// The paper's `k`.
pub(super) const THICKNESSES: [usize; 3] = [1, 2, 4];

/// The iterations of a run, if it converged.
pub(super) type Count = Option<usize>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Equation {
    /// Problem 1.
    Poisson,
    /// Problem 2.
    Elman,
    /// Problem 3, whose diffusion jumps from 100 to `low`.
    Jumps { low: f64 },
}

impl Equation {
    /// The problem on `n` interior nodes along each of two or three axes. The third axis is ours,
    /// and has the coefficients of the first.
    pub(super) fn problem(self, n: usize, dimensions: usize) -> Result<Problem> {
        let grid = Grid::new((0..dimensions).map(|_| Nodes::uniform(0.0, 1.0, n + 1)))?;
        let problem = Problem::new(grid).with_default_boundary(Condition::dirichlet(0.0));
        let [b, c] = match self {
            Self::Poisson => {
                let source = Field::from_fn(|x, y, _| x * (1.0 - x) + y * (1.0 - y));
                return Ok(problem.with_source(source));
            }
            Self::Elman => {
                [-1.0, 1.0].map(|sign| Field::from_fn(move |x, y, _| (sign * x * y).exp()))
            }
            Self::Jumps { low } => [0, 1].map(|axis| {
                // For even n a face lies on the jump. It gets the low value, however it is rounded.
                Field::from_fn(move |x, y, _| if [x, y][axis] < 0.5 - 1e-9 { 100.0 } else { low })
            }),
        };
        // (d u)ₓ + d uₓ is the skew-symmetric form for the velocity 2 d.
        let flow = |strength: f64| Field::from_fn(move |x, y, _| 2.0 * strength * (x + y));
        Ok(problem
            .with_axis_diffusion([b.clone(), c, b].into_iter().take(dimensions))
            .with_velocity([1.0, 50.0, 1.0].map(flow).into_iter().take(dimensions))
            .with_form(Form::SkewSymmetric)
            .with_reaction(Field::from_fn(|x, y, _| 1.0 / (1.0 + x * y))))
    }
}

/// A system, with the residual of the random start as its right-hand side. The solver's tolerance
/// is then relative to that residual, as the paper's is.
#[derive(Debug)]
pub(super) struct Experiment {
    pub(super) a: Stencil<f64>,
    residual: Vec<f64>,
    limit: usize,
}

impl Experiment {
    /// Finite differences in two dimensions.
    pub(super) fn new(equation: Equation, n: usize) -> Result<Self> {
        Self::of(equation, &equation.problem(n, 2)?)
    }

    /// Any discretisation of `equation`, scaled so that the Laplacian has couplings of -1.
    pub(super) fn of(equation: Equation, problem: &Problem) -> Result<Self> {
        let (system, shape) = (problem.assemble()?, problem.grid().shape());
        let scale = ((shape.extents()[0] - 1) as f64).powi(shape.dimensions() as i32 - 2);
        let a = system.operator().to_stencil()?.map(|entry| scale * entry)?;
        let exact = Field::from_fn(|x, y, _| x * (x * y).exp() * (PI * x).sin() * (PI * y).sin());
        let b = match equation {
            Equation::Poisson => system.rhs().iter().map(|entry| scale * entry).collect(),
            Equation::Elman => runs::product(&a, &system.discretization().sample(&exact)?),
            Equation::Jumps { .. } => runs::product(&a, &vec![1.0; a.order()]),
        };
        let mut residual = vec![0.0; b.len()];
        a.residual(&b, &runs::uniform(b.len()), &mut residual);
        Ok(Self { a, residual, limit: 300 })
    }

    pub(super) fn with_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// The steps of FGMRES(10) to a reduction of 1e-6.
    fn solve(&self, preconditioner: &mut dyn Preconditioner<f64>) -> Result<Count> {
        let stopping = Stopping::new(1e-6)?.with_max_iterations(self.limit);
        let (a, b, mut x) = (&self.a, &self.residual, vec![0.0; self.residual.len()]);
        let outcome =
            Fgmres::new(10)?.solve(a, preconditioner, b, &mut x, &stopping, &mut Unmonitored)?;
        Ok(runs::iterations(&outcome))
    }

    /// With one cycle of `step` as the preconditioner.
    pub(super) fn around(&self, step: impl Step<f64>) -> Result<Count> {
        self.solve(&mut StepPreconditioner::new(&self.a, step)?)
    }

    pub(super) fn ilu(&self, options: IluOptions) -> Result<Count> {
        self.solve(&mut Ilu::new(&self.a, &options)?)
    }

    /// With ADI(k, 6) and one shift.
    pub(super) fn fixed(&self, blocks: &BlockAdiOptions<'_>, shift: f64) -> Result<Count> {
        self.around(BlockAdi::new(&self.a, [shift; SWEEPS], blocks)?)
    }

    /// As [`fixed`](Self::fixed), for each of `shifts` in turn.
    pub(super) fn scan(&self, blocks: &BlockAdiOptions<'_>, shifts: &[f64]) -> Result<Vec<Count>> {
        shifts.par_iter().map(|&shift| self.fixed(blocks, shift)).collect()
    }

    /// With the shifts of MG(n, 5, k, 6), from trials on the `coarse` problem.
    pub(super) fn heuristic(&self, blocks: &BlockAdiOptions<'_>, coarse: &Self) -> Result<Count> {
        let candidates = block_adi::candidates(5, 1.0)?;
        let counts = coarse.scan(blocks, &candidates)?.into_iter();
        let costs = counts.map(|count| count.map_or(f64::INFINITY, |count| count as f64));
        let winner = block_adi::winner(candidates.into_iter().zip(costs));
        let cycle = block_adi::cycle(winner.context("no coarse trial converged")?, SWEEPS, 2.0)?;
        self.around(BlockAdi::new(&self.a, cycle, blocks)?)
    }
}
