//! The smooth pieces of a region's boundary.

use std::f64::consts::{PI, TAU};

use crate::Complex64;

/// A smooth curve, parametrised over `[0, 1]`. It may be a single point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve(Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Segment { from: Complex64, to: Complex64 },
    Ellipse { centre: Complex64, semi_axes: [f64; 2] },
    Cardioid { cusp: f64, apex: f64, turn: f64 },
}

impl Curve {
    pub(super) fn segment(from: Complex64, to: Complex64) -> Self {
        Self(Kind::Segment { from, to })
    }

    pub(super) fn ellipse(centre: Complex64, semi_axes: [f64; 2]) -> Self {
        if semi_axes.contains(&0.0) {
            let reach = Complex64::new(semi_axes[0], semi_axes[1]);
            Self::segment(centre - reach, centre + reach)
        } else {
            Self(Kind::Ellipse { centre, semi_axes })
        }
    }

    pub(super) fn cardioid(cusp: f64, apex: f64) -> Self {
        if cusp == apex {
            Self::segment(cusp.into(), apex.into())
        } else {
            Self(Kind::Cardioid { cusp, apex, turn: 1.0 })
        }
    }

    /// The closed chain through `vertices`; two vertices give one segment, and one a point.
    pub(super) fn chain(vertices: &[Complex64]) -> Vec<Self> {
        let edges = if vertices.len() == 2 { 1 } else { vertices.len() };
        (0..edges).map(|i| Self::segment(vertices[i], vertices[(i + 1) % vertices.len()])).collect()
    }

    /// The point at `t`. Points near the start are resolved best; see [`Curve::reversed`].
    pub fn at(&self, t: f64) -> Complex64 {
        match self.0 {
            Kind::Segment { from, to } if t <= 0.5 => from + (to - from) * t,
            Kind::Segment { from, to } => to + (from - to) * (1.0 - t),
            Kind::Ellipse { centre, semi_axes: [a, b] } => {
                let (sin, cos) = (TAU * t.fract()).sin_cos();
                centre + Complex64::new(-a * cos, -b * sin)
            }
            Kind::Cardioid { cusp, apex, turn } => {
                let radius = (cusp - apex) * (PI * t.fract()).sin().powi(2);
                cusp + Complex64::from_polar(radius, turn * TAU * t)
            }
        }
    }

    /// The same curve, run backwards.
    #[must_use]
    pub fn reversed(&self) -> Self {
        Self(match self.0 {
            Kind::Segment { from, to } => Kind::Segment { from: to, to: from },
            Kind::Ellipse { centre, semi_axes: [a, b] } => {
                Kind::Ellipse { centre, semi_axes: [a, -b] }
            }
            Kind::Cardioid { cusp, apex, turn } => Kind::Cardioid { cusp, apex, turn: -turn },
        })
    }

    /// Whether the curve is a segment or a point.
    pub fn is_straight(&self) -> bool {
        matches!(self.0, Kind::Segment { .. })
    }

    /// Whether the curve is a single point.
    pub fn is_point(&self) -> bool {
        matches!(self.0, Kind::Segment { from, to } if from == to)
    }

    /// The ends of `chords` chords (at least one), evenly spaced in the parameter.
    pub fn sample(&self, chords: usize) -> impl Iterator<Item = Complex64> + use<> {
        let (curve, chords) = (*self, chords.max(1));
        (0..=chords).map(move |i| curve.at(i as f64 / chords as f64))
    }
}
