//! The weights of successive steps.
//!
//! For an ellipse with the centre `d` and the semi-axes `a` and `b`, the foci are `d ± c` with
//! `c² = a² - b²`. Only `e = c²/d²` enters the weights, so they are real for imaginary foci too:
//!
//! ```text
//! step = γ/d,   momentum = γ - 1,   γ₁ = 1,   γ₂ = 1/(1 - e/2),   γₖ₊₁ = 1/(1 - e γₖ/4)
//! ```
//!
//! The limit `γ = 2/(1 + √(1 - e))` gives equation (2.7) of Avdelas and Hadjidimos (1995).

use zolotarev_core::region::{Ellipse, Region};
use zolotarev_core::{Complex64, Scalar};

use crate::Error;

/// The weights in `u⁺ = u + step · P (b - A u) + momentum · (u - u⁻)`, step after step.
/// The first step takes `u⁻ = u`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recurrence<T>(Rule<T>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule<T> {
    Constant([T; 2]),
    /// `1/d`, `e`, and the `γ` from which the next follows.
    Chebyshev {
        scale: T,
        eccentricity: T,
        gain: Option<T>,
    },
}

impl<T: Scalar> Recurrence<T> {
    /// The same weights in every step. Without momentum this is plain extrapolation.
    pub fn constant(step: T, momentum: T) -> Result<Self, Error> {
        Error::check_parameter("step", step, step != T::ZERO, "finite and not zero")?;
        Error::check_parameter("momentum", momentum, true, "finite")?;
        Ok(Self(Rule::Constant([step, momentum])))
    }

    /// The best constant weights for a spectrum in `ellipse`. For a disc there is no momentum.
    pub fn two_step(ellipse: impl Into<Ellipse>) -> Result<Self, Error> {
        let [scale, eccentricity] = focal_form::<T>(ellipse.into())?;
        let root = (1.0 - eccentricity.into()).sqrt();
        // Unlike γ - 1, this form does not cancel.
        let momentum = eccentricity.into() / (1.0 + root).powi(2);
        let momentum = T::from_complex(momentum).unwrap_or(momentum.re.into());
        Self::constant(scale * (T::ONE + momentum), momentum)
    }

    /// The weights that make the error polynomial a Chebyshev polynomial on `ellipse` at every step.
    pub fn chebyshev(ellipse: impl Into<Ellipse>) -> Result<Self, Error> {
        let [scale, eccentricity] = focal_form(ellipse.into())?;
        Ok(Self(Rule::Chebyshev { scale, eccentricity, gain: None }))
    }

    /// The next `[step, momentum]`.
    pub(crate) fn advance(&mut self) -> [T; 2] {
        match &mut self.0 {
            Rule::Constant(weights) => *weights,
            Rule::Chebyshev { scale, eccentricity, gain } => {
                let next = gain.map(|gain| (T::ONE - *eccentricity * gain / 4.0).inverse());
                *gain = next.or(Some(T::from(2.0)));
                let next = next.unwrap_or(T::ONE);
                [*scale * next, next - T::ONE]
            }
        }
    }

    pub(crate) fn has_momentum(&self) -> bool {
        let (Rule::Constant([_, source]) | Rule::Chebyshev { eccentricity: source, .. }) = self.0;
        source != T::ZERO
    }

    pub(crate) fn restart(&mut self) {
        if let Rule::Chebyshev { gain, .. } = &mut self.0 {
            *gain = None;
        }
    }
}

/// `[1/d, e]`, for an ellipse on which the recurrence converges.
fn focal_form<T: Scalar>(ellipse: Ellipse) -> Result<[T; 2], Error> {
    let refuse = |fault| Error::Ellipse { ellipse, fault };
    if Region::from(ellipse).contains(Complex64::ZERO, 0.0) {
        return Err(refuse(
            "holds the origin, so no polynomial is small on it; use a Krylov method",
        ));
    }
    let fault = "is not centred on the real axis; for a real system, enclose its conjugate too";
    let scale = T::from_complex(ellipse.centre()).ok_or(refuse(fault))?.inverse();
    let (a, b) = (ellipse.real_semi_axis(), ellipse.imaginary_semi_axis());
    Ok([scale, (scale * (a - b)) * (scale * (a + b))])
}

/// The long-run decrease per step, in natural logarithms, that the weights for `ellipse` give the
/// slowest of the eigenvalues `points`.
pub(super) fn rate(ellipse: Ellipse, points: &[Complex64]) -> f64 {
    let size = ellipse.centre().norm();
    let (a, b) = (ellipse.real_semi_axis() / size, ellipse.imaginary_semi_axis() / size);
    // The sum of the semi-axes of the confocal ellipse through z.
    let level = |z: Complex64| {
        let offset = (ellipse.centre() - z) / size;
        let root = (offset * offset - (a - b) * (a + b)).sqrt();
        (offset + root).norm().max((offset - root).norm())
    };
    (level(Complex64::ZERO) / points.iter().map(|&z| level(z)).fold(0.0, f64::max)).ln()
}
