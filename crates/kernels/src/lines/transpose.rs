//! Transposition between rows of a grid and a tile.

use crate::Scalar;

/// `to[c · to_stride + r] = from[r · from_stride + c]` for all of `[rows, columns]`.
pub(crate) fn transpose<T: Scalar>(
    [rows, columns]: [usize; 2],
    from: &[T],
    from_stride: usize,
    to: &mut [T],
    to_stride: usize,
) {
    let [done_rows, done_columns] = in_registers([rows, columns], from, from_stride, to, to_stride);
    for row in 0..rows {
        let first = if row < done_rows { done_columns } else { 0 };
        for column in first..columns {
            to[column * to_stride + row] = from[row * from_stride + column];
        }
    }
}

/// Transposes the leading part that 4 x 4 blocks of doubles cover, and returns its size.
#[cfg(target_arch = "x86_64")]
fn in_registers<T: Scalar>(
    [rows, columns]: [usize; 2],
    from: &[T],
    from_stride: usize,
    to: &mut [T],
    to_stride: usize,
) -> [usize; 2] {
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx")]
    fn blocks(
        size: [usize; 2],
        from: &[f64],
        from_stride: usize,
        to: &mut [f64],
        to_stride: usize,
    ) {
        // Eight by eight, so that each cache line on either side is visited once.
        for (top, left) in tiles(size) {
            for (row, column) in
                [(top, left), (top, left + 4), (top + 4, left), (top + 4, left + 4)]
            {
                if row >= size[0] || column >= size[1] {
                    continue;
                }
                let from = &from[row * from_stride + column..][..3 * from_stride + 4];
                let to = &mut to[column * to_stride + row..][..3 * to_stride + 4];
                // SAFETY: each slice reaches four numbers past the start of its fourth row.
                unsafe {
                    let a = _mm256_loadu_pd(from.as_ptr());
                    let b = _mm256_loadu_pd(from.as_ptr().add(from_stride));
                    let c = _mm256_loadu_pd(from.as_ptr().add(2 * from_stride));
                    let d = _mm256_loadu_pd(from.as_ptr().add(3 * from_stride));
                    let (ab_even, ab_odd) = (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b));
                    let (cd_even, cd_odd) = (_mm256_unpacklo_pd(c, d), _mm256_unpackhi_pd(c, d));
                    let transposed = [
                        _mm256_permute2f128_pd::<0x20>(ab_even, cd_even),
                        _mm256_permute2f128_pd::<0x20>(ab_odd, cd_odd),
                        _mm256_permute2f128_pd::<0x31>(ab_even, cd_even),
                        _mm256_permute2f128_pd::<0x31>(ab_odd, cd_odd),
                    ];
                    for (k, values) in transposed.into_iter().enumerate() {
                        _mm256_storeu_pd(to.as_mut_ptr().add(k * to_stride), values);
                    }
                }
            }
        }
    }

    /// The corners of 8 x 8 tiles, with the longer side outermost.
    #[inline(always)]
    fn tiles([rows, columns]: [usize; 2]) -> impl Iterator<Item = (usize, usize)> {
        let (long, short) = (rows.max(columns), rows.min(columns));
        let corners = move |along| (0..short).step_by(8).map(move |across| (along, across));
        (0..long).step_by(8).flat_map(corners).map(move |(along, across)| {
            if rows >= columns { (along, across) } else { (across, along) }
        })
    }

    if T::IS_COMPLEX || matches!(crate::simd::arch(), pulp::Arch::Scalar) {
        return [0, 0];
    }
    let size = [rows - rows % 4, columns - columns % 4];
    let (from, to) = (bytemuck::cast_slice(from), bytemuck::cast_slice_mut(to));
    // SAFETY: every x86 instruction set that `arch` can choose, except the scalar one, has AVX.
    unsafe { blocks(size, from, from_stride, to, to_stride) };
    size
}

#[cfg(not(target_arch = "x86_64"))]
fn in_registers<T>(_: [usize; 2], _: &[T], _: usize, _: &mut [T], _: usize) -> [usize; 2] {
    [0, 0]
}
