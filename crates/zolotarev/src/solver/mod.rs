//! Set up once, solve many times.

mod attempts;
mod draft;
mod fixed_map;
mod systems;

use std::fmt;
use std::time::Instant;

use zolotarev_control::internal::{self as control, Log, Workspace};
use zolotarev_core::internal::check_vector;
use zolotarev_core::{Monitor, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::zeros;
use zolotarev_stationary::{PreconditionerStep, Step};

pub use draft::Refusal;
pub(crate) use draft::{Context, Draft};

use crate::convection::note_on_oscillation;
use crate::iteration::Iteration;
use crate::methods::plain::Finished;
use crate::methods::{BoxedAlgorithm, Registration};
use crate::normalized::Normalized;
use crate::{Algorithm, Error, Method, Options, Report, Start, SystemMatrix, auto};
use attempts::{Attempts, OnSystem};

/// A method that is set up for one matrix. A repeated solve allocates nothing of the grid's size.
///
/// ```
/// use zolotarev::{Options, Separable, Solver, Start, Tridiagonal};
///
/// // Backward Euler for the heat equation: each axis carries half of the identity.
/// let heat = |step: f64| {
///     let axis = (Tridiagonal::toeplitz(50, [-step, 0.5 + 2.0 * step, -step])?, vec![1.0; 50]);
///     Separable::new([axis.clone(), axis])
/// };
/// let mut solver = Solver::new(heat(1.0)?, &Options::default())?;
///
/// let mut u = vec![1.0; 2500];
/// for step in 2..10 {
///     let b = u.clone();
///     assert!(solver.solve(&b, &mut u, Start::Guess)?.is_converged());
///     solver.update(&heat(f64::from(step))?)?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Given its matrix by value, it borrows nothing: a `Solver<'static, T>` can be kept in a struct, or
/// sent to another thread. It is also a [`Preconditioner`].
pub struct Solver<'a, T: Scalar>(State<'a, T>);

struct State<'a, T: Scalar> {
    system: Normalized<'a, T>,
    options: Options,
    attempts: Attempts<'a, T>,
    /// Whether an update has failed, so that the rest has yet to follow the matrix.
    is_behind: bool,
    /// Whether the method has been left behind by updates, and if so whether the form has stayed.
    pending: Option<bool>,
    work: Workspace<T>,
    /// What every report says of the discretisation.
    advice: Option<String>,
    /// Set up on first use: the fixed linear map unless the method is one, and the solver for `A*`.
    fixed_map: Option<Iteration<'static, T>>,
    adjoint: Option<Box<Solver<'static, T>>>,
}

impl<'a, T: Scalar> Solver<'a, T> {
    /// Analyses `matrix`, and sets up the method that `options` ask for.
    pub fn new(matrix: impl Into<SystemMatrix<'a, T>>, options: &Options) -> Result<Self, Error> {
        Ok(Self::try_new(matrix, options)?)
    }

    /// As [`new`](Self::new), with an error that also tells what was tried.
    pub fn try_new(
        matrix: impl Into<SystemMatrix<'a, T>>,
        options: &Options,
    ) -> Result<Self, Box<Refusal>> {
        Self::set_up(matrix.into(), options.clone(), None, None)
    }

