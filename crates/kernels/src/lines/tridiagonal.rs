//! Tridiagonal systems that differ from line to line.
//!
//! The elimination is redone in every solve. Its one division per node costs less than fetching
//! stored factors would, and any number of shifts then share three numbers per node.

use pulp::Simd;

use super::bundle::{Bundles, Update};
use crate::Scalar;
use crate::memory::{Aligned, with_scratch};
use crate::pack::{Pack, Packed};
use crate::parallel::for_chunks;
use crate::simd::arch;

/// A matrix `M` that is tridiagonal along one axis of a grid and couples no two lines.
///
/// ```
/// use zolotarev_kernels::lines::Tridiagonals;
///
/// // Two lines along x, each with the matrix [2 -1; -1 2].
/// let (lower, upper) = ([0.0, -1.0, 0.0, -1.0], [-1.0, 0.0, -1.0, 0.0]);
/// let lines = Tridiagonals::new([2, 2, 1], 0, [&lower, &[2.0; 4], &upper]);
/// let mut x = [1.0, 1.0, 3.0, 0.0];
/// lines.solve(0.0, &mut x);
/// assert_eq!(x, [1.0, 1.0, 2.0, 1.0]);
/// ```
#[derive(Debug)]
pub struct Tridiagonals<T> {
    bundles: Bundles,
    /// For each bundle the tiles of the lower band, the diagonal and the upper band.
    bands: Aligned<T>,
    cyclic: bool,
}

impl<T: Scalar> Tridiagonals<T> {
    /// The matrix with the planes `[lower, diagonal, upper]` along `axis` (0 for x) of a grid of
    /// `[nx, ny, nz]` nodes. Lines are cyclic where the couplings at their ends are not zero.
    pub fn new(extents: [usize; 3], axis: usize, bands: [&[T]; 3]) -> Self {
        Self::build(extents, axis, bands, None)
    }

    /// As [`new`](Self::new), with each row divided by its weight.
    pub fn weighted(extents: [usize; 3], axis: usize, bands: [&[T]; 3], weight: &[f64]) -> Self {
        Self::build(extents, axis, bands, Some(weight))
    }

    fn build(extents: [usize; 3], axis: usize, bands: [&[T]; 3], weight: Option<&[f64]>) -> Self {
        let bundles = Bundles::new(extents, axis);
        assert!(bands.iter().all(|band| band.len() == bundles.size()));
        assert!(weight.is_none_or(|weight| weight.len() == bundles.size()));
        let storage = Aligned::zeros(3 * bundles.count() * bundles.tile_size());
        let mut lines = Self { bundles, bands: storage, cyclic: false };
        (T::kernels().lines.pack)(&mut lines, bands, weight);
        lines
    }

    /// `x = (M + shift)⁻¹ x`.
    pub fn solve(&self, shift: T, x: &mut [T]) {
        self.solve_scaled(shift, T::ONE, x);
    }

    /// `x = gain · (M + shift)⁻¹ x`.
    #[doc(hidden)]
    pub fn solve_scaled(&self, shift: T, gain: T, x: &mut [T]) {
        (T::kernels().lines.tridiagonal)(self, shift, Update::Replace { gain }, x);
    }

    /// `x = source - (M - next)(M + shift)⁻¹ x`, without forming the product.
    ///
    /// This takes the right-hand side of one ADI half step to that of the next.
    #[doc(hidden)]
    pub fn half_step(&self, shift: T, next: T, source: &[T], x: &mut [T]) {
        assert_eq!(source.len(), x.len());
        let update = Update::Reflect { gain: shift + next, source };
        (T::kernels().lines.tridiagonal)(self, shift, update, x);
    }

    /// `x = source - (M - diagonal - next)(M + shift)⁻¹ x`: the half step of a three-term
    /// splitting, whose diagonal part is implicit in both directions.
    #[doc(hidden)]
    pub fn half_step_with(&self, shift: T, next: T, diagonal: &[T], source: &[T], x: &mut [T]) {
        assert!(source.len() == x.len() && diagonal.len() == x.len());
        let update = Update::ReflectWith { gain: shift + next, source, diagonal };
        (T::kernels().lines.tridiagonal)(self, shift, update, x);
    }
}

