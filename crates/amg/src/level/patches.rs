//! Relaxation of the nodes of a badly shaped element together.
//!
//! A sliver adds `K v vᵀ` to the matrix, with a large `K` and entries of both signs in `v`. None of
//! its nodes can then move alone, so Gauss-Seidel leaves errors there that no coarse level sees.
//! Such nodes show by a large positive coupling. The worst are solved for in patches, one after
//! another, between the sweeps and the coarse correction. The matrix is taken to be symmetric.

use std::ops::Range;

use zolotarev_kernels::internal::prefetch;

use super::{Lanes, Layout};
use crate::parallel::{map, pieces};
use crate::real::Real;
use crate::rows::{LONG, Rows};

/// The nodes of a patch.
const SIZE: usize = 6;

/// A coupling above this part of the geometric mean of its two diagonals calls for a patch.
const STIFF: f64 = 0.3;

/// There is at most one patch for this many rows, since they are relaxed on one thread.
const ROWS_PER_PATCH: usize = 128;

/// A block whose pivot is below this part of its diagonal entry would amplify rounding.
const SMALL_PIVOT: f64 = 1e-4;

pub(crate) struct Patches<F>(Vec<Patch<F>>);

struct Patch<F> {
    /// The rows of the nodes, as positions and values, each with its diagonal first.
    entries: Vec<(u32, F)>,
    ends: [usize; SIZE],
    inverse: [[F; SIZE]; SIZE],
}

impl<F: Real> Patches<F> {
    pub(crate) fn none() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn new(a: &Rows<F>, layout: &Layout) -> Self {
        let seeds_in = |rows: Range<usize>| {
            Vec::from_iter(rows.filter_map(|row| Some((row, stiffness(a, row)?))))
        };
        let mut seeds = map(pieces(a.order()), seeds_in).concat();
        seeds.sort_by(|a, b| b.1.wide().total_cmp(&a.1.wide()));
        seeds.truncate(a.order() / ROWS_PER_PATCH);
        seeds.sort_unstable_by_key(|seed| seed.0);
        let patches = map(seeds.chunks(64), |seeds| {
            Vec::from_iter(seeds.iter().filter_map(|seed| Patch::around(seed.0, a, layout)))
        });
        Self(patches.into_iter().flatten().collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Relaxes each patch of `x`, and keeps its residual `r` up to date.
    pub(crate) fn forward(&self, x: &mut [Lanes<F>], r: &mut [Lanes<F>]) {
        let (x, r) = (x.as_flattened_mut(), r.as_flattened_mut());
        for (patch, next) in self.0.iter().zip(self.0.iter().cycle().skip(2)) {
            next.fetch();
            let changes = patch.solve(|row| r[row[0].0 as usize]);
            for (row, change) in patch.rows().zip(changes) {
                x[row[0].0 as usize] += change;
                row.iter().for_each(|&(at, value)| r[at as usize] -= value * change);
            }
        }
    }

    /// Relaxes each patch of `x`, in the opposite order.
    pub(crate) fn backward(&self, b: &[Lanes<F>], x: &mut [Lanes<F>]) {
        let (b, x) = (b.as_flattened(), x.as_flattened_mut());
        for (patch, next) in self.0.iter().rev().zip(self.0.iter().rev().cycle().skip(2)) {
            next.fetch();
            let changes = patch.solve(|row| {
                b[row[0].0 as usize] - row.iter().map(|&(at, value)| value * x[at as usize]).sum()
            });
            patch.rows().zip(changes).for_each(|(row, change)| x[row[0].0 as usize] += change);
        }
    }
}

impl<F: Real> Patch<F> {
    /// The `seed` and the nodes most tightly bound to it, if their block is safely definite.
    fn around(seed: usize, a: &Rows<F>, layout: &Layout) -> Option<Self> {
        let is_short = |point: usize| a.row(point).columns.len() <= LONG;
        let bond = |&(j, value): &(usize, F)| (value.abs() / a.diagonal[j].sqrt()).wide();
        let mut neighbours = Vec::from_iter(a.row(seed).iter().filter(|entry| is_short(entry.0)));
        neighbours.sort_by(|a, b| bond(b).total_cmp(&bond(a)));
        let neighbours = neighbours.get(..SIZE - 1).filter(|_| is_short(seed))?;
        let points: [_; SIZE] =
            std::array::from_fn(|k| if k == 0 { seed } else { neighbours[k - 1].0 });
        let entry = |i, j| if i == j { a.diagonal[i] } else { a.find(i, j).unwrap_or(F::ZERO) };
        let inverse = inverse(points.map(|i| points.map(|j| entry(i, j).wide())))?;
        let mut entries = Vec::new();
        let ends = points.map(|point| {
            let row = std::iter::once((point, a.diagonal[point])).chain(a.row(point).iter());
            entries.extend(row.map(|(column, value)| (layout.positions[column], value)));
            entries.len()
        });
        Some(Self { entries, ends, inverse: inverse.map(|row| row.map(F::of)) })
    }

    fn rows(&self) -> impl Iterator<Item = &[(u32, F)]> {
        let starts = std::iter::once(0).chain(self.ends);
        starts.zip(self.ends).map(|(start, end)| &self.entries[start..end])
    }

    fn fetch(&self) {
        self.entries.iter().step_by(4).for_each(|entry| prefetch(entry));
    }

    /// The changes that remove the `residual` of each row.
    fn solve(&self, residual: impl Fn(&[(u32, F)]) -> F) -> [F; SIZE] {
        let mut r = [F::ZERO; SIZE];
        r.iter_mut().zip(self.rows()).for_each(|(r, row)| *r = residual(row));
        self.inverse.map(|row| row.into_iter().zip(r).map(|(entry, r)| entry * r).sum())
    }
}

/// The largest `aᵢⱼ / √(aᵢᵢ aⱼⱼ)` to a node with a larger diagonal, if it is above [`STIFF`].
#[inline(always)]
fn stiffness<F: Real>(a: &Rows<F>, i: usize) -> Option<F> {
    let (own, limit) = (a.diagonal[i], F::of(STIFF));
    let large =
        a.weak(i).iter().filter(|&(j, value)| value > limit * own && (a.diagonal[j], j) > (own, i));
    let largest =
        large.map(|(j, value)| value / own.sqrt() / a.diagonal[j].sqrt()).fold(F::ZERO, F::larger);
    (largest > limit).then_some(largest)
}

/// The inverse by Gauss-Jordan elimination, unless a pivot is small or negative.
fn inverse(mut block: [[f64; SIZE]; SIZE]) -> Option<[[f64; SIZE]; SIZE]> {
    let diagonal: [f64; SIZE] = std::array::from_fn(|k| block[k][k]);
    for (k, diagonal) in diagonal.into_iter().enumerate() {
        let pivot = std::mem::replace(&mut block[k][k], 1.0);
        if pivot <= SMALL_PIVOT * diagonal.abs() {
            return None;
        }
        block[k] = block[k].map(|entry| entry / pivot);
        for i in (0..SIZE).filter(|&i| i != k) {
            let factor = std::mem::take(&mut block[i][k]);
            block[i] = std::array::from_fn(|j| block[i][j] - factor * block[k][j]);
        }
    }
    Some(block)
}
