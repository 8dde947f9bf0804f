//! The diagonals of banded matrices on one x-line, in double precision.

use zolotarev_kernels::internal::Aligned;

use crate::lanes::{LANES, Lanes};

/// Lines of numbers with zeros between them, so that each can be read a few nodes off.
pub(super) struct Bands {
    values: Aligned<f64>,
    width: usize,
}

impl Bands {
    pub(super) fn new(count: usize, width: usize) -> Self {
        Self { values: Aligned::zeros(count * (width + LANES) + LANES), width }
    }

    #[inline(always)]
    fn start(&self, band: usize) -> usize {
        band * (self.width + LANES) + LANES
    }

    /// The register of `band` that starts at node `at + shift`.
    #[inline(always)]
    pub(super) fn load(&self, band: usize, at: usize, shift: isize) -> Lanes<f64> {
        Lanes::load(&self.values, (self.start(band) + at).wrapping_add_signed(shift))
    }

    #[inline(always)]
    pub(super) fn store(&mut self, band: usize, at: usize, lanes: Lanes<f64>) {
        let start = self.start(band) + at;
        lanes.store(&mut self.values, start);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, band: usize, at: usize, lanes: Lanes<f64>) {
        self.store(band, at, self.load(band, at, 0) + lanes);
    }

    #[inline(always)]
    pub(super) fn band(&mut self, band: usize) -> &mut [f64] {
        let start = self.start(band);
        &mut self.values[start..][..self.width]
    }
}
