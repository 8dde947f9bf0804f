//! The maximum of `L(z) = ln |∏ (z - zero)/(z - pole)|²` on the boundary of a region.
//!
//! The boundary is cut into pieces. On a piece within h of its middle z, with δ the offset from z,
//!
//! ```text
//! L(z + δ) ≤ L(z) + 2 Re(δ r'/r) + h² (Σ |z - zero|⁻² + 2 Σ |z - pole|⁻²)
//! ```
//!
//! as long as no pole is nearer than 2h. Pieces whose ceiling is below the best value are left
//! alone; the others are halved until L is a parabola on them, whose vertex is then refined. So no
//! peak is missed, however narrow. Adding a factor costs one update for each piece, which makes a
//! run of l Leja points cost O(l²).

use std::collections::VecDeque;

use zolotarev_core::Complex64;
use zolotarev_core::region::{Curve, Region};

use crate::search::Peak;

/// The second-order term below which L on a piece is as good as a parabola.
const PARABOLIC: f64 = 0.05;
/// The second-order term that leaves a few pieces between neighbouring zeros.
const COARSE: f64 = 1.5;
/// How far below the maximum of L a mesh stops following it.
const MESH_DEPTH: f64 = 12.0;

/// One factor `(z - zero)/(z - pole)`.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub(super) zero: Complex64,
    pub(super) pole: Complex64,
}

/// L(z), with a logarithm only where the running product nears the end of its range.
pub(super) fn height(factors: &[Factor], z: Complex64) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0_f64);
    for factor in factors {
        product *= (z - factor.zero).norm_sqr() / (z - factor.pole).norm_sqr();
        if !(1e-100..1e100).contains(&product) {
            (sum, product) = (sum + product.ln(), 1.0);
        }
    }
    sum + product.ln()
}

/// The stretch `t ± reach` of a curve, and the terms of the ceiling there.
#[derive(Clone, Copy)]
struct Piece {
    curve: usize,
    t: f64,
    reach: f64,
    middle: Peak,
    /// The offsets of the ends from the middle.
    ends: [Complex64; 2],
    radius_squared: f64,
    /// How far the curve can stray from the two chords.
    bulge: f64,
    /// The conjugate of r'/r.
    slope: Complex64,
    zero_crowding: f64,
    pole_crowding: f64,
}

impl Piece {
    fn include(&mut self, factors: &[Factor]) {
        self.middle.value += height(factors, self.middle.z);
        if self.reach == 0.0 {
            return;
        }
        for factor in factors {
            let (from_zero, from_pole) = (self.middle.z - factor.zero, self.middle.z - factor.pole);
            let (zero, pole) = (from_zero.norm_sqr().recip(), from_pole.norm_sqr().recip());
            self.slope += from_zero * zero - from_pole * pole;
            self.zero_crowding += zero;
            self.pole_crowding += pole;
        }
    }

    /// The second-order term of the ceiling.
    fn doubt(&self) -> f64 {
        let near_poles = self.radius_squared * self.pole_crowding;
        let near_zeros = self.radius_squared * self.zero_crowding;
        if near_poles < 0.25 && near_zeros.is_finite() {
            near_zeros + 2.0 * (near_poles + self.bulge * self.slope.l1_norm())
        } else {
            f64::INFINITY
        }
    }

    fn may_exceed(&self, level: f64) -> bool {
        let [before, after] = self.ends.map(|end| (end * self.slope.conj()).re);
        let ceiling = self.middle.value + 2.0 * before.max(after).max(0.0) + self.doubt();
        self.reach > 0.0 && (ceiling > level || ceiling.is_nan())
    }

    fn is_divisible(&self) -> bool {
        let rounding = 4.0 * f64::EPSILON;
        self.reach > rounding * self.t
            && self.radius_squared > (rounding.powi(2) * self.middle.z.norm_sqr()).max(1e-280)
    }
}

/// L on one region. All points and factors are in scaled units.
pub(super) struct Landscape {
    scale: f64,
    curves: Vec<Curve>,
    pieces: Vec<Piece>,
    factors: Vec<Factor>,
    summits: Vec<Complex64>,
}

impl Landscape {
    /// L = 0 on `scale` times `region`. If the factors will be `mirrored` in the real axis, and the
    /// region is exactly so, its lower half is left out.
    pub(super) fn new(region: &Region, scale: f64, mirrored: bool) -> Self {
        let (curves, pieces, factors, summits) = Default::default();
        let mut landscape = Self { scale, curves, pieces, factors, summits };
        for curve in region.boundary() {
            // Each half is measured from its own end, where the parameter resolves it best.
            let halves = if curve.is_point() { 1 } else { 2 };
            for half in [curve, curve.reversed()].into_iter().take(halves) {
                landscape.cover(half);
            }
        }
        if mirrored && region.is_symmetric(0.0) {
            landscape.pieces.retain(|piece| {
                let heights = piece.ends.map(|end| piece.middle.z.im + end.im + piece.bulge);
                piece.middle.z.im >= 0.0 || heights[0].max(heights[1]) > 0.0
            });
        }
        landscape
    }

