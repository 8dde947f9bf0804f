//! The model problem of Wachspress and Habetler (1960): Hermitian `H` and `V` that commute.
//!
//! A cycle of Zolotarev's shifts reduces `‖F r‖` by a known bound `Z`, where `F = W^(-1/2)` is the
//! conditioning. For the plain norm, `‖r‖ ≤ √(max W) · Z · ‖F r₀‖`, and the right side is known
//! before the first step. Each solve therefore takes exactly as many shifts as it needs.

use zolotarev_core::region::{Interval, Region};
use zolotarev_core::{Operator, Scalar, Separable, Stopping};
use zolotarev_kernels::zeros;
use zolotarev_params::adi::{AdiShifts, Goal, Shift, Spectra, zolotarev};
use zolotarev_params::internal::reducing_cycle;
use zolotarev_spectral::internal::{conditioning, definite_intervals, distortion};
use zolotarev_stationary::adi::SeparableAdi;
use zolotarev_stationary::internal::{is_open, native_shifts};

use super::ACCURACY;
use crate::methods::shared::{SHIFTS, pairs};
use crate::options::CYCLE_LENGTH;
use crate::{Description, Error, Parameters, Prediction, Purpose, Task};

/// The reduction that a cycle is asked for when it preconditions.
const PRECONDITIONER_REDUCTION: f64 = 1e-3;

/// The intervals of the eigenvalues of `H` and `V`.
#[derive(Clone, Copy)]
pub(super) struct Model {
    h: Interval,
    v: Interval,
    /// Whether zero is an eigenvalue of both, and left out of the intervals.
    is_singular: bool,
}

pub(crate) fn is_model<T: Scalar>(task: &Task<'_, T>) -> bool {
    Model::of(task).is_some()
}

/// Whether the cycle is made for each right-hand side.
fn is_aimed<T: Scalar>(task: &Task<'_, T>, operator: &Separable<T>) -> bool {
    let is_derived = !task.options.has(&SHIFTS) && !task.options.has(&CYCLE_LENGTH);
    is_derived && task.purpose == Purpose::Solver && is_open(operator)
}

impl Model {
    pub(super) fn of<T: Scalar>(task: &Task<'_, T>) -> Option<Self> {
        task.matrix.shape().filter(|shape| shape.dimensions() == 2)?;
        let is_singular = task.is_singular();
        let [h, v] =
            definite_intervals(task.matrix.separable()?, is_singular, ACCURACY)?.try_into().ok()?;
        let [h, v] = if is_singular { [h.hull(v); 2] } else { [h, v] };
        Some(Self { h, v, is_singular })
    }

    /// The cycle that reduces `‖F r‖` by `reduction`, if `limit` steps can.
    fn cycle(&self, reduction: f64, limit: usize) -> Result<AdiShifts, Error> {
        Ok(reducing_cycle([self.h, self.v], self.is_singular, reduction, limit)?)
    }

    /// `distortion` is how far the reduction of `‖r‖` can fall short of that of `‖F r‖`.
    fn promise(&self, shifts: &AdiShifts, distortion: f64) -> Description {
        let bound = if self.is_singular { shifts.half_bound() } else { shifts.bound() };
        let per_step = |bound: f64| bound.powf(1.0 / shifts.count() as f64);
        let regions = vec![self.h.into(), self.v.into()];
        let parameters = Parameters { regions, ..Parameters::of_steps(shifts.steps()) };
        if bound * distortion >= 1.0 {
            return Description::asymptotic(parameters, Some(per_step(bound)));
        }
        let predicted = Some((per_step(bound * distortion), Prediction::Guaranteed));
        Description { predicted, ..parameters.into() }
    }

