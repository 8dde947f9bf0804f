//! Finite sets of points, and unions of regions.

use std::ops::Neg;

use serde::Serialize;

use super::{Curve, Figure, Rectangle, Region, check_point};
use crate::{Complex64, Error};

/// Finitely many points, such as eigenvalues or Ritz values.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Points {
    points: Vec<Complex64>,
}

impl Points {
    /// The set of one or more finite points.
    pub fn new(points: impl IntoIterator<Item = Complex64>) -> Result<Self, Error> {
        // Adding zero removes negative zeros, which would sort apart from positive ones.
        let checked = points.into_iter().map(|z| check_point("point", z + Complex64::ZERO));
        let mut points = checked.collect::<Result<Vec<_>, _>>()?;
        points.sort_unstable_by(|z, w| z.re.total_cmp(&w.re).then(z.im.total_cmp(&w.im)));
        points.dedup();
        if points.is_empty() { Err(Error::EmptyRegion) } else { Ok(Self { points }) }
    }

    /// The points without repeats, ordered by real part and then by imaginary part.
    pub fn as_slice(&self) -> &[Complex64] {
        &self.points
    }
}

impl Neg for Points {
    type Output = Self;

    fn neg(self) -> Self {
        Self { points: self.points.into_iter().rev().map(Neg::neg).collect() }
    }
}

impl Figure for Points {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        let first = self.points.partition_point(|point| point.re < z.re - slack);
        let mut strip = self.points[first..].iter().take_while(|point| point.re <= z.re + slack);
        strip.any(|point| (point - z).norm() <= slack)
    }

    fn bounds(&self) -> Rectangle {
        Rectangle::around_points(&self.points)
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        loops.extend(self.points.iter().map(|&z| Curve::chain(&[z])));
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        self.points.iter().all(|z| self.holds(z.conj(), slack))
    }
}

/// The points that lie in any of several regions, such as Gerschgorin's discs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Union {
    members: Vec<Region>,
}

impl Union {
    /// The union of one or more regions.
    pub fn new(members: impl IntoIterator<Item = impl Into<Region>>) -> Result<Self, Error> {
        let members: Vec<_> = members.into_iter().map(Into::into).collect();
        if members.is_empty() { Err(Error::EmptyRegion) } else { Ok(Self { members }) }
    }

    /// The regions, as given.
    pub fn members(&self) -> &[Region] {
        &self.members
    }
}

impl Neg for Union {
    type Output = Self;

    fn neg(self) -> Self {
        Self { members: self.members.into_iter().map(Neg::neg).collect() }
    }
}

impl Figure for Union {
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        self.members.iter().any(|member| member.contains(z, slack))
    }

    fn bounds(&self) -> Rectangle {
        let first = self.members[0].bounding_box();
        self.members.iter().fold(first, |bounds, member| bounds.hull(member.bounding_box()))
    }

    fn trace(&self, loops: &mut Vec<Vec<Curve>>) {
        self.members.iter().for_each(|member| member.figure().trace(loops));
    }

    fn mirrors_itself(&self, slack: f64) -> bool {
        let mirrored = |curve: &Curve| curve.sample(16).all(|z| self.holds(z.conj(), slack));
        let mut lopsided = self.members.iter().filter(|member| !member.is_symmetric(slack));
        lopsided.all(|member| member.boundary().iter().all(mirrored))
    }
}
