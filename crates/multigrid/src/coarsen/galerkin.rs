//! The coarse operator `Pᵀ A P` for an interpolation along one axis, a line at a time.
//!
//! The couplings from one column of nodes along the axis to a neighbouring column form a
//! tridiagonal matrix, and so do those between the coarse columns. Each such pair is done alone.
//! The coarse row sums are `Pᵀ (s - A δ)`, where `δ = 1 - P 1` is zero away from walls.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::{Aligned, vectorized};

use super::halving::{Halving, Place};
use super::interpolation::Interpolation;
use super::neighbourhood::Neighbourhoods;
use crate::field::Layout;
use crate::lanes::{Lanes, Real, copy, registers};
use crate::rows::{Rows, SUMS};

/// The offsets of `Pᵀ A P`: for each column, its own first, the diagonal, lower and upper band.
pub(super) fn coarse_offsets(fine: &[[i8; 3]], halving: &Halving) -> Vec<[i8; 3]> {
    let (axis, [_, ny, nz]) = (halving.axis, halving.fine.extents());
    let leads_somewhere = |&&[_, dy, dz]: &&[i8; 3]| (dy == 0 || ny > 1) && (dz == 0 || nz > 1);
    let columns = fine.iter().filter(|offset| offset[axis.index()] == 0).filter(leads_somewhere);
    columns.flat_map(|&column| [0, -1, 1].map(|step| moved(column, axis, step))).collect()
}

fn moved(mut offset: [i8; 3], axis: Axis, step: i8) -> [i8; 3] {
    offset[axis.index()] = step;
    offset
}

/// An operator whose lines are stored, or are formed when they are asked for.
pub(super) enum Lines<'a, F> {
    Stored(&'a Rows<F>),
    Formed { product: Box<Product<'a, F>>, held: [Option<usize>; 3], planes: Aligned<F> },
}

impl<'a, F: Real> Lines<'a, F> {
    /// What `rows` becomes under each of `transfers` in turn.
    pub(super) fn new(rows: &'a Rows<F>, transfers: &'a [Interpolation<F>]) -> Self {
        transfers.iter().fold(Self::Stored(rows), |fine, interpolation| {
            let product = Box::new(Product::new(fine, interpolation));
            let length = 3 * product.columns.len() * product.coarse.width();
            Self::Formed { product, held: [None; 3], planes: Aligned::zeros(3 * length) }
        })
    }

    pub(super) fn offsets(&self) -> Vec<[i8; 3]> {
        match self {
            Self::Stored(rows) => rows.offsets.clone(),
            Self::Formed { product, .. } => {
                coarse_offsets(&product.fine.offsets, &product.interpolation.halving)
            }
        }
    }

    /// The planes of up to three lines.
    pub(super) fn get(&mut self, wanted: [Option<usize>; 3]) -> [Option<&[F]>; 3] {
        let (product, held, planes) = match self {
            Self::Stored(rows) => return wanted.map(|line| Some(rows.planes(line?))),
            Self::Formed { product, held, planes } => (product, held, planes),
        };
        let length = planes.len() / 3;
        let slots = wanted.map(|line| {
            let index = line?;
            held.iter().position(|&other| other == line).or_else(|| {
                let slot = held.iter().position(|old| old.is_none() || !wanted.contains(old))?;
                held[slot] = line;
                vectorized(
                    #[inline(always)]
                    || product.line(index, &mut planes[slot * length..][..length]),
                );
                Some(slot)
            })
        });
        slots.map(|slot| Some(&planes[slot? * length..][..length]))
    }
}

pub(super) struct Product<'a, F> {
    fine: Neighbourhoods<'a, F>,
    interpolation: &'a Interpolation<F>,
    coarse: Layout,
    /// The offset of each neighbouring column, its own first, and the fine planes that lead there.
    columns: Vec<([i8; 3], [Option<usize>; 3])>,
    /// Lines: one of zeros, the row sums, two diagonals and four of shifted weights.
    scratch: Aligned<F>,
}

impl<'a, F: Real> Product<'a, F> {
    pub(super) fn new(fine: Lines<'a, F>, interpolation: &'a Interpolation<F>) -> Self {
        let (halving, axis) = (interpolation.halving, interpolation.halving.axis);
        let (fine, coarse) = (Neighbourhoods::new(fine, halving), Layout::new(halving.coarse));
        let plane = |offset| fine.offsets.iter().position(|&other| other == offset);
        let columns = (coarse_offsets(&fine.offsets, &halving).into_iter().step_by(3))
            .map(|column| (column, [-1, 0, 1].map(|step| plane(moved(column, axis, step)))))
            .collect();
        Self { fine, interpolation, coarse, columns, scratch: Aligned::zeros(8 * coarse.width()) }
    }

