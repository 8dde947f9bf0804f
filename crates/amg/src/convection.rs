//! Whether a matrix has convection, and discrete upwinding (Kuzmin and Turek 2002) where that far
//! outweighs diffusion.
//!
//! Central differences then couple positively to the point downstream, and relaxation fails. The
//! hierarchy is built for the matrix with the couplings `aᵢⱼ - dᵢⱼ` and the same row sums, where
//!
//! ```text
//! dᵢⱼ = max(0, min(max(aᵢⱼ, aⱼᵢ), |aᵢⱼ - aⱼᵢ| / 2) - τ max(aᵢᵢ, aⱼⱼ))
//! ```
//!
//! This added diffusion is symmetric, and is zero for a symmetric matrix or an M-matrix.

use crate::Error;
use crate::parallel::{map, pieces};
use crate::real::Real;
use crate::rows::{Draft, LONG, Rows, samples};

/// `τ`: the part of the diagonal up to which the smoother copes with a positive coupling.
const TOLERATED: f64 = 0.15;

/// Couplings that differ from their mirror images by less than this part of the diagonal are symmetric.
const SKEW: f64 = 1e-3;

/// Whether a sample of the rows shows convection. Where it is too rare to be sampled, a Krylov method
/// makes up for the few rows that are smoothed badly.
pub(crate) fn is_convective<F: Real>(a: &Rows<F>) -> bool {
    samples(a.order(), 1024).any(|row| {
        a.row(row).iter().any(|(column, value)| {
            let mirrored =
                if a.row(column).columns.len() > LONG { Some(value) } else { a.find(column, row) };
            (value - mirrored.unwrap_or(F::ZERO)).abs() > F::of(SKEW) * a.diagonal[row]
        })
    })
}

/// `a` with diffusion added where it needs any.
pub(crate) fn upwinded<F: Real>(a: Rows<F>, threshold: f64) -> Result<Rows<F>, Error> {
    let is_needed = |row: usize| {
        let limit = F::of(TOLERATED) * a.diagonal[row];
        a.weak(row)
            .iter()
            .any(|(column, value)| value > limit && diffusion(&a, row, column, value) > F::ZERO)
    };
    if !map(pieces(a.order()), |mut rows| rows.any(is_needed)).contains(&true) {
        return Ok(a);
    }
    Rows::build(a.order(), a.couplings(), threshold, Draft::new, |draft, rows, writer| {
        for row in rows {
            let couplings = draft.room(a.row(row).columns.len());
            for (coupling, (column, value)) in couplings.iter_mut().zip(a.row(row).iter()) {
                *coupling = (column as u32, value - diffusion(&a, row, column, value));
            }
            writer.push(couplings, a.sums[row]);
        }
    })
}

/// `dᵢⱼ` for the coupling `value`. It is zero where there is no coupling back to add it to.
fn diffusion<F: Real>(a: &Rows<F>, i: usize, j: usize, value: F) -> F {
    let tolerated = F::of(TOLERATED) * a.diagonal[i].larger(a.diagonal[j]);
    a.find(j, i).map_or(F::ZERO, |mirrored| {
        let full = value.larger(mirrored).min((value - mirrored).abs() * F::of(0.5));
        (full - tolerated).larger(F::ZERO)
    })
}
