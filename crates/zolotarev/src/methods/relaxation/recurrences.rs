//! The two-step method of Avdelas and Hadjidimos (1995), and Chebyshev semi-iteration.

use std::sync::Arc;

use zolotarev_core::region::{Ellipse, Region};
use zolotarev_core::{Operator, Scalar};
use zolotarev_params::two_step::TwoStep;
use zolotarev_spectral::internal::{one_minus, one_minus_square};
use zolotarev_spectral::measures::similarity_digits;
use zolotarev_stationary::StepPreconditioner;
use zolotarev_stationary::acceleration::{AdaptiveChebyshev, Recurrence, SemiIteration};
use zolotarev_stationary::relaxation::{CyclicReduction, Jor};

use super::{Division, Relaxation};
use crate::methods::shared::{ELLIPSE, VARIANT, on_ellipse};
use crate::{Description, Error, Method, Parameters, SystemMatrix, Variant};

type Owned<T> = Arc<dyn Operator<T> + Send + Sync>;
type Enclose = fn(&Region) -> Option<Ellipse>;
pub(in crate::methods) type Adaptive<T> =
    AdaptiveChebyshev<T, Owned<T>, StepPreconditioner<T, Owned<T>, Jor<T>>, Enclose>;

pub(super) fn two_step<T: Scalar>(division: Division<'_, T>) -> Result<Description, Error> {
    let by_default = || if division.is_two_cyclic() { Variant::Reduced } else { Variant::Plain };
    let (ellipse, mut description) = fit(division, true)?;
    description.parameters.variant =
        Some(division.task.options.get(&VARIANT).unwrap_or_else(by_default));
    description.parameters.weights = on_ellipse(ellipse).ok().map(|theory| theory.weights());
    Ok(description)
}

pub(super) fn chebyshev<T: Scalar>(division: Division<'_, T>) -> Result<Description, Error> {
    let (task, matrix) = (division.task, division.task.matrix);
    let is_known = task.options.has(&ELLIPSE)
        || matrix.separable().is_some() && !task.is_singular() && !is_far_from_normal(matrix);
    let by_default = if is_known { Variant::Plain } else { Variant::Adaptive };
    let variant = task.options.get(&VARIANT).unwrap_or(by_default);
    let mut description = match variant {
        Variant::Adaptive => Description::default(),
        _ => fit(division, variant == Variant::Reduced)?.1,
    };
    description.parameters.variant = Some(variant);
    Ok(description)
}

/// The given ellipse, or the best around the spectrum of `I - B²` if `squared` and else of `I - B`.
pub(super) fn fit<T: Scalar>(
    division: Division<'_, T>,
    squared: bool,
) -> Result<(Ellipse, Description), Error> {
    let (ellipse, jacobi) = match division.task.options.get(&ELLIPSE) {
        Some(ellipse) => (ellipse, None),
        None => {
            let jacobi = division.spectrum()?;
            let region = if squared {
                one_minus_square(jacobi)
            } else {
                one_minus(jacobi, division.task.is_singular())
            };
            (TwoStep::for_region(&region?)?.ellipse(), Some(jacobi))
        }
    };
    let parameters = Parameters { ellipse: Some(ellipse), ..Parameters::default() };
    let factor = on_ellipse(ellipse).ok().map(|theory| theory.factor());
    let mut description = division.describe(parameters, jacobi, factor);
    if jacobi.is_some() && is_far_from_normal(division.task.matrix) {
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

/// The recurrence on the reduced system, around Jacobi steps, or on an ellipse that it learns.
pub(super) fn build<T: Scalar>(
    division: Division<'_, T>,
    parameters: &Parameters,
) -> Result<Relaxation<T>, Error> {
    let (matrix, blocks) = (division.task.matrix, division.blocks()?);
    let (count, recurrence) = match (parameters.ellipse, division.task.method) {
        (Some(ellipse), Method::TwoStep) => (2, Recurrence::two_step(ellipse)?),
        (Some(ellipse), _) => (1, Recurrence::chebyshev(ellipse)?),
        (None, _) => {
            let a = matrix.owned()?;
            let jacobi = StepPreconditioner::new(Arc::clone(&a), Jor::jacobi(blocks))?;
            let enclose: Enclose = |hull| TwoStep::for_region(hull).ok().map(|best| best.ellipse());
            return Ok(Relaxation::Adaptive(Box::new(AdaptiveChebyshev::new(a, jacobi, enclose))));
        }
    };
    Ok(Relaxation::Fixed(match parameters.variant {
        Some(Variant::Reduced) => Box::new(CyclicReduction::new(blocks, recurrence)?.into_owned()),
        _ => Box::new(SemiIteration::around(
            matrix.owned()?,
            Jor::jacobi(blocks),
            count,
            recurrence,
        )?),
    }))
}
