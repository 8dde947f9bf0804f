//! Why an iteration cannot start.

use zolotarev_core::region::Ellipse;
use zolotarev_core::{Axis, Complex64, Scalar};

/// An input that a method cannot take, or an assumption of the method that fails.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A vector or matrix is faulty.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// The factorisation of an inner matrix failed.
    #[error(transparent)]
    Direct(#[from] zolotarev_direct::Error),
    /// A step was set up for another operator.
    #[error("the step was set up for {step} unknowns, but the operator has {operator}")]
    #[non_exhaustive]
    Order {
        /// The step's order.
        step: usize,
        /// The operator's order.
        operator: usize,
    },
    /// A relative threshold of an incomplete factorisation is out of range.
    #[error("the {what} is {value:?}; it is relative, so give at least {least:e} and less than 1")]
    #[non_exhaustive]
    Threshold {
        /// Which threshold.
        what: &'static str,
        /// Its value.
        value: f64,
        /// The least value allowed.
        least: f64,
    },
    /// A pivot of an incomplete factorisation is lost in rounding.
    #[error(
        "the incomplete factorisation meets a zero pivot in row {row} ({relative_size:.1e} of the \
         row's norm); allow more fill, use a direct solver, or in Rust set a pivot floor"
    )]
    #[non_exhaustive]
    ZeroPivot {
        /// The row, from zero.
        row: usize,
        /// The modulus of the pivot over the 2-norm of the matrix's row.
        relative_size: f64,
    },
    /// A row of the matrix is zero.
    #[error("row {row} is zero, so the matrix is singular; give that unknown an equation")]
    #[non_exhaustive]
    ZeroRow {
        /// The row, from zero.
        row: usize,
    },
    /// Incomplete factors leave the range of double precision.
    #[error(
        "the incomplete factors overflow in row {row}; scale the rows alike, raise the pivot \
         floor, or use a direct solver"
    )]
    #[non_exhaustive]
    FactorOverflow {
        /// The row, from zero.
        row: usize,
    },
    /// A matrix has more rows than incomplete factors can index.
    #[error("{order} rows are too many for incomplete factors; use fewer than 2^32")]
    #[non_exhaustive]
    TooManyRows {
        /// The order of the matrix.
        order: usize,
    },
    /// The stripes of block ADI have no lines.
    #[error("the stripe width is 0; give at least 1")]
    ZeroStripeWidth,
    /// The band factors of block ADI would take too much memory.
    #[error(
        "the band factors need {needed} bytes and the limit is {limit}; use thinner blocks, fewer \
         distinct shifts or pencils in place of slabs, or raise the limit"
    )]
    #[non_exhaustive]
    BandMemory {
        /// The bytes that the factors would take.
        needed: usize,
        /// The bytes allowed.
        limit: usize,
    },
    /// A pivot of a shifted block is lost in rounding, or overflows.
    #[error(
        "with the shift {shift}, a block has no usable pivot in row {row}; give a larger shift, \
         of the same sign as the diagonal"
    )]
    #[non_exhaustive]
    BlockPivot {
        /// The row of the matrix, from zero.
        row: usize,
        /// The shift.
        shift: zolotarev_core::Complex64,
    },
    /// A cycle of shifts is empty.
    #[error("no shifts were given; ADI needs at least one")]
    NoShifts,
    /// A complex shift is not followed by its conjugate.
    #[error(
        "shift {index} is complex and the next is not its conjugate; \
         for real arithmetic list each conjugate right after its partner"
    )]
    #[non_exhaustive]
    UnpairedShift {
        /// The position in the cycle, from zero.
        index: usize,
    },
    /// A method does not apply to this kind of grid.
    #[error("{method} needs {needs}; {remedy}")]
    #[non_exhaustive]
    Grid {
        /// The method.
        method: &'static str,
        /// The grids it works on.
        needs: &'static str,
        /// What to use otherwise.
        remedy: &'static str,
    },
    /// A relaxation factor or a weight is out of range.
    #[error("the {name} is {}; it must be {needs}", shortest(*value))]
    #[non_exhaustive]
    Parameter {
        /// Which parameter.
        name: &'static str,
        /// Its value.
        value: Complex64,
        /// Its range.
        needs: &'static str,
    },
    /// No recurrence converges on an ellipse.
    #[error(
        "the ellipse about {} with the semi-axes {:?} and {:?} {fault}",
        shortest(ellipse.centre()), ellipse.real_semi_axis(), ellipse.imaginary_semi_axis()
    )]
    #[non_exhaustive]
    Ellipse {
        /// The ellipse.
        ellipse: Ellipse,
        /// What is wrong with it, and the remedy.
        fault: &'static str,
    },
    /// A point method would divide by zero.
    #[error(
        "row {row} has a zero on the diagonal, by which relaxation divides; reorder the \
         equations, or use a Krylov or direct method"
    )]
    #[non_exhaustive]
    ZeroDiagonal {
        /// The row, from zero.
        row: usize,
    },
    /// A line cannot be solved without pivoting.
    #[error(
        "the {axis}-line through node {node:?} meets a zero pivot; relax along another axis, or \
         use a Krylov or direct method"
    )]
    #[non_exhaustive]
    SingularLine {
        /// The direction of the line.
        axis: Axis,
        /// A node `[i, j, k]` on it.
        node: [usize; 3],
    },
    /// Red and black do not separate the blocks.
    #[error(
        "the matrix is not two-cyclic: entry ({row}, {column}) couples two blocks of one colour; \
         use SOR in natural order"
    )]
    #[non_exhaustive]
    NotTwoCyclic {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// The Hermitian part is indefinite or singular.
    #[error(
        "the Hermitian part of the matrix is not definite{}, as this splitting needs; use a \
         Krylov or direct method",
        row.map_or(String::new(), |row| format!(" (see the diagonal in row {row})"))
    )]
    #[non_exhaustive]
    NotDefinite {
        /// A row whose diagonal is zero or differs in sign from the first, if there is one.
        row: Option<usize>,
    },
}

impl Error {
    /// Passes `value` on if it is finite and `is_valid`.
    pub(crate) fn check_parameter<T: Scalar>(
        name: &'static str,
        value: T,
        is_valid: bool,
        needs: &'static str,
    ) -> Result<T, Self> {
        match is_valid && value.is_finite() {
            true => Ok(value),
            false => Err(Self::Parameter { name, value: value.into(), needs }),
        }
    }
}

/// Writes a number without an imaginary part that is zero.
fn shortest(z: Complex64) -> String {
    if z.im == 0.0 { format!("{:?}", z.re) } else { z.to_string() }
}
