//! The fine rows before, at and after each node of a coarse line, lined up with it.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::Aligned;

use super::galerkin::Lines;
use super::halving::{Halving, Place};
use crate::field::Layout;
use crate::lanes::{LANES, Lanes, Real, fetch, fetch_all, registers};

/// The rows around one coarse line. A node that does not exist has a row of zeros.
pub(super) struct Neighbourhood<'a, F> {
    pub(super) offsets: &'a [[i8; 3]],
    /// The stored rows that the next coarse line needs, which should be fetched meanwhile.
    upcoming: [&'a [F]; 3],
    places: [&'a [F]; 3],
    stride: usize,
    width: usize,
}

impl<'a, F> Neighbourhood<'a, F> {
    /// Along x, the padding of [`Place::Before`] may start with the node after the last.
    #[inline(always)]
    pub(super) fn plane(&self, plane: usize, place: Place) -> &'a [F] {
        &self.places[place as usize][plane * self.stride..][..self.width]
    }

    /// Starts moving one of `parts` equal parts of the upcoming rows into the cache.
    #[inline(always)]
    pub(super) fn fetch(&self, part: usize, parts: usize) {
        let length = self.offsets.len().div_ceil(parts) * self.width;
        for rows in self.upcoming {
            let rest = rows.get(part * length..).unwrap_or_default();
            fetch_all(&rest[..length.min(rest.len())], 0);
        }
    }
}

pub(super) struct Neighbourhoods<'a, F> {
    pub(super) offsets: Vec<[i8; 3]>,
    fine: Lines<'a, F>,
    halving: Halving,
    /// Along x, the planes of a line's kept nodes and then of its dropped ones. Otherwise zeros.
    buffer: Aligned<F>,
}

impl<'a, F: Real> Neighbourhoods<'a, F> {
    pub(super) fn new(fine: Lines<'a, F>, halving: Halving) -> Self {
        let (offsets, width) = (fine.offsets(), Layout::width_of(halving.coarse));
        let per_plane = if halving.axis == Axis::X { 2 * (width + LANES) } else { width };
        Self { buffer: Aligned::zeros(offsets.len() * per_plane), offsets, fine, halving }
    }

    #[inline(always)]
    pub(super) fn of(&mut self, line: usize) -> Neighbourhood<'_, F> {
        let Self { offsets, fine, halving, buffer } = self;
        let width = Layout::width_of(halving.coarse);
        if halving.axis != Axis::X {
            let wanted = Place::ALL.map(|place| halving.line(line, place));
            let upcoming = match fine {
                Lines::Stored(rows) => {
                    let next = (line + 1).min(Layout::new(halving.coarse).lines - 1);
                    Place::ALL.map(|place| match halving.line(next, place) {
                        Some(line) if !wanted.contains(&Some(line)) => rows.planes(line),
                        _ => &[],
                    })
                }
                Lines::Formed { .. } => [&[][..]; 3],
            };
            let lines = fine.get(wanted);
            let places = lines.map(|planes| planes.unwrap_or(buffer));
            return Neighbourhood { offsets, upcoming, places, stride: width, width };
        }
        let (stride, wrapped) = (width + LANES, halving.node(0, Place::Before));
        let (kept, dropped) = buffer.split_at_mut(offsets.len() * stride);
        let planes = fine.get([Some(line), None, None])[0].unwrap_or_default();
        let targets = kept.chunks_exact_mut(stride).zip(dropped.chunks_exact_mut(stride));
        for (plane, (kept, dropped)) in
            planes.chunks_exact(Layout::width_of(halving.fine)).zip(targets)
        {
            match halving.first {
                0 => deal(plane, kept, &mut dropped[1..]),
                _ => deal(plane, dropped, kept),
            }
            dropped[0] = wrapped.map_or(F::zero(), |node| plane[node]);
        }
        Neighbourhood {
            offsets,
            upcoming: [&[]; 3],
            places: [dropped, kept, &dropped[1..]],
            stride,
            width,
        }
    }
}

/// Separates the even places of `values` from the odd ones.
#[inline(always)]
fn deal<F: Real>(values: &[F], even: &mut [F], odd: &mut [F]) {
    const HALF: usize = LANES / 2;
    for at in registers(values.len()) {
        let register = Lanes::load(values, at).0;
        let dealt = Lanes::from_fn(|lane| register[lane % HALF * 2 + lane / HALF]).0;
        even[at / 2..][..HALF].copy_from_slice(&dealt[..HALF]);
        odd[at / 2..][..HALF].copy_from_slice(&dealt[HALF..]);
        fetch(values, at + values.len());
    }
}
