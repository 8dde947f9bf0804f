//! A level's operator, in the working precision and a line at a time.
//!
//! It is held as `(A u)ᵢ = sᵢ uᵢ + Σ aᵢⱼ (uⱼ - uᵢ)`, with the row sum `s` in place of the diagonal.
//! Rounding then changes each conductance a little. Rounding the diagonal would add a reaction that
//! can outweigh the lowest eigenvalue, and hide whether the operator is singular.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use zolotarev_core::{Shape, StencilRows};
use zolotarev_kernels::internal::Aligned;

use crate::field::{Field, Layout};
use crate::lanes::{LANES, Lanes, Real, fetch};
use crate::parallel::for_lines;

/// A row sum this small beside the diagonal is rounding, and is taken to be zero.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The plane of the row sums.
pub(crate) const SUMS: usize = 0;

/// A stencil with any set of offsets, and a diagonal near +1.
pub(crate) struct Rows<F> {
    pub(crate) layout: Layout,
    /// The centre comes first.
    pub(crate) offsets: Vec<[i8; 3]>,
    /// Indexed `[line][plane][node]`, each plane filled up to whole registers with zeros.
    entries: Aligned<F>,
}

impl<F: Real> Rows<F> {
    /// The operator with no entry yet, whose storage can hold at least `room` numbers.
    pub(crate) fn zeros(shape: Shape, offsets: Vec<[i8; 3]>, room: usize) -> Self {
        let layout = Layout::new(shape);
        let entries = Aligned::zeros(room.max(layout.lines * offsets.len() * layout.width()));
        Self { layout, offsets, entries }
    }

    /// All entries, and how many of them belong to one line.
    pub(crate) fn entries_mut(&mut self) -> (&mut [F], usize) {
        let length = self.offsets.len() * self.layout.width();
        (&mut self.entries[..self.layout.lines * length], length)
    }

    /// The storage, as workspace until the entries are written.
    pub(crate) fn room(&mut self) -> &mut [F] {
        &mut self.entries
    }

    /// Becomes `scale` times `stencil`, which has the same grid and offsets. Tells whether some row
    /// has no couplings.
    pub(crate) fn load(&mut self, stencil: &dyn StencilRows<f64>, scale: f64) -> bool {
        let (nx, width, points) = (self.layout.nx, self.layout.width(), self.offsets.len());
        let (is_found, (entries, length)) = (AtomicBool::new(false), self.entries_mut());
        for_lines!(entries, length, with vec![0.0; (points + 1) * nx], |scratch, line, planes| {
            let (exact_sums, scratch) = scratch.split_at_mut(nx);
            Self::round_line(&stencil.row(line, scratch), scale, exact_sums, planes);
            let is_lone = |at: usize| (1..points).all(|plane| planes[plane * width + at].is_zero());
            let (west, east) = (&planes[width..][..nx], &planes[2 * width..][..nx]);
            let gaps = west.iter().zip(east).filter(|(a, b)| a.is_zero() & b.is_zero()).count();
            if gaps > 0 && !is_found.load(Relaxed) && (0..nx).any(is_lone) {
                is_found.store(true, Relaxed);
            }
        });
        is_found.into_inner()
    }

    /// On a ring of one or two nodes, the link across the seam joins what another joins already, or
    /// nothing. It is added to that one, since the smoother would cut it.
    pub(crate) fn close_short_rings(&mut self) {
        let (Layout { shape, nx, .. }, width) = (self.layout, self.layout.width());
        for &axis in shape.axes() {
            let (extent, index) = (shape.extent(axis), axis.index());
            if !shape.is_periodic(axis) || extent > 2 {
                continue;
            }
            let crossing = self.offsets.iter().enumerate().filter(|(_, offset)| offset[index] != 0);
            let moves: Vec<_> = (crossing.filter_map(|(from, &(mut offset))| {
                let end = if offset[index] < 0 { 0 } else { extent - 1 };
                offset[index] = if extent == 2 { -offset[index] } else { 0 };
                Some((end, from, self.plane(offset)?))
            }))
            .collect();
            let (entries, length) = self.entries_mut();
            for_lines!(entries, length, |line, planes| {
                for &(end, from, to) in &moves {
                    let nodes = match index {
                        0 => end..end + 1,
                        _ if shape.node(line * nx)[index] == end => 0..nx,
                        _ => continue,
                    };
                    for i in nodes {
                        let coupling = std::mem::replace(&mut planes[from * width + i], F::zero());
                        if to != SUMS {
                            planes[to * width + i] = planes[to * width + i] + coupling;
                        }
                    }
                }
            });
        }
    }

