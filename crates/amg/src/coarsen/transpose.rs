//! Restriction, which is the transpose of interpolation.

use std::sync::atomic::{AtomicU32, Ordering};

use zolotarev_kernels::internal::prefetch;
use zolotarev_kernels::zeros;

use super::Interpolation;
use super::interpolation::WIDTH;
use crate::parallel::{map, ranges};
use crate::real::Real;

/// The pattern of `Pᵀ`: for each coarse point, the places in `P` of its column, ascending.
pub(crate) struct Restriction {
    starts: Vec<u32>,
    places: Vec<u32>,
}

impl Restriction {
    /// A counting sort in which each piece of `P` counts only the band of columns that it touches.
    pub(crate) fn new<F: Real>(p: &Interpolation<F>) -> Self {
        let (order, coarse_order) = (p.columns.len(), p.coarse_order as u32);
        let pieces = || ranges(order, order.div_ceil(64).max(1 << 11));
        // Unused places are counted too, beyond the band, which spares a branch.
        let slot = |column: u32, first: u32, length: usize, place: usize| {
            ((column - first) as usize).min(length + place % WIDTH)
        };
        let mut bands = map(pieces(), |rows| {
            let columns = p.columns[rows].as_flattened();
            let first = columns.iter().copied().min().unwrap_or(0).min(coarse_order);
            let end = columns
                .iter()
                .map(|&column| if column < coarse_order { column + 1 } else { first });
            let length = (end.max().unwrap_or(first) - first) as usize;
            let mut counts = vec![0_u32; length + WIDTH];
            for (place, &column) in columns.iter().enumerate() {
                counts[slot(column, first, length, place)] += 1;
            }
            counts.truncate(length);
            (first, counts)
        });

        // Each count becomes the number of entries that earlier pieces have in its column.
        let mut starts: Vec<u32> = zeros(p.coarse_order + 1);
        for (first, counts) in &mut bands {
            for (total, count) in starts[*first as usize + 1..].iter_mut().zip(counts) {
                (*total, *count) = (*total + *count, *total);
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }

        // Every place is written once, so the order of the stores does not matter.
        let places: Vec<_> = zeros(total as usize).into_iter().map(AtomicU32::new).collect();
        map(pieces().zip(bands), |(rows, (first, mut next))| {
            next.iter_mut().zip(&starts[first as usize..]).for_each(|(next, start)| *next += start);
            for (place, &column) in (rows.start * WIDTH..).zip(p.columns[rows].as_flattened()) {
                if let Some(next) = next.get_mut((column - first) as usize) {
                    places[*next as usize].store(place as u32, Ordering::Relaxed);
                    *next += 1;
                }
            }
        });
        Self { starts, places: places.into_iter().map(AtomicU32::into_inner).collect() }
    }

    /// The fine points of all rows from `row` on, less the first `skipped`.
    #[inline(always)]
    pub(crate) fn points_from(&self, row: usize, skipped: usize) -> impl Iterator<Item = usize> {
        let places = self.places.get(self.starts[row] as usize + skipped..).unwrap_or_default();
        places.iter().map(|&place| place as usize / WIDTH)
    }

    /// Starts to fetch the places of a row.
    #[inline(always)]
    pub(crate) fn fetch(&self, row: usize) {
        prefetch(self.places.as_ptr().wrapping_add(self.starts[row] as usize).cast::<[u32; 32]>());
    }

    /// Starts to fetch the weights of a row.
    #[inline(always)]
    pub(crate) fn fetch_weights<F: Real>(&self, p: &Interpolation<F>, row: usize) {
        for point in self.points_from(row, 0).take(self.row(p, row).len()) {
            prefetch(p.weights.as_ptr().wrapping_add(point));
        }
    }

    /// The fine points and weights of one row of `Pᵀ`.
    #[inline(always)]
    pub(crate) fn row<F: Real>(
        &self,
        p: &Interpolation<F>,
        row: usize,
    ) -> impl ExactSizeIterator<Item = (usize, F)> {
        let places = &self.places[self.starts[row] as usize..self.starts[row + 1] as usize];
        let weights = p.weights.as_flattened();
        places.iter().map(|&place| (place as usize / WIDTH, weights[place as usize]))
    }
}
