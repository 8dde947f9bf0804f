//! An algorithm that is set up, with what repeats its step: the stationary driver or a Krylov method.

use zolotarev_control::internal::{Cycle, Outer};
use zolotarev_core::{Monitor, Operator, Outcome, Preconditioner, Scalar, Status, Stopping};
use zolotarev_krylov::{Bicgstab, Cg, Fgmres};
use zolotarev_stationary::Driver;

use crate::methods::{self, BoxedAlgorithm, Registration};
use crate::normalized::Normalized;
use crate::options::{
    ACCELERATION, AUTO_RESTART, CYCLE_LENGTH, DEFAULT_RESTART, FULL_HISTORY, RESTART,
};
use crate::{Description, Error, Method, Options, Purpose, SystemMatrix, Task};

/// Where an iteration starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// From zero, whatever the solution vector holds.
    Zero,
    /// From what the solution vector holds.
    Guess,
}

pub(crate) struct Iteration<'a, T: Scalar> {
    options: Options,
    /// The algorithm, and what it is wanted for.
    role: (Method, Purpose),
    registration: Registration<T>,
    algorithm: BoxedAlgorithm<'a, T>,
    /// As the algorithm gave it.
    pub(crate) description: Description,
    /// The Krylov method around the step, if that is what `outer` is.
    krylov: Option<Method>,
    pub(crate) outer: Outer<T>,
    work: Vec<T>,
}

/// Whether the assumption of a Krylov method holds, as far as can be told before it runs.
pub(crate) fn admit<T: Scalar>(method: Method, matrix: &SystemMatrix<'_, T>) -> Result<(), Error> {
    if method == Method::Cg && !matrix.is_matrix_free() && !matrix.is_hermitian() {
        let reason = "needs a symmetric or Hermitian matrix; use bicgstab or fgmres";
        return Err(Error::NotApplicable { method: Method::Cg, reason });
    }
    Ok(())
}

/// The algorithm that the task names; `own` is the caller's.
pub(crate) fn registration<T: Scalar>(
    task: &Task<'_, T>,
    own: Option<Registration<T>>,
) -> Result<Registration<T>, Error> {
    match task.method {
        Method::Custom => own.ok_or(task.refuse("names no method; use `Solver::with_algorithm`")),
        method => {
            methods::registration(method).ok_or(task.refuse(
                "cannot be a preconditioner; choose a stationary method, ilu0, ilut or none",
            ))
        }
    }
}

/// The algorithm and its purpose under `options`, which leave nothing to the automatic choice.
fn role(options: &Options) -> Result<(Method, Purpose), Error> {
    let (method, preconditioner) = (options.method(), options.preconditioner());
    Ok(match method {
        Method::Cg => (preconditioner, Purpose::FixedMap),
        _ if method.is_krylov() => (preconditioner, Purpose::Preconditioner),
        _ if !matches!(preconditioner, Method::Auto | Method::None) => {
            let reason = "takes no preconditioner; use cg, bicgstab or fgmres with one";
            return Err(Error::NotApplicable { method, reason });
        }
        _ if options.get(&ACCELERATION) == Some(true) => (method, Purpose::Preconditioner),
        _ => (method, Purpose::Solver),
    })
}

impl<'a, T: Scalar> Iteration<'a, T> {
    /// Sets up what `options` name, or takes the algorithm that is `finished` already.
    pub(crate) fn new(
        system: &Normalized<'_, T>,
        options: &Options,
        own: Option<Registration<T>>,
        finished: Option<BoxedAlgorithm<'a, T>>,
    ) -> Result<Self, Error> {
        admit(options.method(), system.matrix())?;
        Self::in_role(role(options)?, system, options, own, finished)
    }

    /// Sets `method` up as a fixed linear map, if it has that form, with the parameters in `options`.
    pub(crate) fn fixed_map(
        system: &Normalized<'_, T>,
        options: Options,
        method: Method,
        own: Option<Registration<T>>,
    ) -> Result<Self, Error> {
        let options = options.with_method(Method::Fgmres);
        Self::in_role((method, Purpose::FixedMap), system, &options, own, None)
    }

    fn in_role(
        role: (Method, Purpose),
        system: &Normalized<'_, T>,
        options: &Options,
        own: Option<Registration<T>>,
        finished: Option<BoxedAlgorithm<'a, T>>,
    ) -> Result<Self, Error> {
        let _span = tracing::info_span!("set_up", method = %options.method()).entered();
        let task = system.task(options, role.0, role.1);
        let registration = registration(&task, own)?;
        let description = (registration.describe)(&task)?;
        let algorithm = match finished {
            Some(algorithm) => algorithm,
            None => (registration.build)(&task, &description.parameters)?,
        };
        let (options, outer, work) = (options.clone(), Outer::Driver(Driver::new()), Vec::new());
        let mut new =
            Self { options, role, registration, algorithm, description, krylov: None, outer, work };
        new.wrap(new.advised_krylov()).map(|()| new)
    }