    #[inline(always)]
    fn round_line(given: &[&[f64]], scale: f64, exact_sums: &mut [f64], planes: &mut [F]) {
        let width = planes.len() / given.len();
        let (sums, couplings) = planes.split_at_mut(width);
        exact_sums.copy_from_slice(given[0]);
        for (given, rounded) in given[1..].iter().zip(couplings.chunks_exact_mut(width)) {
            for ((rounded, sum), given) in rounded.iter_mut().zip(&mut *exact_sums).zip(*given) {
                *rounded = F::rounded(scale * given);
                *sum += given;
            }
        }
        for ((rounded, sum), centre) in sums.iter_mut().zip(&*exact_sums).zip(given[0]) {
            *rounded =
                F::rounded(if sum.abs() <= ROUNDING * centre.abs() { 0.0 } else { scale * sum });
        }
    }

    /// All planes of a line.
    #[inline(always)]
    pub(crate) fn planes(&self, line: usize) -> &[F] {
        let length = self.offsets.len() * self.layout.width();
        &self.entries[line * length..][..length]
    }

    /// One plane of a line, with its padding.
    #[inline(always)]
    pub(crate) fn line(&self, plane: usize, line: usize) -> &[F] {
        &self.planes(line)[plane * self.layout.width()..][..self.layout.width()]
    }

    #[inline(always)]
    pub(crate) fn plane(&self, offset: [i8; 3]) -> Option<usize> {
        self.offsets.iter().position(|&other| other == offset)
    }

    /// A plane of a line, with node `i + dx` in place `i`. `buffer` is a line with zeros as padding.
    #[inline(always)]
    pub(crate) fn beside<'a>(
        &'a self,
        plane: usize,
        line: usize,
        dx: i8,
        buffer: &'a mut [F],
    ) -> &'a [F] {
        if dx == 0 {
            return self.line(plane, line);
        }
        self.layout.shift(self.line(plane, line), dx, buffer);
        buffer
    }

    /// For each coupling of a plane, the one that comes back. `buffer` is as for [`beside`](Self::beside).
    #[inline(always)]
    pub(crate) fn mirrored<'a>(
        &'a self,
        plane: usize,
        line: usize,
        buffer: &'a mut [F],
    ) -> &'a [F] {
        let [dx, dy, dz] = self.offsets[plane];
        match self.layout.around(line).line([dy, dz]).zip(self.plane([-dx, -dy, -dz])) {
            Some((other, mirror)) => self.beside(mirror, other, dx, buffer),
            None => {
                buffer.fill(F::zero());
                buffer
            }
        }
    }

    /// `r = b - A u`.
    pub(crate) fn residual(&self, b: &Field<F>, u: &Field<F>, r: &mut Field<F>) {
        let (stride, width, ahead) =
            (self.layout.stride(), self.layout.width(), self.layout.lookahead());
        for_lines!(&mut r.values, stride, |line, r| {
            self.line_residual(line, line + ahead, b, u, &mut r[LANES..][..width]);
        });
    }

    /// One line of `b - A u`. The entries of line `next` are fetched meanwhile.
    #[inline(always)]
    pub(crate) fn line_residual(
        &self,
        line: usize,
        next: usize,
        b: &Field<F>,
        u: &Field<F>,
        r: &mut [F],
    ) {
        // Where each term's neighbour lies in `u`. A line beyond the grid has zero couplings.
        let mut starts = [0; 27];
        let around = self.layout.around(line);
        for (start, &[dx, dy, dz]) in starts.iter_mut().zip(&self.offsets) {
            *start = (around.line([dy, dz]).unwrap_or(line) * self.layout.stride() + LANES)
                .wrapping_add_signed(dx.into());
        }
        let (starts, u) = (&starts[..self.offsets.len()], &*u.values);
        let (entries, b, width) =
            (self.planes(line), &b.padded(line)[LANES..], self.layout.width());
        // Of `u`, only the line that lies farthest on is new.
        let farthest =
            *if next > line { starts.iter().max() } else { starts.iter().min() }.unwrap_or(&0);
        let [mut next_entries, next_nodes] = [entries.len(), self.layout.stride()]
            .map(|length| next.wrapping_sub(line).wrapping_mul(length));
        for (index, r) in r.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let at = index * LANES;
            let own = Lanes::load(u, starts[0] + at);
            let mut sum = Lanes::load(entries, at) * own;
            for (plane, start) in starts.iter().enumerate().skip(1) {
                sum = sum
                    + Lanes::load(entries, plane * width + at) * (Lanes::load(u, start + at) - own);
                fetch(entries, next_entries.wrapping_add(plane * LANES));
            }
            *r = (Lanes::load(b, at) - sum).0;
            fetch(entries, next_entries);
            fetch(b, next_nodes.wrapping_add(at));
            fetch(u, next_nodes.wrapping_add(farthest + at));
            next_entries = next_entries.wrapping_add(starts.len() * LANES);
        }
    }
}

/// A few hundred nodes spread over a grid of `size`.
pub(crate) fn samples(size: usize) -> impl Iterator<Item = usize> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let count = size.min(256);
    (0..count).map(move |k| {
        ((k as f64 + (k as f64 * GOLDEN).fract()) / count as f64 * size as f64) as usize
    })
}
