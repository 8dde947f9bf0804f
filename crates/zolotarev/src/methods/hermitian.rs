//! The Hermitian and skew-Hermitian splittings of Niethammer and Varga (1989), and the iteration of
//! Concus, Golub and Widlund. All need a definite Hermitian part, and factorise one matrix.

use zolotarev_core::region::Rectangle;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_params::hermitian::{Hermitian, SkewHermitian};
use zolotarev_params::two_step::TwoStep;
use zolotarev_spectral::hermitian;
use zolotarev_spectral::internal::splitting_field;
use zolotarev_stationary::Step;
use zolotarev_stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev_stationary::hermitian::{ConcusGolubWidlund, Parts};

use super::shared::{
    BoxedStep, ELLIPSE, OMEGA, VARIANT, is_quickly_surveyed, on_ellipse, surveyed,
};
use crate::{
    Algorithm, AnySetting, Description, Error, Method, Options, Parameters, Purpose, SystemMatrix,
    Task, Variant,
};

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&OMEGA, &ELLIPSE];

/// How closely `1 - β` and the other extremes are located.
const ACCURACY: f64 = 0.02;

const NOT_DEFINITE: &str =
    "needs a matrix whose Hermitian part is definite; use a Krylov or direct method";

pub(super) struct Splitting<T>(BoxedStep<T>);

impl<T: Scalar> Algorithm<T> for Splitting<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let Task { matrix, options, method, purpose, .. } = *task;
        let (sign, diagonal) = (matrix.sign(), matrix.entries()?.main_diagonal());
        if task.is_singular() || diagonal.iter().any(|entry| sign * entry.re() <= 0.0) {
            return Err(task.refuse(NOT_DEFINITE));
        }
        let (is_skew, is_quick) = (method == Method::SkewHermitian, is_quickly_surveyed(task));
        if purpose == Purpose::Forecast && !is_quick && method != Method::Cgw {
            return Ok(Description::postponed());
        }
        let (given, given_ellipse) = (given_factor(options)?, options.get(&ELLIPSE));
        let variant = options.get(&VARIANT).unwrap_or(match is_skew {
            _ if given_ellipse.is_none() && (given.is_some() || purpose.preconditions()) => {
                Variant::Plain
            }
            true => Variant::Hybrid,
            false => Variant::TwoStep,
        });
        let is_plain = variant == Variant::Plain;
        if is_plain && given_ellipse.is_some() {
            let fault = "would go unused by the plain variant; leave one out";
            return Err(Error::InvalidOption { option: "ellipse", fault });
        }
        if !is_plain && given.is_some() && given_ellipse.is_none() {
            let fault = "of an accelerated splitting goes with its ellipse; give both or neither";
            return Err(Error::InvalidOption { option: "relaxation factor", fault });
        }

        // Inside a Krylov method, the Hermitian part itself is the best of its family.
        let whole = !is_skew && (!is_plain || purpose.preconditions());
        let omega = given.or(whole.then_some(1.0));
        let mut description = Description::default();
        let mut choice = omega.map(|omega| (omega, given_ellipse));
        let is_complete = choice.is_some() && (is_plain || given_ellipse.is_some());
        let may_predict = !purpose.preconditions() && is_quick;
        if may_predict || !is_complete && method != Method::Cgw {
            let field = field(matrix)?;
            if field.real().upper() >= 1.0 {
                return Err(task.refuse(NOT_DEFINITE));
            }
            let (omega, recurrence, factor) = derive(field, is_skew, variant, omega)?;
            choice = Some((omega, given_ellipse.or(recurrence.map(|best| best.ellipse()))));
            description = Description::asymptotic(
                Parameters { regions: vec![field.into()], ..Parameters::default() },
                factor,
            );
        }
        let Some((omega, ellipse)) = choice.filter(|_| method != Method::Cgw) else {
            return Ok(description);
        };
        if let Some(ellipse) = given_ellipse {
            let factor = on_ellipse(ellipse).ok().map(|given| given.factor());
            description = Description::asymptotic(description.parameters, factor);
        }
        description.parameters.variant = Some(variant);
        description.parameters.omega = vec![omega.into()];
        description.parameters.ellipse = ellipse;
        Ok(Description { is_fixed_map: true, ..description })
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let parts = Parts::new(task.matrix.entries()?)?;
        let (plain, count) = match (task.method, parameters.omega.first()) {
            (Method::SkewHermitian, Some(omega)) => (parts.skew_hermitian(omega.re)?, 2),
            (_, Some(omega)) => (parts.hermitian(omega.re)?, 1),
            (_, None) => {
                return Ok(Self(Box::new(ConcusGolubWidlund::new(task.matrix.owned()?, &parts)?)));
            }
        };
        Ok(Self(match parameters.ellipse.map(Recurrence::two_step).transpose()? {
            Some(rule) => {
                Box::new(SemiIteration::around(task.matrix.owned()?, plain, count, rule)?)
            }
            None => Box::new(plain),
        }))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }
}

fn given_factor(options: &Options) -> Result<Option<f64>, Error> {
    match options.get(&OMEGA).map(Complex64::from) {
        Some(omega) if omega.im != 0.0 || omega.re <= 0.0 => Err(Error::InvalidOption {
            option: "relaxation factor",
            fault: "of a splitting must be real and positive",
        }),
        omega => Ok(omega.map(|omega| omega.re)),
    }
}

/// The relaxation factor, the recurrence around the splitting, and the rate of the whole.
fn derive(
    field: Rectangle,
    is_skew: bool,
    variant: Variant,
    omega: Option<f64>,
) -> Result<(f64, Option<TwoStep>, Option<f64>), Error> {
    let (omega, recurrence, plain) = if is_skew {
        let theory = SkewHermitian::new(field.real())?;
        let omega = omega.unwrap_or(theory.best().omega);
        let recurrence = match variant {
            Variant::Hybrid => Some(theory.hybrid()?),
            Variant::HybridDisc => Some(theory.hybrid_disc()?),
            _ => None,
        };
        (omega, recurrence, theory.factor(omega))
    } else {
        let theory = Hermitian::new(field.real(), field.imaginary().magnitude())?;
        let omega = omega.unwrap_or(theory.best().omega);
        let recurrence = (variant == Variant::TwoStep).then(|| theory.two_step()).transpose()?;
        (omega, recurrence, theory.factor(omega))
    };
    Ok((omega, recurrence, recurrence.map(|best| best.factor()).or(plain.ok())))
}

/// `[α, β] × [-γ, γ]`, which holds the field of values of `F + G`.
fn field<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Result<Rectangle, Error> {
    let compute = || {
        if let Some(field) = matrix.separable().and_then(splitting_field) {
            return Ok(field);
        }
        let sign = matrix.sign();
        let positive = matrix.sparse()?.map(|_, _, value| value * sign);
        let extremes = hermitian::enclose(&positive, ACCURACY)?;
        Ok(Rectangle::symmetric(extremes.alpha, extremes.beta, extremes.gamma)?)
    };
    surveyed(&matrix.surveys().splitting, compute).copied()
}
