//! The factors of JOR, SOR, SSOR and MSOR.

use zolotarev_core::region::{Interval, Region};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_params::{jor, sor};
use zolotarev_spectral::internal::one_minus;
use zolotarev_stationary::internal::{Sweep, theory};

use super::{Division, ORDERING, recurrences};
use crate::methods::shared::{BoxedStep, OMEGA, OMEGAS, on_ellipse};
use crate::options::CYCLE_LENGTH;
use crate::{Description, Error, Method, Parameters, SweepOrder, Task};

pub(super) fn jor<T: Scalar>(division: Division<'_, T>) -> Result<Description, Error> {
    let Task { options, method, purpose, .. } = *division.task;
    // A Krylov method is blind to the scale of a single step.
    let is_one = method == Method::Jacobi
        || purpose.preconditions() && options.get(&CYCLE_LENGTH).is_none_or(|steps| steps == 1);
    let given = options.get(&OMEGA).map(Complex64::from).or(is_one.then_some(Complex64::ONE));
    let jacobi = division.spectrum_if(given.is_none())?;
    let region = jacobi.map(|jacobi| one_minus(jacobi, division.task.is_singular())).transpose()?;
    let omega = match (given, &region) {
        (None, Some(region)) if T::IS_COMPLEX => jor::best(region)?.omega,
        (None, Some(region)) => jor::best(region)?.omega.re.into(),
        _ => given.unwrap_or(Complex64::ONE),
    };
    let factor = region.and_then(|region| jor::factor(&region, omega).ok());
    let parameters = Parameters { omega: vec![omega], ..Parameters::default() };
    Ok(division.describe(parameters, jacobi, factor))
}

/// Gauss-Seidel, SOR by points or lines, and SSOR.
pub(super) fn sor<T: Scalar>(division: Division<'_, T>) -> Result<Description, Error> {
    let Task { matrix, options, method, purpose, .. } = *division.task;
    let (is_hermitian, is_symmetric) = (matrix.is_hermitian(), method == Method::Ssor);
    let is_consistent = division.is_consistently_ordered();
    // Colours are parallel, but the natural order follows a flow, and SSOR gains only in it.
    let prefers_colours = is_hermitian && !is_symmetric && matrix.shape().is_some();
    let ordering = options.get(&ORDERING).unwrap_or(if prefers_colours {
        SweepOrder::RedBlack
    } else {
        SweepOrder::Natural
    });
    let follows_young = match ordering {
        SweepOrder::Natural => is_consistent,
        _ => division.is_two_cyclic(),
    };

    // Over-relaxation pays only over many sweeps, or in the natural order of SSOR.
    let may_exceed_one = match is_symmetric {
        true => is_hermitian && ordering == SweepOrder::Natural,
        false => !purpose.preconditions(),
    };
    let is_one = method == Method::GaussSeidel || is_hermitian && !may_exceed_one;
    let given = options.get(&OMEGA).map(Complex64::from).or(is_one.then_some(Complex64::ONE));
    if !purpose.preconditions() && given.is_some_and(|omega| sor::kahan_bound(omega) >= 1.0) {
        let fault = "must lie within 1 of 1, or by Kahan's bound SOR diverges on every matrix";
        return Err(Error::InvalidOption { option: "relaxation factor", fault });
    }
    let mut jacobi = division.spectrum_if(given.is_none())?;
    let mut omega = match (given, jacobi) {
        (None, Some(region)) => match best_factor(region, is_hermitian, is_symmetric) {
            Ok(omega) if may_exceed_one => omega.into(),
            Ok(omega) => omega.min(1.0).into(),
            // The region is too wide if the matrix is dominant, for then Gauss-Seidel converges.
            Err(_) if purpose.preconditions() || theory::is_dominant(matrix.entries()?) => {
                jacobi = None;
                Complex64::ONE
            }
            Err(error) => return Err(error),
        },
        _ => given.unwrap_or(Complex64::ONE),
    };
    let mut note = None;
    if given.is_none() && !is_hermitian && ordering == SweepOrder::Natural {
        let (best, stable) = (
            omega.re,
            theory::stable_factor(matrix.sparse()?, matrix.shape(), division.axis, omega.re),
        );
        note = (stable < best).then(|| {
            format!("The eigenvalues call for the factor {best:.4}, at which a sweep is unstable.")
        });
        omega = stable.into();
    }
    let has_theory = follows_young && !is_symmetric && omega.im == 0.0;
    let factor =
        jacobi.filter(|_| has_theory).and_then(|jacobi| sor::factor(jacobi, omega.re).ok());
    let parameters =
        Parameters { omega: vec![omega], ordering: Some(ordering), ..Parameters::default() };
    let mut description = division.describe(parameters, jacobi, factor);
    description.notes.extend(note);
    Ok(description)
}

fn best_factor(jacobi: &Region, is_hermitian: bool, is_symmetric: bool) -> Result<f64, Error> {
    if !is_hermitian {
        return Ok(sor::best(jacobi)?.omega);
    }
    // SOR converges on any definite matrix, however far left the spectrum of B reaches.
    let largest = jacobi.bounding_box().real().upper().max(0.0);
    let young = sor::best(&Interval::new(-largest, largest)?.into())?.omega;
    Ok(if is_symmetric { (2.0 / (1.0 + (2.0 - 2.0 * largest).sqrt())).max(1.0) } else { young })
}

pub(super) fn modified<T: Scalar>(division: Division<'_, T>) -> Result<Description, Error> {
    let Task { matrix, options, .. } = *division.task;
    // On a grid, red is never the smaller colour.
    let is_plain_grid = matrix.shape().is_some() && division.is_consistently_ordered();
    let [red, black] = if is_plain_grid { [1, 0] } else { division.colour_sizes()? };
    if let Some(given) = options.get(&OMEGAS).or(options.get(&OMEGA).map(|both| [both; 2])) {
        let omega = given.map(Complex64::from).to_vec();
        return Ok(Parameters { omega, ..Parameters::default() }.into());
    }
    let (ellipse, mut description) = recurrences::fit(division, true)?;
    let mut omega = on_ellipse(ellipse)?.msor();
    // Rounding can split a double factor into a conjugate pair, which is not worth complex arithmetic.
    if omega[0].im != 0.0 && omega[0].im.abs() < 1e-6 * omega[0].re.abs() {
        omega = [omega[0].re.into(); 2];
    }
    // The larger colour adds the eigenvalue 1 - ω of its own factor.
    if ((omega[0] - 1.0).norm() > (omega[1] - 1.0).norm()) == (red >= black) {
        omega.reverse();
    }
    description.parameters.omega = omega.to_vec();
    Ok(description)
}

/// The sweep with the factors in `parameters`.
pub(super) fn step<T: Scalar>(
    division: Division<'_, T>,
    parameters: &Parameters,
) -> Result<BoxedStep<T>, Error> {
    let ordering = parameters.ordering.unwrap_or(SweepOrder::Natural);
    let sweep = match division.task.method {
        Method::Jacobi | Method::Jor => Sweep::Jacobi,
        Method::Ssor => Sweep::Symmetric(ordering),
        Method::Msor => Sweep::Modified,
        _ => Sweep::Forward(ordering),
    };
    Ok(sweep.step(division.entries()?, division.axis, &parameters.omega)?)
}
