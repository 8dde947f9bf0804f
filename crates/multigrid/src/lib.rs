//! Multigrid for real 3-, 5-, 9-, 7- and 27-point stencils of any size, from the matrix alone.
//!
//! ```
//! use zolotarev_multigrid::zolotarev_core::{Pattern, Shape, Stencil, Stopping, Unmonitored};
//! use zolotarev_multigrid::{Multigrid, MultigridOptions};
//! use zolotarev_multigrid::zolotarev_stationary::Driver;
//!
//! let laplacian = |_, offset| if offset == [0; 3] { 4.0 } else { -1.0 };
//! let a = Stencil::from_fn(Shape::new(&[97, 61])?, Pattern::Star, laplacian)?;
//! let mut cycle = Multigrid::new(&a, &MultigridOptions::default())?;
//!
//! let (b, mut u) = (vec![1.0; 97 * 61], vec![0.0; 97 * 61]);
//! let stopping = Stopping::default();
//! let outcome = Driver::new().solve(&a, &mut cycle, &b, &mut u, &stopping, &mut Unmonitored)?;
//! assert!(outcome.is_converged() && outcome.iterations <= 8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The grid is halved an axis at a time, with interpolation weighted by the operator's own
//! conductances and Galerkin coarse operators. Each level is smoothed by an incomplete factorisation
//! by x-lines, or by any [`Smoother`]. A cycle costs a fixed multiple of the number of nodes.
//!
//! The operator should be elliptic, with a diagonal of one sign. It may be singular with the
//! constants as its null space. A node that its own equation fixes must not appear in the others.

mod coarsen;
mod error;
mod field;
mod hierarchy;
mod lanes;
mod level;
mod options;
mod parallel;
mod rows;
mod smoothers;

use std::fmt;

use zolotarev_core::{Operator, Preconditioner, Shape, Stencil};
use zolotarev_stationary::Step;

pub use error::Error;
use hierarchy::Hierarchy;
pub use options::{Cycle, MultigridOptions, Precision};
pub use smoothers::{AdiSweeps, AlternatingLines, Smoother};
pub use zolotarev_core;
pub use zolotarev_stationary;

/// A hierarchy of grids. One cycle through it is a [`Step`] and a [`Preconditioner`].
pub struct Multigrid {
    order: usize,
    cycle: Cycle,
    hierarchy: Precise,
}

enum Precise {
    Single(Hierarchy<f32>),
    Double(Hierarchy<f64>),
}

impl Multigrid {
    /// Builds the hierarchy, which keeps no reference to `stencil`.
    pub fn new(stencil: &Stencil<f64>, options: &MultigridOptions) -> Result<Self, Error> {
        let _span = tracing::debug_span!("multigrid", shape = %stencil.shape()).entered();
        let hierarchy = match options.precision {
            Precision::Single => Precise::Single(Hierarchy::new(stencil, options)?),
            Precision::Double => Precise::Double(Hierarchy::new(stencil, options)?),
        };
        Ok(Self { order: stencil.order(), cycle: options.cycle, hierarchy })
    }

    /// Changes the cycle. Nothing is set up again.
    pub fn set_cycle(&mut self, cycle: Cycle) {
        self.cycle = cycle;
    }

    /// The grid of each level, finest first.
    pub fn shapes(&self) -> Vec<Shape> {
        match &self.hierarchy {
            Precise::Single(hierarchy) => hierarchy.shapes(),
            Precise::Double(hierarchy) => hierarchy.shapes(),
        }
    }

    fn apply(&mut self, r: &[f64], add: bool, u: &mut [f64]) {
        assert!(r.len() == self.order && u.len() == self.order);
        match &mut self.hierarchy {
            Precise::Single(hierarchy) => hierarchy.apply(self.cycle, r, add, u),
            Precise::Double(hierarchy) => hierarchy.apply(self.cycle, r, add, u),
        }
    }
}

impl Preconditioner<f64> for Multigrid {
    fn precondition(&mut self, r: &[f64], z: &mut [f64]) {
        self.apply(r, false, z);
    }
}

impl Step<f64> for Multigrid {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, _: &[f64], r: &mut [f64], u: &mut [f64]) {
        self.apply(r, true, u);
    }

    fn step_from_zero(&mut self, b: &[f64], _: &mut [f64], u: &mut [f64]) {
        self.apply(b, false, u);
    }
}

impl fmt::Debug for Multigrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Multigrid").field("shapes", &self.shapes()).finish_non_exhaustive()
    }
}
