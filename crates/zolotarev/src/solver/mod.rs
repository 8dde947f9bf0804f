//! Set up once, solve many times.

mod attempts;

use std::fmt;

use zolotarev_core::{Monitor, Scalar, Stopping, Unmonitored};

use crate::{Error, Options, Report, SystemMatrix};
use attempts::Attempts;
pub(crate) use attempts::rescaled;

/// Where an iteration starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// From zero, whatever the solution vector holds.
    Zero,
    /// From what the solution vector holds.
    Guess,
}

/// A method that is set up for one matrix. A repeated solve allocates nothing of the grid's size.
///
/// ```
/// use zolotarev::{Options, Separable, Solver, Start, Tridiagonal};
///
/// // Backward Euler for the heat equation: each axis carries half of the identity.
/// let axis = (Tridiagonal::toeplitz(50, [-10.0, 20.5, -10.0])?, vec![1.0; 50]);
/// let operator = Separable::new([axis.clone(), axis])?;
/// let mut solver = Solver::new(&operator, &Options::default())?;
///
/// let mut u = vec![1.0; 2500];
/// for _ in 0..10 {
///     let b = u.clone();
///     assert!(solver.solve(&b, &mut u, Start::Guess)?.is_converged());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Given its matrix by value, it borrows nothing: a `Solver<'static, T>` can be kept in a struct, or
/// sent to another thread.
pub struct Solver<'a, T: Scalar>(OnMatrix<'a, T>);

/// A matrix with the method that borrows its forms.
#[ouroboros::self_referencing]
struct OnMatrix<'a, T: Scalar> {
    matrix: SystemMatrix<'a, T>,
    #[borrows(matrix)]
    #[not_covariant]
    attempts: Attempts<'this, T>,
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// Analyses `matrix`, and sets up the method that `options` ask for.
    pub fn new(matrix: impl Into<SystemMatrix<'a, T>>, options: &Options) -> Result<Self, Error> {
        OnMatrix::try_new(matrix.into(), |matrix| Attempts::new(matrix, options)).map(Self)
    }

    /// The matrix.
    pub fn matrix(&self) -> &SystemMatrix<'a, T> {
        self.0.borrow_matrix()
    }

    /// Changes the tolerance and the iteration limit of later solves.
    pub fn set_stopping(&mut self, stopping: Stopping) {
        self.0.with_attempts_mut(|attempts| attempts.stopping = stopping);
    }

    /// Solves `A u = b`. If the tolerance is not met, `u` is the best iterate.
    ///
    /// If the solutions differ by a constant, as with Neumann conditions all round, `u` is the one
    /// whose mean is zero.
    pub fn solve(&mut self, b: &[T], u: &mut [T], start: Start) -> Result<Report, Error> {
        self.solve_monitored(b, u, start, &mut Unmonitored)
    }

    /// As [`solve`](Self::solve), showing every check to `monitor`, which may end the run. A large
    /// solve, and the monitor with it, runs on a thread of the current `rayon` pool.
    pub fn solve_monitored(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        monitor: &mut (dyn Monitor + Send),
    ) -> Result<Report, Error> {
        self.0.with_attempts_mut(|attempts| attempts.solve(b, u, start, monitor))
    }
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.with_attempts(|attempts| {
            f.debug_struct("Solver")
                .field("options", &attempts.current.options)
                .finish_non_exhaustive()
        })
    }
}
