//! The three numbers on which the splittings of Niethammer and Varga (1989) depend.
//!
//! They write `A = I - F - G` with `F` Hermitian and `G` skew-Hermitian. The paper scales by the
//! diagonal from the left, which can make a definite Hermitian part indefinite. Here the matrix is
//! `S A S` with `S = diag(Re aᵢᵢ)^(-1/2)`, which cannot.

use serde::Serialize;
use zolotarev_core::region::Rectangle;
use zolotarev_core::{Matrix, Scalar, SparseMatrix};

use crate::field::Field;
use crate::matrix::{Parts, entries};
use crate::search::Goal;
use crate::{Enclosure, Error, Estimate, Lanczos};

/// The extremes of `F` and `G`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Extremes {
    /// The least eigenvalue of `F`, at most 0.
    pub alpha: f64,
    /// The greatest eigenvalue of `F`, at least 0. It is below 1 if the Hermitian part of `A` is
    /// positive definite, as both splittings require.
    pub beta: f64,
    /// The spectral radius of `G`.
    pub gamma: f64,
}

/// Outer bounds on all three. The accuracy is that of `1 - α`, `1 - β` and `γ`.
pub fn enclose<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    accuracy: f64,
) -> Result<Enclosure<Extremes>, Error> {
    let rectangle = Parts::rounded(&scaled(matrix)?)?.rectangle(Goal::relative(accuracy)?)?;
    Ok(Enclosure(Extremes::of(rectangle)))
}

/// Estimates of all three from within, with no factorisation.
pub fn estimate<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    lanczos: &Lanczos,
) -> Result<Estimate<Extremes>, Error> {
    Ok(Estimate(Extremes::of(*lanczos.bendixson(&scaled(matrix)?)?)))
}

impl Extremes {
    fn of(bendixson: Rectangle) -> Self {
        Self {
            alpha: (1.0 - bendixson.real().upper()).next_down().min(0.0),
            beta: (1.0 - bendixson.real().lower()).next_up().max(0.0),
            gamma: bendixson.imaginary().magnitude(),
        }
    }
}

fn scaled<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<SparseMatrix<T>, Error> {
    let matrix = entries(matrix)?;
    let root = |(row, entry): (usize, T)| match entry.re() > 0.0 {
        true => Ok(entry.re().sqrt()),
        false => Err(Error::Diagonal { row, value: entry.into(), needed: "a positive real part" }),
    };
    let roots = matrix.main_diagonal().into_iter().enumerate().map(root);
    let roots = roots.collect::<Result<Vec<_>, _>>()?;
    Ok(matrix.map(|row, column, value| value / (roots[row] * roots[column])))
}
