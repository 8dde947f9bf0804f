//! Turns `-div(D grad u) + v · grad u + c u = f` on a tensor grid of one to three dimensions into a
//! linear system, by box integration or by P1 finite elements. This crate knows no solver.
//!
//! ```
//! use zolotarev_discretize::zolotarev_core::Operator;
//! use zolotarev_discretize::{Condition, Field, Grid, GridOperator, Nodes, Problem, Side};
//!
//! let grid = Grid::new([Nodes::uniform(0.0, 1.0, 8), Nodes::clustered(0.0, 1.0, 6, 2.0)])?;
//! let exact = Field::from_fn(|x, y, _| x * x + y);
//! let system = Problem::new(grid)
//!     .with_source(-2.0)
//!     .with_default_boundary(Condition::dirichlet(exact.clone()))
//!     .with_boundary(Side::YMax, Condition::neumann(1.0))
//!     .assemble()?;
//! assert!(matches!(system.operator(), GridOperator::Separable(_)));
//!
//! // The scheme is exact for this solution.
//! let u = system.discretization().sample(&exact)?;
//! let mut residual = vec![0.0; u.len()];
//! system.operator().residual(system.rhs(), &u, &mut residual);
//! assert!(residual.iter().all(|r| r.abs() < 1e-13));
//! assert_eq!(system.discretization().expand(&u)?.shape(), [7, 9]);
//! # Ok::<(), zolotarev_discretize::Error>(())
//! ```
//!
//! Each equation is an integral over a node's box, or against its basis function, so the matrix is
//! symmetric when there is no convection.

mod assembly;
mod boundary;
mod differences;
mod discretization;
mod elements;
mod error;
mod field;
mod fitting;
mod grid;
mod line;
mod mesh;
mod probe;
mod problem;
mod reynolds;
mod sampler;
mod system;
mod terms;
mod walls;

pub use boundary::{Boundary, Condition, Piece, Side};
pub use discretization::Discretization;
pub use error::{Coefficient, Error, Position};
pub use field::{Field, LineFunction};
pub use grid::{Grid, Nodes};
pub use problem::{Convection, Diagonal, Form, Mass, Problem, Scheme};
pub use system::{GridOperator, System};
pub use zolotarev_core;
pub use zolotarev_core::Axis;
