//! The Hermitian and skew-Hermitian splittings of Niethammer and Varga (1989), and the iteration of
//! Concus, Golub and Widlund. All need a definite Hermitian part, and factorise one matrix.

use zolotarev_core::region::{Ellipse, Rectangle, Region};
use zolotarev_core::{Axis, Scalar, Separable, Tridiagonal};
use zolotarev_params::hermitian::{Hermitian, SkewHermitian};
use zolotarev_params::two_step::TwoStep;
use zolotarev_spectral::{hermitian, jacobi};
use zolotarev_stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev_stationary::hermitian::{ConcusGolubWidlund, Parts};

use super::{BoxedStep, Plan, Purpose, cached, is_quickly_surveyed, relaxation};
use crate::engine::Description;
use crate::{Error, Method, Options, Parameters, SystemMatrix, Variant};

/// How closely `1 - β` and the other extremes are located.
const ACCURACY: f64 = 0.02;

/// What can be told without a factorisation.
pub(super) fn admit<T: Scalar>(method: Method, matrix: &SystemMatrix<'_, T>) -> Result<(), Error> {
    let sign = matrix.sign();
    let is_definite = matrix.null_space().is_none()
        && matrix.given().main_diagonal().iter().all(|entry| sign * entry.re() > 0.0);
    if is_definite { Ok(()) } else { Err(not_definite(method)) }
}

fn not_definite(method: Method) -> Error {
    let reason = "needs a matrix whose Hermitian part is definite; use a Krylov or direct method";
    Error::NotApplicable { method, reason }
}

pub(super) fn plan<'a, T: Scalar>(
    method: Method,
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    admit(method, matrix)?;
    let (a, is_skew) = (matrix.given(), method == Method::SkewHermitian);
    let given = given_factor(options)?;
    let variant = options.variant.unwrap_or(match is_skew {
        _ if options.ellipse.is_none()
            && (given.is_some() || purpose == Purpose::Preconditioner) =>
        {
            Variant::Plain
        }
        true => Variant::Hybrid,
        false => Variant::TwoStep,
    });
    let is_plain = variant == Variant::Plain;
    if is_plain && options.ellipse.is_some() {
        let fault = "would go unused by the plain variant; leave one out";
        return Err(Error::InvalidOption { option: "ellipse", fault });
    }
    if !is_plain && given.is_some() && options.ellipse.is_none() {
        let fault = "of an accelerated splitting goes with its ellipse; give both or neither";
        return Err(Error::InvalidOption { option: "relaxation factor", fault });
    }

    // Inside a Krylov method, the Hermitian part itself is the best of its family.
    let whole = !is_skew && (!is_plain || purpose == Purpose::Preconditioner);
    let omega = given.or(whole.then_some(1.0));
    let mut description = Description::default();
    let mut choice = omega.map(|omega| (omega, options.ellipse));
    let is_complete = choice.is_some() && (is_plain || options.ellipse.is_some());
    let may_predict = purpose != Purpose::Preconditioner && is_quickly_surveyed(matrix);
    if may_predict || !is_complete && method != Method::Cgw {
        let field = field(matrix)?;
        if field.real().upper() >= 1.0 {
            return Err(not_definite(method));
        }
        let (omega, recurrence, factor) = derive(field, is_skew, variant, omega)?;
        choice = Some((omega, options.ellipse.or(recurrence.map(|best| best.ellipse()))));
        description = Description::asymptotic(
            Parameters { regions: vec![field.into()], ..Parameters::default() },
            factor,
        );
    }
    let Some((omega, ellipse)) = choice.filter(|_| method != Method::Cgw) else {
        return Ok(Plan::new(description, move || ConcusGolubWidlund::new(a, &Parts::new(a)?)));
    };
    if let Some(ellipse) = options.ellipse {
        let factor = relaxation::on_ellipse(ellipse).ok().map(|given| given.factor());
        description = Description::asymptotic(description.parameters, factor);
    }
    description.parameters.variant = Some(variant);
    description.parameters.omega = vec![omega.into()];
    description.parameters.ellipse = ellipse;
    Ok(Plan::boxed(description, move || step(matrix, is_skew, omega, ellipse)))
}

fn given_factor(options: &Options) -> Result<Option<f64>, Error> {
    match options.omega.first() {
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

fn step<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    is_skew: bool,
    omega: f64,
    ellipse: Option<Ellipse>,
) -> Result<BoxedStep<'a, T>, Error> {
    let a = matrix.given();
    let recurrence = ellipse.map(Recurrence::two_step).transpose()?;
    let parts = Parts::new(a)?;
    let (plain, count) =
        if is_skew { (parts.skew_hermitian(omega)?, 2) } else { (parts.hermitian(omega)?, 1) };
    Ok(match recurrence {
        Some(recurrence) => Box::new(SemiIteration::around(a, plain, count, recurrence)?),
        None => Box::new(plain),
    })
}

/// `[α, β] × [-γ, γ]`, which holds the field of values of `F + G`.
fn field<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Result<Rectangle, Error> {
    let compute = || {
        if let Some(field) = matrix.separable().and_then(separable_field) {
            return Ok(field);
        }
        let sign = matrix.sign();
        let positive = matrix.sparse().map(|_, _, value| value * sign);
        let extremes = hermitian::enclose(&positive, ACCURACY)?;
        Ok(Rectangle::symmetric(extremes.alpha, extremes.beta, extremes.gamma)?)
    };
    cached(&matrix.surveys().splitting, compute).copied()
}

/// With `R` the diagonal of the Hermitian part, `F` and `G` are similar to the Jacobi matrices of
/// that part and of `R` plus the skew part. Both are separable if `A` is.
fn separable_field<T: Scalar>(operator: &Separable<T>) -> Option<Rectangle> {
    let jacobi_box = |sign: f64| {
        let axis = |&axis: &Axis| {
            let line = operator.factor(axis);
            // An imaginary diagonal belongs to G, but would not to the Jacobi matrix.
            line.diagonal().iter().all(|entry| entry.im() == 0.0).then_some(())?;
            let (lower, upper, n) = (line.lower(), line.upper(), line.lower().len());
            let mean = |own: T, opposite: T| (own + opposite.conj() * sign) * 0.5;
            let part = Tridiagonal::from_bands(
                (0..n).map(|i| mean(lower[i], upper[(i + n - 1) % n])).collect(),
                line.diagonal().to_vec(),
                (0..n).map(|i| mean(upper[i], lower[(i + 1) % n])).collect(),
            );
            Some((part.ok()?, operator.weight(axis).to_vec()))
        };
        let axes = operator.shape().axes().iter().map(axis).collect::<Option<Vec<_>>>()?;
        let region: Region =
            jacobi::separable_points(&Separable::new(axes).ok()?).ok()?.into_inner();
        Some(region.bounding_box())
    };
    let (f, g) = (jacobi_box(1.0)?.real(), jacobi_box(-1.0)?.imaginary());
    Rectangle::symmetric(f.lower().min(0.0), f.upper().max(0.0), g.magnitude()).ok()
}
