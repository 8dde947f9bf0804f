//! A level's operator in double precision, as the set-up reads it: a line at a time.

use std::borrow::Cow;

use zolotarev_core::{Axis, Shape, Stencil};
use zolotarev_kernels::{vectorized, zeros};

use crate::parallel::for_lines;

/// A row sum this small beside its terms is rounding, and is taken to be zero.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A stencil with any set of offsets, and its row sums.
///
/// The sums are carried from level to level beside the entries. Recomputed from those they would
/// drown in rounding, and with them the difference between a singular operator and a regular one.
pub(crate) struct Rows<'a> {
    pub(crate) shape: Shape,
    /// The centre comes first.
    pub(crate) offsets: Vec<[i8; 3]>,
    entries: Cow<'a, [f64]>,
    /// The distances in `entries` from plane to plane and from line to line.
    strides: [usize; 2],
    /// Apart from `entries` on the finest level; otherwise each line's last plane.
    sums: Option<Vec<f64>>,
}

impl<'a> Rows<'a> {
    pub(crate) fn finest(stencil: &'a Stencil<f64>) -> Self {
        let shape = stencil.shape();
        let nx = shape.extent(Axis::X);
        let entries = stencil.as_array().to_slice().expect("a stencil is contiguous");
        let (offsets, strides) = (stencil.offsets().to_vec(), [shape.size(), nx]);
        let mut rows = Self { shape, offsets, entries: entries.into(), strides, sums: None };
        let mut sums = zeros::<f64>(shape.size());
        for_lines(
            &mut sums,
            nx,
            || (),
            |(), line, sums| {
                vectorized(
                    #[inline(always)]
                    || {
                        for plane in 0..rows.offsets.len() {
                            sums.iter_mut()
                                .zip(rows.line(plane, line))
                                .for_each(|(sum, a)| *sum += a);
                        }
                        for (sum, centre) in sums.iter_mut().zip(rows.line(0, line)) {
                            *sum =
                                if sum.abs() <= 2.0 * ROUNDING * centre.abs() { 0.0 } else { *sum };
                        }
                    },
                );
            },
        );
        rows.sums = Some(sums);
        rows
    }

    /// The operator whose `entries` hold, for each line, its planes and then its row sums.
    pub(crate) fn interleaved(shape: Shape, offsets: Vec<[i8; 3]>, entries: Vec<f64>) -> Self {
        let nx = shape.extent(Axis::X);
        let strides = [nx, (offsets.len() + 1) * nx];
        Self { shape, offsets, entries: entries.into(), strides, sums: None }
    }

    #[inline(always)]
    pub(crate) fn nx(&self) -> usize {
        self.shape.extents()[0]
    }

    pub(crate) fn lines(&self) -> usize {
        self.shape.size() / self.nx()
    }

    #[inline(always)]
    pub(crate) fn line(&self, plane: usize, line: usize) -> &[f64] {
        &self.entries[plane * self.strides[0] + line * self.strides[1]..][..self.nx()]
    }

    #[inline(always)]
    pub(crate) fn sums(&self, line: usize) -> &[f64] {
        match &self.sums {
            Some(sums) => &sums[line * self.nx()..][..self.nx()],
            None => self.line(self.offsets.len(), line),
        }
    }

    pub(crate) fn plane(&self, offset: [i8; 3]) -> Option<usize> {
        self.offsets.iter().position(|&other| other == offset)
    }

    /// Whether constants are in the null space.
    pub(crate) fn is_singular(&self) -> bool {
        (0..self.lines()).all(|line| self.sums(line).iter().all(|&sum| sum == 0.0))
    }

    /// A few hundred nodes spread over the grid, as `(line, i)`.
    pub(crate) fn samples(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let (size, nx) = (self.shape.size(), self.nx());
        let count = size.min(256);
        (0..count).map(move |k| {
            let node =
                ((k as f64 + (k as f64 * GOLDEN).fract()) / count as f64 * size as f64) as usize;
            (node / nx, node % nx)
        })
    }

    /// The entries times `scale`.
    pub(crate) fn triplets(&self, scale: f64) -> Vec<(usize, usize, f64)> {
        let mut triplets = Vec::with_capacity(self.offsets.len() * self.shape.size());
        for row in 0..self.shape.size() {
            for (plane, &offset) in self.offsets.iter().enumerate() {
                let value = self.line(plane, row / self.nx())[row % self.nx()];
                let neighbour = self.shape.neighbour(self.shape.node(row), offset);
                triplets.extend(neighbour.map(|node| (row, self.shape.index(node), scale * value)));
            }
        }
        triplets
    }
}

/// The line at `[dy, dz]` from `line`, if the grid has one.
#[inline(always)]
pub(crate) fn line_beside(shape: Shape, line: usize, [dy, dz]: [i8; 2]) -> Option<usize> {
    let ny = shape.extents()[1];
    shape.neighbour([0, line % ny, line / ny], [0, dy, dz]).map(|[_, j, k]| k * ny + j)
}

/// `to[i] = from[i + step]`, around the ends if `periodic` and otherwise zero there.
#[inline(always)]
pub(crate) fn shift(from: &[f64], step: i8, periodic: bool, to: &mut [f64]) {
    let last = from.len() - 1;
    match step {
        0 => to.copy_from_slice(from),
        1 => {
            to[..last].copy_from_slice(&from[1..]);
            to[last] = if periodic { from[0] } else { 0.0 };
        }
        _ => {
            to[1..].copy_from_slice(&from[..last]);
            to[0] = if periodic { from[last] } else { 0.0 };
        }
    }
}
