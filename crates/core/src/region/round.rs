//! Discs and ellipses.

use std::ops::Neg;

use serde::Serialize;

use super::{Curve, Figure, Rectangle, check_point, check_radius};
use crate::{Complex64, Error};

/// The points within `radius` of `centre`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Disc {
    pub(super) centre: Complex64,
    pub(super) radius: f64,
}

impl Disc {
    /// A disc about a real or complex centre. The radius may be zero.
    pub fn new(centre: impl Into<Complex64>, radius: f64) -> Result<Self, Error> {
        Ok(Self {
            centre: check_point("centre of a disc", centre.into())?,
            radius: check_radius("radius of a disc", radius)?,
        })
    }

    /// The centre.
    pub fn centre(&self) -> Complex64 {
        self.centre
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

impl Neg for Disc {
    type Output = Self;

    fn neg(self) -> Self {
        Self { centre: -self.centre, ..self }
    }
}

impl Figure for Disc {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        (z - self.centre).norm() <= self.radius + slack
    }

    fn bounds(&self) -> Rectangle {
        Ellipse::from(*self).bounds()
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        Ellipse::from(*self).trace(loops);
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        Ellipse::from(*self).mirrors_itself(slack)
    }
}

/// A filled ellipse with axes parallel to the real and imaginary axes. Either may have no length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Ellipse {
    centre: Complex64,
    real_semi_axis: f64,
    imaginary_semi_axis: f64,
}

impl Ellipse {
    /// An ellipse about a real or complex centre.
    pub fn new(
        centre: impl Into<Complex64>,
        real_semi_axis: f64,
        imaginary_semi_axis: f64,
    ) -> Result<Self, Error> {
        Ok(Self {
            centre: check_point("centre of an ellipse", centre.into())?,
            real_semi_axis: check_radius("semi-axis of an ellipse", real_semi_axis)?,
            imaginary_semi_axis: check_radius("semi-axis of an ellipse", imaginary_semi_axis)?,
        })
    }

    /// The centre.
    pub fn centre(&self) -> Complex64 {
        self.centre
    }

    /// Half the width.
    pub fn real_semi_axis(&self) -> f64 {
        self.real_semi_axis
    }

    /// Half the height.
    pub fn imaginary_semi_axis(&self) -> f64 {
        self.imaginary_semi_axis
    }

    fn semi_axes(&self) -> [f64; 2] {
        [self.real_semi_axis, self.imaginary_semi_axis]
    }
}

impl From<Disc> for Ellipse {
    fn from(Disc { centre, radius }: Disc) -> Self {
        Self { centre, real_semi_axis: radius, imaginary_semi_axis: radius }
    }
}

impl Neg for Ellipse {
    type Output = Self;

    fn neg(self) -> Self {
        Self { centre: -self.centre, ..self }
    }
}

impl Figure for Ellipse {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        // Moving the point inwards by the slack along each axis suits flat ellipses too.
        let scaled = |offset: f64, semi_axis: f64| match offset.abs() - slack {
            inside if inside <= 0.0 => 0.0,
            outside => outside / semi_axis,
        };
        let (offset, [a, b]) = (z - self.centre, self.semi_axes());
        scaled(offset.re, a).hypot(scaled(offset.im, b)) <= 1.0
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::around(self.centre, self.semi_axes())
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        loops.push(vec![Curve::ellipse(self.centre, self.semi_axes())]);
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        2.0 * self.centre.im.abs() <= slack
    }
}
