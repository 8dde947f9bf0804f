//! Whether a matrix is Hermitian to rounding, in each storage.

use rayon::prelude::*;
use zolotarev_core::{Axis, Scalar, Separable, SparseMatrix, Stencil};

/// The skew part that assembly may leave, relative to the diagonal.
const ROUNDING: f64 = 1e-13;

/// Whether `entry` is the conjugate of `opposite`, in rows with the diagonal entries `diagonals`.
fn mirrors<T: Scalar>(entry: T, opposite: T, diagonals: impl FnOnce() -> [T; 2]) -> bool {
    entry == opposite.conj() || {
        let [own, other] = diagonals().map(Scalar::abs);
        (entry - opposite.conj()).abs() <= ROUNDING * (entry.abs() + own.min(other))
    }
}

pub(crate) fn holds_for_separable<T: Scalar>(operator: &Separable<T>) -> bool {
    operator.shape().axes().iter().all(|&axis| {
        let line = operator.factor(axis);
        let (lower, diagonal, upper) = (line.lower(), line.diagonal(), line.upper());
        (0..diagonal.len()).zip((1..diagonal.len()).chain([0])).all(|(i, next)| {
            let diagonals = || [diagonal[i], diagonal[next]];
            mirrors(diagonal[i], diagonal[i], diagonals)
                && mirrors(upper[i], lower[next], diagonals)
        })
    })
}

pub(crate) fn holds_for_stencil<T: Scalar>(stencil: &Stencil<T>) -> bool {
    let (shape, centre) = (stencil.shape(), stencil.centre());
    let nx = shape.extent(Axis::X);
    stencil.planes().filter(|(offset, _)| *offset >= [0; 3]).all(|(offset, plane)| {
        let reversed = offset.map(|step| -step);
        let Some((_, opposite)) = stencil.planes().find(|plane| plane.0 == reversed) else {
            return false;
        };
        let rows = (0..shape.size() / nx).into_par_iter().with_min_len((1usize << 14).div_ceil(nx));
        rows.all(|row| {
            let Some(first) = shape.neighbour(shape.node(row * nx), [0, offset[1], offset[2]])
            else {
                return true;
            };
            // Couplings out of the grid are zero, so every line may be read as a ring.
            let (start, shift) = (shape.index(first), offset[0] as usize % nx);
            (row * nx..).zip((shift..nx).chain(0..shift)).all(|(own, i)| {
                mirrors(plane[own], opposite[start + i], || [centre[own], centre[start + i]])
            })
        })
    })
}

pub(crate) fn holds_for_sparse<T: Scalar>(a: &SparseMatrix<T>) -> bool {
    a.entries().all(|(i, j, entry)| mirrors(entry, a.get(j, i), || [a.get(i, i), a.get(j, j)]))
}
