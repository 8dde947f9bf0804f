//! Two-step, Chebyshev and MSOR parameters from an ellipse around a spectrum.
//!
//! To solve `M y = c` with the spectrum of M in an ellipse of centre d, real semi-axis a < d and
//! imaginary semi-axis b, take
//!
//! ```text
//! y⁺ = y + step · (c - M y) + momentum · (y - y⁻)
//! s = √(d² - a² + b²),   step = 2/(d + s),   momentum = d · step - 1,   ρ = (a + b)/(d + s)
//! ```
//!
//! With M = I - B² for a two-cyclic Jacobi matrix B, this is (2.2) of Avdelas and Hadjidimos
//! (1995), with their (2.7) and (2.8), and is equivalent to MSOR. The factor is asymptotic.

mod enclose;

use std::f64::consts::{PI, SQRT_2};

use serde::{Deserialize, Serialize};
use zolotarev_core::Complex64;
use zolotarev_core::region::{Cardioid, Disc, Ellipse, Points, Region};

use crate::Error;
use crate::search::{peak_on_curves, peak_on_path};
use enclose::best_ellipse;

/// The weights of one step `y⁺ = y + step · (c - M y) + momentum · (y - y⁻)`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Weights {
    /// The weight of the residual.
    pub step: f64,
    /// The weight of the previous move.
    pub momentum: f64,
}

/// An ellipse around the spectrum of M, with the parameters and the factor that follow from it.
///
/// The parameters are real, so every region stands for its conjugate too.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct TwoStep {
    ellipse: Ellipse,
    weights: Weights,
    factor: f64,
}

impl TwoStep {
    /// The parameters of the ellipse with this real centre and these semi-axes.
    pub fn new(centre: f64, real_semi_axis: f64, imaginary_semi_axis: f64) -> Result<Self, Error> {
        let (d, a, b) = (centre, real_semi_axis, imaginary_semi_axis);
        let ellipse = Ellipse::new(d, a, b)?;
        right_of_axis(d - a)?;
        let sum = d + focal_mean(d, a, b);
        // Unlike d · step - 1, this form of the momentum does not cancel.
        let weights = Weights { step: 2.0 / sum, momentum: (a - b) / sum * ((a + b) / sum) };
        Ok(Self { ellipse, weights, factor: (a + b) / sum })
    }

    /// The best ellipse around any region: Manteuffel's for a point set or polygon, and the
    /// continuous version of Avdelas and Hadjidimos for a curved one.
    pub fn for_region(region: &Region) -> Result<Self, Error> {
        let real = region.bounding_box().real();
        match region {
            Region::Cardioid(cardioid) if cardioid.cusp() > 0.0 => Self::for_cardioid(*cardioid),
            Region::Disc(disc) => Self::for_region(&Ellipse::from(*disc).into()),
            Region::Ellipse(ellipse) if ellipse.centre().im == 0.0 => Self::new(
                ellipse.centre().re,
                ellipse.real_semi_axis(),
                ellipse.imaginary_semi_axis(),
            ),
            _ => {
                right_of_axis(real.lower())?;
                let boundary = region.boundary();
                best_ellipse(|f| peak_on_curves(&boundary, f))
            }
        }
    }

    /// The best ellipse around the smooth curve that `path` draws from 0 to 1. The curve may turn
    /// a few times: it is searched in 64 stretches.
    pub fn for_curve(path: impl Fn(f64) -> Complex64) -> Result<Self, Error> {
        Points::new((0..=64).map(|i| path(f64::from(i) / 64.0)))?;
        best_ellipse(|f| peak_on_path(&path, f))
    }

    /// The best ellipse around a cardioid with its cusp on the positive axis, in closed form. With
    /// `BowTie::one_minus_square` this solves the two cases of Avdelas and Hadjidimos, who find the
    /// ellipse numerically. The bow-tie's radius must be below 1/2 (real) or √2 (imaginary).
    pub fn for_cardioid(cardioid: Cardioid) -> Result<Self, Error> {
        let cusp = right_of_axis(cardioid.cusp())?;
        // c² for the real bow-tie, -c² for the imaginary one.
        let q = (1.0 - cardioid.apex() / cusp) / 4.0;
        if q <= -2.0 || q >= 0.25 {
            let limit = if q > 0.0 { 0.5 } else { SQRT_2 };
            return Err(Error::Cardioid { radius: q.abs().sqrt(), limit });
        }
        let d = (1.0 - q) * (16.0 - 19.0 * q) / (16.0 - 10.0 * q);
        let a = 3.0 * q.abs() * (13.0 - 7.0 * q) / (16.0 - 10.0 * q);
        let b = 1.5 * q.abs() * (7.0 - q) / ((8.0 - 5.0 * q) * (2.0 + q)).sqrt();
        Self::new(cusp * d, cusp * a, cusp * b)
    }

