//! Faults in matrices, vectors, regions, stopping rules and names.

use crate::internal::advice_on_name;

/// A matrix, vector, region, stopping rule or name that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector has the wrong length.
    #[error("the {what} has {found} entries, but {expected} are needed")]
    Length {
        /// Which vector.
        what: &'static str,
        /// The length it must have.
        expected: usize,
        /// The length it has.
        found: usize,
    },
    /// An entry is infinite or NaN.
    #[error("the {what} is not finite at index {index:?}; replace that entry by a number")]
    NotFinite {
        /// Which array.
        what: &'static str,
        /// The entry's index, from zero, slowest axis first.
        index: Vec<usize>,
    },
    /// A weight is not a positive number.
    #[error("weight {index} is {value}; weights must be positive and finite")]
    #[non_exhaustive]
    Weight {
        /// The weight's index.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// A grid cannot exist.
    #[error(
        "no grid has the extents {extents:?}; give one to three axes with at least one node each, \
         and no more nodes than memory can address"
    )]
    #[non_exhaustive]
    Extents {
        /// The nodes along each axis, x first.
        extents: Vec<usize>,
    },
    /// An array is not shaped like a stencil.
    #[error(
        "an array of shape {shape:?} is not a stencil; use (3, nx), (5, ny, nx), (9, ny, nx), \
         (7, nz, ny, nx) or (27, nz, ny, nx)"
    )]
    #[non_exhaustive]
    StencilShape {
        /// The array's shape.
        shape: Vec<usize>,
    },
    /// A sparse entry lies outside its matrix.
    #[error("entry ({row}, {column}) lies outside a matrix of order {order}; indices start at 0")]
    #[non_exhaustive]
    OutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The order of the matrix.
        order: usize,
    },
    /// The ends of an interval are out of order or not finite.
    #[error(
        "[{lower:?}, {upper:?}] is not an interval; give two finite numbers, the smaller first"
    )]
    #[non_exhaustive]
    Interval {
        /// The end given first.
        lower: f64,
        /// The end given second.
        upper: f64,
    },
    /// A point of a region is infinite or NaN.
    #[error("the {what} has the coordinate {value}; a region must be finite")]
    #[non_exhaustive]
    Coordinate {
        /// Which point.
        what: &'static str,
        /// The coordinate.
        value: f64,
    },
    /// A radius or semi-axis is negative or not finite.
    #[error("the {what} is {value:?}; it must be finite and not negative")]
    #[non_exhaustive]
    Radius {
        /// Which length.
        what: &'static str,
        /// Its value.
        value: f64,
    },
    /// A region was built from nothing.
    #[error("the region is empty; give at least one point or member")]
    EmptyRegion,
    /// The row starts of a sparse matrix do not divide its entries into rows.
    #[error("the row starts must ascend from 0 to {entries}, with one more than there are rows")]
    #[non_exhaustive]
    RowStarts {
        /// The number of entries.
        entries: usize,
    },
    /// A tolerance is out of range.
    #[error("the tolerance is {0}; give a relative residual above 0 and below 1, such as 1e-8")]
    Tolerance(f64),
    /// A method or a like choice has no such name.
    #[error("there is no {what} `{name}`; {}", advice_on_name(name, names))]
    UnknownName {
        /// What was to be chosen.
        what: &'static str,
        /// The name that was given.
        name: String,
        /// The names that there are.
        names: &'static [&'static str],
    },
}
