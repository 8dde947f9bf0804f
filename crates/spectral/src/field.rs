//! Rectangles and polygons around the field of values `{x* A x : |x| = 1}`.
//!
//! For a direction `u`, the least `Re(ū z)` over the field is the smallest eigenvalue of the
//! Hermitian part of `ū A`. Each lower bound on it gives a half-plane that holds the field. Four of
//! them make Bendixson's rectangle. Cutting off its worst corner, again and again, makes a polygon.

use zolotarev_core::Complex64;
use zolotarev_core::region::{Interval, Polygon, Rectangle};
use zolotarev_kernels::internal::collected;

use crate::error::check;
use crate::search::Goal;
use crate::{Enclosure, Error};

/// The most directions that one polygon tries.
const MAX_CUTS: usize = 200;

/// Sides whose normals are closer than this count as parallel.
const MIN_ANGLE: f64 = 1e-9;

/// A matrix whose field of values can be bounded in any direction.
pub(crate) trait Field {
    /// Whether the field is its own mirror image in the real axis.
    fn is_real(&self) -> bool;

    /// A proven lower bound on `Re(conj(direction) z)` over the field.
    fn lowest(&self, direction: Complex64, goal: Goal) -> Result<f64, Error>;

    /// Holds the eigenvalues of the Hermitian part.
    fn real_parts(&self, goal: Goal) -> Result<Interval, Error> {
        let one = Complex64::ONE;
        interval(self.lowest(one, goal)?, self.lowest(-one, goal)?)
    }

    /// Holds the eigenvalues of the skew-Hermitian part over `i`.
    fn imaginary_parts(&self, goal: Goal) -> Result<Interval, Error> {
        let bottom = self.lowest(Complex64::I, goal)?;
        let top = if self.is_real() { bottom } else { self.lowest(-Complex64::I, goal)? };
        interval(bottom, top)
    }

    /// Bendixson's rectangle.
    fn rectangle(&self, goal: Goal) -> Result<Rectangle, Error> {
        Ok(Rectangle::new(self.real_parts(goal)?, self.imaginary_parts(goal)?))
    }
}

/// The interval from lower bounds on some numbers and on their negatives, free of negative zeros.
pub(crate) fn interval(lowest: f64, lowest_negated: f64) -> Result<Interval, Error> {
    Ok(Interval::new(lowest + 0.0, 0.0 - lowest_negated)?)
}

/// The field of values of `W⁻¹ A W`, with the positive diagonal `W` that was chosen.
///
/// A bound on a function over the polygon bounds the norm of that function of `A`, up to a small
/// constant times the [`condition`](Self::condition).
#[derive(Clone, Debug, PartialEq)]
pub struct WeightedField {
    pub(crate) polygon: Enclosure<Polygon>,
    pub(crate) weight: Vec<f64>,
}

impl WeightedField {
    /// Holds the field of values of `W⁻¹ A W`, and so the eigenvalues of `A`.
    pub fn polygon(&self) -> &Enclosure<Polygon> {
        &self.polygon
    }

    /// The diagonal of `W`.
    pub fn weight(&self) -> &[f64] {
        &self.weight
    }

    /// The largest entry of `W` over the smallest.
    pub fn condition(&self) -> f64 {
        let [least, most] = extremes(&self.weight);
        most / least
    }
}

/// The least and the greatest of some numbers.
pub(crate) fn extremes(values: &[f64]) -> [f64; 2] {
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    values.iter().fold(nothing, |[least, most], &value| [least.min(value), most.max(value)])
}

/// How far the logarithms of a weight may spread, so that rounding keeps it within `condition`.
pub(crate) fn allowed_spread(condition: f64) -> Result<f64, Error> {
    check("weight's condition", condition, condition >= 1.0, "finite and at least 1")?;
    Ok((condition.ln() - 1e-12).max(0.0))
}

/// The weight with the given logarithms, centred on 1.
pub(crate) fn weight_from(logarithms: &[f64]) -> Vec<f64> {
    let [least, most] = extremes(logarithms);
    collected(logarithms.iter().map(|logarithm| (logarithm - least.midpoint(most)).exp()))
}

/// The half-plane `Re(conj(normal) z) ≥ offset`.
#[derive(Clone, Copy)]
struct Side {
    normal: Complex64,
    offset: f64,
}

impl Side {
    fn height(normal: Complex64, z: Complex64) -> f64 {
        (normal.conj() * z).re
    }

