//! Jacobi overrelaxation, `u ← u + ω D⁻¹(b - A u)`, with a complex factor.
//!
//! Its spectral radius is the largest `|1 - ωx|` over the eigenvalues x of D⁻¹A. Some ω converges
//! exactly when their convex hull leaves out the origin: the criterion of Buoni and Varga
//! (Niethammer and Varga 1989, 2.3). The best ω is fixed by one, two or three points of the hull.

use zolotarev_core::Complex64;
use zolotarev_core::region::{Curve, Region};

use crate::search::{Minimax, peak_on_curves, with_last};
use crate::{Error, Relaxation};

/// The best factor for a spectrum of D⁻¹A in `region`. It is real if the region is symmetric about
/// the real axis.
pub fn best(region: &Region) -> Result<Relaxation<Complex64>, Error> {
    let problem = Hull(region.boundary());
    let start = vec![problem.0[0].at(0.0)];
    let (mut omega, _) = problem.exchange(start).ok_or(Error::OriginInHull)?;
    if region.is_symmetric(1e-12 * region.bounding_box().magnitude()) {
        // The radius is convex in ω, so the mean of ω and its conjugate is no worse.
        omega.im = 0.0;
    }
    let factor = problem.cost(omega, problem.worst(omega));
    // With the origin on the hull's edge, rounding alone can bring the radius below 1.
    let converges = factor < 1.0 - 4.0 * f64::EPSILON;
    if converges { Ok(Relaxation { omega, factor }) } else { Err(Error::OriginInHull) }
}

/// The criterion of Buoni and Varga: whether some complex factor converges on all of `region`.
pub fn can_converge(region: &Region) -> bool {
    best(region).is_ok()
}

/// The largest `|1 - ωx|` over `region`.
pub fn factor(region: &Region, omega: impl Into<Complex64>) -> Result<f64, Error> {
    let (problem, omega) = (Hull(region.boundary()), omega.into());
    Error::check("modulus of the relaxation factor", omega.norm(), true, "finite")?;
    Ok(problem.cost(omega, problem.worst(omega)))
}

struct Hull(Vec<Curve>);

impl Minimax for Hull {
    type Parameter = Complex64;

    fn candidates(&self, points: &[Complex64]) -> Vec<Complex64> {
        let finite = |omega: Complex64| omega.is_finite().then_some(omega);
        let two =
            |[x, y]: [Complex64; 2]| (x / x.norm() + y / y.norm()).conj() / (x.norm() + y.norm());
        let circumcentre = |[x, y, z]: [Complex64; 3]| {
            let w = (z - x).fdiv(y - x);
            x + (y - x) * Complex64::new(0.5, (w.norm_sqr() - w.re) / (2.0 * w.im))
        };
        with_last(
            points,
            |x| finite(x.finv()),
            |pair| finite(two(pair)),
            |triple| finite(circumcentre(triple).finv()),
        )
    }

    fn cost(&self, omega: Complex64, x: Complex64) -> f64 {
        (1.0 - omega * x).norm()
    }

    fn worst(&self, omega: Complex64) -> Complex64 {
        peak_on_curves(&self.0, |x| self.cost(omega, x)).z
    }
}