    /// Sets up the caller's own algorithm: as the method, or as the preconditioner of a Krylov method
    /// that `options` name.
    pub fn with_algorithm<A: Algorithm<T> + 'static>(
        matrix: impl Into<SystemMatrix<'a, T>>,
        options: &Options,
    ) -> Result<Self, Error> {
        Ok(Self::set_up(matrix.into(), custom(options)?, Some(Registration::of::<A>()), None)?)
    }

    /// Repeats a `step` that was set up for `matrix`, or puts it inside a Krylov method that `options`
    /// name. An [`update`](Self::update) leaves the step as it is.
    pub fn with_step(
        matrix: impl Into<SystemMatrix<'a, T>>,
        step: impl Step<T> + Send + 'a,
        options: &Options,
    ) -> Result<Self, Error> {
        let matrix = matrix.into();
        let (operator, own) = (matrix.order(), Some(Registration::of::<Finished<'_, T>>()));
        if step.order() != operator {
            let (what, found) = ("step's vector", step.order());
            return Err(zolotarev_core::Error::Length { what, expected: operator, found }.into());
        }
        Ok(Self::set_up(matrix, custom(options)?, own, Some(Box::new(Finished(Box::new(step)))))?)
    }

    /// Puts `preconditioner` inside FGMRES, or another Krylov method that `options` name.
    pub fn with_preconditioner(
        matrix: impl Into<SystemMatrix<'a, T>>,
        preconditioner: impl Preconditioner<T> + Send + 'a,
        options: &Options,
    ) -> Result<Self, Error> {
        let matrix = matrix.into();
        let step = PreconditionerStep::new(matrix.order(), preconditioner);
        match options.method() {
            Method::Auto => {
                Self::with_step(matrix, step, &options.clone().with_method(Method::Fgmres))
            }
            _ => Self::with_step(matrix, step, options),
        }
    }

    fn set_up(
        matrix: SystemMatrix<'a, T>,
        options: Options,
        own: Option<Registration<T>>,
        finished: Option<BoxedAlgorithm<'a, T>>,
    ) -> Result<Self, Box<Refusal>> {
        let (started, unknowns, mut abandoned) = (Instant::now(), matrix.order(), Vec::new());
        let set_up = pooled(unknowns, "the set-up", None, |_| {
            auto::check(&options)?;
            // A finished step knows only the matrix as it was given.
            let mut system = Normalized::new(matrix, finished.is_none())?;
            find_left_null_vectors(&mut system)?;
            let attempts = Attempts::new(&system, &options, own, finished, &mut abandoned)?;
            Ok((note_on_oscillation(system.matrix()), system, attempts))
        });
        let (advice, system, mut attempts) = set_up.map_err(|error| {
            Refusal::new(error, abandoned, &options, unknowns, started.elapsed())
        })?;
        attempts.setup_time = started.elapsed();
        let (work, is_behind, fixed_map, adjoint) = (Workspace::default(), false, None, None);
        let pending = None;
        Ok(Self(State {
            system,
            options,
            attempts,
            is_behind,
            pending,
            work,
            advice,
            fixed_map,
            adjoint,
        }))
    }

    /// The matrix.
    pub fn matrix(&self) -> &SystemMatrix<'a, T> {
        &self.0.system.given
    }

    /// Changes the tolerance and the iteration limit of later solves.
    pub fn set_stopping(&mut self, stopping: Stopping) {
        self.0.options = std::mem::take(&mut self.0.options).with_stopping(stopping);
    }

    /// Changes the absolute tolerance of later solves, as [`Options::with_atol`] gives it.
    pub fn set_atol(&mut self, atol: f64) -> Result<(), Error> {
        let options = self.0.options.clone().with_atol(atol);
        auto::check(&options).map(|()| self.0.options = options)
    }

    /// Takes new values in the same places, as a flow code has them at every time step.
    ///
    /// The grid, the choice of method, symbolic factorisations and workspace are kept for as long as
    /// they suit. A reference is copied into the solver's own storage, and a value is moved there. A
    /// preconditioner is [kept](Options::with_reuse) until a new one pays. If a set-up
    /// fails, the solver has the new matrix all the same, and can take another.
    pub fn update<'b>(&mut self, matrix: impl Into<SystemMatrix<'b, T>>) -> Result<(), Error> {
        let (started, matrix) = (Instant::now(), matrix.into());
        let before = self.0.attempts.setup_time;
        let updated = pooled(self.matrix().order(), "the update", None, |_| {
            self.0.system.given.assign(matrix)?;
            self.follow()
        });
        self.0.attempts.setup_time = before + started.elapsed();
        updated
    }

    /// Brings everything up to date with the given matrix.
    fn follow(&mut self) -> Result<(), Error> {
        let was_behind = std::mem::replace(&mut self.0.is_behind, true);
        self.0.adjoint = None;
        self.0.work.forget();
        let has_same_form = self.0.system.follow()? && !was_behind;
        find_left_null_vectors(&mut self.0.system)?;
        let State { system, fixed_map, pending, .. } = &mut self.0;
        *pending = Some(has_same_form && pending.unwrap_or(true));
        fixed_map.take_if(|map| map.update(system).is_err() || !map.description.is_fixed_map);
        (self.0.advice, self.0.is_behind) = (note_on_oscillation(system.matrix()), false);
        // A solver that only preconditions never needs its method again.
        if self.0.fixed_map.is_some() { Ok(()) } else { self.catch_up() }
    }

    /// Does what updates have left undone.
    fn catch_up(&mut self) -> Result<(), Error> {
        if self.0.is_behind {
            self.follow()?;
        }
        // After a failure, nothing of the old set-up can be kept.
        if let Some(has_same_form) = self.0.pending.as_mut().map(std::mem::take) {
            self.0.attempts.update(&self.0.system, &self.0.options, has_same_form)?;
        }
        self.0.pending = None;
        Ok(())
    }

    /// Solves `A u = b`. If the tolerance is not met, `u` is the best iterate.
    ///
    /// Where the solution of a connected part is free by a constant, as with Neumann conditions all
    /// round, `u` is the one whose mean is zero there.
    pub fn solve(&mut self, b: &[T], u: &mut [T], start: Start) -> Result<Report, Error> {
        Ok(self.draft(b, u, start, None)?.finish(Context::default()))
    }

    /// As [`solve`](Self::solve), showing every check to `monitor`, which runs on the calling thread
    /// and may end the solve. A [`CancelFlag`](crate::CancelFlag) is such a monitor.
    pub fn solve_monitored(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        monitor: &mut (dyn Monitor + Send),
    ) -> Result<Report, Error> {
        Ok(self.draft(b, u, start, Some(monitor))?.finish(Context::default()))
    }

    pub(crate) fn draft(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
        monitor: Option<&mut dyn Monitor>,
    ) -> Result<Draft, Error> {
        let (started, before, order) =
            (Instant::now(), self.0.attempts.setup_time, self.matrix().order());
        pooled(order, "the solve", monitor, |monitor| {
            let _span = tracing::info_span!("solve", unknowns = order).entered();
            check_vector("right-hand side", b, order)?;
            if start == Start::Guess || u.len() != order {
                check_vector("initial guess", u, order)?;
            }
            self.catch_up()?;
            let State { system, options, attempts, work, .. } = &mut self.0;
            let (mut log, vectors) = (Log::new(monitor), (b, u, start == Start::Guess));
            let (given, solver) = (system.as_given(), &mut OnSystem(attempts, system));
            let verdict = control::solve(given, solver, options.goal(), vectors, work, &mut log)?;
            let solving =
                started.elapsed().saturating_sub(attempts.setup_time.saturating_sub(before));
            Ok(Draft::new(self, verdict, log, solving))
        })
    }
}

