//! The best one and the best two shifts on `[a, b] × [-g, g]` (Starke 1991, section 4).
//!
//! For two shifts the function is `r = (z² - σ₁z + σ₀)/(z² + σ₁z + σ₀)`. Starke minimises its
//! largest modulus at a, a + ig and b + ig, and conjectures (4.18) that no other point is worse.
//! On flat rectangles a point inside the top edge is. Here such a point joins the three, and the
//! problem is solved again, until none is left.

use zolotarev_core::Complex64;
use zolotarev_core::region::{Interval, Rectangle};

use super::real::common_sign;
use super::survey::{Survey, Symmetry};
use super::{AdiShifts, Goal, Shift, Spectra, zolotarev};
use crate::Error;
use crate::search::{Minimax, golden};

/// A rectangle made symmetric, moved to the right half-plane and scaled to a = 1.
struct Normalised {
    b: f64,
    g: f64,
    /// The signed real part that has become 1.
    unit: f64,
    /// The rectangle as given, made symmetric.
    spectra: Spectra,
}

impl Normalised {
    fn new(rectangle: Rectangle) -> Result<Self, Error> {
        let (real, g) = (rectangle.real(), rectangle.imaginary().magnitude());
        let unit = if common_sign(real, real)? > 0.0 { real.lower() } else { real.upper() };
        let spectra = Spectra::same(Rectangle::symmetric(real.lower(), real.upper(), g)?)?;
        let (b, g) = (real.magnitude() / unit.abs(), g / unit.abs());
        // Fourth powers must stay in range.
        if b.max(g) < 1e70 { Ok(Self { b, g, unit, spectra }) } else { Err(Error::Precision) }
    }

    /// The roots of `z² - σ₁z + σ₀`, in the units of the rectangle as given.
    fn roots(&self, [sum, product]: [f64; 2]) -> [Shift; 2] {
        let (mean, modulus) = (sum / 2.0, product.sqrt());
        let spread = ((mean - modulus) * (mean + modulus)).abs().sqrt();
        let roots = if mean >= modulus {
            [product / (mean + spread), mean + spread].map(Complex64::from)
        } else {
            [spread, -spread].map(|im| Complex64::new(mean, im))
        };
        roots.map(|root| Shift::same(root * self.unit))
    }
}

/// The best single shift for one rectangle that holds both spectra (Theorem 4.1). It is real.
///
/// A rectangle that is not symmetric about the real axis is first extended to be so.
pub fn one_shift(rectangle: Rectangle) -> Result<AdiShifts, Error> {
    let Normalised { b, g, unit, spectra } = Normalised::new(rectangle)?;
    let shift = (b - g * g).max(1.0 + g * g).sqrt();
    AdiShifts::new(&spectra, [Shift::same(shift * unit)])
}

/// The best two shifts, real or a conjugate pair, for one rectangle that holds both spectra. On a
/// vertical segment they are those of Theorem 4.3.
///
/// A rectangle that is not symmetric about the real axis is first extended to be so.
pub fn two_shifts(rectangle: Rectangle) -> Result<AdiShifts, Error> {
    if rectangle.imaginary() == Interval::new(0.0, 0.0)? {
        return zolotarev(rectangle.real(), rectangle.real(), Goal::Count(2));
    }
    let problem = Normalised::new(rectangle)?;
    let Normalised { b, g, .. } = problem;
    let coefficients = if b == 1.0 {
        let (modulus, sum) = (g.hypot(1.0), g.hypot(2.0));
        [sum, modulus * (modulus + sum) / 3.0]
    } else {
        let starke = vec![Complex64::ONE, Complex64::new(1.0, g), Complex64::new(b, g)];
        problem.exchange(starke).ok_or(Error::Precision)?.0
    };
    let shifts = AdiShifts::new(&problem.spectra, problem.roots(coefficients))?;
    Ok(shifts.ascending())
}

impl Minimax for Normalised {
    /// σ₁ and σ₀.
    type Parameter = [f64; 2];

    /// `|r(z)| ≤ ρ` says that `z + σ₀/z` lies in a disc whose centre and radius are multiples of
    /// σ₁. That is a convex set of coefficients, so nested line searches find the optimum.
    fn candidates(&self, points: &[Complex64]) -> Vec<[f64; 2]> {
        let log_size = self.b.hypot(self.g).ln();
        let best_sum = |product: f64| {
            golden([0.0, log_size + 1.0], 75, |log_sum| {
                let coefficients = [log_sum.exp(), product];
                points.iter().map(|&z| self.cost(coefficients, z)).fold(0.0, f64::max)
            })
        };
        let product = golden([0.0, 2.0 * log_size], 70, |log| best_sum(log.exp()).1).0.exp();
        vec![[best_sum(product).0.exp(), product]]
    }

    /// `|r|²/(1 - |r|²)`, which tells values apart near 0 and near 1 alike.
    fn cost(&self, [sum, product]: [f64; 2], z: Complex64) -> f64 {
        let folded = z + z.conj() * (product / z.norm_sqr());
        (folded - sum).norm_sqr() / (4.0 * sum * folded.re)
    }

    fn worst(&self, coefficients: [f64; 2]) -> Complex64 {
        let steps = self.roots(coefficients);
        let symmetry = Symmetry::of(&self.spectra, &steps);
        Survey::new(&self.spectra, &steps, symmetry).worst().0.p / self.unit
    }
}
