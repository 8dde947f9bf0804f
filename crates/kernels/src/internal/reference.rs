//! The plain scalar algorithm, to test the kernels against and to measure them by.

use crate::Scalar;

/// `x = (M + shift)⁻¹ x` by Gaussian elimination, one line after another.
///
/// The arguments are those of [`Tridiagonals::new`](crate::lines::Tridiagonals::new), but the
/// lines are always open.
pub fn solve_lines<T: Scalar>(
    extents: [usize; 3],
    axis: usize,
    [lower, diagonal, upper]: [&[T]; 3],
    shift: T,
    x: &mut [T],
) {
    let (length, stride) = (extents[axis], extents[..axis].iter().product::<usize>());
    let mut pivots = vec![T::ZERO; length];
    for line in 0..x.len() / length {
        let node = |t: usize| (line / stride * length + t) * stride + line % stride;
        pivots[0] = diagonal[node(0)] + shift;
        for t in 1..length {
            let multiplier = lower[node(t)] / pivots[t - 1];
            pivots[t] = diagonal[node(t)] + shift - multiplier * upper[node(t - 1)];
            x[node(t)] = x[node(t)] - multiplier * x[node(t - 1)];
        }
        x[node(length - 1)] /= pivots[length - 1];
        for t in (0..length - 1).rev() {
            x[node(t)] = (x[node(t)] - upper[node(t)] * x[node(t + 1)]) / pivots[t];
        }
    }
}