pub(super) fn pack<T: Packed>(
    lines: &mut Tridiagonals<T>,
    bands: [&[T]; 3],
    weight: Option<&[f64]>,
) {
    let bundles = lines.bundles;
    let (tile, width) = (bundles.tile_size(), bundles.width);
    for_chunks(&mut lines.bands, 3 * tile, &|start, tiles| {
        let bundle = start / (3 * tile);
        for (band, tile) in bands.iter().zip(tiles.chunks_exact_mut(tile)) {
            bundles.gather(bundle, |range| &band[range], tile);
        }
        if let Some(weight) = weight {
            with_scratch(tile, |weights: &mut [f64]| {
                bundles.gather(bundle, |range| &weight[range], weights);
                weights.iter_mut().for_each(|w| *w = if *w == 0.0 { 0.0 } else { w.recip() });
                for tile in tiles.chunks_exact_mut(tile) {
                    tile.iter_mut().zip(&*weights).for_each(|(entry, &scale)| *entry *= scale);
                }
            });
        }
        // Unused lanes solve a harmless system.
        for row in tiles[tile..2 * tile].chunks_exact_mut(width) {
            row[bundles.lanes(bundle)..].fill(T::ONE);
        }
    });
    lines.cyclic = lines.bands.chunks_exact(3 * tile).any(|tiles| {
        tiles[..width].iter().chain(&tiles[3 * tile - width..]).any(|&corner| corner != T::ZERO)
    });
}

pub(super) fn solve<T: Packed>(
    lines: &Tridiagonals<T>,
    shift: T,
    update: Update<'_, T>,
    x: &mut [T],
) {
    let size = 3 * lines.bundles.tile_size();
    lines.bundles.solve_each(x, update, &|bundle, tile, spare| {
        let bands = &lines.bands[bundle * size..][..size];
        let system = System { bands, shift, width: lines.bundles.width, cyclic: lines.cyclic };
        match system.width {
            1 => solve_tile_with(pulp::Scalar, system, tile, spare),
            _ => solve_tile(system, tile, spare),
        }
    });
}

#[derive(Clone, Copy)]
struct System<'a, T> {
    bands: &'a [T],
    shift: T,
    width: usize,
    cyclic: bool,
}

#[pulp::with_simd(solve_tile = arch())]
#[inline(always)]
fn solve_tile_with<S: Simd, T: Packed>(
    simd: S,
    system: System<'_, T>,
    x: &mut [T],
    spare: &mut [T],
) {
    let x = Pack::slice_mut(simd, x);
    let (size, width) = (x.len(), system.width / Pack::<T, S>::LANES);
    let (ratio, border) = Pack::slice_mut(simd, spare).split_at_mut(size);
    let (lower, rest) = Pack::slice(simd, system.bands).split_at(size);
    let (diagonal, upper) = rest.split_at(size);
    let (shift, zero) = (Pack::splat(simd, system.shift), Pack::zero(simd));
    if !system.cyclic {
        return thomas([lower, diagonal, upper], shift, width, ratio, [x]);
    }

    // Solve the open line of all nodes but the last, for x and for the last node's column.
    let last = size - width;
    let (open, closing) = x.split_at_mut(last);
    let border = &mut border[..last];
    if last > 0 {
        border.fill(zero);
        border[..width].copy_from_slice(&lower[..width]);
        for k in last - width..last {
            border[k] = border[k] + upper[k];
        }
        thomas([lower, diagonal, upper], shift, width, ratio, [&mut *open, &mut *border]);
    }
    for (k, x) in closing.iter_mut().enumerate() {
        let (before, after) = (lower[last + k], upper[last + k]);
        let (known, coupled) = match last.checked_sub(width) {
            Some(row) => (
                before.mul_add(open[row + k], after * open[k]),
                before.mul_add(border[row + k], after * border[k]),
            ),
            None => (zero, -(before + after)),
        };
        *x = (*x - known) * (diagonal[last + k] + shift - coupled).recip();
    }
    for (x, border) in open.chunks_exact_mut(width).zip(border.chunks_exact(width)) {
        for k in 0..width {
            x[k] = (-border[k]).mul_add(closing[k], x[k]);
        }
    }
}

/// Gaussian elimination on open lines whose successive nodes lie `width` registers apart.
#[inline(always)]
fn thomas<S: Simd, T: Packed, const N: usize>(
    [lower, diagonal, upper]: [&[Pack<T, S>]; 3],
    shift: Pack<T, S>,
    width: usize,
    ratio: &mut [Pack<T, S>],
    mut sides: [&mut [Pack<T, S>]; N],
) {
    let size = sides[0].len();
    let (lower, diagonal, upper) = (&lower[..size], &diagonal[..size], &upper[..size]);
    for k in 0..width {
        let inverse = (diagonal[k] + shift).recip();
        ratio[k] = -upper[k] * inverse;
        for x in &mut sides {
            x[k] = x[k] * inverse;
        }
    }
    for k in width..size {
        let inverse = lower[k].mul_add(ratio[k - width], diagonal[k] + shift).recip();
        ratio[k] = -upper[k] * inverse;
        for x in &mut sides {
            x[k] = (-lower[k]).mul_add(x[k - width], x[k]) * inverse;
        }
    }
    for k in (0..size - width).rev() {
        for x in &mut sides {
            x[k] = ratio[k].mul_add(x[k + width], x[k]);
        }
    }
}
