//! The Hermitian and skew-Hermitian splittings of Niethammer and Varga (1989).
//!
//! Write `A = I - F - G` with F Hermitian, its eigenvalues in [α, β], α ≤ 0 ≤ β < 1, and G
//! skew-Hermitian with spectral radius g. A matrix with a positive definite Hermitian part takes
//! this form when scaled on both sides by `diag(Re aᵢᵢ)^(-1/2)`; the paper's one-sided scaling can
//! lose definiteness. All factors bound spectral radii.

use zolotarev_core::region::{BowTie, Interval, Orientation, Rectangle};

use crate::two_step::TwoStep;
use crate::{Error, Relaxation};

/// [α, β], widened to hold zero, as it does when F has a zero diagonal.
fn check_hermitian_part(f: Interval) -> Result<Interval, Error> {
    if f.upper() >= 1.0 {
        return Err(Error::NotDefinite { largest: f.upper() });
    }
    Ok(f.hull(Interval::new(0.0, 0.0)?))
}

/// The iteration matrix `(I - ωF)⁻¹ ((1 - ω) I + ωG)` of section 3.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hermitian {
    f: Interval,
    g: f64,
}

impl Hermitian {
    /// From an interval that holds the eigenvalues of F, and a bound on the spectral radius of G.
    pub fn new(f: Interval, g: f64) -> Result<Self, Error> {
        let g = Error::check("spectral radius of G", g, g >= 0.0, "finite and not negative")?;
        Ok(Self { f: check_hermitian_part(f)?, g })
    }

    /// Every factor between 0 and this converges (3.9). Larger ones may too.
    pub fn limit(&self) -> f64 {
        let beta = self.f.upper();
        2.0 / (1.0 + beta + self.g * self.imaginary_reach())
    }

    /// The factor that makes the bound least.
    pub fn best(&self) -> Relaxation {
        let reach = self.imaginary_reach();
        Relaxation { omega: 1.0 / (1.0 + self.g * reach), factor: reach / reach.hypot(1.0) }
    }

    /// The rectangle (3.13) that holds the eigenvalues, for 0 < ω < 1/β. Its real ends change
    /// places at ω = 1; the paper gives the order for ω ≤ 1.
    pub fn region(&self, omega: f64) -> Result<Rectangle, Error> {
        let valid = omega > 0.0 && omega * self.f.upper() < 1.0;
        let omega = Error::check("relaxation factor", omega, valid, "between 0 and 1/β")?;
        let [far, near] = [self.f.lower(), self.f.upper()].map(|f| 1.0 - omega * f);
        let (c, d) = ((1.0 - omega) / far, (1.0 - omega) / near);
        Ok(Rectangle::symmetric(c.min(d), c.max(d), omega * self.g / near)?)
    }

    /// The bound on the spectral radius, for 0 < ω < 1/β.
    pub fn factor(&self, omega: f64) -> Result<f64, Error> {
        Ok(self.region(omega)?.magnitude())
    }

    /// The optimal acceleration of the iteration matrix T at ω = 1, as parameters for M = I - T.
    /// Its factor is κ of (3.15).
    pub fn two_step(&self) -> Result<TwoStep, Error> {
        TwoStep::new(1.0, 0.0, self.imaginary_reach())
    }

    /// The half length of the imaginary interval (3.14) that holds the eigenvalues at ω = 1.
    fn imaginary_reach(&self) -> f64 {
        self.g / (1.0 - self.f.upper())
    }
}

/// The iteration matrix `(I - ωG)⁻¹ ((1 - ω) I + ωF)` of section 4. No result depends on G.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SkewHermitian {
    f: Interval,
}

impl SkewHermitian {
    /// From an interval that holds the eigenvalues of F.
    pub fn new(f: Interval) -> Result<Self, Error> {
        Ok(Self { f: check_hermitian_part(f)? })
    }

    /// Every factor between 0 and this converges (4.7).
    pub fn limit(&self) -> f64 {
        2.0 / (1.0 - self.f.lower())
    }

    /// The factor `2/(2 - α - β)` that makes the two discs equal, and the bound
    /// `(β - α)/(2 - α - β)`.
    ///
    /// The paper prints β - α for α + β in (4.8), (4.9) and the radius in (4.6).
    pub fn best(&self) -> Relaxation {
        let omega = 1.0 / (1.0 - self.f.centre());
        Relaxation { omega, factor: omega * self.f.width() / 2.0 }
    }

    /// The two discs (4.5) that hold the eigenvalues, for ω > 0. The eigenvalues also satisfy
    /// `|Im z| ≤ ω g |Re z|`.
    pub fn region(&self, omega: f64) -> Result<BowTie, Error> {
        let omega = Error::check("relaxation factor", omega, omega > 0.0, "finite and positive")?;
        let centres = [self.f.lower(), self.f.upper()].map(|f| (1.0 - omega + omega * f) / 2.0);
        Ok(BowTie::from_centres(Orientation::Real, centres)?)
    }

    /// The bound on the spectral radius, for ω > 0.
    pub fn factor(&self, omega: f64) -> Result<f64, Error> {
        Ok(2.0 * self.region(omega)?.radius())
    }

    /// The hybrid acceleration of the iteration matrix T at the best ω, as parameters for
    /// M = I - T²: the best ellipse around the cardioid. Its factor is for two applications of T.
    pub fn hybrid(&self) -> Result<TwoStep, Error> {
        let bow_tie = BowTie::new(Orientation::Real, self.best().factor / 2.0)?;
        TwoStep::for_cardioid(bow_tie.one_minus_square()?)
    }

    /// As [`hybrid`](Self::hybrid) with the best disc, which has no momentum and saves a vector.
    pub fn hybrid_disc(&self) -> Result<TwoStep, Error> {
        let q = (self.best().factor / 2.0).powi(2);
        let centre = 1.0 - 3.0 * q / (2.0 + q);
        let radius = centre * q * (6.75 / (1.0 - q).powi(3)).sqrt();
        TwoStep::new(centre, radius, radius)
    }
}
