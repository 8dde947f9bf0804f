//! The coarse operator `Pᵀ A P` for an interpolation along one axis.
//!
//! The couplings from one column of nodes along the axis to a neighbouring column form a
//! tridiagonal matrix, and so do those between the coarse columns. Each such pair is done alone.
//! The coarse row sums are `Pᵀ (s - A δ)`, where `δ = 1 - P 1` is zero away from walls.

use super::halving::Place;
use super::interpolation::Interpolation;
use crate::field::Layout;
use crate::lanes::Real;
use crate::parallel::for_lines;
use crate::rows::{Rows, SUMS};

const PLACES: [Place; 3] = [Place::Before, Place::Centre, Place::After];

pub(crate) fn galerkin<F: Real>(fine: &Rows<F>, interpolation: &Interpolation<F>) -> Rows<F> {
    let halving = &interpolation.halving;
    let (coarse, axis) = (Layout::new(halving.coarse), halving.axis.index());
    let (width, fine_width, zero) = (coarse.width(), fine.layout.width(), F::zero());
    let moved = |mut offset: [i8; 3], step: i8| {
        offset[axis] = step;
        offset
    };
    let mut columns: Vec<[i8; 3]> = Vec::new();
    for column in fine.offsets.iter().map(|&offset| moved(offset, 0)) {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    let offsets =
        columns.iter().flat_map(|&column| [0, -1, 1].map(|step| moved(column, step))).collect();
    let planes: Vec<_> = columns
        .iter()
        .map(|&column| [-1, 0, 1].map(|step| fine.plane(moved(column, step))))
        .collect();

    let pairs = Pairs { fine, interpolation, coarse, columns, planes, nothing: vec![zero; width] };
    let scratch = (vec![zero; 14 * width], vec![zero; 3 * fine_width]);
    let mut rows = Rows::zeros(halving.coarse, offsets);
    let (entries, length) = rows.entries_mut();
    for_lines!(entries, length, with scratch, |(scratch, diagonals), line, entries| pairs.line(line, scratch, diagonals, entries));
    rows
}

struct Pairs<'a, F> {
    fine: &'a Rows<F>,
    interpolation: &'a Interpolation<F>,
    coarse: Layout,
    /// The offset of each neighbouring column, its own first, and the fine planes that lead there.
    columns: Vec<[i8; 3]>,
    planes: Vec<[Option<usize>; 3]>,
    /// A line of zeros.
    nothing: Vec<F>,
}

impl<F: Real> Pairs<'_, F> {
    /// Writes the planes of one coarse line.
    #[inline(always)]
    fn line(&self, line: usize, scratch: &mut [F], diagonals: &mut [F], entries: &mut [F]) {
        let Self { fine, interpolation, coarse, columns, planes, nothing } = self;
        let (halving, width, fine_width) =
            (&interpolation.halving, coarse.width(), fine.layout.width());
        let axis = halving.axis.index();
        let (sums, scratch) = scratch.split_at_mut(width);
        let [own_before, own_after, ..] = interpolation.line(line);
        let mut fine_sums = [&nothing[..]; 3];
        for ((values, place), buffer) in
            fine_sums.iter_mut().zip(PLACES).zip(scratch.chunks_exact_mut(width))
        {
            *values = halving.gather(|line| fine.line(SUMS, line), line, place, buffer);
        }
        let (before, centre, after) =
            (&fine_sums[0][..width], &fine_sums[1][..width], &fine_sums[2][..width]);
        for i in 0..width {
            sums[i] = centre[i] + own_before[i] * before[i] + own_after[i] * after[i];
        }

        // Only the dropped nodes' diagonals reach the coarse couplings. Along x they share a line.
        let lines = PLACES.map(|place| halving.line(line, place));
        let diagonal_at = |place: Place| if axis == 0 { 0 } else { place as usize * fine_width };
        for place in [Place::Before, Place::After].into_iter().take(if axis == 0 { 1 } else { 2 }) {
            let Some(line) = lines[place as usize] else { continue };
            let diagonal = &mut diagonals[diagonal_at(place)..][..fine_width];
            diagonal.copy_from_slice(fine.line(SUMS, line));
            for plane in fine.planes(line).chunks_exact(fine_width).skip(1) {
                diagonal.iter_mut().zip(plane).for_each(|(diagonal, &a)| *diagonal = *diagonal - a);
            }
        }

        let around = coarse.around(line);
        for ((column, planes), entries) in
            columns.iter().zip(planes).zip(entries.chunks_exact_mut(3 * width))
        {
            let Some(beside) = around.line([column[1], column[2]]) else { continue };
            let mut buffers = scratch.chunks_exact_mut(width);
            let mut theirs = interpolation.line(beside);
            for (values, buffer) in theirs.iter_mut().zip(&mut buffers) {
                if column[0] != 0 {
                    coarse.shift(values, column[0], buffer);
                    *values = buffer;
                }
            }
            let mut bands = [[&nothing[..]; 3]; 3];
            for ((bands, place), line) in bands.iter_mut().zip(PLACES).zip(lines) {
                for ((band, plane), buffer) in bands.iter_mut().zip(planes).zip(&mut buffers) {
                    let values = match (*plane, line) {
                        (Some(SUMS), Some(_)) => &diagonals[diagonal_at(place)..][..fine_width],
                        (Some(plane), Some(line)) => fine.line(plane, line),
                        _ => continue,
                    };
                    *band = halving.pick(values, place, buffer);
                }
            }
            let (diagonal, rest) = entries.split_at_mut(width);
            let (lower, upper) = rest.split_at_mut(width);
            product(bands, [own_before, own_after], theirs, lower, diagonal, upper, sums);
        }
        entries[..width].copy_from_slice(sums);
    }
}

/// One pair of columns. `bands` holds `[lower, diagonal, upper]` before, at and after each node.
#[inline(always)]
fn product<F: Real>(
    bands: [[&[F]; 3]; 3],
    own: [&[F]; 2],
    theirs: [&[F]; 4],
    lower: &mut [F],
    diagonal: &mut [F],
    upper: &mut [F],
    sums: &mut [F],
) {
    let n = lower.len();
    assert!(diagonal.len() == n && upper.len() == n && sums.len() == n);
    let [[l_before, d_before, u_before], [l, d, u], [l_after, d_after, u_after]] = bands;
    let (l_before, d_before, u_before) = (&l_before[..n], &d_before[..n], &u_before[..n]);
    let (l_after, d_after, u_after) = (&l_after[..n], &d_after[..n], &u_after[..n]);
    let (l, d, u) = (&l[..n], &d[..n], &u[..n]);
    let (r_before, r_after) = (&own[0][..n], &own[1][..n]);
    let (p_before, p_after) = (&theirs[0][..n], &theirs[1][..n]);
    let (short_before, short_after) = (&theirs[2][..n], &theirs[3][..n]);
    for i in 0..n {
        // The restricted row's couplings to the two dropped nodes of the other column.
        let to_before = r_before[i] * d_before[i] + l[i];
        let to_after = r_after[i] * d_after[i] + u[i];
        lower[i] =
            r_before[i] * l_before[i] + to_before * (F::one() - p_before[i] - short_before[i]);
        upper[i] = r_after[i] * u_after[i] + to_after * (F::one() - p_after[i] - short_after[i]);
        diagonal[i] = r_before[i] * u_before[i]
            + d[i]
            + r_after[i] * l_after[i]
            + to_before * p_before[i]
            + to_after * p_after[i];
        sums[i] = sums[i] - to_before * short_before[i] - to_after * short_after[i];
    }
}
