//! Real intervals and their products.

use std::ops::Neg;

use serde::Serialize;

use super::{Curve, Figure, check_radius};
use crate::{Complex64, Error};

/// The real numbers from `lower` to `upper`, both included. It may be a single point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    /// The interval between two finite numbers, the smaller first.
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        if lower.is_finite() && upper.is_finite() && lower <= upper {
            Ok(Self { lower, upper })
        } else {
            Err(Error::Interval { lower, upper })
        }
    }

    pub(super) fn around(centre: f64, radius: f64) -> Self {
        Self::between(centre - radius, centre + radius)
    }

    pub(super) fn between(one: f64, other: f64) -> Self {
        Self { lower: one.min(other), upper: one.max(other) }
    }

    /// The left end.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The right end.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The midpoint.
    pub fn centre(&self) -> f64 {
        self.lower.midpoint(self.upper)
    }

    /// The length.
    pub fn width(&self) -> f64 {
        self.upper - self.lower
    }

    /// The largest absolute value in the interval.
    pub fn magnitude(&self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    /// Whether `x` lies in the interval or within `slack` of it.
    pub fn contains(&self, x: f64, slack: f64) -> bool {
        self.lower - slack <= x && x <= self.upper + slack
    }

    /// The smallest interval that holds both.
    #[must_use]
    pub fn hull(&self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// The part common to both, if there is one.
    pub fn intersection(&self, other: Self) -> Option<Self> {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper)).ok()
    }

    fn distance(&self, x: f64) -> f64 {
        x - x.clamp(self.lower, self.upper)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }
}

impl Figure for Interval {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        self.bounds().holds(z, slack)
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::from(*self)
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        self.bounds().trace(loops);
    }

    fn mirrors_itself(&self, _slack: f64) -> bool {
        true
    }
}

/// A rectangle with sides parallel to the axes. Either side may have no length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Rectangle {
    real: Interval,
    imaginary: Interval,
}

impl Rectangle {
    /// The points with real part in `real` and imaginary part in `imaginary`.
    pub fn new(real: Interval, imaginary: Interval) -> Self {
        Self { real, imaginary }
    }

    /// `[lower, upper] × [-half_height, half_height]`.
    pub fn symmetric(lower: f64, upper: f64, half_height: f64) -> Result<Self, Error> {
        let half_height = check_radius("half height of a rectangle", half_height)?;
        Ok(Self::new(Interval::new(lower, upper)?, Interval::around(0.0, half_height)))
    }

    pub(super) fn around(centre: Complex64, [a, b]: [f64; 2]) -> Self {
        Self::new(Interval::around(centre.re, a), Interval::around(centre.im, b))
    }

    /// The box around `points`, of which there is at least one.
    pub(super) fn around_points(points: &[Complex64]) -> Self {
        let point = |z: &Complex64| Self::around(*z, [0.0; 2]);
        points.iter().fold(point(&points[0]), |bounds, z| bounds.hull(point(z)))
    }

    /// The range of real parts.
    pub fn real(&self) -> Interval {
        self.real
    }

    /// The range of imaginary parts.
    pub fn imaginary(&self) -> Interval {
        self.imaginary
    }

    /// The largest modulus in the rectangle.
    pub fn magnitude(&self) -> f64 {
        self.real.magnitude().hypot(self.imaginary.magnitude())
    }

    /// The corners, anticlockwise from the lower left.
    pub fn corners(&self) -> [Complex64; 4] {
        let (x, y) = (self.real, self.imaginary);
        [(x.lower, y.lower), (x.upper, y.lower), (x.upper, y.upper), (x.lower, y.upper)]
            .map(|(re, im)| Complex64::new(re, im))
    }

    /// The smallest rectangle that holds both.
    #[must_use]
    pub fn hull(&self, other: Self) -> Self {
        Self::new(self.real.hull(other.real), self.imaginary.hull(other.imaginary))
    }

    /// The part common to both, if there is one.
    pub fn intersection(&self, other: Self) -> Option<Self> {
        let real = self.real.intersection(other.real)?;
        Some(Self::new(real, self.imaginary.intersection(other.imaginary)?))
    }
}

impl From<Interval> for Rectangle {
    fn from(real: Interval) -> Self {
        Self::new(real, Interval::around(0.0, 0.0))
    }
}

impl Neg for Rectangle {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.real, -self.imaginary)
    }
}

impl Figure for Rectangle {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        self.real.distance(z.re).hypot(self.imaginary.distance(z.im)) <= slack
    }

    fn bounds(&self) -> Rectangle {
        *self
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        let corners = self.corners();
        let flat = self.real.width() == 0.0 || self.imaginary.width() == 0.0;
        let diagonal = [corners[0], corners[2]];
        loops.push(Curve::chain(if flat { &diagonal } else { &corners }));
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        (self.imaginary.lower + self.imaginary.upper).abs() <= slack
    }
}
