//! Finds the grid in a sparse matrix whose unknowns are numbered with x running fastest.
//!
//! The distances of the entries from the diagonal suggest a few grids. A sample of the rows picks
//! the simplest that fits, and copying the entries into a stencil confirms it on all of them. Rows
//! that it has no place for join the sample, so a periodic seam or a small patch of fluid in a
//! solid is found even where the sample first missed it.

use std::collections::BTreeSet;

use super::{Pattern, Stencil};
use crate::{Axis, Operator, Scalar, Shape, SparseMatrix};

/// A periodic 27-point stencil has entries at 62 distances from the diagonal.
const MAX_DISTANCES: usize = 62;

/// Each failure reveals an axis, a seam or the diagonal neighbours, and there are no more of those.
const MAX_ATTEMPTS: usize = 8;

pub(super) fn detect<T: Scalar>(matrix: &SparseMatrix<T>) -> Option<Stencil<T>> {
    let _span = tracing::debug_span!("find_grid").entered();
    let order = matrix.order();
    // Both ends, where a periodic axis shows, and rows all over at a prime stride.
    let stride = if order > 1 << 14 { 499 } else { 1 };
    let ends = (0..order.min(4)).chain(order.saturating_sub(4)..order);
    let mut rows: Vec<usize> = ends.chain((0..order).step_by(stride)).collect();
    let (mut sample, mut distances) = (Vec::new(), BTreeSet::new());
    for _ in 0..MAX_ATTEMPTS {
        for row in rows {
            let (columns, values) = matrix.row(row);
            for (&column, &value) in columns.iter().zip(values) {
                if column != row && value != T::ZERO {
                    sample.push((row, column));
                    distances.insert(row.abs_diff(column));
                }
                if distances.len() > MAX_DISTANCES {
                    return None;
                }
            }
        }
        let grids = candidates(order, &distances);
        let fits = grids.iter().filter_map(|extents| fit(extents, &sample));
        let (shape, pattern) = fits.min_by_key(|&(shape, pattern)| {
            let rings = shape.axes().iter().filter(|&&axis| shape.is_periodic(axis)).count();
            (rings, pattern.offsets(shape).len())
        })?;
        let mut stencil = Stencil::zero(shape, pattern);
        rows = stencil.copy_sparse(matrix);
        if rows.is_empty() {
            return Some(stencil);
        }
    }
    None
}

/// The extents of the grids on which neighbours lie at some of these distances.
fn candidates(order: usize, distances: &BTreeSet<usize>) -> Vec<Vec<usize>> {
    let near = distances.iter().flat_map(|&distance| [distance - 1, distance, distance + 1]);
    let strides: BTreeSet<usize> = near
        .filter(|&stride| 1 < stride && stride < order && order.is_multiple_of(stride))
        .collect();
    let mut grids = vec![vec![order]];
    for &nx in &strides {
        grids.push(vec![nx, order / nx]);
        let layers = strides.iter().filter(|&&layer| layer > nx && layer.is_multiple_of(nx));
        grids.extend(layers.map(|layer| vec![nx, layer / nx, order / layer]));
    }
    grids
}

/// The periodic axes and the pattern with which every sampled entry couples two neighbours.
fn fit(extents: &[usize], sample: &[(usize, usize)]) -> Option<(Shape, Pattern)> {
    let (mut shape, mut pattern) = (Shape::new(extents).ok()?, Pattern::Star);
    let (mut axial, mut closes) = ([0; 3], [false; 3]);
    for &(row, column) in sample {
        let (from, to) = (shape.node(row), shape.node(column));
        let (mut moves, mut along) = (0, 0);
        for &axis in shape.axes() {
            match from[axis.index()].abs_diff(to[axis.index()]) {
                0 => continue,
                1 => {}
                far if far + 1 == shape.extent(axis) => shape = shape.with_periodic(axis),
                _ => return None,
            }
            (moves, along) = (moves + 1, axis.index());
        }
        if moves > 1 {
            pattern = Pattern::Box;
        } else {
            axial[along] += 1;
            closes[along] |= from[along].abs_diff(to[along]) > 1;
        }
    }
    // A line folded into short rows, or rings, has room for some entries that reach across them,
    // but its neighbours then lie in the corners, and hardly any along the next axis.
    let is_folded = |a: usize| extents[a - 1] <= 8 && 3 * axial[a] < axial[a - 1];
    // Lines of twice the length, as in an L-shaped domain, would be rings that never close.
    let is_helix = |axis: &Axis| shape.is_periodic(*axis) && !closes[axis.index()];
    let is_false = (1..extents.len()).any(is_folded) || shape.axes().iter().any(is_helix);
    (pattern == Pattern::Star || !is_false).then_some((shape, pattern))
}
