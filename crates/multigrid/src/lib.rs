//! Multigrid.

mod coarsen;
mod hierarchy;
mod level;
mod parallel;

use std::fmt;

use zolotarev_core::{Operator, Preconditioner, Shape, Stencil};
use zolotarev_stationary::Step;

use hierarchy::Hierarchy;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// Why a hierarchy cannot be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The coarsest operator cannot be factorised.
    #[error("multigrid's coarsest operator, on {shape} nodes, cannot be solved: {source}")]
    Coarsest {
        /// The coarsest grid.
        shape: Shape,
        /// What the factorisation found.
        source: zolotarev_direct::Error,
    },
    /// A coarse operator is not finite.
    #[error("multigrid's coarse operators overflow; scale the matrix, or use a direct solver")]
    Overflow,
}

/// How often a cycle visits each coarser grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cycle {
    /// Once.
    V,
    /// By an F-cycle and then a V-cycle.
    F,
    /// Twice.
    W,
}

/// The choices of a hierarchy.
#[derive(Clone, Debug)]
pub struct MultigridOptions {
    /// x
    pub cycle: Cycle,
    /// x
    pub sweeps: [usize; 2],
    /// x
    pub double: bool,
}

/// A hierarchy.
pub struct Multigrid {
    order: usize,
    hierarchy: Precise,
}

enum Precise {
    Single(Hierarchy<f32>),
    Double(Hierarchy<f64>),
}

impl Multigrid {
    /// x
    pub fn new(stencil: &Stencil<f64>, options: &MultigridOptions) -> Result<Self, Error> {
        let hierarchy = match options.double {
            false => Precise::Single(Hierarchy::new(stencil, options)?),
            true => Precise::Double(Hierarchy::new(stencil, options)?),
        };
        Ok(Self { order: stencil.order(), hierarchy })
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
            Precise::Single(hierarchy) => hierarchy.apply(r, add, u),
            Precise::Double(hierarchy) => hierarchy.apply(r, add, u),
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

    fn steps_from_zero(
        &mut self,
        count: usize,
        a: &dyn Operator<f64>,
        b: &[f64],
        work: &mut [f64],
        u: &mut [f64],
    ) {
        if count == 0 {
            return u.fill(0.0);
        }
        self.apply(b, false, u);
        for _ in 1..count {
            a.residual(b, u, work);
            self.apply(work, true, u);
        }
    }
}

impl fmt::Debug for Multigrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Multigrid").field("shapes", &self.shapes()).finish_non_exhaustive()
    }
}
