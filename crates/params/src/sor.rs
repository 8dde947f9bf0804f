//! Successive overrelaxation on a consistently ordered two-cyclic matrix, by points or by lines.
//!
//! Each eigenvalue μ of the Jacobi matrix gives two of SOR, by Young's relation
//! `(λ + ω - 1)² = λ ω² μ²`. The μ with `|λ| ≤ ρ` fill an ellipse about the origin, so a region
//! stands for its mirror images in both axes too.

use zolotarev_core::Complex64;
use zolotarev_core::region::{Curve, Region};

use crate::search::{golden, peak_on_curves};
use crate::{Error, Relaxation};

/// The best real factor for a Jacobi spectrum in `jacobi`. One exists if all `|Re μ| < 1`.
///
/// For an ellipse about the origin with semi-axes a and b, which includes real and imaginary
/// intervals, it is `2/(1 + √(1 - a² + b²))`. For point sets, bow-ties and all other regions it
/// comes from a line search; the spectral radius has only one minimum in ω.
pub fn best(jacobi: &Region) -> Result<Relaxation, Error> {
    let bounds = jacobi.bounding_box();
    let (a, b) = (bounds.real().magnitude(), bounds.imaginary().magnitude());
    if a >= 1.0 {
        return Err(Error::OutsideStrip { real_part: a });
    }
    let centred = match jacobi {
        Region::Ellipse(ellipse) => ellipse.centre() == Complex64::ZERO,
        Region::Disc(disc) => disc.centre() == Complex64::ZERO,
        _ => a == 0.0 || b == 0.0,
    };
    let (omega, factor) = if centred {
        let denominator = 1.0 + ((1.0 - a) * (1.0 + a)).sqrt().hypot(b);
        (2.0 / denominator, ((a + b) / denominator).powi(2))
    } else {
        let boundary = jacobi.boundary();
        // Beyond this ω, the ellipse of convergence is lower than the region.
        let limit = 2.0 / (1.0 + b);
        golden([0.0, limit], 75, |omega| radius(&boundary, omega))
    };
    if factor < 1.0 { Ok(Relaxation { omega, factor }) } else { Err(Error::Precision) }
}

/// The largest spectral radius of SOR with the factor `omega` over Jacobi spectra in `jacobi`.
pub fn factor(jacobi: &Region, omega: f64) -> Result<f64, Error> {
    let omega = Error::check("relaxation factor", omega, true, "finite")?;
    Ok(radius(&jacobi.boundary(), omega))
}

/// Kahan's lower bound `|ω - 1|` on the spectral radius of SOR, for any matrix and any real or
/// complex factor (Niethammer and Varga 1989, 2.1).
pub fn kahan_bound(omega: impl Into<Complex64>) -> f64 {
    (omega.into() - 1.0).norm()
}

fn radius(boundary: &[Curve], omega: f64) -> f64 {
    let larger_root = |mu: Complex64| {
        let mean = omega * mu / 2.0;
        let spread = (mean * mean - (omega - 1.0)).sqrt();
        (mean + spread).norm_sqr().max((mean - spread).norm_sqr())
    };
    peak_on_curves(boundary, larger_root).value
}
