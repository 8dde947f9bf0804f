//! The model problem of Wachspress and Habetler (1960): Hermitian `H` and `V` that commute.
//!
//! A cycle of Zolotarev's shifts reduces `‖F r‖` by a known bound `Z`, where `F = W^(-1/2)` is the
//! conditioning. For the plain norm, `‖r‖ ≤ √(max W) · Z · ‖F r₀‖`, and the right side is known
//! before the first step. Each solve therefore takes exactly as many shifts as it needs.

use rayon::prelude::*;
use zolotarev_core::region::Interval;
use zolotarev_core::{Axis, Matrix, Outcome, Scalar, Separable};
use zolotarev_kernels::{vector, zeros};
use zolotarev_params::adi::{AdiShifts, Goal, Spectra, zolotarev};
use zolotarev_spectral::tridiagonal;
use zolotarev_stationary::Driver;
use zolotarev_stationary::adi::{SeparableAdi, Shifts};

use super::{ACCURACY, reported, steps};
use crate::engine::{self, Description, Engine, Task};
use crate::methods::{Plan, Purpose};
use crate::{Error, Method, Options, Prediction, Start, SystemMatrix, Variant, symmetry};

/// The reduction that a cycle is asked for when it preconditions.
const PRECONDITIONER_REDUCTION: f64 = 1e-3;

/// A cycle is asked for no more than this, since rounding would spoil the rest.
const LEAST_REDUCTION: f64 = 1e-16;

/// A separable operator with Hermitian factors, and the intervals of their eigenvalues.
#[derive(Clone, Copy)]
pub(super) struct Model<'a, T: Scalar> {
    matrix: &'a SystemMatrix<'a, T>,
    operator: &'a Separable<T>,
    h: Interval,
    v: Interval,
    /// Whether zero is an eigenvalue of both, and left out of the intervals.
    is_singular: bool,
}

impl<'a, T: Scalar> Model<'a, T> {
    pub(super) fn of(matrix: &'a SystemMatrix<'a, T>) -> Option<Self> {
        matrix.shape().filter(|shape| shape.dimensions() == 2)?;
        let operator =
            matrix.separable().filter(|operator| symmetry::holds_for_separable(operator))?;
        let _span = tracing::debug_span!("bound_spectrum").entered();
        let lines = [operator.conditioned(Axis::X).ok()?, operator.conditioned(Axis::Y).ok()?];
        if matrix.null_space().is_some() {
            let [h, v] =
                lines.each_ref().map(|line| tridiagonal::deflated_interval(line, ACCURACY));
            let both = h.ok()?.hull(*v.ok()?);
            return (both.lower() > 0.0).then_some(Self {
                matrix,
                operator,
                h: both,
                v: both,
                is_singular: true,
            });
        }
        // If the ends nearest to zero almost cancel, their sum needs them more accurately.
        [ACCURACY, 1e-9].into_iter().find_map(|accuracy| {
            let [h, v] = lines.each_ref().map(|line| tridiagonal::interval(line, accuracy));
            let (h, v) = (*h.ok()?, *v.ok()?);
            let definite = h.lower() + v.lower() > 0.0 || h.upper() + v.upper() < 0.0;
            definite.then_some(Self { matrix, operator, h, v, is_singular: false })
        })
    }

    /// The cycle that reduces `‖F r‖` by `reduction`, if `limit` steps can.
    fn cycle(&self, reduction: f64, limit: usize) -> Result<AdiShifts, Error> {
        // Along a null vector of one factor, only the other factor's half of the bound acts.
        let power = if self.is_singular { 2 } else { 1 };
        let goal = Goal::Tolerance(reduction.clamp(LEAST_REDUCTION, 0.25).powi(power));
        let mut shifts = zolotarev(self.h, self.v, goal)?;
        if shifts.count() > limit {
            shifts = zolotarev(self.h, self.v, Goal::Count(limit.max(1)))?;
        }
        Ok(shifts)
    }

    /// `distortion` is how far the reduction of `‖r‖` can fall short of that of `‖F r‖`.
    fn describe(&self, shifts: &AdiShifts, distortion: f64) -> Description {
        let bound = if self.is_singular { shifts.half_bound() } else { shifts.bound() };
        let per_step = |bound: f64| bound.powf(1.0 / shifts.count() as f64);
        let mut parameters = reported(shifts.steps());
        parameters.regions = vec![self.h.into(), self.v.into()];
        if bound * distortion >= 1.0 {
            return Description::asymptotic(parameters, Some(per_step(bound)));
        }
        let predicted = Some((per_step(bound * distortion), Prediction::Guaranteed));
        Description { predicted, ..parameters.into() }
    }

