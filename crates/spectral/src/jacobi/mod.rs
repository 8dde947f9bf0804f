//! The spectrum of the Jacobi matrix `B = M⁻¹ N`, where `A = M - N` and `M` is the diagonal or the
//! lines along one axis. The factors of SOR, MSOR and the two-step method come from it.
//!
//! After Starke's similarity, an eigenvalue is `ν / (1 + i t)`. Here `ν` is a Rayleigh quotient of
//! `N` over the Hermitian part of `M`, and `t` comes from the skew part of `M`. So the region is:
//!
//! | | `ν` real | `ν` imaginary | neither |
//! |---|---|---|---|
//! | `t = 0` | `Interval` | `Rectangle` of no width | `Rectangle` |
//! | `t ≠ 0` | real `BowTie` | imaginary `BowTie` | `Disc`, or an estimated `Polygon` |
//!
//! An estimate is a `Polygon` too if the Hermitian part of `M` is not definite.

mod estimate;
mod model;
mod separable;

use zolotarev_core::region::{BowTie, Disc, Interval, Orientation, Rectangle, Region};
use zolotarev_core::{Axis, Matrix, Scalar, Separable, SparseMatrix, Stencil};
use zolotarev_kernels::internal::collected;

pub use self::model::{ConvectionDiffusion, Direction};
use crate::error::check_axis;
use crate::field::Field;
use crate::matrix::{Parts, entries, sifted, similarity};
use crate::search::Goal;
use crate::{Enclosure, Error, Estimate};

/// Line Jacobi on a separable operator, with the lines along `axis`. The ends are sharp to 1e-10.
pub fn separable_lines<T: Scalar>(
    operator: &Separable<T>,
    axis: Axis,
) -> Result<Enclosure<Region>, Error> {
    check_axis(operator.shape(), axis)?;
    separable::region(operator, Some(axis)).map(Enclosure)
}

/// Point Jacobi on a separable operator. The ends are sharp to 1e-10.
pub fn separable_points<T: Scalar>(operator: &Separable<T>) -> Result<Enclosure<Region>, Error> {
    separable::region(operator, None).map(Enclosure)
}

/// Line Jacobi on any stencil, with the lines along `axis`.
///
/// A stencil that is separable to rounding gets the region of [`separable_lines`]. Any other takes
/// up to some thousand products and line solves.
pub fn lines<T: Scalar>(stencil: &Stencil<T>, axis: Axis) -> Result<Estimate<Region>, Error> {
    let shape = stencil.shape();
    check_axis(shape, axis)?;
    let exact =
        Separable::detect(stencil, 1e-13).map(|found| separable::region(&found, Some(axis)));
    if let Some(Ok(region)) = exact {
        return Ok(Estimate(region));
    }
    let (stride, extent) = (shape.stride(axis), shape.extent(axis));
    let first_of_line = |node: usize| node - node / stride % extent * stride;
    estimate::region(&with_unit_diagonal(stencil)?, &first_of_line).map(Estimate)
}

/// Point Jacobi on any matrix, from up to some thousand products.
pub fn points<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<Estimate<Region>, Error> {
    estimate::region(&with_unit_diagonal(matrix)?, &|node| node).map(Estimate)
}

/// Point Jacobi on any matrix, with proof: [`matrix::starke`](crate::matrix::starke) of `B`.
pub fn points_rectangle<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Rectangle>, Error> {
    let off_diagonal = |row, column, value: T| if row == column { T::ZERO } else { -value };
    let jacobi = sifted(&with_unit_diagonal(matrix)?, off_diagonal)?;
    let parts = Parts::similar(&jacobi, &similarity::balancing(&jacobi)?)?;
    Ok(Enclosure(parts.rectangle(Goal::relative(accuracy)?)?))
}

/// `D⁻¹ A`, which has the same Jacobi matrices.
fn with_unit_diagonal<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<SparseMatrix<T>, Error> {
    let matrix = entries(matrix)?;
    let diagonal = matrix.main_diagonal();
    if let Some(row) = diagonal.iter().position(|&entry| entry == T::ZERO) {
        return Err(Error::Diagonal { row, value: T::ZERO.into(), needed: "a value other than 0" });
    }
    // Complex division squares the modulus, which may overflow.
    let polar = collected(diagonal.iter().map(|d| (d.conj() / d.abs(), d.abs())));
    sifted(&matrix, |row, column, value| match row == column {
        true => T::ONE,
        false => value * polar[row].0 / polar[row].1,
    })
}

/// The values of `ν / (1 + i t)` for `ν` in `quotients`, and for `t = 0` or for every real `t`.
fn region_of(quotients: Rectangle, has_hermitian_blocks: bool) -> Result<Region, Error> {
    let (x, y) = (quotients.real(), quotients.imaginary());
    let bow_tie = |orientation, side: Interval| {
        BowTie::from_centres(orientation, [side.lower() / 2.0, side.upper() / 2.0])
    };
    Ok(match (has_hermitian_blocks, x.magnitude() == 0.0, y.magnitude() == 0.0) {
        (true, _, true) => x.into(),
        (true, _, false) => quotients.into(),
        (false, _, true) => bow_tie(Orientation::Real, x)?.into(),
        (false, true, false) => bow_tie(Orientation::Imaginary, y)?.into(),
        (false, false, false) => Disc::new(0.0, quotients.magnitude().next_up())?.into(),
    })
}
