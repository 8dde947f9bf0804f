//! The coarse operator `Pᵀ A P` for an interpolation along one axis.
//!
//! The couplings from one column of nodes along the axis to a neighbouring column form a
//! tridiagonal matrix, and so do those between the coarse columns. Each such pair is done alone.

use zolotarev_core::Axis;
use zolotarev_kernels::{Aligned, vectorized};

use super::halving::Place;
use super::interpolation::Interpolation;
use super::rows::{Rows, line_beside, shift};
use crate::parallel::for_lines;

pub(crate) fn galerkin(fine: &Rows<'_>, interpolation: &Interpolation) -> Rows<'static> {
    let halving = &interpolation.halving;
    let (shape, axis) = (halving.coarse, halving.axis.index());
    let nx = shape.extent(Axis::X);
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
    let offsets: Vec<_> =
        columns.iter().flat_map(|&column| [0, -1, 1].map(|step| moved(column, step))).collect();
    let planes: Vec<_> = columns
        .iter()
        .map(|&column| [-1, 0, 1].map(|step| fine.plane(moved(column, step))))
        .collect();

    let nothing = vec![0.0; nx];
    let mut entries = Aligned::<f64>::zeros((offsets.len() + 1) * shape.size());
    for_lines(
        &mut entries,
        (offsets.len() + 1) * nx,
        || vec![0.0; 13 * nx],
        |scratch, line, entries| {
            vectorized(
                #[inline(always)]
                || {
                    let (entries, sums) = entries.split_at_mut(offsets.len() * nx);
                    // Reading a fresh page before writing it would fault twice.
                    sums.fill(0.0);
                    let [own_before, own_after, ..] = interpolation.line(line);
                    for (place, weights) in [
                        (Place::Before, Some(own_before)),
                        (Place::Centre, None),
                        (Place::After, Some(own_after)),
                    ] {
                        let fine_sums =
                            halving.gather(|line| fine.sums(line), line, place, &mut scratch[..nx]);
                        match weights {
                            Some(weights) => sums
                                .iter_mut()
                                .zip(fine_sums)
                                .zip(weights)
                                .for_each(|((sum, s), w)| *sum += w * s),
                            None => sums.iter_mut().zip(fine_sums).for_each(|(sum, s)| *sum += s),
                        }
                    }

                    for ((column, planes), entries) in
                        columns.iter().zip(&planes).zip(entries.chunks_exact_mut(3 * nx))
                    {
                        let Some(beside) = line_beside(shape, line, [column[1], column[2]]) else {
                            entries.fill(0.0);
                            continue;
                        };
                        let mut buffers = scratch.chunks_exact_mut(nx);
                        let mut theirs = interpolation.line(beside);
                        for (values, buffer) in theirs.iter_mut().zip(&mut buffers) {
                            if column[0] != 0 {
                                shift(values, column[0], shape.is_periodic(Axis::X), buffer);
                                *values = buffer;
                            }
                        }
                        let mut bands = [[&nothing[..]; 3]; 3];
                        for (bands, place) in
                            bands.iter_mut().zip([Place::Before, Place::Centre, Place::After])
                        {
                            for ((band, plane), buffer) in
                                bands.iter_mut().zip(planes).zip(&mut buffers)
                            {
                                if let &Some(plane) = plane {
                                    *band = halving.gather(
                                        |line| fine.line(plane, line),
                                        line,
                                        place,
                                        buffer,
                                    );
                                }
                            }
                        }
                        let (diagonal, rest) = entries.split_at_mut(nx);
                        let (lower, upper) = rest.split_at_mut(nx);
                        product(
                            bands,
                            [own_before, own_after],
                            theirs,
                            lower,
                            diagonal,
                            upper,
                            sums,
                        );
                    }

                    let (centre, others) = entries.split_at_mut(nx);
                    centre.copy_from_slice(sums);
                    for plane in others.chunks_exact(nx) {
                        centre.iter_mut().zip(plane).for_each(|(centre, a)| *centre -= a);
                    }
                },
            );
        },
    );
    Rows::interleaved(shape, offsets, entries)
}

/// One pair of columns. `bands` holds `[lower, diagonal, upper]` before, at and after each node.
#[inline(always)]
fn product(
    bands: [[&[f64]; 3]; 3],
    own: [&[f64]; 2],
    theirs: [&[f64]; 4],
    lower: &mut [f64],
    diagonal: &mut [f64],
    upper: &mut [f64],
    sums: &mut [f64],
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
        lower[i] = r_before[i] * l_before[i] + to_before * (1.0 - p_before[i] - short_before[i]);
        upper[i] = r_after[i] * u_after[i] + to_after * (1.0 - p_after[i] - short_after[i]);
        diagonal[i] = r_before[i] * u_before[i]
            + d[i]
            + r_after[i] * l_after[i]
            + to_before * p_before[i]
            + to_after * p_after[i];
        sums[i] -= to_before * short_before[i] + to_after * short_after[i];
    }
}
