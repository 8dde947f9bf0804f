//! The diagonal similarity that evens out the two couplings between any two unknowns.
//!
//! `W⁻¹ A W` with `W = diag(exp φ)` has `|aᵢⱼ| = |aⱼᵢ|` if `φⱼ - φᵢ = ½ ln |aⱼᵢ/aᵢⱼ|`. Where those
//! slopes add up to zero around every loop, a walk through the graph finds `φ`. Where they do not,
//! as in a vortex, they are fitted by least squares, which costs a Cholesky factorisation.

use std::collections::VecDeque;

use zolotarev_core::{Operator, Scalar, SparseMatrix};
use zolotarev_direct::sparse::cholesky;
use zolotarev_kernels::internal::{collected, filled, push, reserve};

use crate::Error;
use crate::measures::frobenius;
use crate::pivots::modulus;
use crate::tridiagonal::balancing_slope;

/// `W⁻¹ A W`, given the logarithms of `W`.
pub(crate) fn similar<T: Scalar>(matrix: &SparseMatrix<T>, logarithms: &[f64]) -> SparseMatrix<T> {
    matrix.map(|row, column, value| match value == T::ZERO {
        true => value,
        false => value * (logarithms[column] - logarithms[row]).exp(),
    })
}

/// The matrix after the balancing similarity.
pub(crate) fn balanced<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<SparseMatrix<T>, Error> {
    Ok(similar(matrix, &balancing(matrix)?))
}

/// The logarithms `φ`; zeros if a fit would take the matrix farther from normal.
pub(crate) fn balancing<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Vec<f64>, Error> {
    let sizes = matrix.map(|row, column, value| if row == column { 0.0 } else { modulus(value) });
    let strengths = sizes.hermitian_part();
    let slopes = strengths.map(|i, j, _| balancing_slope(sizes.get(i, j), sizes.get(j, i)));
    let (walked, roots) = walk(&strengths, &slopes);
    let links = || strengths.entries().zip(slopes.values()).filter(|link| link.0.2 > 0.0);
    if links().all(|((i, j, _), slope)| (walked[j] - walked[i] - slope).abs() <= 1e-9) {
        return Ok(walked);
    }

    // The normal equations are the graph's Laplacian, with one node of each component held at 0.
    let mut laplacian = collected(roots.iter().map(|&root| (root, root, 1.0)));
    let mut fitted = filled(0.0, matrix.order());
    let strongest = strengths.values().iter().copied().fold(0.0, f64::max);
    for ((i, j, strength), slope) in links() {
        let weight = (strength / strongest).max(1e-6);
        reserve(&mut laplacian, 2);
        laplacian.extend([(i, i, weight), (i, j, -weight)]);
        fitted[i] -= weight * slope;
    }
    cholesky(&SparseMatrix::from_triplets(matrix.order(), &laplacian)?)?.solve(&mut fitted)?;
    // The eigenvalues stay, so a smaller norm is a smaller departure from normality.
    let helps = frobenius(&similar(&sizes, &fitted)) < frobenius(&sizes);
    Ok(if helps { fitted } else { filled(0.0, matrix.order()) })
}

/// Adds up the slopes along breadth-first trees. Returns the sums and the roots.
fn walk(strengths: &SparseMatrix<f64>, slopes: &SparseMatrix<f64>) -> (Vec<f64>, Vec<usize>) {
    let mut heights = filled(None, slopes.order());
    let mut roots = Vec::new();
    for root in 0..slopes.order() {
        if heights[root].is_some() {
            continue;
        }
        push(&mut roots, root);
        heights[root] = Some(0.0);
        let mut queue = VecDeque::from([(root, 0.0)]);
        while let Some((node, height)) = queue.pop_front() {
            let (neighbours, slopes) = slopes.row(node);
            for ((&next, slope), &strength) in
                neighbours.iter().zip(slopes).zip(strengths.row(node).1)
            {
                if strength > 0.0 && heights[next].is_none() {
                    heights[next] = Some(height + slope);
                    queue.push_back((next, height + slope));
                }
            }
        }
    }
    (collected(heights.into_iter().flatten()), roots)
}
