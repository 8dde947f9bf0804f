//! Compression of a factor `Z`, and its true residual, both without a matrix of full order.

use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;
use zolotarev_core::{Adjoint, Operator, Scalar, SparseMatrix};
use zolotarev_direct::dense;
use zolotarev_kernels::internal::{copied, filled, threads};
use zolotarev_kernels::vector;

use crate::shifted::Pencil;
use crate::{Error, block, ritz};

/// `‖W W*‖₂`.
pub(super) fn outer_norm<T: Scalar>(w: &Array2<T>) -> Result<f64, Error> {
    let gram = block::gram(w.view());
    if !gram.iter().all(|entry| entry.is_finite()) {
        return Ok(f64::INFINITY);
    }
    Ok(dense::hermitian_eigenvalues(gram.view())?.into_iter().fold(0.0, f64::max))
}

/// A factor of `Z Z*` with no more columns than rows.
pub(super) fn folded<T: Scalar>(z: ArrayView2<'_, T>) -> Result<Array2<T>, Error> {
    Ok(block::join(&[dense::qr(z.t())?.r.t()]))
}

/// `z` with fewer columns, at a change in the residual of at most `slack`; without one, a copy.
///
/// The eigenvectors of `Z* Z` rotate the columns, which leaves `Z Z*` as it is however inaccurate
/// they are. Dropping a column `y` then changes the residual by at most `2 ‖A y‖ ‖E y‖`.
pub(super) fn compressed<T: Scalar>(
    pencil: &Pencil<T>,
    z: ArrayView2<'_, T>,
    slack: Option<f64>,
) -> Result<Array2<T>, Error> {
    let _span = tracing::debug_span!("compress", columns = z.ncols()).entered();
    let order = z.nrows();
    let Some(slack) = slack.filter(|_| z.ncols() > 1) else {
        return Ok(if z.is_empty() { block::zeros(order, 1) } else { block::join(&[z]) });
    };
    if z.ncols() > order {
        return compressed(pencil, folded(z)?.view(), Some(slack));
    }
    let mut rotation = dense::hermitian_eigen(block::gram(z).view())?.vectors;
    rotation.invert_axis(Axis(1));
    let rotated = block::product(z, rotation.view());
    let effect = |image: &mut Vec<T>, y: &[T]| {
        let mut length = |matrix: &dyn Operator<T>| {
            matrix.apply(y, image);
            block::norm(image)
        };
        2.0 * length(&pencil.a) * pencil.mass.as_ref().map_or_else(|| block::norm(y), |e| length(e))
    };
    let columns = block::entries(&rotated).par_chunks(order).with_min_len(8);
    let effects: Vec<_> =
        threads::fork_safe(|| columns.map_init(|| filled(T::ZERO, order), effect).collect());
    let rank = block::needed(&effects, slack);
    let (mut entries, _) = rotated.into_raw_vec_and_offset();
    entries.truncate(order * rank);
    entries.shrink_to_fit();
    Ok(block::from_columns(order, entries))
}

/// `‖A Z Z* E* + E Z Z* A* + B B*‖₂ / size`, from products of that matrix with vectors.
pub(super) fn residual<T: Scalar>(
    pencil: &Pencil<T>,
    z: &Array2<T>,
    b: &Array2<T>,
    size: f64,
) -> Result<f64, Error> {
    let _span = tracing::debug_span!("true_residual", columns = z.ncols()).entered();
    if size == 0.0 {
        return Ok(0.0);
    }
    let order = pencil.order();
    let outer = |block: &Array2<T>, x: &[T]| {
        let columns: Vec<_> = block::columns(block).collect();
        let (mut weights, mut y) = (vec![T::ZERO; columns.len()], filled(T::ZERO, order));
        vector::dots(&columns, x, &mut weights);
        vector::combine(&weights, &columns, T::ZERO, &mut y);
        y
    };
    // `left Z Z* right* x`, where a missing matrix is the identity.
    let term = |[left, right]: [Option<&SparseMatrix<T>>; 2], x: &[T]| {
        let mut y = copied(x);
        right.inspect(|right| right.apply_adjoint(x, &mut y));
        let mut middle = outer(z, &y);
        if let Some(left) = left {
            left.apply(&middle, &mut y);
            middle = y;
        }
        middle
    };
    let (a, mass) = (Some(&pencil.a), pencil.mass.as_ref());
    let norm = ritz::hermitian_norm(order, |x| {
        let (mut sum, mirror) = threads::join(|| term([a, mass], x), || term([mass, a], x));
        vector::combine(&[T::ONE; 2], &[&mirror, &outer(b, x)], T::ONE, &mut sum);
        sum
    });
    Ok(norm? / size)
}
