//! From an operator to each method's parameters: bound the spectrum, then apply the theory.

pub(crate) mod adi;
mod block_adi;
mod complex;
mod direct;
mod hermitian;
mod ilu;
pub(crate) mod multigrid;
mod relaxation;
mod surveys;

use zolotarev_core::Scalar;
use zolotarev_stationary::Step;

pub(crate) use surveys::Surveys;
use surveys::{cached, is_quickly_surveyed};

use crate::engine::Description;
use crate::{Error, Method, Options, SystemMatrix};

pub(crate) type BoxedStep<'a, T> = Box<dyn Step<T> + Send + 'a>;

/// What a step is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To solve, inside a Krylov method if the plan advises it.
    Solver,
    /// To solve with nothing around it.
    Alone,
    /// To precondition.
    Preconditioner,
}

/// A method's parameters. No step is set up until `build` is called.
pub(crate) struct Plan<'a, T> {
    pub(crate) description: Description,
    /// The Krylov method that the step needs around it, if it needs one.
    pub(crate) accelerator: Option<Method>,
    /// The steps in one application as a preconditioner, if not one cycle.
    pub(crate) application: Option<usize>,
    /// The steps between checks of the residual, if not one cycle.
    pub(crate) check_interval: Option<usize>,
    /// Whether only rounding can keep a cycle from halving the residual.
    pub(crate) contracts: bool,
    pub(crate) build: Box<dyn FnOnce() -> Result<BoxedStep<'a, T>, Error> + 'a>,
}

impl<'a, T: Scalar> Plan<'a, T> {
    pub(crate) fn new<S: Step<T> + Send + 'a, E: Into<Error>>(
        description: Description,
        build: impl FnOnce() -> Result<S, E> + 'a,
    ) -> Self {
        Self::boxed(description, move || Ok(Box::new(build().map_err(Into::into)?)))
    }

    fn boxed(
        description: Description,
        build: impl FnOnce() -> Result<BoxedStep<'a, T>, Error> + 'a,
    ) -> Self {
        Self {
            description,
            accelerator: None,
            application: None,
            check_interval: None,
            contracts: false,
            build: Box::new(build),
        }
    }

    pub(crate) fn accelerated_by(self, krylov: Method) -> Self {
        Self { accelerator: Some(krylov), ..self }
    }
}

/// Derives whichever parameters of a stationary `method` the `options` do not give.
pub(crate) fn plan<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    use Method::*;
    let _span = tracing::debug_span!("plan", %method).entered();
    match method {
        Adi => adi::plan(matrix, options, purpose),
        Douglas => adi::douglas::plan(matrix, options),
        BlockAdi => block_adi::plan(matrix, options),
        Jacobi | Jor | GaussSeidel | Sor | LineSor | Ssor | Msor | TwoStep | Chebyshev => {
            relaxation::plan(method, matrix, options, purpose)
        }
        Hermitian | SkewHermitian | Cgw => hermitian::plan(method, matrix, options, purpose),
        Ilu0 | Ilut => Ok(ilu::plan(method, matrix, options)),
        Multigrid => multigrid::plan(matrix, options),
        Diagonalization => direct::diagonalization(matrix),
        Direct => Ok(direct::plan(matrix)),
        None => Err(Error::NotApplicable {
            method,
            reason: "is not a method; give it as the preconditioner",
        }),
        Auto | Cg | Bicgstab | Fgmres => Err(Error::NotApplicable {
            method,
            reason: "cannot be a preconditioner; choose a stationary method, ilu0, ilut or none",
        }),
    }
}

/// The description of a stationary `method` as a solver, or `None` if its parameters would take
/// about as long to derive as a solve.
pub(crate) fn forecast<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Option<Description>, Error> {
    use Method::*;
    let is_slow = !is_quickly_surveyed(matrix);
    match method {
        Jacobi | Jor | GaussSeidel | Sor | LineSor | Ssor | Msor | TwoStep | Chebyshev => {
            relaxation::admit(method, matrix, options)?;
            if is_slow && matches!(method, Jor | Sor | LineSor | Ssor | Msor | TwoStep) {
                return Ok(Option::None);
            }
        }
        Hermitian | SkewHermitian if is_slow => {
            return hermitian::admit(method, matrix).map(|()| Option::None);
        }
        BlockAdi if matrix.order() > block_adi::QUICK_TRIALS => {
            return matrix.stencil_for(method).map(|_| Option::None);
        }
        _ => {}
    }
    let mut plan = plan(method, matrix, options, Purpose::Solver)?;
    if plan.accelerator.is_some() {
        plan.description.parameters.accelerator = plan.accelerator;
        plan.description.predicted = Option::None;
    }
    Ok(Some(plan.description))
}
