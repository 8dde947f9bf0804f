//! Forward and back substitution on each bundle.

use pulp::Simd;
use rayon::prelude::*;

use super::BandFactors;
use crate::lines::Disjoint;
use crate::memory::with_scratch;
use crate::pack::{Pack, Packed};
use crate::pool::fork_safe;
use crate::simd::arch;

pub(super) fn add_solution<T: Packed>(band: &BandFactors<T>, r: &[T], x: &mut [T]) {
    let blocks = &band.blocks;
    let x = Disjoint::new(x);
    let task = |bundle: usize| {
        let length = 2 * (blocks.tile_size() + band.half_bandwidth * blocks.width);
        with_scratch(length, |scratch| solve_bundle(band, bundle, r, &x, scratch));
    };
    if blocks.is_worth_threads(band.half_bandwidth) {
        fork_safe(|| (0..blocks.bundles.len()).into_par_iter().for_each(task));
    } else {
        (0..blocks.bundles.len()).for_each(task);
    }
}

#[pulp::with_simd(solve_bundle = arch())]
#[inline(always)]
fn solve_bundle_with<S: Simd, T: Packed>(
    simd: S,
    band: &BandFactors<T>,
    bundle: usize,
    r: &[T],
    x: &Disjoint<'_, T>,
    scratch: &mut [T],
) {
    let BandFactors { blocks, half_bandwidth: half, .. } = band;
    let (size, width) = (blocks.tile_size(), blocks.width);
    let factors = &band.factors[bundle * size * (2 * half + 1)..][..size * (2 * half + 1)];

    // Zeros on both sides of the tile spare the first and last rows a loop of their own.
    let margin = half * width;
    let (padded, spare) = scratch.split_at_mut(size + 2 * margin);
    padded[..margin].fill(T::ZERO);
    padded[margin + size..].fill(T::ZERO);
    blocks.gather(bundle, r, T::ZERO, &mut padded[margin..margin + size]);
    // Constant bandwidths unroll the inner loops.
    match (width, *half) {
        (1, half) => substitute(pulp::Scalar, factors, half, 1, padded),
        (_, 1) => substitute(simd, factors, 1, width, padded),
        (_, 2) => substitute(simd, factors, 2, width, padded),
        (_, half) => substitute(simd, factors, half, width, padded),
    }
    // SAFETY: only the nodes of this task's bundle are named, one range at a time.
    blocks.scatter_add(bundle, &padded[margin..], spare, |range| unsafe { x.get(range) });
}

/// In both directions the nearest unknown comes last, since it is the last to be ready.
#[inline(always)]
fn substitute<S: Simd, T: Packed>(simd: S, factors: &[T], half: usize, width: usize, x: &mut [T]) {
    let (x, registers) = (Pack::slice_mut(simd, x), width / Pack::<T, S>::LANES);
    let margin = half * registers;
    let rows = x.len() - 2 * margin;
    let (lower, upper) = Pack::slice(simd, factors).split_at(rows * half);
    for row in 0..rows {
        let mut sum = x[margin + row];
        for (band, entry) in lower[row * half..][..half].iter().enumerate() {
            sum = entry.mul_add(x[row + band * registers], sum);
        }
        x[margin + row] = sum;
    }
    for row in (0..rows).rev() {
        let entries = &upper[row * (half + 1)..][..half + 1];
        let mut sum = x[margin + row] * entries[0];
        for band in (1..half + 1).rev() {
            sum = entries[band].mul_add(x[margin + row + band * registers], sum);
        }
        x[margin + row] = sum;
    }
}
