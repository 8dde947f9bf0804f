//! Closed, bounded, non-empty regions of the complex plane. Spectral bounds produce them, and
//! iteration parameters are derived from them.
//!
//! ```
//! use zolotarev_core::Complex64;
//! use zolotarev_core::region::{Rectangle, Region};
//!
//! let region = Region::from(Rectangle::symmetric(1.0, 4.0, 2.0)?);
//! assert!(region.contains(Complex64::new(3.0, -2.0), 0.0));
//! assert_eq!((-region).bounding_box().real().upper(), -1.0);
//! # Ok::<(), zolotarev_core::Error>(())
//! ```

mod bow_tie;
mod curve;
mod polygon;
mod rectangle;
mod round;
mod sets;
mod stored;
#[cfg(test)]
mod tests;

use std::ops::Neg;

use serde::{Deserialize, Serialize};

pub use bow_tie::{BowTie, Cardioid, Orientation};
pub use curve::Curve;
pub use polygon::Polygon;
pub use rectangle::{Interval, Rectangle};
pub use round::{Disc, Ellipse};
pub use sets::{Points, Union};

use crate::{Complex64, Error};

/// What each kind of region answers. [`Region`] is its public face.
trait Figure {
    fn holds(&self, z: Complex64, slack: f64) -> bool;
    fn bounds(&self) -> Rectangle;
    /// Pushes each closed loop of the boundary, as curves that join end to start.
    fn trace(&self, loops: &mut Vec<Vec<Curve>>);
    fn mirrors_itself(&self, slack: f64) -> bool;
}

macro_rules! regions {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// Any region. It serialises as the fields of its kind and a `kind` tag.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "kind", rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Region {
            $($(#[$doc])* $kind($kind),)*
        }

        impl Region {
            fn figure(&self) -> &dyn Figure {
                match self {
                    $(Self::$kind(figure) => figure,)*
                }
            }
        }

        impl Neg for Region {
            type Output = Self;

            fn neg(self) -> Self {
                match self {
                    $(Self::$kind(figure) => Self::$kind(-figure),)*
                }
            }
        }

        $(impl From<$kind> for Region {
            fn from(figure: $kind) -> Self {
                Self::$kind(figure)
            }
        })*
    };
}

regions! {
    /// A stretch of the real axis.
    Interval,
    /// A rectangle, or a segment parallel to an axis.
    Rectangle,
    /// A disc.
    Disc,
    /// An ellipse.
    Ellipse,
    /// A convex polygon.
    Polygon,
    /// Two discs that touch at the origin.
    BowTie,
    /// A cardioid.
    Cardioid,
    /// Finitely many points.
    Points,
    /// Several regions together.
    Union,
}

impl Region {
    /// Whether `z` lies in the region or within the distance `slack` of it.
    ///
    /// For ellipses and cardioids the distance is approximate, within a small multiple.
    pub fn contains(&self, z: Complex64, slack: f64) -> bool {
        self.figure().holds(z, slack)
    }

    /// The smallest rectangle that holds the region.
    pub fn bounding_box(&self) -> Rectangle {
        self.figure().bounds()
    }

    /// Whether the region is its own mirror image in the real axis, to the distance `slack`.
    pub fn is_symmetric(&self, slack: f64) -> bool {
        self.figure().mirrors_itself(slack)
    }

    /// Smooth curves that lie in the region and cover its boundary, so that a function analytic
    /// on the region has its largest modulus on one of them. A union gives all its members' curves.
    pub fn boundary(&self) -> Vec<Curve> {
        self.loops().into_iter().flatten().collect()
    }

    /// The boundary as polylines for drawing, one for each loop, segment or isolated point.
    /// A curved piece is cut into `chords` chords; a loop ends where it began.
    pub fn outline(&self, chords: usize) -> Vec<Vec<Complex64>> {
        let polyline = |curves: Vec<Curve>| {
            let mut points: Vec<_> = curves
                .iter()
                .flat_map(|curve| curve.sample(if curve.is_straight() { 1 } else { chords }))
                .collect();
            points.dedup();
            points
        };
        self.loops().into_iter().map(polyline).collect()
    }

    fn loops(&self) -> Vec<Vec<Curve>> {
        let mut loops = Vec::new();
        self.figure().trace(&mut loops);
        loops
    }
}

impl Neg for &Region {
    type Output = Region;

    fn neg(self) -> Region {
        -self.clone()
    }
}

fn check_finite(what: &'static str, value: f64) -> Result<f64, Error> {
    if value.is_finite() { Ok(value) } else { Err(Error::Coordinate { what, value }) }
}

fn check_point(what: &'static str, z: Complex64) -> Result<Complex64, Error> {
    Ok(Complex64::new(check_finite(what, z.re)?, check_finite(what, z.im)?))
}

fn check_radius(what: &'static str, value: f64) -> Result<f64, Error> {
    if value >= 0.0 && value.is_finite() { Ok(value) } else { Err(Error::Radius { what, value }) }
}
