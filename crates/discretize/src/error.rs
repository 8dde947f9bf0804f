//! Faults in a problem, each tied to the input that caused it.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use crate::{Axis, Convection, Scheme, Side};

/// A problem that cannot be discretised.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A grid has no axis, or too many.
    #[error("the grid has {0} axes; give one, two or three")]
    Dimensions(usize),
    /// An axis has no cell.
    #[error("the {axis} axis has no cell; give at least one cell, that is, two nodes")]
    #[non_exhaustive]
    NoCells {
        /// The axis.
        axis: Axis,
    },
    /// The nodes of an axis are out of order, or not numbers.
    #[error(
        "nodes {index} and {} of the {axis} axis are {before:?} and {after:?}; nodes must be \
         finite and strictly ascending",
        index + 1
    )]
    #[non_exhaustive]
    NotAscending {
        /// The axis.
        axis: Axis,
        /// The index, from zero, of the first of the two nodes.
        index: usize,
        /// That node.
        before: f64,
        /// The next one.
        after: f64,
    },
    /// A clustering strength is out of range.
    #[error(
        "the {axis} axis cannot be clustered with strength {strength:?}; give 0 or more, and \
         little enough to keep the nodes apart, such as 2.5"
    )]
    #[non_exhaustive]
    Clustering {
        /// The axis.
        axis: Axis,
        /// The strength.
        strength: f64,
    },
    /// A grid does not fit in memory.
    #[error("a grid of {cells:?} cells does not fit in memory; use fewer cells")]
    #[non_exhaustive]
    TooLarge {
        /// The cells along each axis, x first.
        cells: Vec<usize>,
    },
    /// Dirichlet conditions fix every node.
    #[error("every node along {axis} has a Dirichlet value, so nothing is unknown; use more cells")]
    #[non_exhaustive]
    NoUnknowns {
        /// An axis with one cell between two Dirichlet sides.
        axis: Axis,
    },
    /// A vector or tensor has the wrong number of components.
    #[error("the {coefficient} has {found} components; give {expected}, one for each axis")]
    #[non_exhaustive]
    Components {
        /// [`Coefficient::Diffusion`] or [`Coefficient::Velocity`].
        coefficient: Coefficient,
        /// The number of axes.
        expected: usize,
        /// The number of components, of rows, or of entries in a row.
        found: usize,
    },
    /// An array fits neither the cells nor the nodes.
    #[error(
        "the {coefficient} is an array of shape {found:?}; give {cells:?} for a value per cell \
         or {nodes:?} for a value per node, with x as the last index"
    )]
    #[non_exhaustive]
    ArrayShape {
        /// Which array.
        coefficient: Coefficient,
        /// Its shape.
        found: Vec<usize>,
        /// The shape of the cells.
        cells: Vec<usize>,
        /// The shape of the nodes.
        nodes: Vec<usize>,
    },
    /// An array that should hold every node does not.
    #[error("the array has shape {found:?}; give {expected:?}, a value for every node")]
    #[non_exhaustive]
    NodeArray {
        /// Its shape.
        found: Vec<usize>,
        /// The shape of the nodes.
        expected: Vec<usize>,
    },
    /// A coefficient is infinite or NaN where it is needed.
    #[error("the {coefficient} is {value} at {position}; it must be a finite number there")]
    #[non_exhaustive]
    NotFinite {
        /// Which coefficient.
        coefficient: Coefficient,
        /// Where.
        position: Position,
        /// Its value.
        value: f64,
    },
    /// A diffusion coefficient is zero or negative where it is needed.
    #[error("the {coefficient} is {value:?} at {position}; it must be positive")]
    #[non_exhaustive]
    NotPositive {
        /// Which coefficient.
        coefficient: Coefficient,
        /// Where.
        position: Position,
        /// Its value.
        value: f64,
    },
    /// A diffusion tensor is not positive definite.
    #[error(
        "the diffusion tensor is not positive definite at {position}, where a minor of its \
         symmetric part is {minor:?} times the product of its diagonal; reduce the other entries"
    )]
    #[non_exhaustive]
    Indefinite {
        /// Where.
        position: Position,
        /// The least leading minor, after scaling to a unit diagonal.
        minor: f64,
    },
    /// Finite differences were asked to handle mixed derivatives.
    #[error("finite differences need a diagonal diffusion tensor; use P1 elements for a full one")]
    TensorNeedsElements,
    /// A treatment of convection belongs to the other scheme.
    #[error(
        "{convection} convection does not go with {scheme}; use central, upwind or exponential \
         with finite differences, and central or SUPG with P1 elements"
    )]
    #[non_exhaustive]
    Convection {
        /// The scheme.
        scheme: Scheme,
        /// The treatment of convection.
        convection: Convection,
    },
    /// A side has no condition.
    #[error("the side {side} has no boundary condition; give it one, or give a default")]
    MissingBoundary {
        /// The side.
        side: Side,
    },
    /// A condition is given on a side that the grid does not have.
    #[error("the grid has no {} axis, so no side {side}; remove its condition", side.axis())]
    #[non_exhaustive]
    NoSuchSide {
        /// The side.
        side: Side,
    },
    /// Only one side of an axis is periodic.
    #[error("{side} is periodic but {} is not; make both periodic, or neither", side.opposite())]
    #[non_exhaustive]
    HalfPeriodic {
        /// The periodic side.
        side: Side,
    },
    /// No piece of a side's condition applies at some point.
    #[error("no condition on {side} applies at {position}; end with a piece that always applies")]
    #[non_exhaustive]
    Uncovered {
        /// The side.
        side: Side,
        /// The point.
        position: Position,
    },
    /// A vector has the wrong length, or an entry of the system overflowed.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
}