/// Runs `work` where it is fastest. `what` names it if memory runs out.
fn pooled<R: Send>(
    order: usize,
    what: &'static str,
    monitor: Option<&mut dyn Monitor>,
    work: impl FnOnce(&mut dyn Monitor) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    control::pooled(order, monitor, |monitor| Error::catch(what, || work(monitor)))
}

/// `options` with the caller's own algorithm in the place that they leave open.
fn custom(options: &Options) -> Result<Options, Error> {
    match (options.method(), auto::subject(options)) {
        (krylov, Method::Auto | Method::Custom) if krylov.is_krylov() => {
            Ok(options.clone().with_preconditioner(Method::Custom))
        }
        (_, Method::Auto | Method::Custom) => Ok(options.clone().with_method(Method::Custom)),
        _ => {
            let fault = "name a built-in method beside your own; name a Krylov method, or none";
            Err(Error::InvalidOption { option: "options", fault })
        }
    }
}

/// Under convection, it takes a solve to tell which right-hand sides a floating part can balance.
fn find_left_null_vectors<T: Scalar>(system: &mut Normalized<'_, T>) -> Result<(), Error> {
    let Some(form) = &system.form else { return Ok(()) };
    let Some((matrix, b)) = form.left_null_problem(system.matrix().stored()?) else {
        return Ok(());
    };
    let (mut left, options) =
        (zeros(b.len()), Options::default().with_stopping(Stopping::new(1e-15)?));
    // The tolerance is out of reach on purpose: the solve ends at the rounding floor.
    let report =
        Solver::new(SystemMatrix::holding(matrix), &options)?.solve(&b, &mut left, Start::Zero)?;
    let error = report.estimated_error.unwrap_or(1.0).max(report.relative_residual);
    system.form.iter_mut().for_each(|form| form.set_left_null(&left, error));
    Ok(())
}

impl<T: Scalar> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("options", &self.0.attempts.candidate().options)
            .finish_non_exhaustive()
    }
}