    /// Writes the planes of one coarse line.
    #[inline(always)]
    pub(super) fn line(&mut self, line: usize, entries: &mut [F]) {
        let (fine, coarse, width) = (self.fine.of(line), self.coarse, self.coarse.width());
        let (nothing, scratch) = self.scratch.split_at_mut(width);
        let (sums, scratch) = scratch.split_at_mut(width);
        let (diagonals, shifted) = scratch.split_at_mut(2 * width);
        let [own_before, own_after, ..] = self.interpolation.line(line);
        for at in registers(width) {
            let before = Lanes::load(fine.plane(SUMS, Place::Before), at);
            let centre = Lanes::load(fine.plane(SUMS, Place::Centre), at);
            let after = Lanes::load(fine.plane(SUMS, Place::After), at);
            let sum =
                centre + Lanes::load(own_before, at) * before + Lanes::load(own_after, at) * after;
            sum.store(sums, at);

            // Only the dropped nodes' diagonals reach the coarse couplings.
            let (mut before, mut after) = (before, after);
            for plane in 1..fine.offsets.len() {
                before = before - Lanes::load(fine.plane(plane, Place::Before), at);
                after = after - Lanes::load(fine.plane(plane, Place::After), at);
            }
            before.store(diagonals, at);
            after.store(diagonals, width + at);
        }

        let around = coarse.around(line);
        let columns = self.columns.iter().zip(entries.chunks_exact_mut(3 * width));
        for (index, (([dx, dy, dz], planes), entries)) in columns.enumerate() {
            fine.fetch(index, self.columns.len());
            let Some(beside) = around.line([*dy, *dz]) else {
                entries.fill(F::zero());
                continue;
            };
            let mut theirs = self.interpolation.line(beside);
            if *dx != 0 {
                for (values, buffer) in theirs.iter_mut().zip(shifted.chunks_exact_mut(width)) {
                    coarse.shift(values, *dx, buffer);
                    *values = buffer;
                }
            }
            let mut bands = [[&*nothing; 3]; 3];
            for (bands, place) in bands.iter_mut().zip(Place::ALL) {
                for (band, plane) in bands.iter_mut().zip(planes) {
                    match (*plane, place) {
                        (Some(SUMS), Place::Before) => *band = &diagonals[..width],
                        (Some(SUMS), Place::After) => *band = &diagonals[width..],
                        (Some(plane), _) => *band = fine.plane(plane, place),
                        (None, _) => {}
                    }
                }
            }
            pair(bands, [own_before, own_after], theirs, entries, sums);
        }
        copy(sums, entries);
    }
}

/// One pair of columns. `bands` holds `[lower, diagonal, upper]` before, at and after each node.
#[inline(always)]
fn pair<F: Real>(
    bands: [[&[F]; 3]; 3],
    own: [&[F]; 2],
    theirs: [&[F]; 4],
    entries: &mut [F],
    sums: &mut [F],
) {
    let (width, one) = (sums.len(), Lanes::splat(F::one()));
    for at in registers(width) {
        macro_rules! load {
            ([$($name:ident),*] = $lines:expr) => {
                let [$($name),*] = $lines;
                $(let $name = Lanes::load($name, at);)*
            };
        }
        load!([l_before, d_before, u_before] = bands[0]);
        load!([l, d, u] = bands[1]);
        load!([l_after, d_after, u_after] = bands[2]);
        load!([r_before, r_after] = own);
        load!([p_before, p_after, short_before, short_after] = theirs);
        // The restricted row's couplings to the two dropped nodes of the other column.
        let to_before = r_before * d_before + l;
        let to_after = r_after * d_after + u;
        let lower = r_before * l_before + to_before * (one - p_before - short_before);
        let upper = r_after * u_after + to_after * (one - p_after - short_after);
        let diagonal =
            r_before * u_before + d + r_after * l_after + to_before * p_before + to_after * p_after;
        diagonal.store(entries, at);
        lower.store(entries, width + at);
        upper.store(entries, 2 * width + at);
        (Lanes::load(sums, at) - to_before * short_before - to_after * short_after).store(sums, at);
    }
}