    /// A fixed cycle, for when the right-hand side is not known.
    pub(super) fn describe<T: Scalar>(
        self,
        task: &Task<'_, T>,
        shifts: Option<Vec<Shift>>,
    ) -> Result<Description, Error> {
        let operator = task.matrix.separable().expect("a model problem is separable");
        let distortion = conditioning(operator);
        let is_derived = shifts.is_none();
        let cycle = match (shifts, task.options.get(&CYCLE_LENGTH)) {
            (Some(steps), _) => AdiShifts::new(&Spectra::new(self.h, self.v)?, steps)?,
            (_, Some(count)) => zolotarev(self.h, self.v, Goal::Count(count))?,
            _ if task.purpose.preconditions() => {
                self.cycle(PRECONDITIONER_REDUCTION, usize::MAX)?
            }
            _ => self.cycle(task.options.stopping().tolerance() / distortion, usize::MAX)?,
        };
        let mut description = self.promise(&cycle, distortion);
        if self.is_singular && cycle.steps().iter().any(|step| step.p != step.q) {
            description.predicted = None;
        }
        let contracts = is_aimed(task, operator);
        Ok(Description { contracts, is_fixed_map: is_derived && !contracts, ..description })
    }
}

/// ADI on the fused kernel.
pub(in crate::methods) struct Fused<T> {
    pub(super) step: SeparableAdi<T>,
    /// On a model problem, what the cycle for a right-hand side is made from.
    model: Option<(Model, Separable<T>)>,
    /// The residual of a guess.
    residual: Vec<T>,
    latest: Option<Description>,
}

impl<T: Scalar> Fused<T> {
    /// `None` if the kernel does not take this operator, or these shifts.
    pub(super) fn new(
        task: &Task<'_, T>,
        operator: &Separable<T>,
        parameters: &Parameters,
    ) -> Result<Option<Self>, Error> {
        let shifts = native_shifts(&pairs(&parameters.steps()))?.filter(|_| is_open(operator));
        let Some(shifts) = shifts else { return Ok(None) };
        let (step, model) =
            (SeparableAdi::new(operator, shifts)?, Self::model(task, operator, parameters));
        Ok(Some(Self { step, model, residual: Vec::new(), latest: None }))
    }

    pub(super) fn update(
        &mut self,
        task: &Task<'_, T>,
        operator: &Separable<T>,
        parameters: &Parameters,
    ) -> Result<bool, Error> {
        let Some(shifts) = native_shifts(&pairs(&parameters.steps()))? else { return Ok(false) };
        self.step.set_shifts(shifts);
        (self.model, self.latest) = (Self::model(task, operator, parameters), None);
        Ok(self.step.update(operator).is_ok())
    }

    fn model(
        task: &Task<'_, T>,
        operator: &Separable<T>,
        parameters: &Parameters,
    ) -> Option<(Model, Separable<T>)> {
        let [Region::Interval(h), Region::Interval(v)] = parameters.regions[..] else {
            return None;
        };
        let model = Model { h, v, is_singular: task.is_singular() };
        let is_model = parameters.shift_region.is_none() && is_aimed(task, operator);
        is_model.then(|| (model, operator.clone()))
    }

    pub(super) fn aim(
        &mut self,
        a: &dyn Operator<T>,
        b: &[T],
        guess: Option<&[T]>,
        stopping: &Stopping,
    ) -> Result<(), Error> {
        let Some((model, operator)) = &self.model else { return Ok(()) };
        let r = guess.map_or(b, |u| {
            if self.residual.len() != u.len() {
                self.residual = zeros(u.len());
            }
            a.residual(b, u, &mut self.residual);
            &self.residual
        });
        let b_norm = a.space().norm(b);
        let r_norm = if guess.is_some() { a.space().norm(r) } else { b_norm };
        // A zero residual makes these NaN; the driver then takes no step, and any cycle will do.
        let distortion = distortion(operator, r, r_norm).max(1.0);
        let reduction = (stopping.tolerance() * (b_norm / r_norm)).min(0.25) / distortion;

        let cycle = model.cycle(reduction, stopping.max_iterations())?;
        tracing::info!(count = cycle.count(), bound = cycle.bound(), "chose shifts");
        self.latest = Some(model.promise(&cycle, distortion));
        self.step.set_shifts(
            native_shifts(&pairs(cycle.steps()))?.expect("Zolotarev's shifts are real"),
        );
        Ok(())
    }

    pub(super) fn amend(&self, description: &mut Description) {
        self.latest.iter().for_each(|latest| description.clone_from(latest));
    }
}
