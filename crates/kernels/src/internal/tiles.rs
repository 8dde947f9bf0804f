//! ADI half steps for `A X + X B = C`, around solves that the caller supplies.
//!
//! A step with the shifts `(p, q)` takes the one-array form of Wachspress and Habetler (1960,
//! equation 36), which needs no product with `A` or `B` and reads `C` once:
//!
//! ```text
//! S ← S + (p + q) (A + p)⁻¹ (C - S)
//! S ← S - (q + p') S (B + q)⁻¹          p' is the next step's shift, and X = S (B + q)⁻¹
//! ```
//!
//! `S` is stored in tiles, and each half step leaves them transposed. Both sides therefore solve
//! for a panel of adjacent right-hand sides, which stays in the cache.

use pulp::Simd;
use rayon::prelude::*;

use crate::Scalar;
use crate::lines::transpose;
use crate::memory::{Aligned, with_scratch};
use crate::pack::Packed;
use crate::pool::fork_safe;
use crate::simd::arch;

/// The bytes in a row of a tile.
const EDGE: usize = 256;

/// Replaces the columns of a panel, which is stored row after row, by solutions.
pub type PanelSolve<'a, T> = &'a (dyn Fn(&mut [T]) + Sync);

/// The workspace of the iteration: two arrays of the size of `C`.
///
/// Call [`load`](Self::load), then [`left`](Self::left) and [`right`](Self::right) in turn, and
/// after a `right`, [`store`](Self::store).
#[derive(Debug)]
pub struct TiledSweeps<T> {
    shape: [usize; 2],
    tile: [usize; 2],
    /// `C`, one column of tiles after another.
    source: Aligned<T>,
    /// `S`, likewise.
    state: Aligned<T>,
}

impl<T: Scalar> TiledSweeps<T> {
    /// The workspace for `[rows, columns]`, neither of which is zero.
    pub fn new(shape: [usize; 2]) -> Self {
        let tile = shape.map(|extent| extent.min(EDGE / size_of::<T>()));
        let size = shape[0].next_multiple_of(tile[0]) * shape[1].next_multiple_of(tile[1]);
        Self { shape, tile, source: Aligned::zeros(size), state: Aligned::zeros(size) }
    }

    /// Takes `C` by rows, and sets `S` to zero.
    pub fn load(&mut self, c: &[T]) {
        let ([rows, columns], width, panel) = (self.shape, self.tile[1], self.panel());
        assert_eq!(c.len(), rows * columns);
        let panels = self.source.par_chunks_mut(panel).zip(self.state.par_chunks_mut(panel));
        fork_safe(|| {
            panels.enumerate().for_each(|(index, (source, state))| {
                state.fill(T::ZERO);
                let used = width.min(columns - index * width);
                for (to, from) in source.chunks_mut(width).zip(c.chunks(columns)) {
                    to[..used].copy_from_slice(&from[index * width..][..used]);
                }
            })
        });
    }

    /// `S ← S + gain · M⁻¹ (C - S)`, where `solve` applies `M⁻¹`.
    pub fn left(&mut self, gain: T, solve: PanelSolve<'_, T>) {
        (T::kernels().tiles.left)(self, gain, solve);
    }

    /// `S ← keep · S + gain · S M⁻¹`, where `solve` applies the inverse of the transpose of `M`.
    pub fn right(&mut self, keep: T, gain: T, solve: PanelSolve<'_, T>) {
        (T::kernels().tiles.right)(self, [keep, gain], solve);
    }

    /// Writes `S` by rows.
    pub fn store(&self, s: &mut [T]) {
        let ([rows, columns], width, panel) = (self.shape, self.tile[1], self.panel());
        assert_eq!(s.len(), rows * columns);
        fork_safe(|| {
            s.par_chunks_mut(columns).with_min_len(self.tile[0]).enumerate().for_each(|(row, s)| {
                for (to, from) in s.chunks_mut(width).zip(self.state.chunks(panel)) {
                    to.copy_from_slice(&from[row * width..][..to.len()]);
                }
            })
        });
    }

    /// The numbers in one column of tiles.
    fn panel(&self) -> usize {
        self.shape[0].next_multiple_of(self.tile[0]) * self.tile[1]
    }
}

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    left: fn(&mut TiledSweeps<T>, T, PanelSolve<'_, T>),
    right: fn(&mut TiledSweeps<T>, [T; 2], PanelSolve<'_, T>),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { left, right }
}

fn left<T: Packed>(work: &mut TiledSweeps<T>, gain: T, solve: PanelSolve<'_, T>) {
    let ([rows, _], [height, width], size) = (work.shape, work.tile, work.panel());
    let panels = work.source.par_chunks(size).zip(work.state.par_chunks_mut(size));
    fork_safe(|| {
        panels.for_each(|(source, state)| {
            with_scratch(size, |panel| {
                subtract(source, state, panel);
                solve(&mut panel[..rows * width]);
                let tiles = state.chunks_mut(height * width);
                for (solved, tile) in panel.chunks_mut(height * width).zip(tiles) {
                    merge([height, width], [T::ONE, gain], solved, tile);
                }
            });
        })
    });
}

fn right<T: Packed>(work: &mut TiledSweeps<T>, weights: [T; 2], solve: PanelSolve<'_, T>) {
    let ([rows, columns], [height, width]) = (work.shape, work.tile);
    let (count, size) = (rows.div_ceil(height), height * width);
    let mut strips: Vec<Vec<&mut [T]>> = (0..count).map(|_| Vec::new()).collect();
    for (index, tile) in work.state.chunks_mut(size).enumerate() {
        strips[index % count].push(tile);
    }
    fork_safe(|| {
        strips.into_par_iter().for_each(|tiles| {
            with_scratch(tiles.len() * size, |panel| {
                panel.chunks_mut(size).zip(&tiles).for_each(|(to, tile)| to.copy_from_slice(tile));
                solve(&mut panel[..columns * height]);
                for (solved, tile) in panel.chunks_mut(size).zip(tiles) {
                    merge([width, height], weights, solved, tile);
                }
            });
        })
    });
}

/// Sets `tile` to the transpose of `weights[0] · tile + weights[1] · solved`.
fn merge<T: Packed>(shape: [usize; 2], weights: [T; 2], solved: &mut [T], tile: &mut [T]) {
    blend(weights, tile, solved);
    transpose(shape, solved, shape[1], tile, shape[0]);
}

#[pulp::with_simd(subtract = arch())]
#[inline(always)]
fn subtract_with<S: Simd, T: Packed>(_: S, x: &[T], y: &[T], difference: &mut [T]) {
    for ((difference, &x), &y) in difference.iter_mut().zip(x).zip(y) {
        *difference = x - y;
    }
}

#[pulp::with_simd(blend = arch())]
#[inline(always)]
fn blend_with<S: Simd, T: Packed>(_: S, weights: [T; 2], x: &[T], y: &mut [T]) {
    for (y, &x) in y.iter_mut().zip(x) {
        *y = weights[0] * x + weights[1] * *y;
    }
}
