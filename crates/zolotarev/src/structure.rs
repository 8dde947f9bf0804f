//! Finds the grid in a sparse matrix whose unknowns are numbered with x running fastest.
//!
//! The distances of the entries from the diagonal suggest a few grids. A sample of the rows picks
//! the simplest that fits, and copying the entries into a stencil confirms it on all of them.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};

use zolotarev_core::{Axis, Operator, Pattern, Scalar, Shape, SparseMatrix, Stencil, StencilRows};

/// A periodic 27-point stencil has entries at 62 distances from the diagonal.
const MAX_DISTANCES: usize = 62;

/// The stencil with exactly the entries of `matrix`, if there is one.
pub(crate) fn find_grid<T: Scalar>(matrix: &SparseMatrix<T>) -> Option<Stencil<T>> {
    let _span = tracing::debug_span!("find_grid").entered();
    let order = matrix.order();
    // Both ends, where a periodic axis shows, and rows all over at a prime stride.
    let stride = if order > 1 << 14 { 499 } else { 1 };
    let rows =
        (0..order.min(4)).chain((0..order).step_by(stride)).chain(order.saturating_sub(4)..order);
    let sample: Vec<(usize, usize)> =
        rows.flat_map(|row| couplings(matrix, row).map(move |(column, _)| (row, column))).collect();
    let distances: BTreeSet<usize> =
        sample.iter().map(|&(row, column)| row.abs_diff(column)).filter(|&d| d > 0).collect();
    if distances.len() > MAX_DISTANCES {
        return None;
    }

    let mut fits: Vec<_> =
        candidates(order, &distances).iter().filter_map(|extents| fit(extents, &sample)).collect();
    fits.sort_by_key(|&(shape, pattern)| {
        (
            shape.axes().iter().filter(|&&axis| shape.is_periodic(axis)).count(),
            pattern.offsets(shape).len(),
        )
    });
    fits.into_iter().take(3).find_map(|(shape, pattern)| {
        let rows = OnGrid { matrix, shape, pattern, has_strays: AtomicBool::new(false) };
        Stencil::from_rows(&rows).ok().filter(|_| !rows.has_strays.into_inner())
    })
}

/// The entries of a row that are not zero, as `(column, value)`.
fn couplings<T: Scalar>(matrix: &SparseMatrix<T>, row: usize) -> impl Iterator<Item = (usize, T)> {
    let (columns, values) = matrix.row(row);
    columns.iter().copied().zip(values.iter().copied()).filter(|entry| entry.1 != T::ZERO)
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
    for &(row, column) in sample {
        let (from, to) = (shape.node(row), shape.node(column));
        let mut moves = 0;
        for &axis in shape.axes() {
            match from[axis.index()].abs_diff(to[axis.index()]) {
                0 => continue,
                1 => {}
                far if far + 1 == shape.extent(axis) => shape = shape.with_periodic(axis),
                _ => return None,
            }
            moves += 1;
        }
        if moves > 1 {
            pattern = Pattern::Box;
        }
    }
    Some((shape, pattern))
}

/// A sparse matrix read as a stencil.
struct OnGrid<'a, T> {
    matrix: &'a SparseMatrix<T>,
    shape: Shape,
    pattern: Pattern,
    /// Whether an entry has turned up that the stencil has no place for.
    has_strays: AtomicBool,
}

impl<T: Scalar> StencilRows<T> for OnGrid<'_, T> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn pattern(&self) -> Pattern {
        self.pattern
    }

    fn row<'a>(&'a self, line: usize, scratch: &'a mut [T]) -> Vec<&'a [T]> {
        let (shape, offsets) = (self.shape, self.pattern.offsets(self.shape));
        let nx = shape.extent(Axis::X);
        let [_, j, k] = shape.node(line * nx);
        let planes = &mut scratch[..offsets.len() * nx];
        planes.fill(T::ZERO);
        // Each plane's column less the row, which changes only at the ends of the line.
        let mut reach: Vec<Option<usize>> = Vec::new();
        for i in 0..nx {
            let row = line * nx + i;
            if i <= 1 || i + 1 == nx {
                let neighbours = offsets.iter().map(|&offset| shape.neighbour([i, j, k], offset));
                reach = neighbours
                    .map(|node| node.map(|node| shape.index(node).wrapping_sub(row)))
                    .collect();
            }
            for (column, value) in couplings(self.matrix, row) {
                match reach.iter().position(|&reach| reach == Some(column.wrapping_sub(row))) {
                    Some(plane) => planes[plane * nx + i] = value,
                    None => self.has_strays.store(true, Ordering::Relaxed),
                }
            }
        }
        planes.chunks_exact(nx).collect()
    }
}
