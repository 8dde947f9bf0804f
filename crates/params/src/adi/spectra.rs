//! The two regions that shifts are chosen for.

use serde::{Deserialize, Serialize};
use zolotarev_core::Complex64;
use zolotarev_core::region::{Curve, Interval, Rectangle, Region};

use super::Shift;
use crate::Error;

/// Chords to a curve, where a rough picture of a boundary is enough.
const CHORDS: usize = 64;

/// Regions that hold the spectra, or the fields of values, of H and of V, and for which ADI can
/// converge: no point of one is the negative of a point of the other.
///
/// Starke's sets are E = `v` and F = `-h`. For `A X + X B = C`, take H = A and V = B.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredSpectra")]
pub struct Spectra {
    h: Region,
    v: Region,
    #[serde(skip)]
    symmetric: bool,
    #[serde(skip)]
    scale: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSpectra {
    h: Region,
    v: Region,
}

impl TryFrom<StoredSpectra> for Spectra {
    type Error = Error;

    fn try_from(StoredSpectra { h, v }: StoredSpectra) -> Result<Self, Error> {
        Self::new(h, v)
    }
}

impl Spectra {
    /// A region for H and a region for V.
    pub fn new(h: impl Into<Region>, v: impl Into<Region>) -> Result<Self, Error> {
        let (h, v) = (h.into(), v.into());
        if let Some(point) = common_point(&v, &-&h) {
            let real = h.bounding_box().real();
            return Err(if h == v {
                Error::ImaginaryAxis { lower: real.lower(), upper: real.upper() }
            } else {
                Error::Overlap { point }
            });
        }
        // Computed eigenvalues and fields of values of real matrices are only nearly symmetric.
        let symmetric = [&h, &v].into_iter().all(|region| {
            let bounds = region.bounding_box();
            region.is_symmetric(1e-6 * bounds.imaginary().width() + 1e-13 * bounds.magnitude())
        });
        let size = h.bounding_box().magnitude().max(v.bounding_box().magnitude());
        Ok(Self { h, v, symmetric, scale: (-size.log2().floor()).exp2() })
    }

    /// One region for both.
    pub fn same(region: impl Into<Region>) -> Result<Self, Error> {
        let region = region.into();
        Self::new(region.clone(), region)
    }

    /// The region of H.
    pub fn h(&self) -> &Region {
        &self.h
    }

    /// The region of V.
    pub fn v(&self) -> &Region {
        &self.v
    }

    /// Whether both regions are symmetric about the real axis, to a millionth of their height.
    /// The built-in rules then follow each complex step by its conjugate.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    pub(super) fn boxes(&self) -> [Rectangle; 2] {
        [self.h.bounding_box(), self.v.bounding_box()]
    }

    /// The two regions, if both are real intervals in whatever form.
    pub(super) fn intervals(&self) -> Option<[Interval; 2]> {
        let [h, v] = self.boxes();
        let filled = |region: &Region| !matches!(region, Region::Points(_) | Region::Union(_));
        let real = h.imaginary().magnitude() == 0.0 && v.imaginary().magnitude() == 0.0;
        (real && filled(&self.h) && filled(&self.v)).then(|| [h.real(), v.real()])
    }

    /// A power of two that brings the regions to size 1, so that squares stay in range.
    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    /// The step whose shifts are about where the regions come closest to making H + V singular.
    pub(super) fn closest(&self) -> Shift {
        let nearest = |region: &Region, target: Complex64| {
            let points = samples(region.boundary()).map(|z| ((z - target).norm(), z));
            points.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(target, |(_, z)| z)
        };
        let start = nearest(&self.v, Complex64::ZERO);
        if self.h == self.v {
            return Shift::same(start);
        }
        (0..3).fold(Shift::same(start), |step, _| {
            let q = nearest(&self.h, -step.p);
            Shift::new(nearest(&self.v, -q), q)
        })
    }

    /// Checks that no half step can be singular, and that squared distances stay in range.
    pub(super) fn admit(&self, steps: &[Shift]) -> Result<(), Error> {
        for &Shift { p, q } in steps {
            for (shift, matrix, region) in [(p, 'H', &self.h), (q, 'V', &self.v)] {
                if !shift.is_finite() || region.contains(-shift, 0.0) {
                    return Err(Error::Shift { shift, matrix });
                }
            }
            if p != -q && !(1e-100..1e100).contains(&((p + q).norm() * self.scale)) {
                return Err(Error::Precision);
            }
        }
        Ok(())
    }
}

fn samples(curves: Vec<Curve>) -> impl Iterator<Item = Complex64> {
    curves.into_iter().flat_map(|curve| curve.sample(if curve.is_point() { 1 } else { CHORDS }))
}

/// A point of both regions. Curved boundaries that only graze each other can be missed; shifts
/// for such regions come with a bound of 1 or more.
fn common_point(one: &Region, other: &Region) -> Option<Complex64> {
    one.bounding_box().intersection(other.bounding_box())?;
    let inside = |region: &Region, z: Complex64| region.contains(z, 4.0 * f64::EPSILON * z.norm());
    let origin = Some(Complex64::ZERO).filter(|&z| inside(one, z) && inside(other, z));
    origin
        .or_else(|| samples(one.boundary()).find(|&z| inside(other, z)))
        .or_else(|| samples(other.boundary()).find(|&z| inside(one, z)))
        .or_else(|| {
            let (ours, theirs) = (chords(one), chords(other));
            ours.iter().find_map(|&chord| theirs.iter().find_map(|&across| crossing(chord, across)))
        })
}

fn chords(region: &Region) -> Vec<[Complex64; 2]> {
    let lines = region.outline(CHORDS);
    lines.iter().flat_map(|line| line.windows(2).map(|ends| [ends[0], ends[1]])).collect()
}

/// Where two segments cross, if they do.
fn crossing([from, to]: [Complex64; 2], across: [Complex64; 2]) -> Option<Complex64> {
    // In this frame the first segment is [0, 1].
    let [start, end] = across.map(|z| (z - from).fdiv(to - from));
    let share = start.im / (start.im - end.im);
    let along = start.re + share * (end.re - start.re);
    [share, along].iter().all(|t| (0.0..=1.0).contains(t)).then(|| from + (to - from) * along)
}
