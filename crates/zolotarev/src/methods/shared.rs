//! The options and the helpers that several families of methods have in common.

use std::sync::OnceLock;

use zolotarev_core::internal::Number;
use zolotarev_core::region::Ellipse;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_params::adi::Shift;
use zolotarev_params::two_step::TwoStep;
pub(super) use zolotarev_stationary::internal::BoxedStep;

use crate::Method::{self, *};
use crate::options::{CYCLE_LENGTH, setters};
use crate::setting::numbers;
use crate::{Error, Options, Setting, Task, Variant};

pub(crate) const WITH_SHIFTS: &[Method] = &[Adi, Douglas, BlockAdi];

pub(crate) const SHIFTS: Setting<Vec<Shift>> = Setting::parsed_by(
    "shifts",
    "The cycle of ADI shifts, such as 0.1,2+1i,2-1i; P:Q gives each half step its own",
    |text| text.split(',').map(|step| step.parse().map_err(|e| format!("{e}"))).collect(),
)
.called("shifts", "LIST")
.of(|_| WITH_SHIFTS);

pub(super) const VARIANT: Setting<Variant> =
    Setting::new("variant", "The form of a method that has several")
        .called("such variant", "VARIANT")
        .among(Variant::ALL)
        .of(|variant| match variant {
            Variant::Plain => {
                &[Adi, BlockAdi, Method::TwoStep, Chebyshev, Hermitian, SkewHermitian]
            }
            Variant::ThreeTerm => &[Adi],
            Variant::Slabs => &[BlockAdi],
            Variant::Reduced => &[Method::TwoStep, Chebyshev],
            Variant::Adaptive => &[Chebyshev],
            Variant::TwoStep => &[Hermitian],
            Variant::Hybrid | Variant::HybridDisc => &[SkewHermitian],
        });

pub(super) const OMEGA: Setting<Number> =
    Setting::parsed_by("omega", "The relaxation factor, real or complex", |text| match text {
        _ if text.contains(',') => Err("give one number, or two with --omegas".to_owned()),
        _ => numbers(text, "0.5 or 2-1.5i").map(|[omega]: [Complex64; 1]| omega.into()),
    })
    .called("relaxation factor", "W")
    .requiring(|&omega| Complex64::from(omega).norm() > 0.0, "must be finite and not zero")
    .of(|_| &[Jor, Sor, LineSor, Ssor, Msor, Hermitian, SkewHermitian]);

pub(super) const OMEGAS: Setting<[Number; 2]> = Setting::parsed_by(
    "omegas",
    "The factors of MSOR for the red and for the black blocks",
    |text| numbers::<Complex64, 2>(text, "1.2,1.5").map(|omegas| omegas.map(Number::from)),
)
.called("pair of relaxation factors", "W1,W2")
.requiring(|pair| pair.iter().all(|&w| Complex64::from(w).norm() > 0.0), "must not have a zero")
.of(|_| &[Msor]);

pub(super) const ELLIPSE: Setting<Ellipse> = Setting::parsed_by(
    "ellipse",
    "The centre and the real and imaginary semi-axes of the ellipse of a recurrence",
    |text| {
        let [centre, real, imaginary] = numbers::<f64, 3>(text, "1,0.9,0.2")?;
        Ellipse::new(centre, real, imaginary).map_err(|error| error.to_string())
    },
)
.called("ellipse", "C,A,B")
.of(|_| &[Msor, Method::TwoStep, Chebyshev, Hermitian, SkewHermitian]);

setters! {
    /// Chooses among the forms of a method.
    with_variant(variant: Variant) => VARIANT;
    /// Gives the ellipse of a two-step or Chebyshev recurrence, or of MSOR. It holds the spectrum
    /// of the matrix that `docs/methods.md` names for the method, as does that of a report.
    with_ellipse(ellipse: Ellipse) => ELLIPSE;
}

impl Options {
    /// Gives the cycle of shifts of an ADI method. They refer to the conditioned operator, as do
    /// those of a [`Report`](crate::Report).
    #[must_use]
    pub fn with_shifts(self, shifts: impl IntoIterator<Item = Shift>) -> Self {
        self.with(&SHIFTS, shifts.into_iter().collect())
    }

    /// Gives the relaxation factor, real or complex.
    #[must_use]
    pub fn with_omega(self, omega: impl Into<Complex64>) -> Self {
        self.without(&OMEGAS).with(&OMEGA, omega.into().into())
    }

    /// Gives the factors of MSOR for the red and for the black blocks.
    #[must_use]
    pub fn with_omegas(self, omegas: [impl Into<Complex64>; 2]) -> Self {
        self.without(&OMEGA).with(&OMEGAS, omegas.map(|omega| omega.into().into()))
    }
}

/// The given shifts, if they do not conflict with a count.
pub(super) fn given_shifts(options: &Options) -> Result<Option<Vec<Shift>>, Error> {
    let fault = "are given, so no count or region is needed to derive them; leave one out";
    match options.get(&SHIFTS) {
        Some(_) if options.has(&CYCLE_LENGTH) => {
            Err(Error::InvalidOption { option: "shifts", fault })
        }
        shifts => Ok(shifts),
    }
}

/// The shifts of a method that has one for each step.
pub(super) fn single(method: Method, steps: &[Shift]) -> Result<Vec<Complex64>, Error> {
    let reason = "takes one shift for each step, not one for each half step";
    let shifts = steps.iter().map(|step| (step.p == step.q).then_some(step.p));
    shifts.collect::<Option<_>>().ok_or(Error::NotApplicable { method, reason })
}

/// The theory of an ellipse, which has to be centred on the positive axis.
pub(super) fn on_ellipse(ellipse: Ellipse) -> Result<TwoStep, Error> {
    if ellipse.centre().im != 0.0 {
        return Err(Error::InvalidOption { option: "ellipse", fault: "needs a real centre" });
    }
    Ok(TwoStep::new(ellipse.centre().re, ellipse.real_semi_axis(), ellipse.imaginary_semi_axis())?)
}

/// The shifts of the two half steps, as the steps take them.
pub(super) fn pairs(steps: &[Shift]) -> Vec<(Complex64, Complex64)> {
    steps.iter().map(|step| (step.p, step.q)).collect()
}

/// The spectrum in `slot`, which is filled only by a survey that succeeds.
pub(super) fn surveyed<V>(
    slot: &OnceLock<V>,
    survey: impl FnOnce() -> Result<V, Error>,
) -> Result<&V, Error> {
    slot.get().map_or_else(|| survey().map(|value| slot.get_or_init(|| value)), Ok)
}

/// Whether the spectra of the relaxations and splittings cost little next to a solve.
pub(super) fn is_quickly_surveyed<T: Scalar>(task: &Task<'_, T>) -> bool {
    /// Up to this order, Lanczos's method and sparse factorisations take about a second.
    const QUICK_ORDER: usize = 10_000;
    let has_short_lines = |extents: [usize; 3]| extents.iter().all(|&n| n <= QUICK_ORDER);
    task.matrix.order() <= QUICK_ORDER
        || !task.is_singular()
            && task.matrix.separable().is_some_and(|a| has_short_lines(a.shape().extents()))
}
