//! Reads regions through their constructors, so that a stored one is as sound as any other.

use serde::{Deserialize, Deserializer, de};

use super::{
    BowTie, Cardioid, Disc, Ellipse, Interval, Orientation, Points, Polygon, Rectangle, Region,
    Union,
};
use crate::internal::Number;
use crate::{Complex64, Error};

macro_rules! read_through {
    ($($figure:ident { $($field:ident: $kind:ty),* } => $constructor:expr,)*) => {$(
        impl<'de> Deserialize<'de> for $figure {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Fields {
                    $($field: $kind,)*
                }

                let Fields { $($field),* } = Fields::deserialize(deserializer)?;
                let figure: Result<Self, Error> = $constructor;
                figure.map_err(de::Error::custom)
            }
        }
    )*};
}

read_through! {
    Interval { lower: f64, upper: f64 } => Self::new(lower, upper),
    Rectangle { real: Interval, imaginary: Interval } => Ok(Self::new(real, imaginary)),
    Disc { centre: Number, radius: f64 } => Self::new(centre, radius),
    Ellipse { centre: Number, real_semi_axis: f64, imaginary_semi_axis: f64 } =>
        Self::new(centre, real_semi_axis, imaginary_semi_axis),
    Polygon { vertices: Vec<Complex64> } => Self::hull(vertices),
    BowTie { orientation: Orientation, centres: [f64; 2] } => Self::from_centres(orientation, centres),
    Cardioid { cusp: f64, apex: f64 } => Self::new(cusp, apex),
    Points { points: Vec<Complex64> } => Self::new(points),
    Union { members: Vec<Region> } => Self::new(members),
}
