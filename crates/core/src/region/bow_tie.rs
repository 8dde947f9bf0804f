//! The bow-tie of Niethammer and Varga (1989), and the cardioid that is its square.

use std::ops::Neg;

use serde::{Deserialize, Serialize};

use super::{Curve, Disc, Figure, Interval, Rectangle, check_finite, check_radius};
use crate::{Complex64, Error};

/// The axis along which a figure lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Orientation {
    /// The real axis.
    Real,
    /// The imaginary axis.
    Imaginary,
}

/// Two discs with centres on one axis, whose boundaries pass through the origin.
///
/// With centres `±c` these are the regions R₁ (real) and R₂ (imaginary) of Avdelas and Hadjidimos
/// (1995). If the centres have the same sign, one disc holds the other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct BowTie {
    orientation: Orientation,
    centres: [f64; 2],
}

impl BowTie {
    /// Equal discs of the given radius on both sides of the origin.
    pub fn new(orientation: Orientation, radius: f64) -> Result<Self, Error> {
        let radius = check_radius("radius of a bow-tie", radius)?;
        Ok(Self { orientation, centres: [-radius, radius] })
    }

    /// Discs whose centres have the given coordinates along the axis, in any order.
    pub fn from_centres(orientation: Orientation, centres: [f64; 2]) -> Result<Self, Error> {
        let [one, other] = centres.map(|centre| check_finite("centre of a bow-tie", centre));
        let span = Interval::between(one?, other?);
        Ok(Self { orientation, centres: [span.lower(), span.upper()] })
    }

    /// The axis that the centres lie on.
    pub fn orientation(&self) -> Orientation {
        self.orientation
    }

    /// The coordinates of the centres along that axis, ascending.
    pub fn centres(&self) -> [f64; 2] {
        self.centres
    }

    /// The radius of the larger disc.
    pub fn radius(&self) -> f64 {
        self.centres[0].abs().max(self.centres[1].abs())
    }

    /// The two discs.
    pub fn discs(&self) -> [Disc; 2] {
        let direction = match self.orientation {
            Orientation::Real => Complex64::ONE,
            Orientation::Imaginary => Complex64::I,
        };
        self.centres.map(|centre| Disc { centre: direction * centre, radius: centre.abs() })
    }

    /// The values of `1 - z²`: where the spectrum of `I - B²` lies if that of `B` lies here.
    pub fn one_minus_square(&self) -> Result<Cardioid, Error> {
        let reach = (2.0 * self.radius()).powi(2);
        match self.orientation {
            Orientation::Real => Cardioid::new(1.0, 1.0 - reach),
            Orientation::Imaginary => Cardioid::new(1.0, 1.0 + reach),
        }
    }
}

impl Neg for BowTie {
    type Output = Self;

    fn neg(self) -> Self {
        Self { centres: [-self.centres[1], -self.centres[0]], ..self }
    }
}

impl Figure for BowTie {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        self.discs().iter().any(|disc| disc.holds(z, slack))
    }

    fn bounds(&self) -> Rectangle {
        let [one, other] = self.discs();
        one.bounds().hull(other.bounds())
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        self.discs().iter().for_each(|disc| disc.trace(loops));
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        self.orientation == Orientation::Real
            || 2.0 * (self.centres[0] + self.centres[1]).abs() <= slack
    }
}

/// The region inside `cusp + (apex - cusp) cos²(θ/2) exp(iθ)`, with real cusp and apex.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Cardioid {
    cusp: f64,
    apex: f64,
}

impl Cardioid {
    /// The cardioid that meets the real axis at these two points. The apex may lie on either side.
    pub fn new(cusp: f64, apex: f64) -> Result<Self, Error> {
        Ok(Self {
            cusp: check_finite("cusp of a cardioid", cusp)?,
            apex: check_finite("apex of a cardioid", apex)?,
        })
    }

    /// The inward corner.
    pub fn cusp(&self) -> f64 {
        self.cusp
    }

    /// The point farthest from the cusp.
    pub fn apex(&self) -> f64 {
        self.apex
    }
}

impl Neg for Cardioid {
    type Output = Self;

    fn neg(self) -> Self {
        Self { cusp: -self.cusp, apex: -self.apex }
    }
}

impl Figure for Cardioid {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        let (offset, length) = (z - self.cusp, self.apex - self.cusp);
        let distance = offset.norm();
        // Beside the cusp the boundary runs along the radius, so the slack also turns the point.
        let angle = (offset * length.signum()).arg().abs() - (slack / distance).min(1.0);
        distance <= length.abs() * (angle.max(0.0) / 2.0).cos().powi(2) + slack
    }

    fn bounds(&self) -> Rectangle {
        let length = self.apex - self.cusp;
        Rectangle::new(
            Interval::between(self.cusp - length / 8.0, self.apex),
            Interval::around(0.0, length * 27f64.sqrt() / 8.0),
        )
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        loops.push(vec![Curve::cardioid(self.cusp, self.apex)]);
    }

    fn mirrors_itself(&self, _slack: f64) -> bool {
        true
    }
}
