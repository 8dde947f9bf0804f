//! Cheap numbers that describe a matrix: its symmetry, its normality and its convection.
//! None depends on units.

use serde::{Deserialize, Serialize};
use zolotarev_core::{Axis, Matrix, Operator, Scalar, SingleProcess, Space};
use zolotarev_core::{SparseMatrix, Stencil, Tridiagonal};
use zolotarev_kernels::internal::filled;

use crate::Error;
use crate::error::check_axis;
use crate::field::extremes;
use crate::matrix::{entries, similarity};
use crate::pivots::modulus;

/// The skew-Hermitian part's share of the Frobenius norm: 0 if Hermitian, 1 if skew-Hermitian.
pub fn asymmetry<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<f64, Error> {
    Ok(shares(&entries(matrix)?)[1])
}

/// `‖A* A - A A*‖ / ‖A* A‖` in the Frobenius norm: 0 exactly if `A` is normal, and at most `√2`.
///
/// Constant convection fails to commute only at the walls, so this is small on a fine grid even
/// where eigenvalues mislead. [`similarity_digits`] shows that case.
pub fn non_normality<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<f64, Error> {
    let matrix = entries(matrix)?;
    let unit = frobenius(&matrix).max(f64::MIN_POSITIVE);
    let matrix = matrix.map(|_, _, value| value / unit);
    let (adjoint, n) = (matrix.adjoint(), matrix.order());
    let (mut products, mut touched) = (filled([T::ZERO; 2], n), Vec::new());
    let (mut commutator, mut gram) = (0.0, 0.0);
    for row in 0..n {
        for (side, [left, right]) in [[&adjoint, &matrix], [&matrix, &adjoint]].iter().enumerate() {
            left.for_each_in_row(row, &mut |middle, a| {
                let (columns, values) = right.row(middle);
                columns
                    .iter()
                    .zip(values)
                    .for_each(|(&column, &b)| products[column][side] += a * b);
                touched.extend_from_slice(columns);
            });
        }
        for column in touched.drain(..) {
            let [one, other] = std::mem::take(&mut products[column]);
            commutator += (one - other).abs_squared();
            gram += one.abs_squared();
        }
    }
    Ok(if gram > 0.0 { (commutator / gram).sqrt() } else { 0.0 })
}

/// The decimal logarithm of the condition of the similarity of
/// [`matrix::starke`](crate::matrix::starke).
///
/// An iteration's error may grow by about so many digits before its eigenvalues take over. Beyond
/// 16, rounding may keep them from ever doing so.
pub fn similarity_digits<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<f64, Error> {
    let [least, most] = extremes(&similarity::balancing(&entries(matrix)?)?);
    Ok((most - least) / std::f64::consts::LN_10)
}

/// The grid Reynolds numbers `|v| h / 2D` of the links along one axis.
///
/// A link with the couplings `a` and `b` has `|a - conj(b)| / |a + conj(b)|`, so varying diffusion
/// does not count as convection. Upwinding counts as diffusion, which keeps the number below 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reynolds {
    /// The largest; infinite if some link has convection alone.
    #[serde(deserialize_with = "zolotarev_core::internal::unbounded")]
    pub largest: f64,
    /// The convection of all links over the diffusion of all links.
    #[serde(deserialize_with = "zolotarev_core::internal::unbounded")]
    pub overall: f64,
    /// The share of the links above 1, where central differences make eigenvalues complex.
    pub share_above_one: f64,
}

impl Reynolds {
    /// Those of a stencil along `axis`.
    pub fn of_stencil<T: Scalar>(stencil: &Stencil<T>, axis: Axis) -> Result<Self, Error> {
        let shape = stencil.shape();
        check_axis(shape, axis)?;
        Ok(Self::of_bands(stencil.couplings(axis), shape.stride(axis), shape.extent(axis)))
    }

    /// Those of one line, such as a factor of a separable operator.
    pub fn of_line<T: Scalar>(line: &Tridiagonal<T>) -> Self {
        Self::of_bands([line.lower(), line.upper()], 1, line.order())
    }

    fn of_bands<T: Scalar>([lower, upper]: [&[T]; 2], stride: usize, extent: usize) -> Self {
        let (mut largest, mut sums, mut links, mut above) = (0.0f64, [0.0; 2], 0usize, 0usize);
        for (lower, upper) in lower.chunks(stride * extent).zip(upper.chunks(stride * extent)) {
            for (&a, &b) in upper.iter().zip(lower[stride..].iter().chain(&lower[..stride])) {
                let [convection, diffusion] = [a - b.conj(), a + b.conj()].map(modulus);
                if convection > largest * diffusion || diffusion == 0.0 && convection > 0.0 {
                    largest = convection / diffusion;
                }
                sums = [sums[0] + convection, sums[1] + diffusion];
                links += usize::from(convection + diffusion > 0.0);
                above += usize::from(convection > diffusion);
            }
        }
        match links {
            0 => Self::default(),
            _ => Self {
                largest,
                overall: sums[0] / sums[1],
                share_above_one: above as f64 / links as f64,
            },
        }
    }
}

pub(crate) fn frobenius<T: Scalar>(matrix: &SparseMatrix<T>) -> f64 {
    (&SingleProcess as &dyn Space).norm(matrix.values())
}

/// The shares of the Hermitian and of the skew-Hermitian part in the Frobenius norm.
pub(crate) fn shares<T: Scalar>(matrix: &SparseMatrix<T>) -> [f64; 2] {
    let whole = frobenius(matrix).max(f64::MIN_POSITIVE);
    [matrix.hermitian_part(), matrix.skew_hermitian_part()].map(|part| frobenius(&part) / whole)
}