    /// Adds the first half of a curve, with its ends as pieces of no length.
    fn cover(&mut self, curve: Curve) {
        let index = self.curves.len();
        self.curves.push(curve);
        self.pieces.push(self.piece(index, 0.0, 0.0));
        if curve.is_point() {
            return;
        }
        self.pieces.push(self.piece(index, 0.5, 0.0));
        let count = if curve.is_straight() { 1 } else { 8 };
        let reach = 0.25 / f64::from(count);
        for i in 0..count {
            self.pieces.push(self.piece(index, f64::from(2 * i + 1) * reach, reach));
        }
    }

    fn point(&self, curve: usize, t: f64) -> Complex64 {
        self.curves[curve].at(t) * self.scale
    }

    fn piece(&self, curve: usize, t: f64, reach: f64) -> Piece {
        let z = self.point(curve, t);
        let ends = [t - reach, t + reach].map(|t| self.point(curve, t) - z);
        let straight = self.curves[curve].is_straight();
        let mut piece = Piece {
            curve,
            t,
            reach,
            middle: Peak { z, value: 0.0 },
            ends,
            radius_squared: ends[0].norm_sqr().max(ends[1].norm_sqr()),
            bulge: if straight { 0.0 } else { (ends[0] + ends[1]).l1_norm() / 4.0 },
            slope: Complex64::ZERO,
            zero_crowding: 0.0,
            pole_crowding: 0.0,
        };
        piece.include(&self.factors);
        piece
    }

    /// Multiplies the rational function by more factors.
    pub(super) fn include(&mut self, factors: &[Factor]) {
        self.pieces.iter_mut().for_each(|piece| piece.include(factors));
        self.factors.extend(factors);
    }

    /// Halves the pieces that may come within `depth` of the best value and whose doubt is above
    /// `doubt`. Returns the highest middle.
    fn divide(&mut self, depth: f64, doubt: f64) -> Peak {
        let middles = self.pieces.iter().map(|piece| piece.middle);
        let mut best = middles.reduce(Peak::max).unwrap_or(Peak::NONE);
        // Coarse pieces go first, so that the best value rises early and spares the others.
        let mut queue: VecDeque<_> = (0..self.pieces.len()).collect();
        while let Some(i) = queue.pop_front() {
            let piece = &self.pieces[i];
            if piece.may_exceed(best.value - depth) && piece.doubt() > doubt && piece.is_divisible()
            {
                let reach = piece.reach / 2.0;
                let [left, right] =
                    [piece.t - reach, piece.t + reach].map(|t| self.piece(piece.curve, t, reach));
                best = best.max(left.middle).max(right.middle);
                queue.extend([i, self.pieces.len()]);
                self.pieces[i] = left;
                self.pieces.push(right);
            }
        }
        best
    }

    /// The maximum of L and its place, over at most `climbs` of the pieces that may hold it.
    pub(super) fn peak(&mut self, climbs: usize) -> Peak {
        let mut best = self.divide(0.0, PARABOLIC);
        let mut rivals: Vec<_> =
            self.pieces.iter().filter(|piece| piece.may_exceed(best.value)).collect();
        if rivals.len() > climbs {
            rivals.select_nth_unstable_by(climbs, |a, b| b.middle.value.total_cmp(&a.middle.value));
        }
        self.summits.clear();
        for piece in rivals.into_iter().take(climbs) {
            if piece.may_exceed(best.value) {
                let summit = self.climb(piece);
                self.summits.push(summit.z);
                best = best.max(summit);
            }
        }
        best
    }

    /// The highest point of a short piece, by parabolas through ever closer points.
    fn climb(&self, piece: &Piece) -> Peak {
        let at = |t: f64| {
            let z = self.point(piece.curve, t.clamp(0.0, 1.0));
            Peak { z, value: height(&self.factors, z) }
        };
        let (mut t, mut reach, mut middle) = (piece.t, piece.reach, piece.middle);
        let mut best = middle;
        for _ in 0..3 {
            let (before, after) = (at(t - reach), at(t + reach));
            best = best.max(before).max(after);
            let bend = 2.0 * middle.value - before.value - after.value;
            t += reach * (after.value - before.value) / (2.0 * bend);
            let has_vertex = bend > 0.0 && (t - piece.t).abs() < 1.5 * piece.reach && t > 0.0;
            if !has_vertex {
                break;
            }
            (middle, reach) = (at(t), (reach / 32.0).min(t));
            best = best.max(middle);
        }
        best
    }

    /// The highest points that the last call of [`Self::peak`] compared.
    pub(super) fn summits(&self) -> &[Complex64] {
        &self.summits
    }

    /// About `least` points or more, close enough to follow L while the zeros move a little.
    pub(super) fn mesh(&mut self, least: usize) -> Vec<Complex64> {
        self.divide(MESH_DEPTH, COARSE);
        let each = (least / self.pieces.len()).max(2);
        let this = &*self;
        let points = self.pieces.iter().flat_map(|piece| {
            let spacing = 2.0 * piece.reach / each as f64;
            let count = if piece.reach > 0.0 { each } else { 1 };
            (0..count)
                .map(move |i| this.point(piece.curve, piece.t - piece.reach + spacing * i as f64))
        });
        points.collect()
    }
}
