//! The one trait behind which every method stands, built-in or the caller's own.

use zolotarev_core::{Operator, Scalar, Stopping};
use zolotarev_normal::Floating;
use zolotarev_stationary::Step;

use crate::{Error, Method, Options, Parameters, Prediction, SystemMatrix};

/// A way to solve: it derives its parameters, sets up a [`Step`] with them, and follows new values.
///
/// It owns what it needs. A [`Solver`](crate::Solver) repeats the step or puts it inside a Krylov
/// method, judges the answer and writes the report. `docs/extending.md` has a whole example.
pub trait Algorithm<T: Scalar>: Send {
    /// Derives the parameters and what they promise, or says why the method does not apply.
    /// [`analyze`](crate::analyze) goes no further, so this sets nothing up.
    fn describe(task: &Task<'_, T>) -> Result<Description, Error>
    where
        Self: Sized;

    /// Sets the method up with the parameters that [`describe`](Self::describe) gave.
    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error>
    where
        Self: Sized;

    /// The iteration.
    fn step(&mut self) -> &mut dyn Step<T>;

    /// Follows new values of the matrix and their `parameters` in place. If it answers `false`, as it
    /// does unless overridden, the method is built anew.
    fn update(&mut self, _task: &Task<'_, T>, _parameters: &Parameters) -> Result<bool, Error> {
        Ok(false)
    }

    /// Sees each system before the step is repeated on it, and may fit the step to it. `guess` is
    /// `None` for zero.
    fn prepare(
        &mut self,
        _a: &dyn Operator<T>,
        _b: &[T],
        _guess: Option<&[T]>,
        _stopping: &Stopping,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Changes to a stronger step, if there is one, once the [`pace`](Description::pace) is missed.
    fn strengthen(&mut self) -> bool {
        false
    }

    /// Writes what has changed since the set-up into the description that is about to be reported.
    fn amend(&self, _description: &mut Description) {}
}

/// What an [`Algorithm`] is asked to work on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Task<'a, T: Scalar> {
    /// The matrix, in normal form.
    pub matrix: &'a SystemMatrix<'a, T>,
    /// Its parts that float, if it is singular. The right-hand side will be in its range.
    pub floating: Option<&'a Floating>,
    /// The caller's options.
    pub options: &'a Options,
    /// The name under which the algorithm was called.
    pub method: Method,
    /// What the step is wanted for.
    pub purpose: Purpose,
}

impl<T: Scalar> Task<'_, T> {
    /// Whether some part of the matrix floats.
    pub fn is_singular(&self) -> bool {
        self.floating.is_some()
    }

    pub(crate) fn refuse(&self, reason: &'static str) -> Error {
        Error::NotApplicable { method: self.method, reason }
    }
}

/// What a step is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// To solve, inside a Krylov method if its description names one.
    Solver,
    /// To precondition.
    Preconditioner,
    /// To precondition as a fixed linear map, which is Hermitian if the matrix is.
    FixedMap,
    /// To tell what a solver would do, without spending about as long as it.
    Forecast,
}

impl Purpose {
    /// Whether the step goes inside a Krylov method, whatever its description says.
    pub fn preconditions(self) -> bool {
        matches!(self, Self::Preconditioner | Self::FixedMap)
    }
}

/// What a method says of itself: its part of the report, and how its step is best run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Description {
    /// The parameters. `accelerator` names the Krylov method that the step needs around it, and
    /// `cycle_length` the steps in one application there.
    pub parameters: Parameters,
    /// The contraction per step that theory gives, and its standing.
    pub predicted: Option<(f64, Prediction)>,
    /// Warnings and advice, as sentences.
    pub notes: Vec<String>,
    /// The steps between checks of the residual, if not one cycle.
    pub check_interval: Option<usize>,
    /// Whether only rounding can keep a cycle from halving the residual.
    pub contracts: bool,
    /// Whether one step solves the system but for rounding.
    pub is_exact: bool,
    /// Whether a step corrects what lies behind a weak link as well as anything else.
    pub sees_weak_links: bool,
    /// Whether a cycle from zero is a fixed linear map, and Hermitian if the matrix is.
    pub is_fixed_map: bool,
    /// The share of the residual that a step may leave. A slower one is strengthened, and then put
    /// inside a Krylov method.
    pub pace: Option<f64>,
    /// The iterations that a new set-up costs, if the step can go on serving a matrix that changes.
    pub set_up_cost: Option<f64>,
}

impl From<Parameters> for Description {
    fn from(parameters: Parameters) -> Self {
        Self { parameters, ..Self::default() }
    }
}

impl Description {
    /// With a `factor` that bounds a spectral radius.
    pub(crate) fn asymptotic(parameters: Parameters, factor: Option<f64>) -> Self {
        let warning = factor.filter(|&factor| factor >= 1.0).map(|factor| {
            format!(
                "The bound on the spectral radius is {factor:.4}, so the iteration may diverge."
            )
        });
        Self {
            predicted: factor.map(|factor| (factor, Prediction::Asymptotic)),
            notes: warning.into_iter().collect(),
            ..parameters.into()
        }
    }

    /// In place of a forecast that would take about as long as a solve.
    pub(crate) fn postponed() -> Self {
        let note = "On this matrix its parameters take long to derive; a solve reports them.";
        Self { notes: vec![note.to_owned()], ..Self::default() }
    }
}
