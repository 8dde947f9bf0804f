//! Assembles the band matrices of each bundle and factors them in place.

use pulp::Simd;
use rayon::prelude::*;

use super::{BandFactors, Blocks, Plane};
use crate::memory::{Aligned, with_scratch};
use crate::pack::{Pack, Packed};
use crate::pool::fork_safe;
use crate::simd::arch;

pub(super) fn factor<T: Packed>(blocks: &Blocks, planes: &[Plane<'_, T>]) -> BandFactors<T> {
    let half_bandwidth = blocks.half_bandwidth(planes.iter().map(|plane| plane.0));
    let mut factors = Aligned::zeros(blocks.storage(half_bandwidth));
    let task = |(bundle, factors): (usize, &mut [T])| {
        let band = Band { blocks, bundle, half: half_bandwidth };
        with_scratch(2 * blocks.tile_size(), |scratch| match blocks.width {
            1 => factor_bundle_with(pulp::Scalar, band, planes, factors, scratch),
            _ => factor_bundle(band, planes, factors, scratch),
        })
    };
    let chunk = factors.len() / blocks.bundles.len();
    let pivots: Vec<_> = if blocks.is_worth_threads(half_bandwidth) {
        fork_safe(|| factors.par_chunks_mut(chunk).enumerate().map(task).collect())
    } else {
        factors.chunks_mut(chunk).enumerate().map(task).collect()
    };
    let weakest_pivot = pivots.into_iter().fold((0, f64::INFINITY), weaker);
    BandFactors { blocks: blocks.clone(), half_bandwidth, factors, weakest_pivot }
}

/// The earlier on a tie.
fn weaker(a: (usize, f64), b: (usize, f64)) -> (usize, f64) {
    if b.1 < a.1 { b } else { a }
}

/// The larger part, which is within √2 of the modulus and far cheaper.
#[inline(always)]
fn magnitude<T: Packed>(value: T) -> f64 {
    value.re().abs().max(value.im().abs())
}

#[derive(Clone, Copy)]
struct Band<'a> {
    blocks: &'a Blocks,
    bundle: usize,
    half: usize,
}

/// Returns the weakest pivot. `factors` is zero on entry, and `scratch` holds two tiles.
#[pulp::with_simd(factor_bundle = arch())]
#[inline(always)]
fn factor_bundle_with<S: Simd, T: Packed>(
    simd: S,
    band: Band<'_>,
    planes: &[Plane<'_, T>],
    factors: &mut [T],
    scratch: &mut [T],
) -> (usize, f64) {
    let Band { blocks, half, .. } = band;
    let (size, registers) = (blocks.tile_size(), blocks.width / Pack::<T, S>::LANES);
    let (tile, sizes) = scratch.split_at_mut(size);
    let sizes = &mut bytemuck::cast_slice_mut::<T, f64>(sizes)[..size];
    let (lower, upper) =
        Pack::slice_mut(simd, factors).split_at_mut(size / Pack::<T, S>::LANES * half);

    sizes.fill(0.0);
    for (index, &(offset, plane)) in planes.iter().enumerate() {
        // Rows without a node belong to the identity.
        band.gather(plane, if index == 0 { T::ONE } else { T::ZERO }, tile);
        for (position, column) in band.couplings(offset) {
            for row in position * registers..(position + 1) * registers {
                let value = Pack::slice(simd, tile)[row];
                let entry = match column.checked_sub(position) {
                    Some(distance) => &mut upper[row * (half + 1) + distance],
                    None => &mut lower[row * half + half - (position - column)],
                };
                *entry = *entry + value;
                for (size, &value) in
                    sizes[row * Pack::<T, S>::LANES..].iter_mut().zip(value.lanes())
                {
                    *size = size.max(magnitude(value));
                }
            }
        }
    }

    eliminate(simd, half, registers, lower, upper);

    let inverses = upper.iter().step_by(half + 1);
    for (sizes, inverses) in sizes.chunks_exact_mut(Pack::<T, S>::LANES).zip(inverses) {
        for (size, &inverse) in sizes.iter_mut().zip(inverses.lanes()) {
            let ratio = (*size * magnitude(inverse)).recip();
            *size = if ratio.is_finite() & inverse.is_finite() { ratio } else { 0.0 };
        }
    }
    band.weakest(sizes)
}

/// Elimination a row at a time. Rows of one block lie `registers` apart.
#[inline(always)]
fn eliminate<S: Simd, T: Packed>(
    simd: S,
    half: usize,
    registers: usize,
    lower: &mut [Pack<T, S>],
    upper: &mut [Pack<T, S>],
) {
    let mut work = vec![Pack::zero(simd); 2 * half + 1];
    for row in 0..upper.len() / (half + 1) {
        let lower = &mut lower[row * half..][..half];
        let (earlier, upper) = upper.split_at_mut(row * (half + 1));
        work[..half].copy_from_slice(lower);
        work[half..].copy_from_slice(&upper[..half + 1]);
        for band in 0..half {
            let Some(above) = row.checked_sub((half - band) * registers) else { continue };
            let (above, entry) = (&earlier[above * (half + 1)..][..half + 1], work[band]);
            lower[band] = -(entry * above[0]);
            for (target, &value) in work[band + 1..].iter_mut().zip(&above[1..]) {
                *target = entry.mul_add(value, *target);
            }
        }
        let inverse = work[half].recip();
        upper[0] = inverse;
        for (target, &value) in upper[1..].iter_mut().zip(&work[half + 1..]) {
            *target = -(value * inverse);
        }
    }
}

impl Band<'_> {
    /// One copy of this serves every instruction set, which shortens the build.
    #[inline(never)]
    fn gather<T: Packed>(self, plane: &[T], padding: T, tile: &mut [T]) {
        self.blocks.gather(self.bundle, plane, padding, tile);
    }

    /// The positions `(row, column)` of the couplings at `offset` that stay inside a block.
    fn couplings(self, offset: [i8; 3]) -> impl Iterator<Item = (usize, usize)> {
        let along = move |axis: usize, (row, column): (usize, usize)| {
            (0..self.blocks.size()[axis]).filter_map(move |from| {
                let to = self.blocks.moved(axis, from, offset[axis])?;
                Some((row + self.blocks.place(axis, from), column + self.blocks.place(axis, to)))
            })
        };
        along(2, (0, 0)).flat_map(move |pair| along(1, pair)).flat_map(move |pair| along(0, pair))
    }

    /// The node with the least of a tile of `ratios`. A failure spoils every later row of its
    /// block, so a tie goes to the earliest position.
    fn weakest(self, ratios: &[f64]) -> (usize, f64) {
        let (mut least, mut found) = ((f64::INFINITY, 0), 0);
        for run in &self.blocks.bundles[self.bundle] {
            for (node, slot) in self.blocks.lines(run) {
                for i in 0..run.size[0] {
                    let first = slot + self.blocks.place(0, i) * self.blocks.width;
                    for (lane, &ratio) in ratios[first..][..run.lanes].iter().enumerate() {
                        if ratio <= least.0 && (ratio, first + lane) < least {
                            (least, found) = ((ratio, first + lane), node + lane * run.spacing + i);
                        }
                    }
                }
            }
        }
        (found, least.0)
    }
}
