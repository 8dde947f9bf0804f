//! Algebraic multigrid for sparse matrices and stencils, from their entries alone.
//!
//! ```
//! use zolotarev_amg::zolotarev_core::{SparseMatrix, Stopping, Unmonitored};
//! use zolotarev_amg::zolotarev_stationary::Driver;
//! use zolotarev_amg::{Amg, AmgOptions};
//!
//! // A ring of resistors with some chords, earthed at one node.
//! let mut entries = vec![(0, 0, 1.0)];
//! for (i, j) in (0..5000).flat_map(|i| [(i, (i + 1) % 5000), (i, (i + 70) % 5000)]) {
//!     entries.extend([(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)]);
//! }
//! let a = SparseMatrix::from_triplets(5000, &entries)?;
//! let mut cycle = Amg::new(&a, &AmgOptions::default())?;
//!
//! let (b, mut u) = (vec![1.0; 5000], vec![0.0; 5000]);
//! let stopping = Stopping::default();
//! let outcome = Driver::new().solve(&a, &mut cycle, &b, &mut u, &stopping, &mut Unmonitored)?;
//! assert!(outcome.is_converged());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Coarse points are chosen along the strong couplings, the others interpolate from at most four of
//! them, and coarse operators are Galerkin products. Each level is smoothed by Gauss-Seidel, forward
//! before the correction and backward after it. So the cycle of a symmetric definite matrix is
//! symmetric and definite, and is best used inside conjugate gradients.
//!
//! The matrix should be like that of an elliptic equation in one unknown, whose smooth errors are
//! locally constant. It may have any numbering and any signs of rows, need not be symmetric, and may
//! have any number of parts that float. A complex matrix is preconditioned by its real part, with its
//! imaginary diffusion and reaction added, and needs a Krylov method.

mod accumulator;
mod coarsen;
mod coarsest;
mod convection;
mod error;
mod floating;
mod gauge;
mod greedy;
mod hierarchy;
mod level;
mod numbering;
mod options;
mod origin;
mod parallel;
mod real;
mod rows;
mod solver;
mod source;

use std::fmt;
use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use zolotarev_core::{Preconditioner, Scalar, SparseMatrix, Stencil};
use zolotarev_stationary::Step;

pub use error::Error;
use numbering::Survey;
pub use options::{AmgOptions, Precision};
use parallel::in_pool;
use solver::Solver;
use source::Source;
pub use zolotarev_core;
pub use zolotarev_stationary;

/// A hierarchy of operators. One V-cycle through it is a [`Step`] and a [`Preconditioner`].
pub struct Amg<T> {
    cycle: Cycle,
    scalar: PhantomData<T>,
}

/// The size of one level's operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelSize {
    /// Its unknowns.
    pub order: usize,
    /// Its entries, with the diagonal.
    pub entries: usize,
}

impl<T: Scalar> Amg<T> {
    /// Builds the hierarchy, which keeps no reference to `matrix`.
    pub fn new(matrix: &SparseMatrix<T>, options: &AmgOptions) -> Result<Self, Error> {
        Ok(Self { cycle: Cycle::new(&Source::sparse(matrix), options)?, scalar: PhantomData })
    }

    /// Like [`new`](Self::new), straight from a stencil.
    pub fn from_stencil(stencil: &Stencil<T>, options: &AmgOptions) -> Result<Self, Error> {
        Ok(Self { cycle: Cycle::new(&Source::stencil(stencil), options)?, scalar: PhantomData })
    }

    /// Takes new values for a matrix of the same order.
    ///
    /// Coarse points, interpolation and the cycle's storage are kept for as long as they suit the
    /// matrix: while its pattern stays, and the proportions within each row stay within a factor of
    /// two of those that they were made for. Otherwise the hierarchy is built anew. After an error it
    /// is fit only for another update.
    pub fn update(&mut self, matrix: &SparseMatrix<T>) -> Result<(), Error> {
        self.cycle.update(&Source::sparse(matrix))
    }

    /// Like [`update`](Self::update), straight from a stencil.
    pub fn update_from_stencil(&mut self, stencil: &Stencil<T>) -> Result<(), Error> {
        self.cycle.update(&Source::stencil(stencil))
    }

    /// The size of each level, finest first. Rows that are coupled to no other belong to none.
    pub fn levels(&self) -> &[LevelSize] {
        match &self.cycle.solver {
            Precise::Single(solver) => &solver.hierarchy.sizes,
            Precise::Double(solver) => &solver.hierarchy.sizes,
        }
    }

