//! A level's operator in the working precision.
//!
//! It is applied as `(A u)ᵢ = sᵢ uᵢ + Σ aᵢⱼ (uⱼ - uᵢ)`, with the row sum `s`. Rounding the entries
//! to single precision then changes each conductance a little, where rounding the diagonal would
//! add a reaction term that can outweigh the lowest eigenvalue.

use zolotarev_kernels::{Aligned, prefetch, vectorized};

use super::field::{Field, Layout, pack};
use super::lanes::{LANES, Lanes, Real};
use crate::coarsen::{Rows, line_beside};
use crate::parallel::for_lines;

pub(crate) struct PackedOperator<F> {
    layout: Layout,
    offsets: Vec<[i8; 3]>,
    /// Indexed `[line][register][plane][lane]`. The first plane is the row sum.
    entries: Aligned<F>,
}

impl<F: Real> PackedOperator<F> {
    pub(crate) fn new(rows: &Rows<'_>, scale: f64) -> Self {
        let (layout, planes) = (Layout::new(rows.shape), rows.offsets.len());
        let mut entries = Aligned::zeros(layout.lines * planes * layout.width());
        for_lines(
            &mut entries,
            planes * layout.width(),
            || (),
            |(), line, entries| {
                vectorized(
                    #[inline(always)]
                    || {
                        for plane in 0..planes {
                            let values =
                                if plane == 0 { rows.sums(line) } else { rows.line(plane, line) };
                            pack(values, scale, plane, planes, entries);
                        }
                    },
                );
            },
        );
        Self { layout, offsets: rows.offsets.clone(), entries }
    }

    /// `r = b - A u`.
    pub(crate) fn residual(&self, b: &Field<F>, u: &Field<F>, r: &mut Field<F>) {
        for_lines(
            &mut r.values,
            self.layout.stride(),
            || (),
            |(), line, r| {
                self.line_residual(line, line + 1, b, u, &mut r[LANES..][..self.layout.width()]);
            },
        );
    }

    /// One line of `b - A u`. The entries of line `next` are fetched meanwhile.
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
        let mut last = ([0, 0], line);
        for (start, &[dx, dy, dz]) in starts.iter_mut().zip(&self.offsets) {
            if last.0 != [dy, dz] {
                last = ([dy, dz], line_beside(self.layout.shape, line, [dy, dz]).unwrap_or(line));
            }
            *start = (last.1 * self.layout.stride() + LANES).wrapping_add_signed(dx.into());
        }
        let (planes, u) = (self.offsets.len(), &*u.values);
        let length = planes * self.layout.width();
        let entries = self.entries[line * length..][..length].as_chunks::<LANES>().0;
        let ahead =
            self.entries.as_ptr().wrapping_add(next.wrapping_mul(length)).cast::<[F; LANES]>();
        let b = b.padded(line)[LANES..].as_chunks::<LANES>().0;
        let r = r.as_chunks_mut::<LANES>().0;
        vectorized(
            #[inline(always)]
            || {
                for (index, ((r, b), entries)) in
                    r.iter_mut().zip(b).zip(entries.chunks_exact(planes)).enumerate()
                {
                    let own = Lanes::load(u, starts[0] + index * LANES);
                    let mut sum = Lanes(entries[0]) * own;
                    prefetch(ahead.wrapping_add(index * planes));
                    for (plane, (&coupling, start)) in
                        entries.iter().zip(&starts).enumerate().skip(1)
                    {
                        sum = sum + Lanes(coupling) * (Lanes::load(u, start + index * LANES) - own);
                        prefetch(ahead.wrapping_add(index * planes + plane));
                    }
                    *r = (Lanes(*b) - sum).0;
                }
            },
        );
    }
}
