//! Solves with `Mx ⊕ My ⊕ Mz` in the eigenvectors of all axes but one, in place.
//!
//! Each stage transforms or solves all lines along one axis, a tile at a time. The stages along x
//! and y follow each other on a few planes while those are in the cache, so the grid passes through
//! memory at most three times. The only workspace is a few tiles for each thread.

mod fourier;
mod shifted;
mod stage;
mod tile;
mod waves;

pub use self::shifted::Bands;
pub use self::waves::{Ends, Mirror, Waves};

use pulp::Simd;

use self::stage::Stage;
use crate::Scalar;
use crate::pack::Packed;
use crate::parallel::{TASK, for_chunks};

/// One axis: its treatment, and the diagonal scalings on either side of that.
#[derive(Clone, Debug)]
pub struct Modes<T> {
    /// What each node of the right-hand side is multiplied by.
    pub before: Vec<f64>,
    /// What each node of the solution is multiplied by.
    pub after: Vec<f64>,
    /// What each mode adds to the diagonal of the lines that cross it.
    pub shifts: Vec<T>,
    /// What is done along the axis.
    pub treatment: Treatment<T>,
}

/// What is done along an axis.
#[derive(Clone, Debug)]
pub enum Treatment<T> {
    /// Its lines are solved. That holds for exactly one axis.
    Solve(Bands<T>),
    /// A fast transform.
    Waves(Waves),
    /// A product with a square matrix on the way to the modes, and with another on the way back.
    /// They are stored by rows.
    Dense([Vec<T>; 2]),
}

/// Sets `x` to the solution for the right-hand side `b`, or for `x` itself. The axes are one to
/// three, x first.
pub fn solve<T: Scalar>(axes: &[Modes<T>], b: Option<&[T]>, x: &mut [T]) {
    assert_eq!(x.len(), axes.iter().map(|axis| axis.before.len()).product::<usize>());
    assert!(b.is_none_or(|b| b.len() == x.len()));
    (T::kernels().modal.solve)(axes, b, x);
}

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    solve: fn(&[Modes<T>], Option<&[T]>, &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { solve: run_stages }
}

/// Runs `work`, which must be inlined, with the instructions of `simd`. Given straight to `pulp`, a
/// closure that could be called twice would go through a shim that lacks them.
#[inline(always)]
fn compiled_for<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}

fn run_stages<T: Packed>(axes: &[Modes<T>], b: Option<&[T]>, x: &mut [T]) {
    // Whether z is solved or transformed, this order keeps x and y together.
    let mut order: Vec<usize> = [2, 0, 1].into_iter().filter(|&axis| axis < axes.len()).collect();
    order.sort_by_key(|&axis| matches!(axes[axis].treatment, Treatment::Solve(_)));
    let last = 2 * order.len() - 2;
    let stage = |index: usize| Stage {
        axes,
        axis: order[index.min(last - index)],
        is_forward: 2 * index < last,
        is_first: index == 0,
        is_last: index == last,
    };
    let stages: Vec<_> = (0..=last).map(stage).collect();

    let plane: usize = axes.iter().take(2).map(|axis| axis.before.len()).product();
    for group in stages.chunk_by(|a, b| a.axis < 2 && b.axis < 2) {
        let slab = if group[0].axis < 2 { plane * (TASK / plane).max(1) } else { x.len() };
        for_chunks(x, slab, &|start, x| {
            for stage in group {
                let b = b.filter(|_| stage.is_first).map(|b| &b[start..][..x.len()]);
                stage.run(start, b, x);
            }
        });
    }
}