    /// The best ellipse around the cusp of a cardioid and its arc within `angle` of the apex, seen
    /// from the cusp; π is the whole. A bow-tie whose eigenvalues lie within θ of its axis needs
    /// the angle 2θ. A short arc can converge although the whole cardioid is past its limit.
    pub fn for_cardioid_arc(cardioid: Cardioid, angle: f64) -> Result<Self, Error> {
        let valid = (0.0..=PI).contains(&angle);
        let angle = Error::check("angle of the arc", angle, valid, "between 0 and π")?;
        let (cusp, length) = (cardioid.cusp(), cardioid.apex() - cardioid.cusp());
        let arc = |t: f64| {
            cusp + Complex64::from_polar(length * (t * angle / 2.0).cos().powi(2), t * angle)
        };
        let corner = Region::from(Disc::new(cusp, 0.0)?).boundary();
        best_ellipse(|f| peak_on_path(arc, f).max(peak_on_curves(&corner, f)))
    }

    /// The ellipse.
    pub fn ellipse(&self) -> Ellipse {
        self.ellipse
    }

    /// The asymptotic convergence factor of a step, (2.8).
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// The weights of the stationary method.
    pub fn weights(&self) -> Weights {
        self.weights
    }

    /// ω₁′ and ω₂′ of (2.7), for `y⁺ = (ω₁′ + ω₂′ T) y + (1 - ω₁′ - ω₂′) y⁻ + ω₂′ c`, T = I - M.
    pub fn omegas(&self) -> [f64; 2] {
        let step = self.weights.step;
        [(self.ellipse.centre().re - 1.0) * step, step]
    }

    /// The factors ω₁ and ω₂ of the equivalent MSOR method (2.3), for M = I - B².
    ///
    /// They are a conjugate pair if 1 lies between real foci; otherwise real, ascending. A block
    /// larger than the other adds the eigenvalue 1 - ω of its own factor, so give it the factor
    /// nearer 1. If the ellipse holds 1, as for cardioids, either order will do.
    pub fn msor(&self) -> [Complex64; 2] {
        let (d, a, b) = self.axes();
        let mean = 1.0 + focal_mean(d, a, b);
        let spread = Complex64::from((1.0 - d - a) * (1.0 - d + a) + b * b).sqrt();
        [mean - spread, mean + spread].map(|omega| omega * (self.weights.step / 2.0))
    }

    /// The weights of Chebyshev semi-iteration, step after step. The first has no momentum, and
    /// they tend to those of the stationary method.
    pub fn chebyshev(&self) -> impl Iterator<Item = Weights> + Clone + use<> {
        let (d, a, b) = self.axes();
        let eccentricity = (a - b) / d * ((a + b) / d);
        let next = move |gain: &f64| Some(1.0 / (1.0 - eccentricity * gain / 4.0));
        let later = std::iter::successors(next(&2.0), next);
        std::iter::once(1.0)
            .chain(later)
            .map(move |gain| Weights { step: gain / d, momentum: gain - 1.0 })
    }

    /// The largest modulus on the ellipse of the error polynomial after `steps` Chebyshev steps.
    /// For a normal matrix it bounds the error reduction.
    pub fn chebyshev_bound(&self, steps: usize) -> f64 {
        let (d, a, b) = self.axes();
        let power = |base: f64| base.powf(steps as f64);
        let inner = (a - b).abs() / (d + focal_mean(d, a, b));
        (power(self.factor) + power(inner)) / (1.0 + power(self.weights.momentum))
    }

    fn axes(&self) -> (f64, f64, f64) {
        (
            self.ellipse.centre().re,
            self.ellipse.real_semi_axis(),
            self.ellipse.imaginary_semi_axis(),
        )
    }
}

/// `s = √(d² - a² + b²)` for a ≤ d: the geometric mean of the foci.
fn focal_mean(d: f64, a: f64, b: f64) -> f64 {
    ((d - a).sqrt() * (d + a).sqrt()).hypot(b)
}

fn right_of_axis(real_part: f64) -> Result<f64, Error> {
    if real_part > 0.0 { Ok(real_part) } else { Err(Error::NotRightOfAxis { real_part }) }
}