    /// Follows new values of the matrix, in place if the algorithm can.
    pub(crate) fn update(&mut self, system: &Normalized<'_, T>) -> Result<(), Error> {
        admit(self.options.method(), system.matrix())?;
        let task = system.task(&self.options, self.role.0, self.role.1);
        let _span = tracing::info_span!("update", method = %task.method).entered();
        let description = (self.registration.describe)(&task)?;
        if !self.algorithm.update(&task, &description.parameters)? {
            self.algorithm = (self.registration.build)(&task, &description.parameters)?;
        }
        let manner =
            |of: &Description| (of.parameters.accelerator, of.contracts, of.check_interval);
        let old = std::mem::replace(&mut self.description, description);
        if manner(&old) == manner(&self.description) {
            Ok(())
        } else {
            self.wrap(self.advised_krylov())
        }
    }

    fn advised_krylov(&self) -> Option<Method> {
        let advised = self.description.parameters.accelerator;
        match self.options.get(&ACCELERATION) {
            _ if self.options.method().is_krylov() => Some(self.options.method()),
            Some(accelerates) => accelerates.then(|| advised.unwrap_or(Method::Fgmres)),
            None => advised,
        }
    }

    /// Puts the step inside `krylov`, or under the driver.
    fn wrap(&mut self, krylov: Option<Method>) -> Result<(), Error> {
        let Description { contracts, check_interval, is_exact, .. } = self.description;
        let every_step = (self.options.get(&FULL_HISTORY) == Some(true)).then_some(1);
        let driver = Driver::new().with_guaranteed_contraction(contracts);
        let driver =
            every_step.or(check_interval).into_iter().fold(driver, Driver::with_check_interval);
        self.krylov = krylov.map(|named| if named.is_krylov() { named } else { Method::Fgmres });
        self.outer = match self.krylov {
            None if is_exact => Outer::Refinement(driver),
            None => Outer::Driver(driver),
            Some(Method::Cg) => Outer::Krylov(Box::new(Cg::new()), None),
            Some(Method::Bicgstab) => Outer::Krylov(Box::new(Bicgstab::new()), None),
            Some(_) => Outer::Krylov(Box::new(Fgmres::new(self.restart())?), None),
        };
        Ok(())
    }

    pub(crate) fn run(
        &mut self,
        a: &dyn Operator<T>,
        b: &[T],
        u: &mut [T],
        has_guess: bool,
        stopping: Stopping,
        monitor: &mut dyn Monitor,
    ) -> Result<Outcome, Error> {
        if self.krylov.is_none() {
            self.algorithm.prepare(a, b, has_guess.then_some(u), &stopping)?;
        }
        let count = self.application();
        let cycle = Cycle { a, step: self.algorithm.step(), count, work: &mut self.work };
        self.outer.run(cycle, b, u, has_guess, stopping, monitor)
    }

    /// One application as a preconditioner.
    pub(crate) fn precondition(&mut self, a: &dyn Operator<T>, r: &[T], z: &mut [T]) {
        let count = self.application();
        Cycle { a, step: self.algorithm.step(), count, work: &mut self.work }.precondition(r, z);
    }

    /// The share of the residual that a step may leave, if there is anything to escalate to.
    pub(crate) fn pace(&self) -> Option<f64> {
        let is_open = self.krylov.is_none() && !self.options.has(&ACCELERATION);
        self.description.pace.filter(|_| is_open)
    }

    /// Strengthens the step, or failing that puts FGMRES around it.
    pub(crate) fn escalate(&mut self) -> Result<(), Error> {
        if self.algorithm.strengthen() { Ok(()) } else { self.wrap(Some(Method::Fgmres)) }
    }

    /// Whether FGMRES might go on from a run that ended so, under a cheaper Krylov method that the
    /// caller did not ask for.
    pub(crate) fn has_recourse(&self, status: Status) -> bool {
        let cheaper = self.krylov.filter(|_| !self.options.method().is_krylov());
        cheaper == Some(Method::Bicgstab)
            || (cheaper, status) == (Some(Method::Cg), Status::Breakdown)
    }

    fn restart(&self) -> usize {
        self.options.get(&RESTART).or(self.options.get(&AUTO_RESTART)).unwrap_or(DEFAULT_RESTART)
    }

    /// The steps in one application as a preconditioner, if not one cycle.
    fn application(&self) -> Option<usize> {
        let parameters = &self.description.parameters;
        let count = self.options.get(&CYCLE_LENGTH).or(parameters.cycle_length);
        count.filter(|_| parameters.shifts.is_empty())
    }

    /// What has run, for the report.
    pub(crate) fn account(&self) -> Description {
        let mut description = self.description.clone();
        self.algorithm.amend(&mut description);
        let parameters = &mut description.parameters;
        parameters.accelerator = None;
        if let (Some(krylov), Outer::Krylov(_, complaint)) = (self.krylov, &self.outer) {
            match self.options.method().is_krylov() {
                true => parameters.preconditioner = Some(self.options.preconditioner()),
                false => parameters.accelerator = Some(krylov),
            }
            parameters.restart = (krylov == Method::Fgmres).then(|| self.restart());
            parameters.cycle_length = self.application();
            // The rate of a step says nothing of the Krylov method around it.
            description.predicted = None;
            description.notes.extend(complaint.clone());
        }
        description
    }
}