    /// A fixed cycle, for when the right-hand side is not known.
    pub(super) fn plan(self, options: &Options, purpose: Purpose) -> Result<Plan<'a, T>, Error> {
        let distortion = distortion(self.operator);
        let cycle = match (&options.shifts, options.cycle_length, purpose) {
            (Some(steps), ..) => {
                AdiShifts::new(&Spectra::new(self.h, self.v)?, steps.iter().copied())?
            }
            (_, Some(count), _) => zolotarev(self.h, self.v, Goal::Count(count))?,
            (.., Purpose::Preconditioner) => self.cycle(PRECONDITIONER_REDUCTION, usize::MAX)?,
            _ => self.cycle(options.stopping.tolerance() / distortion, usize::MAX)?,
        };
        let mut description = self.describe(&cycle, distortion);
        if self.is_singular && cycle.steps().iter().any(|step| step.p != step.q) {
            description.predicted = None;
        }
        Ok(Plan::boxed(description, move || {
            steps::separable(self.matrix, self.operator, cycle.steps())
        }))
    }

    fn weights(&self) -> [&'a [f64]; 2] {
        [Axis::X, Axis::Y].map(|axis| self.operator.weight(axis))
    }

    /// `√(max W) ‖F r‖ / ‖r‖`, which is 1 on a uniform grid. `norm` is `‖r‖`.
    fn distortion(&self, r: &[T], norm: f64) -> f64 {
        let [x, y] = self.weights().map(|weight| {
            let largest = largest(weight);
            weight.iter().map(|w| (largest / w).sqrt()).collect::<Vec<_>>()
        });
        let x_scale: Vec<T> = x.iter().map(|&x| T::from(x)).collect();
        let rows = r.par_chunks(x.len()).zip(&y).with_min_len((1usize << 16).div_ceil(x.len()));
        let squares: Vec<f64> = rows
            .map_init(Vec::new, |scaled, (row, y)| {
                row.clone_into(scaled);
                vector::multiply(&x_scale, scaled);
                vector::sum_of_squares(y / norm, scaled)
            })
            .collect();
        squares.iter().sum::<f64>().sqrt()
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// The condition of `F`: the most by which a reduction of `‖r‖` falls short of that of `‖F r‖`.
pub(super) fn distortion<T: Scalar>(operator: &Separable<T>) -> f64 {
    let spread = |w: &[f64]| largest(w) / w.iter().copied().fold(f64::MAX, f64::min);
    (spread(operator.weight(Axis::X)) * spread(operator.weight(Axis::Y))).sqrt()
}

/// ADI on the model problem, with a cycle made for each right-hand side.
pub(crate) struct Optimal<'a, T: Scalar> {
    a: &'a dyn Matrix<T>,
    model: Model<'a, T>,
    step: SeparableAdi<T>,
    driver: Driver<T>,
    /// The residual of a guess.
    residual: Vec<T>,
    description: Description,
}

impl<'a, T: Scalar> Optimal<'a, T> {
    /// Whether `matrix` is a model problem.
    pub(crate) fn applies(matrix: &'a SystemMatrix<'a, T>) -> bool {
        Model::of(matrix).is_some()
    }

    /// The engine, if `options` ask for plain ADI and the theory applies.
    pub(crate) fn set_up(
        matrix: &'a SystemMatrix<'a, T>,
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        let wanted = options.method == Method::Adi
            && options.shifts.is_none()
            && options.cycle_length.is_none()
            && options.variant != Some(Variant::ThreeTerm)
            && options.acceleration != Some(true);
        let model = wanted.then(|| Model::of(matrix)).flatten();
        let Some(model) = model.filter(|model| steps::is_open(model.operator)) else {
            return Ok(None);
        };
        Ok(Some(Self {
            a: matrix.given(),
            model,
            step: SeparableAdi::new(model.operator, Shifts::same([T::ONE])?)?,
            driver: engine::driver(options).with_guaranteed_contraction(true),
            residual: Vec::new(),
            description: Description::default(),
        }))
    }
}

impl<T: Scalar> Engine<T> for Optimal<'_, T> {
    fn run(&mut self, task: Task<'_, T>, u: &mut [T]) -> Result<Outcome, Error> {
        let r = match task.start {
            Start::Zero => task.b,
            Start::Guess => {
                if self.residual.is_empty() {
                    self.residual = zeros(u.len());
                }
                self.a.residual(task.b, u, &mut self.residual);
                &self.residual
            }
        };
        let (b_norm, r_norm) = (self.a.space().norm(task.b), self.a.space().norm(r));
        // A zero residual makes these NaN; the driver then takes no step, and any cycle will do.
        let distortion = self.model.distortion(r, r_norm).max(1.0);
        let reduction = (task.stopping.tolerance() * (b_norm / r_norm)).min(0.25) / distortion;

        let cycle = self.model.cycle(reduction, task.stopping.max_iterations())?;
        tracing::info!(count = cycle.count(), bound = cycle.bound(), "chose shifts");
        self.description = self.model.describe(&cycle, distortion);
        self.step.set_shifts(steps::native(cycle.steps())?.expect("Zolotarev's shifts are real"));
        engine::drive(&mut self.driver, self.a, &mut self.step, task, u)
    }

    fn describe(&self) -> Description {
        self.description.clone()
    }
}