    /// The entries of all levels over those of the finest.
    pub fn operator_complexity(&self) -> f64 {
        let coarse: usize = self.levels()[1..].iter().map(|level| level.entries).sum();
        1.0 + coarse as f64 / self.levels()[0].entries.max(1) as f64
    }

    /// The precision in use.
    pub fn precision(&self) -> Precision {
        match self.cycle.solver {
            Precise::Single(_) => Precision::Single,
            Precise::Double(_) => Precision::Double,
        }
    }
}

impl<T: Scalar> Preconditioner<T> for Amg<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        self.cycle.apply(cast_slice(r), false, cast_slice_mut(z));
    }
}

impl<T: Scalar> Step<T> for Amg<T> {
    fn order(&self) -> usize {
        self.cycle.order
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.cycle.apply(cast_slice(r), true, cast_slice_mut(u));
    }

    fn step_from_zero(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.precondition(b, u);
    }
}

impl<T: Scalar> fmt::Debug for Amg<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Amg").field("levels", &self.levels()).finish_non_exhaustive()
    }
}

/// Single precision has the range for diagonals that lie this far apart.
const SINGLE_SPREAD: f64 = 1e12;

/// Rounding a smooth correction adds `ε √κ` of its size in energy, which stays small up to this `κ`.
const SINGLE_CONDITION: f64 = 1e10;

/// All of [`Amg`] that is not generic, so that it is compiled here and not in its callers.
struct Cycle {
    order: usize,
    parts: usize,
    options: AmgOptions,
    solver: Precise,
}

enum Precise {
    Single(Solver<f32>),
    Double(Solver<f64>),
}

impl Cycle {
    fn new(source: &Source, options: &AmgOptions) -> Result<Self, Error> {
        let _span = tracing::debug_span!("amg", order = source.order).entered();
        if !(options.strength_threshold > 0.0 && options.strength_threshold < 1.0) {
            return Err(Error::StrengthThreshold(options.strength_threshold));
        }
        let solver = in_pool(source.order, || Precise::new(source, options))?;
        Ok(Self { order: source.order, parts: source.parts, options: options.clone(), solver })
    }

    fn update(&mut self, source: &Source) -> Result<(), Error> {
        let _span = tracing::debug_span!("amg update", order = source.order).entered();
        if source.order != self.order {
            return Err(Error::Order { expected: self.order, found: source.order });
        }
        in_pool(self.order, || {
            if !self.solver.refresh(source, &self.options)? {
                self.solver = Precise::new(source, &self.options)?;
            }
            Ok(())
        })
    }

    fn apply(&mut self, r: &[f64], add: bool, u: &mut [f64]) {
        in_pool(self.order, || match (&mut self.solver, self.parts) {
            (Precise::Single(solver), 1) => solver.apply::<1>(r, add, u),
            (Precise::Single(solver), _) => solver.apply::<2>(r, add, u),
            (Precise::Double(solver), 1) => solver.apply::<1>(r, add, u),
            (Precise::Double(solver), _) => solver.apply::<2>(r, add, u),
        });
    }
}

impl Precise {
    fn new(source: &Source, options: &AmgOptions) -> Result<Self, Error> {
        let survey = Survey::new(source)?;
        match options.precision {
            Some(Precision::Single) => Solver::new(source, survey, options).map(Self::Single),
            None if survey.spread <= SINGLE_SPREAD => match Solver::new(source, survey, options) {
                Ok(solver) if solver.hierarchy.condition <= SINGLE_CONDITION => {
                    Ok(Self::Single(solver))
                }
                unfit => {
                    drop(unfit);
                    Solver::new(source, Survey::new(source)?, options).map(Self::Double)
                }
            },
            _ => Solver::new(source, survey, options).map(Self::Double),
        }
    }

    /// Takes the values of `source` if the hierarchy suits them, and says whether it did.
    fn refresh(&mut self, source: &Source, options: &AmgOptions) -> Result<bool, Error> {
        let survey = Survey::new(source)?;
        match self {
            Self::Single(solver) if options.precision.is_none() => Ok(survey.spread
                <= SINGLE_SPREAD
                && solver.refresh(source, survey, options) == Ok(true)
                && solver.hierarchy.condition <= SINGLE_CONDITION),
            Self::Single(solver) => solver.refresh(source, survey, options),
            Self::Double(solver) => solver.refresh(source, survey, options),
        }
    }
}
