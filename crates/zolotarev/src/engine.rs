//! A method that is set up and ready to run: a step under the driver, or inside a Krylov method.

use std::sync::{Arc, Mutex, PoisonError};

use zolotarev_core::region::Ellipse;
use zolotarev_core::{Identity, Matrix, Monitor, Outcome, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::vector;
use zolotarev_krylov::{Bicgstab, Cg, Fgmres, Krylov};
use zolotarev_stationary::{Driver, Step, StepPreconditioner};

use crate::methods::{self, BoxedStep, Plan, Purpose, adi, multigrid};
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
    /// Where an adaptive step leaves the ellipse that it has learnt.
    pub(crate) learnt: Option<Arc<Mutex<Option<Ellipse>>>>,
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

    fn latest(&self) -> Self {
        let mut latest = self.clone();
        if let Some(learnt) = &self.learnt {
            latest.parameters.ellipse = *learnt.lock().unwrap_or_else(PoisonError::into_inner);
        }
        latest
    }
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
        admit(method, matrix)?;
        let one_way = [Method::GaussSeidel, Method::Sor, Method::LineSor, Method::Msor];
        if method == Method::Cg && one_way.contains(&options.preconditioner) {
            let reason = "needs a symmetric preconditioner; use ssor, or fgmres with this one";
            return Err(Error::NotApplicable { method, reason });
        }
        let (mut description, preconditioner) = match options.preconditioner {
            Method::None => (Description::default(), Box::new(Identity) as BoxedPreconditioner<T>),
            inner => {
                let plan = methods::plan(inner, matrix, options, Purpose::Preconditioner)?;
                precondition(a, plan, options)?
            }
        };
        description.parameters.preconditioner = Some(options.preconditioner);
        return accelerated(a, method, preconditioner, description, options);
    }
    if !matches!(options.preconditioner, Method::Auto | Method::None) {
        let reason = "takes no preconditioner; use cg, bicgstab or fgmres with one";
        return Err(Error::NotApplicable { method, reason });
    }
    if let Some(engine) = adi::Optimal::set_up(matrix, options)? {
        return Ok(Box::new(engine));
    }

    if let Some(engine) = multigrid::Adaptive::set_up(matrix, options)? {
        return Ok(Box::new(engine));
    }

    let purpose = match options.acceleration {
        Some(true) => Purpose::Preconditioner,
        Some(false) => Purpose::Alone,
        None => Purpose::Solver,
    };
    let mut plan = methods::plan(method, matrix, options, purpose)?;
    let accelerator = match purpose {
        Purpose::Preconditioner => plan.accelerator.or(Some(Method::Fgmres)),
        Purpose::Solver => plan.accelerator,
        Purpose::Alone => None,
    };
    if let Some(krylov) = accelerator {
        plan.description.parameters.accelerator = accelerator;
        let (description, preconditioner) = precondition(a, plan, options)?;
        return accelerated(a, krylov, preconditioner, description, options);
    }
    let mut driver = driver(options).with_guaranteed_contraction(plan.contracts);
    if let Some(steps) = plan.check_interval.filter(|_| !options.full_history) {
        driver = driver.with_check_interval(steps);
    }
    Ok(Box::new(Stationary { a, step: (plan.build)()?, driver, description: plan.description }))
}

/// Whether the assumption of a Krylov method holds, as far as can be told before it runs.
pub(crate) fn admit<T: Scalar>(method: Method, matrix: &SystemMatrix<'_, T>) -> Result<(), Error> {
    if method == Method::Cg && !matrix.is_hermitian() {
        let reason = "needs a symmetric or Hermitian matrix; use bicgstab or fgmres";
        return Err(Error::NotApplicable { method, reason });
    }
    Ok(())
}

type BoxedPreconditioner<'a, T> = Box<dyn Preconditioner<T> + Send + 'a>;

fn precondition<'a, T: Scalar>(
    a: &'a dyn Matrix<T>,
    Plan { mut description, application, build, .. }: Plan<'a, T>,
    options: &Options,
) -> Result<(Description, BoxedPreconditioner<'a, T>), Error> {
    let mut preconditioner = StepPreconditioner::new(a, build()?)?;
    if let Some(steps) =
        options.cycle_length.or(application).filter(|_| description.parameters.shifts.is_empty())
    {
        preconditioner = preconditioner.with_steps(steps);
        description.parameters.cycle_length = Some(steps);
    }
    Ok((description, Box::new(preconditioner)))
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
        self.description.latest()
    }
}

struct Accelerated<'a, T> {
    a: &'a dyn Matrix<T>,
    krylov: Box<dyn Krylov<T> + Send>,
    preconditioner: BoxedPreconditioner<'a, T>,
    description: Description,
    /// Why conjugate gradients gave up in the latest run.
    complaint: Option<String>,
}

fn accelerated<'a, T: Scalar>(
    a: &'a dyn Matrix<T>,
    krylov: Method,
    preconditioner: BoxedPreconditioner<'a, T>,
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
            | Err(IndefiniteOperator { outcome, .. } | IndefinitePreconditioner { outcome, .. }) => {
                Ok(outcome)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn describe(&self) -> Description {
        let mut description = self.description.latest();
        description.notes.extend(self.complaint.clone());
        description
    }
}
