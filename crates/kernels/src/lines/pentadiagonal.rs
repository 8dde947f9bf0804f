//! One five-band system that all lines share.

use pulp::Simd;

use super::bundle::{Bundles, Update};
use crate::Scalar;
use crate::memory::copied;
use crate::pack::{Pack, Packed};
use crate::simd::arch;

/// The LU factors of a pentadiagonal matrix, to be applied along every line of one axis.
#[derive(Clone, Debug)]
pub struct SharedPentadiagonal<T> {
    bundles: Bundles,
    /// Per row: L's two entries left of its unit diagonal, the inverse pivot, U's two to the right.
    factors: Vec<[T; 5]>,
}

impl<T: Scalar> SharedPentadiagonal<T> {
    /// Factorises the matrix whose row `i` has `rows[i]` in the columns `i - 2` to `i + 2`, for the
    /// lines along `axis` (0 for x) of a grid of `[nx, ny, nz]` nodes. Entries outside are ignored.
    pub fn new(extents: [usize; 3], axis: usize, rows: &[[T; 5]]) -> Self {
        let bundles = Bundles::new(extents, axis);
        assert_eq!(rows.len(), bundles.length);
        let mut factors = copied(rows);
        for i in 0..factors.len() {
            let mut row = factors[i];
            for (slot, distance) in [(0, 2), (1, 1)] {
                let [_, _, inverse, near, far] =
                    i.checked_sub(distance).map_or([T::ZERO; 5], |above| factors[above]);
                let multiplier = row[slot] * inverse;
                row[slot] = multiplier;
                row[slot + 1] -= multiplier * near;
                row[slot + 2] -= multiplier * far;
            }
            row[2] = T::ONE / row[2];
            factors[i] = row;
        }
        Self { bundles, factors }
    }

    /// Replaces each line of `x` by the solution for it as right-hand side.
    pub fn solve(&self, x: &mut [T]) {
        (T::kernels().lines.pentadiagonal)(self, x);
    }
}

pub(super) fn solve<T: Packed>(lines: &SharedPentadiagonal<T>, x: &mut [T]) {
    let update = Update::Replace { gain: T::ONE };
    lines.bundles.solve_each(x, update, &|_, tile, _| match lines.bundles.width {
        1 => solve_tile_with(pulp::Scalar, &lines.factors, tile),
        _ => solve_tile(&lines.factors, tile),
    });
}

#[pulp::with_simd(solve_tile = arch())]
#[inline(always)]
fn solve_tile_with<S: Simd, T: Packed>(simd: S, factors: &[[T; 5]], tile: &mut [T]) {
    let x = Pack::slice_mut(simd, tile);
    let (width, zero) = (x.len() / factors.len(), Pack::zero(simd));
    for (i, &[far, near, ..]) in factors.iter().enumerate() {
        let (far, near) = (Pack::splat(simd, -far), Pack::splat(simd, -near));
        for k in i * width..(i + 1) * width {
            let partial = if i >= 2 { far.mul_add(x[k - 2 * width], x[k]) } else { x[k] };
            x[k] = if i >= 1 { near.mul_add(x[k - width], partial) } else { partial };
        }
    }
    for (i, &[_, _, inverse, near, far]) in factors.iter().enumerate().rev() {
        let (far, near) = (Pack::splat(simd, -far * inverse), Pack::splat(simd, -near * inverse));
        for k in i * width..(i + 1) * width {
            let (next, second) = (x.get(k + width), x.get(k + 2 * width));
            let partial = far.mul_add(*second.unwrap_or(&zero), x[k] * Pack::splat(simd, inverse));
            x[k] = near.mul_add(*next.unwrap_or(&zero), partial);
        }
    }
}