    /// Where two sides meet. Mirror images give exact mirror images.
    fn corner(self, other: Self) -> Complex64 {
        let (a, b) = if self.normal.re < other.normal.re { (other, self) } else { (self, other) };
        let turn = a.normal.conj() * b.normal;
        a.normal * Complex64::new(a.offset, (b.offset - a.offset * turn.re) / turn.im)
    }

    /// The corner, moved outwards by more than its rounding error.
    fn outer_corner(self, other: Self) -> Complex64 {
        let margin = 8.0 * f64::EPSILON * self.corner(other).norm();
        let moved = |side: Self| Self { offset: side.offset - margin, ..side };
        moved(self).corner(moved(other))
    }
}

/// Half-planes that all hold the field, ordered by the angle of their normals.
struct Outline(Vec<Side>);

impl Outline {
    fn side(&self, index: usize) -> Side {
        self.0[index % self.0.len()]
    }

    fn corners(&self, corner: fn(Side, Side) -> Complex64) -> Vec<Complex64> {
        (0..self.0.len()).map(|k| corner(self.side(k), self.side(k + 1))).collect()
    }

    /// Adds a side and drops those that it makes redundant. Returns whether it was new.
    fn cut(&mut self, side: Side) -> bool {
        if self.0.iter().any(|other| (other.normal - side.normal).norm() < MIN_ANGLE) {
            return false;
        }
        let place = self.0.partition_point(|other| other.normal.arg() < side.normal.arg());
        self.0.insert(place, side);
        while let Some(before) = (0..self.0.len()).find(|&k| self.is_next_redundant(k)) {
            self.0.remove((before + 1) % self.0.len());
        }
        true
    }

    fn is_next_redundant(&self, index: usize) -> bool {
        let [before, side, after] = [0, 1, 2].map(|step| self.side(index + step));
        (before.normal.conj() * after.normal).im > MIN_ANGLE
            && Side::height(side.normal, before.corner(after)) >= side.offset
    }
}

/// A polygon that exceeds the field by about `accuracy` times the distance to the imaginary axis.
///
/// That distance is what convergence factors depend on, so the tip near the origin is resolved
/// however small it is. Where the field crosses the axis, the depth of the crossing is the floor.
pub(crate) fn polygon(field: &impl Field, accuracy: f64) -> Result<Enclosure<Polygon>, Error> {
    let _span = tracing::debug_span!("field_of_values").entered();
    Goal::relative(accuracy)?;
    let bounds = field.rectangle(Goal::relative(accuracy / 4.0)?)?;
    let (x, y) = (bounds.real(), bounds.imaginary());
    let floor = x.upper().min(-x.lower()).max(1e-13 * bounds.magnitude());
    let tolerance = |z: Complex64| accuracy * z.re.abs().max(floor);
    let sides = [(0.0, -1.0, -y.upper()), (1.0, 0.0, x.lower()), (0.0, 1.0, y.lower())];
    let sides = sides.into_iter().chain([(-1.0, 0.0, -x.upper())]);
    let side = |(re, im, offset)| Side { normal: Complex64::new(re, im), offset };
    let mut outline = Outline(sides.map(side).collect());

    let mut settled = Vec::new();
    for _ in 0..MAX_CUTS {
        // The field touches every side, so it reaches the chord between a corner's neighbours.
        let corners = outline.corners(Side::corner);
        let count = corners.len();
        let cuts = (0..count).filter(|&k| !settled.contains(&corners[k])).map(|k| {
            let [before, corner, after] = [count - 1, 0, 1].map(|step| corners[(k + step) % count]);
            let normal = Complex64::I * (after - before) / (after - before).norm();
            (Side::height(normal, before - corner) / tolerance(corner), corner, normal)
        });
        let worst = cuts.filter(|cut| cut.0 > 1.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((gap, corner, normal)) = worst else { break };

        let (start, tolerance) = (Side::height(normal, corner), tolerance(corner));
        let within = [start, start + (gap + 1.0) * tolerance];
        let offset =
            field.lowest(normal, Goal { absolute: tolerance / 8.0, within, ..Goal::FINEST })?;
        let images = [(corner, normal), (corner.conj(), normal.conj())];
        for &(corner, normal) in &images[..if field.is_real() { 2 } else { 1 }] {
            if !(offset > start + tolerance / 2.0 && outline.cut(Side { normal, offset })) {
                settled.push(corner);
            }
        }
    }
    // An uncut rectangle is exact, and may be a segment.
    let is_cut = outline.0.iter().any(|side| side.normal.re * side.normal.im != 0.0);
    let corners = outline.corners(if is_cut { Side::outer_corner } else { Side::corner });
    Ok(Enclosure(Polygon::hull(corners)?))
}