/// One of the fields that make up a problem. Pieces of a boundary are counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Coefficient {
    /// `D`, as a scalar or as a whole.
    Diffusion,
    /// `D` along one axis.
    AxisDiffusion(Axis),
    /// The entry of the tensor `D` in a row and a column.
    DiffusionEntry(Axis, Axis),
    /// `v` as a whole.
    Velocity,
    /// A component of `v`.
    AxisVelocity(Axis),
    /// `c`.
    Reaction,
    /// `f`.
    Source,
    /// The test of where a piece of a boundary applies.
    Region {
        /// The side.
        side: Side,
        /// The piece.
        piece: usize,
    },
    /// The factor `a` of a Robin condition.
    Robin {
        /// The side.
        side: Side,
        /// The piece.
        piece: usize,
    },
    /// The right-hand side of a Dirichlet, Neumann or Robin condition.
    BoundaryValue {
        /// The side.
        side: Side,
        /// The piece.
        piece: usize,
    },
    /// The field given to [`max_error`](crate::Discretization::max_error).
    Exact,
    /// The field given to [`sample`](crate::Discretization::sample) or
    /// [`integrate`](crate::Discretization::integrate).
    Argument,
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, side, piece) = match *self {
            Self::Diffusion => return f.write_str("diffusion"),
            Self::AxisDiffusion(axis) => return write!(f, "diffusion along {axis}"),
            Self::DiffusionEntry(row, column) => return write!(f, "{row}{column} diffusion"),
            Self::Velocity => return f.write_str("velocity"),
            Self::AxisVelocity(axis) => return write!(f, "velocity along {axis}"),
            Self::Reaction => return f.write_str("reaction"),
            Self::Source => return f.write_str("source"),
            Self::Exact => return f.write_str("exact solution"),
            Self::Argument => return f.write_str("field"),
            Self::Region { side, piece } => ("region", side, piece),
            Self::Robin { side, piece } => ("Robin factor", side, piece),
            Self::BoundaryValue { side, piece } => ("boundary value", side, piece),
        };
        match piece {
            0 => write!(f, "{what} on {side}"),
            _ => write!(f, "{what} of piece {} on {side}", piece + 1),
        }
    }
}

/// A point of the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub(crate) point: [f64; 3],
    pub(crate) dimensions: usize,
}

impl Position {
    /// One coordinate for each axis of the grid, x first.
    pub fn coordinates(&self) -> &[f64] {
        &self.point[..self.dimensions]
    }
}

/// Writes `x = 0.5, y = 0.25`.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Axis::ALL.iter().zip(self.coordinates());
        let parts: Vec<_> = named.map(|(axis, value)| format!("{axis} = {value:?}")).collect();
        f.pad(&parts.join(", "))
    }
}

/// Keeps the fault that comes first in grid order, in whatever order threads find them.
#[derive(Debug, Default)]
pub(crate) struct Faults(Mutex<Option<(Rank, Error)>>);

/// `[z, y, x]`, and the coefficient to settle ties.
type Rank = ([f64; 3], Coefficient);

impl Faults {
    pub(crate) fn record(&self, coefficient: Coefficient, position: Position, error: Error) {
        let [x, y, z] = position.point;
        let rank = ([z, y, x], coefficient);
        let mut first = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if first.as_ref().is_none_or(|(earliest, _)| rank < *earliest) {
            *first = Some((rank, error));
        }
    }

    /// Records a value that is not finite, or else is not positive.
    pub(crate) fn reject(&self, coefficient: Coefficient, position: Position, value: f64) {
        let error = match value.is_finite() {
            true => Error::NotPositive { coefficient, position, value },
            false => Error::NotFinite { coefficient, position, value },
        };
        self.record(coefficient, position, error);
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let first = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        first.as_ref().map_or(Ok(()), |(_, error)| Err(error.clone()))
    }
}
