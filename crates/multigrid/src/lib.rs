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
//! [`Cycles`] carries it over to complex stencils.
//!
//! The operator should be elliptic, with a diagonal of one sign. It may have walls, and any number
//! of parts on which constants are in its null space. A node that is coupled to no other, such as a solid
//! cell, may have any diagonal. A node that its own equation fixes must not appear in the others.

mod coarsen;
mod coarsest;
mod cycles;
#[cfg(test)]
mod dense;
mod error;
mod field;
mod hierarchy;
mod lanes;
mod level;
mod options;
mod parallel;
mod rows;
mod smoothers;
mod solids;
mod survey;
mod texture;

use std::fmt;

use zolotarev_core::{Pattern, Preconditioner, Shape, Stencil, StencilRows};
use zolotarev_stationary::Step;

pub use cycles::Cycles;
pub use error::Error;
use hierarchy::Hierarchy;
pub use options::{Cycle, MultigridOptions, Precision};
pub use smoothers::{AdiSweeps, AlternatingLines, Smoother};
pub use zolotarev_core;
pub use zolotarev_stationary;

/// What only the other crates of Zolotarev need. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::cycles::{cycles_on, is_on};
    pub use crate::texture::Texture;
}

/// A hierarchy of grids. One cycle through it is a [`Step`] and a [`Preconditioner`].
pub struct Multigrid {
    grid: (Shape, Pattern),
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
        Self::from_rows(stencil, options)
    }

    /// Takes new coefficients on the same grid and pattern, and becomes what [`new`](Self::new)
    /// would build from them.
    ///
    /// With the built-in smoother it allocates only scratch space for a few layers of the grid, unless
    /// the operator has changed in kind: other axes are halved, or it has its first solid cells, or its
    /// first positive couplings beside a jump.
    ///
    /// # Errors
    /// [`Error::Mismatch`] changes nothing. After any other error, cycles give NaN until an update
    /// succeeds.
    pub fn update(&mut self, stencil: &Stencil<f64>) -> Result<(), Error> {
        self.update_from_rows(stencil)
    }

    fn from_rows(
        stencil: &dyn StencilRows<f64>,
        options: &MultigridOptions,
    ) -> Result<Self, Error> {
        let grid @ (shape, pattern) = (stencil.shape(), stencil.pattern());
        let offsets = pattern.offsets(shape);
        let hierarchy = match options.precision {
            Precision::Single => Precise::Single(Hierarchy::empty(shape, offsets, options)),
            Precision::Double => Precise::Double(Hierarchy::empty(shape, offsets, options)),
        };
        let mut multigrid = Self { grid, cycle: options.cycle, hierarchy };
        multigrid.update_from_rows(stencil)?;
        Ok(multigrid)
    }

    fn update_from_rows(&mut self, stencil: &dyn StencilRows<f64>) -> Result<(), Error> {
        let _span = tracing::debug_span!("multigrid", shape = %stencil.shape()).entered();
        let (expected, found) = (self.grid, (stencil.shape(), stencil.pattern()));
        if found != expected {
            return Err(Error::Mismatch { expected, found });
        }
        match &mut self.hierarchy {
            Precise::Single(hierarchy) => hierarchy.update(stencil),
            Precise::Double(hierarchy) => hierarchy.update(stencil),
        }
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
        assert!(r.len() == self.order() && u.len() == self.order());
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
        self.grid.0.size()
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
