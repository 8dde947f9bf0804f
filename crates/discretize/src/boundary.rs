//! Boundary conditions, as a user states them.

use std::fmt;

use crate::{Axis, Field};

/// A side of the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// Where x is least.
    XMin,
    /// Where x is greatest.
    XMax,
    /// Where y is least.
    YMin,
    /// Where y is greatest.
    YMax,
    /// Where z is least.
    ZMin,
    /// Where z is greatest.
    ZMax,
}

impl Side {
    /// All six, in order. A grid of `d` dimensions has the first `2 d`.
    pub const ALL: [Self; 6] =
        [Self::XMin, Self::XMax, Self::YMin, Self::YMax, Self::ZMin, Self::ZMax];

    /// The axis that crosses this side.
    pub const fn axis(self) -> Axis {
        Axis::ALL[self as usize / 2]
    }

    /// The side at the other end of the axis.
    #[must_use]
    pub const fn opposite(self) -> Self {
        Self::ALL[self as usize ^ 1]
    }

    /// 0 at the start of the axis and 1 at its end.
    pub(crate) const fn end(self) -> usize {
        self as usize % 2
    }
}

/// Writes `x_min`, `x_max` and so on.
impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"][*self as usize])
    }
}

/// A condition on the solution at the boundary, where `n` is the outward normal.
#[derive(Clone, Debug)]
pub struct Condition {
    /// The factor `a` of `D du/dn + a u = value`, or `None` for `u = value`.
    pub(crate) robin: Option<Field>,
    pub(crate) value: Field,
}

impl Condition {
    /// `u = value`.
    pub fn dirichlet(value: impl Into<Field>) -> Self {
        Self { robin: None, value: value.into() }
    }

    /// `D du/dn = value`.
    pub fn neumann(value: impl Into<Field>) -> Self {
        Self::robin(0.0, value)
    }

    /// `D du/dn + factor · u = value`.
    pub fn robin(factor: impl Into<Field>, value: impl Into<Field>) -> Self {
        Self { robin: Some(factor.into()), value: value.into() }
    }

    /// This condition, on the part of a side where `region` is not zero.
    pub fn only_where(self, region: impl Into<Field>) -> Piece {
        Piece { region: region.into(), condition: self }
    }
}

/// A condition with the part of a side that it applies to. A bare [`Condition`] applies to all.
#[derive(Clone, Debug)]
pub struct Piece {
    pub(crate) region: Field,
    pub(crate) condition: Condition,
}

impl From<Condition> for Piece {
    fn from(condition: Condition) -> Self {
        condition.only_where(1.0)
    }
}

/// What holds on one side. A [`Condition`] converts into one.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// `None` on a periodic side.
    pub(crate) pieces: Option<Vec<Piece>>,
}

impl Boundary {
    /// The side is joined to the opposite one, which must be periodic too.
    pub fn periodic() -> Self {
        Self { pieces: None }
    }

    /// At each point, the first of `pieces` that applies there.
    pub fn piecewise(pieces: impl IntoIterator<Item = Piece>) -> Self {
        Self { pieces: Some(pieces.into_iter().collect()) }
    }
}

impl From<Condition> for Boundary {
    fn from(condition: Condition) -> Self {
        Self::piecewise([condition.into()])
    }
}
