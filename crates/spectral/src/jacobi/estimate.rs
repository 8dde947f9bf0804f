//! The block-Jacobi spectrum of any matrix, by Krylov methods after the balancing similarity.
//!
//! If `N` is then Hermitian or skew, Lanczos's method finds the extreme Rayleigh quotients. If it
//! is neither, as in a vortex, the region is the hull of Arnoldi's Ritz values.

use zolotarev_core::region::{Rectangle, Region};
use zolotarev_core::{Operator, Preconditioner, Scalar, SingleProcess, SparseMatrix};
use zolotarev_direct::{Error as DirectError, Factorization, sparse};
use zolotarev_kernels::zeros;

use super::region_of;
use crate::lanczos::start_vector;
use crate::matrix::{sifted, similarity};
use crate::measures::shares;
use crate::{Arnoldi, Error, Lanczos};

/// A part with less than this share of the norm is what rounding left in the similarity.
const NEGLIGIBLE: f64 = 1e-7;

const ARNOLDI_STEPS: usize = 60;

/// The region for the blocks of unknowns that have the same `block_of`.
pub(super) fn region<T: Scalar>(
    matrix: &SparseMatrix<T>,
    block_of: &dyn Fn(usize) -> usize,
) -> Result<Region, Error> {
    let _span = tracing::debug_span!("jacobi_estimate", order = matrix.order()).entered();
    let matrix = similarity::balanced(matrix)?;
    let m =
        sifted(&matrix, |i, j, value| if block_of(i) == block_of(j) { value } else { T::ZERO })?;
    let n =
        sifted(&matrix, |i, j, value| if block_of(i) == block_of(j) { T::ZERO } else { -value })?;
    let [is_skew, is_hermitian] = shares(&n).map(|share| share < NEGLIGIBLE);
    if is_hermitian || is_skew {
        match sparse::cholesky(&m.hermitian_part()) {
            Ok(factors) => {
                return region_of(
                    quotients(&n, is_hermitian, factors)?,
                    shares(&m)[1] < NEGLIGIBLE,
                );
            }
            Err(DirectError::NotPositiveDefinite | DirectError::Singular { .. }) => {}
            Err(error) => return Err(error.into()),
        }
    }
    let (mut blocks, mut product) = (sparse::lu(&m)?, zeros(n.order()));
    let apply = &mut |x: &[T], y: &mut [T]| {
        n.apply(x, &mut product);
        blocks.precondition(&product, y);
    };
    let ritz = Arnoldi::new(ARNOLDI_STEPS).run(start_vector(n.order())?, &SingleProcess, apply)?;
    Ok(ritz.hull()?.into())
}

/// The range of `x* N x / x* P x`, given the factors of `P`.
fn quotients<T: Scalar>(
    n: &SparseMatrix<T>,
    is_hermitian: bool,
    mut factors: Factorization<T>,
) -> Result<Rectangle, Error> {
    // The factor of SOR depends on 1 - ν², which is small.
    let lanczos = Lanczos::new().with_max_steps(2000).with_tolerance(1e-5);
    if is_hermitian {
        let ritz = lanczos.run(
            n.order(),
            &SingleProcess,
            &mut |x, y| n.apply(x, y),
            Some(&mut factors),
        )?;
        return Ok(ritz.extremes.into());
    }
    // The eigenvalues of P⁻¹ N* P⁻¹ N are the squared moduli of those of P⁻¹ N.
    let (adjoint, mut inner, mut solved) = (n.adjoint(), factors.clone(), zeros(n.order()));
    let squared = &mut |x: &[T], y: &mut [T]| {
        n.apply(x, y);
        inner.precondition(y, &mut solved);
        adjoint.apply(&solved, y);
    };
    let ritz = lanczos.with_largest_only(true).run(
        n.order(),
        &SingleProcess,
        squared,
        Some(&mut factors),
    )?;
    Ok(Rectangle::symmetric(0.0, 0.0, ritz.extremes.magnitude().sqrt())?)
}
