//! The model problem of Wachspress and Habetler (1960): Hermitian `H` and `V` that commute.
//!
//! A cycle of Zolotarev's shifts reduces `‖F r‖` by a known bound `Z`, where `F = W^(-1/2)` is the
//! conditioning. For the plain norm, `‖r‖ ≤ √(max W) · Z · ‖F r₀‖`, and the right side is known
//! before the first step. Each solve therefore takes exactly as many shifts as it needs.

use rayon::prelude::*;
use zolotarev_core::region::Interval;
use zolotarev_core::{Axis, Matrix, Outcome, Scalar, Separable, Tridiagonal};
use zolotarev_kernels::{vector, zeros};
use zolotarev_params::adi::{AdiShifts, Goal, zolotarev};
use zolotarev_spectral::tridiagonal;
use zolotarev_stationary::Driver;
use zolotarev_stationary::adi::{SeparableAdi, Shifts};

use super::{ACCURACY, in_arithmetic, reported};
use crate::engine::{self, Description, Engine, Task};
use crate::methods::{Plan, Purpose};
use crate::{Error, Method, Options, Prediction, Start, SystemMatrix};

/// The reduction that a cycle is asked for when it preconditions.
const PRECONDITIONER_REDUCTION: f64 = 1e-3;

/// A cycle is asked for no more than this, since rounding would spoil the rest.
const LEAST_REDUCTION: f64 = 1e-16;

/// A separable operator with Hermitian factors, and the intervals of their eigenvalues.
#[derive(Clone, Copy)]
pub(super) struct Model<'a, T> {
    operator: &'a Separable<T>,
    h: Interval,
    v: Interval,
    /// Whether zero is an eigenvalue of both, and left out of the intervals.
    is_singular: bool,
}

impl<'a, T: Scalar> Model<'a, T> {
    pub(super) fn of(matrix: &'a SystemMatrix<'a, T>) -> Option<Self> {
        let shape = matrix.shape().filter(|shape| shape.dimensions() == 2)?;
        let operator = matrix.separable()?;
        let suits = |&axis: &Axis| !shape.is_periodic(axis) && is_hermitian(operator.factor(axis));
        if !shape.axes().iter().all(suits) {
            return None;
        }
        let _span = tracing::debug_span!("bound_spectrum").entered();
        let lines = [operator.conditioned(Axis::X).ok()?, operator.conditioned(Axis::Y).ok()?];
        if matrix.null_space().is_some() {
            let [h, v] =
                lines.each_ref().map(|line| tridiagonal::deflated_interval(line, ACCURACY));
            let both = h.ok()?.hull(*v.ok()?);
            return (both.lower() > 0.0).then_some(Self {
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
            definite.then_some(Self { operator, h, v, is_singular: false })
        })
    }

    /// The cycle that reduces `‖F r‖` by `reduction`, if `limit` steps can, with its bound.
    fn cycle(&self, reduction: f64, limit: usize) -> Result<(AdiShifts, f64), Error> {
        // Along a null vector of one factor, only the other factor's half of the bound acts.
        let power = if self.is_singular { 2 } else { 1 };
        let goal = Goal::Tolerance(reduction.clamp(LEAST_REDUCTION, 0.25).powi(power));
        let mut shifts = zolotarev(self.h, self.v, goal)?;
        if shifts.count() > limit {
            shifts = zolotarev(self.h, self.v, Goal::Count(limit.max(1)))?;
        }
        let bound = if self.is_singular { shifts.half_bound() } else { shifts.bound() };
        Ok((shifts, bound))
    }

    fn describe(&self, shifts: &AdiShifts, bound: f64) -> Description {
        let factor = bound.powf(1.0 / shifts.count() as f64);
        let mut parameters = reported(shifts.steps());
        parameters.regions = vec![self.h.into(), self.v.into()];
        Description {
            parameters,
            predicted: Some((factor, Prediction::Guaranteed)),
            notes: Vec::new(),
        }
    }

    /// A fixed cycle, for when the right-hand side is not known.
    pub(super) fn plan(self, options: &Options, purpose: Purpose) -> Result<Plan<'a, T>, Error> {
        let distortion =
            self.weights().map(|w| largest(w) / w.iter().copied().fold(f64::MAX, f64::min));
        let distortion = (distortion[0] * distortion[1]).sqrt();
        let reduction = match purpose {
            Purpose::Preconditioner => PRECONDITIONER_REDUCTION,
            _ => options.stopping.tolerance() / distortion,
        };
        let (cycle, bound) = self.cycle(reduction, usize::MAX)?;
        let shifts = in_arithmetic(cycle.steps())?;
        let description = self.describe(&cycle, bound * distortion);
        Ok(Plan::new(description, move || SeparableAdi::new(self.operator, shifts)))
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

/// Whether the skew part is no more than rounding leaves.
fn is_hermitian<T: Scalar>(factor: &Tridiagonal<T>) -> bool {
    let close = |a: T, b: T| (a - b.conj()).abs() <= 1e-13 * (a.abs() + b.abs());
    factor.diagonal().iter().all(|&entry| close(entry, entry))
        && factor.lower()[1..]
            .iter()
            .zip(factor.upper())
            .all(|(&lower, &upper)| close(lower, upper))
}

/// ADI on the model problem, with a cycle made for each right-hand side.
pub(crate) struct Optimal<'a, T> {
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
            && options.acceleration != Some(true);
        let Some(model) = wanted.then(|| Model::of(matrix)).flatten() else {
            return Ok(None);
        };
        Ok(Some(Self {
            a: matrix.given(),
            model,
            step: SeparableAdi::new(model.operator, Shifts::equal([T::ONE])?)?,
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

        let (cycle, bound) = self.model.cycle(reduction, task.stopping.max_iterations())?;
        tracing::info!(count = cycle.count(), bound, "chose shifts");
        self.description = self.model.describe(&cycle, bound * distortion);
        self.step.set_shifts(in_arithmetic(cycle.steps())?);
        engine::drive(&mut self.driver, self.a, &mut self.step, task, u)
    }

    fn describe(&self) -> Description {
        self.description.clone()
    }
}
