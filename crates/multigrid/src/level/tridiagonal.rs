//! The factors of one tridiagonal block `T`, and the central diagonals of its inverse.
//!
//! With the bands `l`, `d` and `u`, the inverse pivots are `ρᵢ = 1 / (dᵢ - lᵢ uᵢ₋₁ ρᵢ₋₁)`. A solve is
//! `zᵢ = gᵢ + fᵢ zᵢ₋₁` and then `xᵢ = ρᵢ zᵢ + bᵢ xᵢ₊₁`, where `fᵢ = -lᵢ ρᵢ₋₁` and `bᵢ = -uᵢ ρᵢ`.

use zolotarev_kernels::internal::Aligned;

use super::bands::Bands;
use crate::field::Layout;
use crate::lanes::{LANES, Lanes, Real, registers};

/// A pivot below this share of its row is that of a singular line, and is replaced.
const LEAST_PIVOT: f64 = 1e-11;

/// The bands of `T`.
pub(super) const LOWER: usize = 0;
pub(super) const DIAGONAL: usize = 1;
pub(super) const UPPER: usize = 2;

/// A fourth band holds the size of what was subtracted from the diagonal. In the last line of a part
/// that floats, that can leave nothing but rounding.
pub(super) const CANCELLED: usize = 3;

/// The bands of its factors, in the order that [`Real::solve_line`] takes them.
const F: usize = 0;
const RHO: usize = 1;
const B: usize = 2;

pub(super) struct Factors {
    layout: Layout,
    bands: Bands,
    /// The same with no zeros between them, and then the recurrence for the diagonal of `T⁻¹`.
    packed: Aligned<f64>,
    /// For each register, its minors and the one before.
    minors: Vec<[f64; LANES + 1]>,
}

