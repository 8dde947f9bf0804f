//! Workspace vectors, and fused operations whose sums are completed by a [`Space`].

use zolotarev_core::{Scalar, Space};
use zolotarev_kernels::{vector, zeros};

/// Magnitudes that leave room for the sums and quotients formed from them.
pub(crate) const IN_RANGE: std::ops::Range<f64> = 1e-250..1e250;

/// `buffer` with `order` entries of no particular value.
pub(crate) fn sized<T: Scalar>(buffer: &mut Vec<T>, order: usize) -> &mut [T] {
    if buffer.len() != order {
        *buffer = zeros(order);
    }
    buffer
}

/// Borrows each of `vectors`, as the kernels take them.
pub(crate) fn slices<T>(vectors: &[Vec<T>]) -> Vec<&[T]> {
    vectors.iter().map(Vec::as_slice).collect()
}

/// The inner products of `probes` with `y`, and the norm of `y`, in one pass.
pub(crate) fn measure<T: Scalar>(space: &dyn Space, probes: &[&[T]], y: &[T]) -> (Vec<T>, f64) {
    let mut products = vec![T::ZERO; probes.len() + 1];
    space.dots(&[probes, &[y]].concat(), y, &mut products);
    let squares = products.pop().map(T::re).filter(|squares| IN_RANGE.contains(squares));
    (products, squares.map_or_else(|| space.norm(y), f64::sqrt))
}

/// `y = Σ weights[k] vectors[k] + keep · y` and its [`measure`], in one pass. The result must be
/// of moderate size, since its squares are summed as they are.
pub(crate) fn update<T: Scalar>(
    space: &dyn Space,
    weights: &[T],
    vectors: &[&[T]],
    keep: T,
    y: &mut [T],
    probes: &[&[T]],
) -> (Vec<T>, f64) {
    let count = probes.len();
    let mut sums = vec![T::ZERO; count + 1];
    let squares =
        vector::combine_and_measure(weights, vectors, keep, y, probes, &mut sums[..count]);
    sums[count] = T::from(squares);
    space.complete(bytemuck::cast_slice_mut(&mut sums));
    let norm = sums[count].re().sqrt();
    sums.truncate(count);
    (sums, norm)
}
