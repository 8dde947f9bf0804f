//! Nodes that are coupled to no other, such as the cells inside an obstacle.
//!
//! The levels hold their rows as zeros, so that a coarse node which lies in a solid is free to stand
//! for the fluid beside it. Their own equations are solved on the way out of a cycle.

use zolotarev_core::StencilRows;
use zolotarev_kernels::internal::Aligned;

use crate::field::Field;
use crate::lanes::{LANES, Lanes, Real, registers};
use crate::parallel::for_lines;
use crate::rows::Rows;

pub(crate) struct Solids {
    /// The reciprocal diagonal of each solid node, or 0 if its row is empty.
    inverses: Aligned<f64>,
    /// 1 at a solid node and 0 at any other, on lines filled up to whole registers.
    marks: Aligned<u8>,
    pub(crate) count: usize,
}

impl Solids {
    pub(crate) fn new<F>(rows: &Rows<F>) -> Self {
        let layout = rows.layout;
        let marks = Aligned::zeros(layout.lines * layout.width());
        Self { inverses: Aligned::zeros(layout.shape.size()), marks, count: 0 }
    }

    /// Finds the solid nodes of `rows`, which was loaded from `stencil`, and clears their rows.
    pub(crate) fn take_out<F: Real>(&mut self, stencil: &dyn StencilRows<f64>, rows: &mut Rows<F>) {
        let (nx, width, points) = (rows.layout.nx, rows.layout.width(), rows.offsets.len());
        for_lines!(&mut self.marks, width, with Aligned::zeros(2 * width), |scratch, line, marks| {
            let (sizes, buffer) = scratch.split_at_mut(width);
            sizes.fill(F::zero());
            for plane in 1..points {
                let (out, home) = (rows.line(plane, line), rows.mirrored(plane, line, buffer));
                for at in registers(width) {
                    (Lanes::load(out, at).abs() + Lanes::load(home, at).abs()).add_to(sizes, at);
                }
            }
            marks.iter_mut().zip(&sizes[..nx]).for_each(|(mark, size)| *mark = size.is_zero().into());
        });
        self.count = self.marks.iter().map(|&mark| usize::from(mark)).sum();
        for_lines!(&mut self.inverses, nx, with vec![0.0; points * nx], |scratch, line, inverses| {
            for (inverse, diagonal) in inverses.iter_mut().zip(stencil.row(line, scratch)[0]) {
                *inverse = if diagonal.abs() >= f64::MIN_POSITIVE { diagonal.recip() } else { 0.0 };
            }
        });
        let (entries, length) = rows.entries_mut();
        for_lines!(entries, length, |line, sums| self.clear_line(line, &mut sums[..width]));
    }

    #[inline(always)]
    fn clear_line<F: Real>(&self, line: usize, values: &mut [F]) {
        let marks = &self.marks[line * values.len()..];
        for (value, &mark) in values.iter_mut().zip(marks) {
            *value = if mark == 0 { *value } else { F::zero() };
        }
    }

    /// Sets `field` to zero at the solid nodes.
    pub(crate) fn clear<F: Real>(&self, field: &mut Field<F>) {
        let layout = field.layout;
        for_lines!(&mut field.values, layout.stride(), |line, padded| {
            self.clear_line(line, &mut padded[LANES..][..layout.width()]);
        });
    }

    /// Like [`Field::store`], with the solution for `r` at the solid nodes.
    pub(crate) fn store<F: Real>(
        &self,
        r: &[f64],
        u: &Field<F>,
        gain: f64,
        add: bool,
        plain: &mut [f64],
    ) {
        let (nx, width) = (u.layout.nx, u.layout.width());
        for_lines!(plain, nx, |line, plain| {
            let (r, inverses) = (&r[line * nx..][..nx], &self.inverses[line * nx..][..nx]);
            let (u, marks, plain) =
                (&u.nodes(line)[..nx], &self.marks[line * width..][..nx], &mut plain[..nx]);
            for i in 0..nx {
                let change = if marks[i] == 0 { gain * u[i].as_() } else { inverses[i] * r[i] };
                plain[i] = if add { plain[i] + change } else { change };
            }
        });
    }
}
