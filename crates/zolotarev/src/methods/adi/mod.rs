//! The ADI methods, by what is known of the operator.
//!
//! | Operator | Module |
//! |---|---|
//! | separable and Hermitian | [`optimal`] |
//! | separable | [`commuting`] |
//! | any other in two dimensions | [`general`] |
//! | three dimensions | [`douglas`] |
//!
//! On one line there is no other direction, and one line solve is exact.

mod commuting;
mod douglas;
mod general;
mod optimal;

use zolotarev_core::{Axis, Operator, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::lines::Line;
use zolotarev_kernels::vector;
use zolotarev_normal::internal::Entries;
use zolotarev_stationary::internal::separable;
use zolotarev_stationary::{PreconditionerStep, Step};

pub(crate) use commuting::suits_real_shifts;
pub(crate) use optimal::is_model;

use super::direct::Direct;
use super::shared::{BoxedStep, SHIFTS, VARIANT, given_shifts, pairs};
use crate::options::{CYCLE_LENGTH, setters};
use crate::{
    Algorithm, AnySetting, Description, Error, Method, Parameters, Setting, ShiftRegion, Task,
    Variant,
};

const SHIFT_REGION: Setting<ShiftRegion> = Setting::new(
    "shift_region",
    "What the shifts of ADI are fitted to if the operator is not normal",
)
.called("region for shifts", "REGION")
.among(ShiftRegion::ALL)
.of(|_| &[Method::Adi]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&VARIANT, &SHIFTS, &SHIFT_REGION];

setters! {
    /// Chooses what the shifts of ADI are fitted to when a separable operator is not normal.
    with_shift_region(shift_region: ShiftRegion) => SHIFT_REGION;
}

/// How closely the ends of a spectrum are located. The count of shifts grows with its logarithm.
const ACCURACY: f64 = 0.01;

pub(super) enum Adi<T: Scalar> {
    Line(PreconditionerStep<T, LineSolve<T>>),
    /// For a line that needs pivoting.
    Pivoted(Direct<T>),
    /// The fused kernel, with a cycle of shifts that is fixed or made for each right-hand side.
    Fused(Box<optimal::Fused<T>>),
    Cycle(BoxedStep<T>),
}

enum Geometry {
    Line,
    Plane,
    /// Douglas's form.
    Any,
}

impl Geometry {
    fn of<T: Scalar>(task: &Task<'_, T>) -> Result<Self, Error> {
        let (matrix, options) = (task.matrix, task.options);
        let shape = matrix
            .shape()
            .map_or_else(|| matrix.stencil_for(task.method).map(|a| a.shape()), Ok)?;
        if options.has(&SHIFTS) && options.has(&SHIFT_REGION) {
            let fault = "would go unused with given shifts; leave one out";
            return Err(Error::InvalidOption { option: "region for shifts", fault });
        }
        match shape.dimensions() {
            _ if task.method == Method::Douglas => Ok(Self::Any),
            2 => Ok(Self::Plane),
            _ if is_three_term(task) || options.has(&SHIFT_REGION) => Err(task.refuse(
                "has the three-term form and a choice of regions only in two dimensions; leave \
                 them out",
            )),
            1 if !options.has(&SHIFTS) && !options.has(&CYCLE_LENGTH) => Ok(Self::Line),
            _ => Ok(Self::Any),
        }
    }
}

fn is_three_term<T: Scalar>(task: &Task<'_, T>) -> bool {
    task.options.get(&VARIANT) == Some(Variant::ThreeTerm)
}

impl<T: Scalar> Algorithm<T> for Adi<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let shifts = given_shifts(task.options)?;
        match Geometry::of(task)? {
            Geometry::Line => Ok(Description {
                notes: vec!["The grid is one line, which is solved exactly.".to_owned()],
                contracts: !task.is_singular(),
                is_exact: true,
                is_fixed_map: true,
                ..Description::default()
            }),
            Geometry::Plane if is_three_term(task) => general::describe(task, shifts),
            Geometry::Plane => match optimal::Model::of(task) {
                Some(model) => model.describe(task, shifts),
                None => match commuting::describe(task, shifts)? {
                    Some(description) => Ok(description),
                    None => general::describe(task, task.options.get(&SHIFTS)),
                },
            },
            Geometry::Any => {
                let mut description = douglas::describe(task, shifts)?;
                let note = "On this grid, ADI takes the form of Douglas.";
                description.notes.extend((task.method == Method::Adi).then(|| note.to_owned()));
                Ok(description)
            }
        }
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let steps = pairs(&parameters.steps());
        Ok(match Geometry::of(task)? {
            Geometry::Line => match Line::new(bands(task)?, task.is_singular()) {
                Some(line) => Self::Line(PreconditionerStep::new(line.order(), LineSolve(line))),
                None => Self::Pivoted(Direct::build(task, parameters)?),
            },
            Geometry::Plane => match commuting_parts(task, parameters) {
                Some(operator) => match optimal::Fused::new(task, operator, parameters)? {
                    Some(fused) => Self::Fused(Box::new(fused)),
                    None => Self::Cycle(separable(operator, &steps)?),
                },
                None => Self::Cycle(general::step(task, &steps)?),
            },
            Geometry::Any => Self::Cycle(douglas::step(task, &steps)?),
        })
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        match self {
            Self::Line(step) => step,
            Self::Pivoted(direct) => direct.step(),
            Self::Fused(fused) => &mut fused.step,
            Self::Cycle(step) => step,
        }
    }

    fn update(&mut self, task: &Task<'_, T>, parameters: &Parameters) -> Result<bool, Error> {
        Ok(match (self, Geometry::of(task)?, commuting_parts(task, parameters)) {
            (Self::Line(step), Geometry::Line, _) if step.order() == task.matrix.order() => {
                step.preconditioner_mut().0.refactorize(bands(task)?, task.is_singular())
            }
            (Self::Fused(fused), Geometry::Plane, Some(operator)) => {
                fused.update(task, operator, parameters)?
            }
            _ => false,
        })
    }

    fn prepare(
        &mut self,
        a: &dyn Operator<T>,
        b: &[T],
        guess: Option<&[T]>,
        stopping: &Stopping,
    ) -> Result<(), Error> {
        match self {
            Self::Fused(fused) => fused.aim(a, b, guess, stopping),
            _ => Ok(()),
        }
    }

    fn amend(&self, description: &mut Description) {
        if let Self::Fused(fused) = self {
            fused.amend(description);
        }
    }
}

/// The factors of a plane operator, if the shifts in `parameters` are meant for them.
fn commuting_parts<'a, T: Scalar>(
    task: &Task<'a, T>,
    parameters: &Parameters,
) -> Option<&'a zolotarev_core::Separable<T>> {
    let are_meant = !parameters.regions.is_empty() || task.options.has(&SHIFTS);
    task.matrix.separable().filter(|_| are_meant && !is_three_term(task))
}

fn bands<'a, T: Scalar>(task: &Task<'a, T>) -> Result<[&'a [T]; 3], Error> {
    if let Entries::Separable(operator) = task.matrix.stored()? {
        let line = operator.factor(Axis::X);
        return Ok([line.lower(), line.diagonal(), line.upper()]);
    }
    let stencil = task.matrix.stencil_for(task.method)?;
    let [lower, upper] = stencil.couplings(Axis::X);
    Ok([lower, stencil.centre(), upper])
}

pub(super) struct LineSolve<T>(Line<T>);

impl<T: Scalar> Preconditioner<T> for LineSolve<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        vector::copy(r, z);
        self.0.solve(z);
    }
}
