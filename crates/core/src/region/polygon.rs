//! Convex polygons.

use std::ops::Neg;

use serde::Serialize;

use super::{Curve, Figure, Points, Rectangle};
use crate::{Complex64, Error};

/// A filled convex polygon. It may be a segment or a point.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Polygon {
    vertices: Vec<Complex64>,
}

impl Polygon {
    /// The convex hull of one or more finite points, by Andrew's monotone chain.
    pub fn hull(points: impl IntoIterator<Item = Complex64>) -> Result<Self, Error> {
        let points = Points::new(points)?;
        let points = points.as_slice();
        if let [point] = points {
            return Ok(Self { vertices: vec![*point] });
        }
        let mut vertices = left_turns(points.iter());
        vertices.extend(left_turns(points.iter().rev()));
        Ok(Self { vertices })
    }

    /// The vertices, anticlockwise.
    pub fn vertices(&self) -> &[Complex64] {
        &self.vertices
    }

    fn edges(&self) -> impl Iterator<Item = (Complex64, Complex64)> {
        self.vertices.iter().copied().zip(self.vertices.iter().copied().cycle().skip(1))
    }
}

/// `z` in the frame with origin `from` whose real axis points at the different point `to`.
fn in_frame(from: Complex64, to: Complex64, z: Complex64) -> Complex64 {
    let edge = to - from;
    (z - from) * (edge / edge.norm()).conj()
}

/// One side of the hull of sorted points, without its last vertex.
fn left_turns<'a>(points: impl Iterator<Item = &'a Complex64>) -> Vec<Complex64> {
    let mut chain = Vec::new();
    for &z in points {
        while matches!(chain[..], [.., from, to] if !turns_left(from, to, z)) {
            chain.pop();
        }
        chain.push(z);
    }
    chain.pop();
    chain
}

/// A turn within rounding of none counts as none, so that points on a line give a segment.
fn turns_left(from: Complex64, to: Complex64, z: Complex64) -> bool {
    let (direction, onward) = ((to - from) / (to - from).norm(), z - to);
    let (left, right) = (direction.re * onward.im, direction.im * onward.re);
    left - right > 4.0 * f64::EPSILON * (left.abs() + right.abs())
}

impl Neg for Polygon {
    type Output = Self;

    fn neg(self) -> Self {
        Self { vertices: self.vertices.into_iter().map(Neg::neg).collect() }
    }
}

impl Figure for Polygon {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        let near_edge = |(from, to): (Complex64, Complex64)| {
            let local = in_frame(from, to, z);
            let beside = (0.0..=(to - from).norm()).contains(&local.re);
            (z - from).norm() <= slack || (beside && local.im.abs() <= slack)
        };
        // The box keeps out distant points in line with a sliver.
        let inside = self.vertices.len() > 2
            && self.edges().all(|(from, to)| in_frame(from, to, z).im >= 0.0)
            && self.bounds().holds(z, 0.0);
        inside || self.edges().any(near_edge)
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::around_points(&self.vertices)
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        loops.push(Curve::chain(&self.vertices));
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        self.vertices.iter().all(|z| self.holds(z.conj(), slack))
    }
}