impl Factors {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            layout,
            bands: Bands::new(3, layout.width()),
            packed: Aligned::zeros(6 * layout.width()),
            minors: vec![[1.0; LANES + 1]; layout.registers],
        }
    }

    /// Factorises `t`, and writes `f`, `ρ` and `b` to `rounded`.
    #[inline(always)]
    pub(super) fn factorise<R: Real>(&mut self, t: &mut Bands, rounded: &mut [R]) {
        let (nx, width) = (self.layout.nx, self.layout.width());
        t.band(DIAGONAL)[nx..].fill(1.0);
        if !self.pivots_from_minors(t) {
            self.pivots_one_by_one(t);
        }
        self.bands.band(RHO)[nx..].fill(0.0);
        for at in registers(width) {
            let rho = self.bands.load(RHO, at, 0);
            let f = Lanes::zero() - t.load(LOWER, at, 0) * self.bands.load(RHO, at, -1);
            let b = Lanes::zero() - t.load(UPPER, at, 0) * rho;
            self.bands.store(F, at, f);
            self.bands.store(B, at, b);
            for (band, lanes) in [(F, f), (RHO, rho), (B, b)] {
                lanes.store(&mut self.packed, band * width + at);
                lanes.cast().store(rounded, band * width + at);
            }
        }
    }

    /// Finds `ρ` without waiting for a division at each node, and tells whether every pivot is sound.
    ///
    /// The leading minors of `T` with a unit diagonal obey `mᵢ = mᵢ₋₁ - cᵢ mᵢ₋₂`, where
    /// `cᵢ = lᵢ uᵢ₋₁ / (dᵢ dᵢ₋₁)`, and `ρᵢ = mᵢ₋₁ / (mᵢ dᵢ)`. Each register starts again from `m = 1`.
    #[inline(always)]
    fn pivots_from_minors(&mut self, t: &Bands) -> bool {
        let width = self.layout.width();
        for at in registers(width) {
            let mut before = t.load(DIAGONAL, at, -1);
            if at == 0 {
                before.0[0] = 1.0;
            }
            let product = t.load(LOWER, at, 0) * t.load(UPPER, at, -1);
            self.bands.store(RHO, at, product / (t.load(DIAGONAL, at, 0) * before));
        }
        let mut ratio = 0.0;
        for (c, minors) in self.bands.band(RHO).as_chunks::<LANES>().0.iter().zip(&mut self.minors)
        {
            let (mut older, mut old) = (ratio, 1.0);
            for (c, minor) in c.iter().zip(&mut minors[1..]) {
                (older, old) = (old, old - c * older);
                *minor = old;
            }
            ratio = older / old;
        }
        let mut unsound = Lanes::zero();
        for (at, minors) in registers(width).zip(&self.minors) {
            let d = t.load(DIAGONAL, at, 0);
            let size = t.load(LOWER, at, 0).abs() + d.abs() + t.load(CANCELLED, at, 0);
            let rho = Lanes::load(minors, 0) / (Lanes::load(minors, 1) * d);
            self.bands.store(RHO, at, rho);
            unsound =
                Lanes::from_fn(|i| if is_sound(rho.0[i], size.0[i]) { unsound.0[i] } else { 1.0 });
        }
        unsound.0 == [0.0; LANES]
    }

    /// Finds `ρ` by its definition. A pivot that is not sound gives way to the size of its row.
    fn pivots_one_by_one(&mut self, t: &mut Bands) {
        let (mut rho, mut above) = (0.0, 0.0);
        for (i, target) in self.bands.band(RHO).iter_mut().enumerate() {
            let [l, d, u] = [LOWER, DIAGONAL, UPPER].map(|band| t.band(band)[i]);
            rho = (d - l * above * rho).recip();
            let size = l.abs() + d.abs() + t.band(CANCELLED)[i];
            if !is_sound(rho, size) {
                rho = if size > 0.0 { size.recip() } else { 0.0 };
            }
            (*target, above) = (rho, u);
        }
    }

    /// `x = T⁻¹ x`.
    #[inline(always)]
    pub(super) fn solve(&self, x: &mut [f64]) {
        f64::solve_line(&self.packed[..3 * x.len()], &[], x);
    }

    /// Writes `Gᵢ,ᵢ₊ₙ` for `|n| ≤ reach` to the band `main + n` of `g`, where `G = T⁻¹`.
    ///
    /// `Gᵢᵢ = ρᵢ + bᵢ fᵢ₊₁ Gᵢ₊₁,ᵢ₊₁`, `Gᵢ,ᵢ₊ₙ = bᵢ ⋯ bᵢ₊ₙ₋₁ Gᵢ₊ₙ,ᵢ₊ₙ` and `Gᵢ,ᵢ₋ₙ = Gᵢᵢ fᵢ ⋯ fᵢ₋ₙ₊₁`.
    #[inline(always)]
    pub(super) fn invert(&mut self, reach: usize, main: usize, g: &mut Bands) {
        let (width, bands) = (self.layout.width(), &self.bands);
        let recurrence = &mut self.packed[3 * width..];
        for at in registers(width) {
            bands.load(RHO, at, 0).store(recurrence, RHO * width + at);
            (bands.load(B, at, 0) * bands.load(F, at, 1)).store(recurrence, B * width + at);
            g.store(main, at, Lanes::splat(1.0));
        }
        f64::solve_line(recurrence, &[], g.band(main));
        for at in registers(width) {
            let (mut b, mut below) = (Lanes::splat(1.0), g.load(main, at, 0));
            for n in 1..=reach {
                let shift = n as isize;
                b = b * bands.load(B, at, shift - 1);
                below = below * bands.load(F, at, 1 - shift);
                g.store(main + n, at, b * g.load(main, at, shift));
                g.store(main - n, at, below);
            }
        }
    }
}

#[inline(always)]
fn is_sound(rho: f64, size: f64) -> bool {
    (rho > 0.0) & (rho * size < LEAST_PIVOT.recip())
}
