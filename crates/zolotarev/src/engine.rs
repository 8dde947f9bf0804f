//! A method that is set up and ready to run: a step under the driver, or inside a Krylov method.

use zolotarev_core::{Identity, Matrix, Monitor, Outcome, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::vector;
use zolotarev_krylov::{Bicgstab, Cg, Fgmres, Krylov};
use zolotarev_stationary::{Driver, Step, StepPreconditioner};

use crate::methods::{self, BoxedStep, Purpose, adi};
use crate::{Error, Method, Options, Parameters, Prediction, Start, SystemMatrix};

/// One run of an engine.
pub(crate) struct Task<'t, T> {
    pub(crate) b: &'t [T],
    pub(crate) start: Start,
    pub(crate) stopping: Stopping,
    pub(crate) monitor: &'t mut dyn Monitor,
}

/// What a report says about a method before it runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    pub(crate) parameters: Parameters,
    pub(crate) predicted: Option<(f64, Prediction)>,
    pub(crate) notes: Vec<String>,
}

pub(crate) trait Engine<T: Scalar>: Send {
    fn run(&mut self, task: Task<'_, T>, u: &mut [T]) -> Result<Outcome, Error>;

    /// The description of the latest run.
    fn describe(&self) -> Description;
}

/// Sets up the method that `options` name. It is not [`Method::Auto`].
pub(crate) fn build<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Box<dyn Engine<T> + 'a>, Error> {
    let _span = tracing::info_span!("set_up", method = %options.method).entered();
    let (a, method) = (matrix.given(), options.method);
    if method.is_krylov() {
        let (mut description, step) = match options.preconditioner {
            Method::None => (Description::default(), None),
            inner => {
                let plan = methods::plan(inner, matrix, options, Purpose::Preconditioner)?;
                (plan.description, Some((plan.build)()?))
            }
        };
        description.parameters.preconditioner = Some(options.preconditioner);
        return accelerated(a, method, step, description, options);
    }
    if !matches!(options.preconditioner, Method::Auto | Method::None) {
        let reason = "takes no preconditioner; use cg, bicgstab or fgmres with one";
        return Err(Error::NotApplicable { method, reason });
    }
    if let Some(engine) = adi::Optimal::set_up(matrix, options)? {
        return Ok(Box::new(engine));
    }

    let purpose = match options.acceleration {
        Some(true) => Purpose::Preconditioner,
        Some(false) => Purpose::Alone,
        None => Purpose::Solver,
    };
    let mut plan = methods::plan(method, matrix, options, purpose)?;
    let step = (plan.build)()?;
    let accelerator = match purpose {
        Purpose::Preconditioner => plan.accelerator.or(Some(Method::Fgmres)),
        Purpose::Solver => plan.accelerator,
        Purpose::Alone => None,
    };
    if let Some(krylov) = accelerator {
        plan.description.parameters.accelerator = accelerator;
        return accelerated(a, krylov, Some(step), plan.description, options);
    }
    Ok(Box::new(Stationary { a, step, driver: driver(options), description: plan.description }))
}

pub(crate) fn driver<T: Scalar>(options: &Options) -> Driver<T> {
    if options.full_history { Driver::new().with_check_interval(1) } else { Driver::new() }
}

pub(crate) fn drive<T: Scalar>(
    driver: &mut Driver<T>,
    a: &dyn Matrix<T>,
    step: &mut dyn Step<T>,
    Task { b, start, stopping, monitor }: Task<'_, T>,
    u: &mut [T],
) -> Result<Outcome, Error> {
    Ok(match start {
        Start::Zero => driver.solve_from_zero(a, step, b, u, &stopping, monitor)?,
        Start::Guess => driver.solve(a, step, b, u, &stopping, monitor)?,
    })
}

struct Stationary<'a, T> {
    a: &'a dyn Matrix<T>,
    step: BoxedStep<'a, T>,
    driver: Driver<T>,
    description: Description,
}

impl<T: Scalar> Engine<T> for Stationary<'_, T> {
    fn run(&mut self, task: Task<'_, T>, u: &mut [T]) -> Result<Outcome, Error> {
        drive(&mut self.driver, self.a, &mut self.step, task, u)
    }

    fn describe(&self) -> Description {
        self.description.clone()
    }
}

struct Accelerated<'a, T> {
    a: &'a dyn Matrix<T>,
    krylov: Box<dyn Krylov<T> + Send>,
    preconditioner: Box<dyn Preconditioner<T> + Send + 'a>,
    description: Description,
    /// Why conjugate gradients gave up in the latest run.
    complaint: Option<String>,
}

fn accelerated<'a, T: Scalar>(
    a: &'a dyn Matrix<T>,
    krylov: Method,
    step: Option<BoxedStep<'a, T>>,
    mut description: Description,
    options: &Options,
) -> Result<Box<dyn Engine<T> + 'a>, Error> {
    // The rate of a step says nothing of the Krylov method around it.
    description.predicted = None;
    let krylov: Box<dyn Krylov<T> + Send> = match krylov {
        Method::Cg => Box::new(Cg::new()),
        Method::Bicgstab => Box::new(Bicgstab::new()),
        _ => {
            description.parameters.restart = Some(options.restart);
            Box::new(Fgmres::new(options.restart)?)
        }
    };
    let preconditioner: Box<dyn Preconditioner<T> + Send> = match step {
        Some(step) => Box::new(StepPreconditioner::new(a, step)?),
        None => Box::new(Identity),
    };
    Ok(Box::new(Accelerated { a, krylov, preconditioner, description, complaint: None }))
}

impl<T: Scalar> Engine<T> for Accelerated<'_, T> {
    fn run(&mut self, task: Task<'_, T>, u: &mut [T]) -> Result<Outcome, Error> {
        use zolotarev_krylov::Error::{IndefiniteOperator, IndefinitePreconditioner};
        if task.start == Start::Zero {
            vector::scale(T::ZERO, u);
        }
        let Task { b, stopping, monitor, .. } = task;
        let result = self.krylov.solve(self.a, &mut self.preconditioner, b, u, &stopping, monitor);
        self.complaint = result.as_ref().err().map(ToString::to_string);
        match result {
            Ok(outcome)
            | Err(IndefiniteOperator { outcome } | IndefinitePreconditioner { outcome }) => {
                Ok(outcome)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn describe(&self) -> Description {
        let mut description = self.description.clone();
        description.notes.extend(self.complaint.clone());
        description
    }
}
