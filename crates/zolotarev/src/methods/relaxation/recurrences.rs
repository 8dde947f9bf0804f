//! The two-step method of Avdelas and Hadjidimos (1995), and Chebyshev semi-iteration.

use std::sync::{Arc, Mutex, PoisonError};

use zolotarev_core::region::{Ellipse, Region};
use zolotarev_core::{Operator, Preconditioner, Scalar};
use zolotarev_params::two_step::TwoStep;
use zolotarev_spectral::measures::similarity_digits;
use zolotarev_stationary::acceleration::{AdaptiveChebyshev, Recurrence, SemiIteration};
use zolotarev_stationary::relaxation::{CyclicReduction, Jor};
use zolotarev_stationary::{Step, StepPreconditioner};

use super::{Division, spectrum};
use crate::engine::Description;
use crate::methods::Plan;
use crate::{Error, Options, Parameters, SystemMatrix, Variant};

pub(super) fn two_step<'a, T: Scalar>(
    division: Division<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    let by_default = || if division.is_two_cyclic() { Variant::Reduced } else { Variant::Plain };
    let variant = options.variant.unwrap_or_else(by_default);
    let (ellipse, mut description) = fit(division, options, true)?;
    description.parameters.weights = on_ellipse(ellipse).ok().map(|theory| theory.weights());
    Ok(around_jacobi(division, variant, 2, Recurrence::two_step(ellipse)?, description))
}

pub(super) fn chebyshev<'a, T: Scalar>(
    division: Division<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    let matrix = division.matrix;
    let is_known = options.ellipse.is_some()
        || matrix.separable().is_some()
            && matrix.null_space().is_none()
            && !is_far_from_normal(matrix);
    let variant =
        options.variant.unwrap_or(if is_known { Variant::Plain } else { Variant::Adaptive });
    if variant == Variant::Adaptive {
        return Ok(adaptive(division));
    }
    let (ellipse, description) = fit(division, options, variant == Variant::Reduced)?;
    Ok(around_jacobi(division, variant, 1, Recurrence::chebyshev(ellipse)?, description))
}

/// The given ellipse, or the best around the spectrum of `I - B²` if `squared` and else of `I - B`.
pub(super) fn fit<T: Scalar>(
    division: Division<'_, T>,
    options: &Options,
    squared: bool,
) -> Result<(Ellipse, Description), Error> {
    let (ellipse, jacobi) = match options.ellipse {
        Some(ellipse) => (ellipse, None),
        None => {
            let jacobi = division.spectrum()?;
            let region = if squared {
                spectrum::one_minus_square(jacobi)
            } else {
                division.one_minus(jacobi)
            };
            (TwoStep::for_region(&region?)?.ellipse(), Some(jacobi))
        }
    };
    let parameters = Parameters { ellipse: Some(ellipse), ..Parameters::default() };
    let factor = on_ellipse(ellipse).ok().map(|theory| theory.factor());
    let mut description = division.describe(parameters, jacobi, factor);
    if jacobi.is_some() && is_far_from_normal(division.matrix) {
        let note = "The matrix is so far from normal that rounding may keep the predicted rate from \
                    setting in. If so, accelerate the method, or use adi.";
        description.notes.push(note.to_owned());
    }
    Ok((ellipse, description))
}

/// Whether a separable matrix needs a similarity beyond double precision to become normal.
fn is_far_from_normal<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> bool {
    matrix.separable().filter(|_| !matrix.is_hermitian()).is_some_and(|operator| {
        let axes = operator.shape().axes().iter();
        let digits = axes.filter_map(|&axis| similarity_digits(operator.factor(axis)).ok());
        digits.sum::<f64>() > -f64::EPSILON.log10()
    })
}

/// The theory of an ellipse, which has to be centred on the positive axis.
pub(in crate::methods) fn on_ellipse(ellipse: Ellipse) -> Result<TwoStep, Error> {
    if ellipse.centre().im != 0.0 {
        return Err(Error::InvalidOption { option: "ellipse", fault: "needs a real centre" });
    }
    Ok(TwoStep::new(ellipse.centre().re, ellipse.real_semi_axis(), ellipse.imaginary_semi_axis())?)
}

/// The recurrence on the reduced system, or around `count` Jacobi steps.
fn around_jacobi<T: Scalar>(
    division: Division<'_, T>,
    variant: Variant,
    count: usize,
    recurrence: Recurrence<T>,
    mut description: Description,
) -> Plan<'_, T> {
    description.parameters.variant = Some(variant);
    Plan::boxed(description, move || {
        let (a, blocks) = (division.matrix.given(), division.blocks()?);
        Ok(match variant {
            Variant::Reduced => Box::new(CyclicReduction::new(blocks, recurrence)?),
            _ => Box::new(SemiIteration::around(a, Jor::jacobi(blocks), count, recurrence)?),
        })
    })
}

fn adaptive<T: Scalar>(division: Division<'_, T>) -> Plan<'_, T> {
    let mut description =
        Description::from(Parameters { variant: Some(Variant::Adaptive), ..Parameters::default() });
    let learnt = Arc::clone(description.learnt.insert(Arc::default()));
    Plan::new(description, move || {
        let a = division.matrix.given();
        let jacobi = StepPreconditioner::new(a, Jor::jacobi(division.blocks()?))?;
        let enclose: Enclose = |hull| TwoStep::for_region(hull).ok().map(|best| best.ellipse());
        Ok::<_, Error>(Learning { inner: AdaptiveChebyshev::new(a, jacobi, enclose), learnt })
    })
}

type Enclose = fn(&Region) -> Option<Ellipse>;

/// Adaptive Chebyshev iteration that leaves its ellipse where the report finds it.
struct Learning<T, A, P> {
    inner: AdaptiveChebyshev<T, A, P, Enclose>,
    learnt: Arc<Mutex<Option<Ellipse>>>,
}

impl<T: Scalar, A: Operator<T>, P: Preconditioner<T>> Step<T> for Learning<T, A, P> {
    fn order(&self) -> usize {
        self.inner.order()
    }

    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
        self.inner.step(b, r, u);
        *self.learnt.lock().unwrap_or_else(PoisonError::into_inner) = self.inner.ellipse();
    }

    fn restart(&mut self) {
        self.inner.restart();
    }
}
