//! Solves the linear systems of convection-diffusion and diffusion problems without tuning.
//!
//! Zolotarev bounds the operator's spectrum, derives the best parameters from theory, says how fast
//! the iteration will converge, and checks the answer.
//!
//! ```
//! use zolotarev::Options;
//! use zolotarev::discretize::{Condition, Grid, Nodes, Problem};
//!
//! let grid = Grid::new([Nodes::uniform(0.0, 1.0, 200), Nodes::clustered(0.0, 1.0, 100, 2.0)])?;
//! let problem = Problem::new(grid)
//!     .with_source(1.0)
//!     .with_default_boundary(Condition::dirichlet(0.0));
//! let solution = zolotarev::solve_problem(&problem, &Options::default())?;
//! assert!(solution.report.is_converged());
//! assert!((solution.values[[50, 100]] - 0.07367).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | solve a differential equation | [`solve_problem`] |
//! | solve with your own stencil or sparse matrix | [`solve`] |
//! | set up once and solve many times, from any guess | [`Solver`] |
//! | pick a method, or its parameters | [`Options`], [`Method`] |
//! | find a reactor's criticality | [`CoreFile`], [`reactor`] |
//! | see the spectrum, and what each method would do | [`analyze`] |
//! | solve a Sylvester or Lyapunov equation | [`sylvester`], [`ShiftedGridSolver`] |
//!
//! This crate composes the layers below, each of which is also a crate of its own.

mod analysis;
mod auto;
mod core_file;
mod engine;
mod error;
mod matrix;
mod method;
mod methods;
mod null_space;
mod options;
mod reduction;
mod report;
mod shifted;
mod solution;
mod solver;
mod structure;
mod symmetry;

pub use analysis::{Analysis, Attempt, Forecast, Objection, SpectralBound, analyze};
pub use core_file::CoreFile;
pub use error::Error;
pub use matrix::SystemMatrix;
pub use method::Method;
pub use options::{Blocks, Options, ShiftRegion, Smoother, Variant};
pub use report::{Abandoned, MultigridParameters, Parameters, Prediction, Report};
pub use shifted::ShiftedGridSolver;
pub use solution::{Solution, solve, solve_problem};
pub use solver::{Solver, Start};
// What the items above take and give.
pub use zolotarev_core::{
    Axis, Complex64, Monitor, Pattern, Progress, Scalar, Separable, Shape, SparseMatrix, Status,
    Stencil, Stopping, Tridiagonal,
};
pub use zolotarev_multigrid::{Cycle, Precision};
pub use zolotarev_params::adi::Shift;
pub use zolotarev_stationary::relaxation::SweepOrder;
pub use {
    ndarray, zolotarev_core as core, zolotarev_direct as direct,
    zolotarev_discretize as discretize, zolotarev_io as io, zolotarev_kernels as kernels,
    zolotarev_krylov as krylov, zolotarev_multigrid as multigrid, zolotarev_params as params,
    zolotarev_reactor as reactor, zolotarev_spectral as spectral,
    zolotarev_stationary as stationary, zolotarev_sylvester as sylvester,
};
