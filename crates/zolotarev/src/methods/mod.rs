//! From an operator to each method's parameters: bound the spectrum, then apply the theory.

pub(crate) mod adi;
mod direct;

use zolotarev_core::Scalar;
use zolotarev_stationary::Step;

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

/// A method's parameters. Nothing of the grid's size is set up until `build` is called.
pub(crate) struct Plan<'a, T> {
    pub(crate) description: Description,
    /// The Krylov method that the step needs around it, if it needs one.
    pub(crate) accelerator: Option<Method>,
    pub(crate) build: Box<dyn FnOnce() -> Result<BoxedStep<'a, T>, Error> + 'a>,
}

impl<'a, T: Scalar> Plan<'a, T> {
    fn new<S: Step<T> + Send + 'a, E: Into<Error>>(
        description: Description,
        build: impl FnOnce() -> Result<S, E> + 'a,
    ) -> Self {
        let build = move || Ok(Box::new(build().map_err(Into::into)?) as BoxedStep<'a, T>);
        Self { description, accelerator: None, build: Box::new(build) }
    }

    fn accelerated_by(self, krylov: Method) -> Self {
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
    let _span = tracing::debug_span!("plan", %method).entered();
    match method {
        Method::Adi => adi::plan(matrix, options, purpose),
        Method::Direct => Ok(direct::plan(matrix)),
        Method::None => Err(Error::NotApplicable {
            method,
            reason: "is not a method; give it as the preconditioner",
        }),
        Method::Auto | Method::Cg | Method::Bicgstab | Method::Fgmres => {
            Err(Error::NotApplicable {
                method,
                reason: "cannot be a preconditioner; choose a stationary method, ilu0, ilut or none",
            })
        }
        _ => Err(Error::NotApplicable { method, reason: "is not connected to the solver" }),
    }
}
