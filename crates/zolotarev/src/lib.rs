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
//! | solve what a file holds | [`AnySystem`] |
//! | set up once and solve many times, from any guess, with changing coefficients | [`Solver`] |
//! | pick a method, or its parameters | [`Options`], [`Method`] |
//! | bring your own method, step, preconditioner or operator | [`Algorithm`], [`Solver`] |
//! | find a reactor's criticality | [`CoreFile`], [`Criticality`] |
//! | see the spectrum, and what each method would do | [`analyze`] |
//! | solve a Sylvester or Lyapunov equation | [`sylvester`], [`ShiftedGridSolver`] |
//! | report any of these in one form | [`Summary`] |
//!
//! This crate composes the layers below, each of which is also a crate of its own.

mod algorithm;
mod analysis;
mod auto;
mod by_name;
mod choices;
mod convection;
mod core_file;
mod error;
mod input;
mod iteration;
mod matrix;
mod method;
mod methods;
mod normalized;
mod options;
mod report;
mod setting;
mod shifted;
mod solution;
mod solver;

pub use algorithm::{Algorithm, Description, Purpose, Task};
pub use analysis::{Analysis, Attempt, Forecast, Objection, SpectralBound, analyze};
pub use choices::{Blocks, Reference, ShiftRegion, Smoother, Variant};
pub use core_file::CoreFile;
pub use error::Error;
pub use input::{AnySystem, LinearSystem, solve_problem};
pub use iteration::Start;
pub use matrix::SystemMatrix;
pub use method::Method;
pub use options::Options;
pub use report::{Abandoned, MultigridParameters, Parameters, Prediction, Report};
pub use setting::{AnySetting, Setting};
pub use shifted::ShiftedGridSolver;
pub use solution::{Solution, solve};
pub use solver::{Refusal, Solver};
// What the items above take and give.
pub use zolotarev_core::{
    Axis, CancelFlag, Complex64, Monitor, Pattern, Progress, Scalar, Separable, Shape,
    SparseMatrix, Status, Stencil, Stopping, Tridiagonal,
};
pub use zolotarev_multigrid::{Cycle, Precision};
pub use zolotarev_normal::Floating;
pub use zolotarev_params::adi::Shift;
pub use zolotarev_stationary::relaxation::SweepOrder;
pub use zolotarev_summary::{Criticality, Summary};
pub use {
    ndarray, serde_json, zolotarev_amg as amg, zolotarev_core as core, zolotarev_direct as direct,
    zolotarev_discretize as discretize, zolotarev_io as io, zolotarev_kernels as kernels,
    zolotarev_krylov as krylov, zolotarev_multigrid as multigrid, zolotarev_params as params,
    zolotarev_reactor as reactor, zolotarev_spectral as spectral,
    zolotarev_stationary as stationary, zolotarev_sylvester as sylvester,
};
