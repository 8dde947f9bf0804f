//! A level's operator in double precision, as the set-up reads it: a line at a time.

use zolotarev_core::{Axis, Shape, Stencil};
use zolotarev_kernels::{Aligned, vectorized};

use crate::parallel::for_lines;

/// A row sum this small beside the diagonal is rounding, and is taken to be zero.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A stencil with any set of offsets, and its row sums.
///
/// The sums are carried from level to level beside the entries. Recomputed from those they would
/// drown in rounding, and with them the difference between a singular operator and a regular one.
pub(crate) struct Rows<'a> {
    pub(crate) shape: Shape,
    /// The centre comes first.
    pub(crate) offsets: Vec<[i8; 3]>,
    storage: Storage<'a>,
}

enum Storage<'a> {
    /// The caller's stencil, plane after plane.
    Planes { entries: &'a [f64], sums: Aligned<f64> },
    /// For each line its planes, and then its row sums.
    Lines(Aligned<f64>),
}

impl<'a> Rows<'a> {
    pub(crate) fn finest(stencil: &'a Stencil<f64>) -> Self {
        let shape = stencil.shape();
        let nx = shape.extent(Axis::X);
        let entries = stencil.as_array().to_slice().expect("a stencil is contiguous");
        let mut sums = Aligned::<f64>::zeros(shape.size());
        for_lines(
            &mut sums,
            nx,
            || (),
            |(), line, sums| {
                vectorized(
                    #[inline(always)]
                    || {
                        let centre = &entries[line * nx..][..nx];
                        sums.copy_from_slice(centre);
                        for plane in entries.chunks_exact(shape.size()).skip(1) {
                            sums.iter_mut().zip(&plane[line * nx..]).for_each(|(sum, a)| *sum += a);
                        }
                        for (sum, centre) in sums.iter_mut().zip(centre) {
                            *sum = if sum.abs() <= ROUNDING * centre.abs() { 0.0 } else { *sum };
                        }
                    },
                );
            },
        );
        Self {
            shape,
            offsets: stencil.offsets().to_vec(),
            storage: Storage::Planes { entries, sums },
        }
    }

    /// The operator whose `entries` hold, for each line, its planes and then its row sums.
    pub(crate) fn interleaved(shape: Shape, offsets: Vec<[i8; 3]>, entries: Aligned<f64>) -> Self {
        Self { shape, offsets, storage: Storage::Lines(entries) }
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
        let nx = self.nx();
        match &self.storage {
            Storage::Planes { entries, .. } => {
                &entries[plane * self.shape.size() + line * nx..][..nx]
            }
            Storage::Lines(entries) => {
                &entries[(line * (self.offsets.len() + 1) + plane) * nx..][..nx]
            }
        }
    }

    #[inline(always)]
    pub(crate) fn sums(&self, line: usize) -> &[f64] {
        match &self.storage {
            Storage::Planes { sums, .. } => &sums[line * self.nx()..][..self.nx()],
            Storage::Lines(_) => self.line(self.offsets.len(), line),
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
