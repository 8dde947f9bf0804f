//! The ellipse with the least convergence factor around a set.
//!
//! As in Manteuffel's algorithm, it is the best through one or two points of the upper hull, or
//! passes through three. The points are found by exchange, so a curve needs no case analysis: where
//! the ellipse touches it, two of them close in on the point of contact. The two-point case is
//! solved by bisection in place of Manteuffel's cubic and quintic.

use zolotarev_core::Complex64;

use super::{TwoStep, focal_mean, right_of_axis};
use crate::Error;
use crate::search::{Minimax, Peak, with_last};

/// The thickness given to a segment, so that stretching it can reach any point.
const THIN: f64 = 1e-100;

/// A function on the plane whose sublevel sets are convex.
type Gauge<'a> = &'a dyn Fn(Complex64) -> f64;

/// Takes the set as the function that finds a gauge's maximum on it.
pub(super) fn best_ellipse(peak: impl Fn(Gauge) -> Peak) -> Result<TwoStep, Error> {
    let leftmost = peak(&|z| -z.re).z;
    right_of_axis(leftmost.re)?;
    let unit = peak(&|z| z.re).value.log2().floor().exp2();
    let problem = Enclosure { peak, unit };
    let (oval, worst) = problem.exchange(vec![problem.fold(leftmost)]).ok_or(Error::Precision)?;
    let Oval { d, a, b } = oval.through(worst.z);
    let length = |axis: f64| if axis > THIN.sqrt() { axis * unit } else { 0.0 };
    TwoStep::new(d * unit, length(a), length(b)).map_err(|_| Error::Precision)
}

struct Enclosure<F> {
    peak: F,
    unit: f64,
}

impl<F> Enclosure<F> {
    fn fold(&self, z: Complex64) -> Complex64 {
        Complex64::new(z.re, z.im.abs()) / self.unit
    }
}

impl<F: Fn(Gauge) -> Peak> Minimax for Enclosure<F> {
    type Parameter = Oval;

    fn candidates(&self, points: &[Complex64]) -> Vec<Oval> {
        with_last(points, |z| Oval::new(z.re, 0.0, z.im), best_through_two, through_three)
    }

    /// The factor once the ellipse is stretched to reach `z`, so that no tolerance has to say
    /// whether it holds a point. Past the origin the cost just keeps growing with the stretch.
    fn cost(&self, oval: Oval, z: Complex64) -> f64 {
        let Oval { d, a, b } = oval.through(z);
        if a < d { (a + b) / (d + focal_mean(d, a, b)) } else { a / d }
    }

    fn worst(&self, oval: Oval) -> Complex64 {
        self.fold((self.peak)(&|z| oval.gauge(self.fold(z))).z)
    }
}

/// Centre, real semi-axis and imaginary semi-axis, for a set of size about 1.
#[derive(Clone, Copy)]
struct Oval {
    d: f64,
    a: f64,
    b: f64,
}

impl Oval {
    fn new(d: f64, a: f64, b: f64) -> Option<Self> {
        (a < d && (d + b).is_finite()).then_some(Self { d, a: a.max(THIN), b: b.max(THIN) })
    }

    fn gauge(&self, z: Complex64) -> f64 {
        ((z.re - self.d) / self.a).hypot(z.im / self.b)
    }

    /// The ellipse of the same centre and shape that passes through `z`.
    fn through(&self, z: Complex64) -> Self {
        let stretch = self.gauge(z);
        Self { d: self.d, a: self.a * stretch, b: self.b * stretch }
    }
}

fn best_through_two([one, other]: [Complex64; 2]) -> Option<Oval> {
    let (half, mean) = ((other - one) / 2.0, (other + one) / 2.0);
    if mean.im == 0.0 {
        return Oval::new(mean.re, half.re.abs(), 0.0);
    }
    // The ellipses through both points, by their shape u = a²/b².
    let (p, h) = (half.im * mean.im / half.re, half.im.powi(2) + mean.im.powi(2));
    let member = |u: f64| (mean.re + p * u, half.re.powi(2) + h * u + (p * u).powi(2));
    let factor_grows = |u: f64| {
        let (d, a_squared) = member(u);
        if d <= a_squared.sqrt() {
            return true;
        }
        let s = (d * d - a_squared + a_squared / u).sqrt();
        let e = h + 2.0 * p * p * u;
        let s_slope = (2.0 * d * p - e + e / u - a_squared / (u * u)) / (2.0 * s);
        e / (2.0 * a_squared) - 1.0 / (2.0 * u * (1.0 + u.sqrt())) > (p + s_slope) / (d + s)
    };
    let (mut low, mut high) = (-120.0_f64, 120.0);
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if factor_grows(middle.exp()) { &mut high } else { &mut low }) = middle;
    }
    let (d, a_squared) = member(low.exp());
    Oval::new(d, a_squared.sqrt(), (a_squared / low.exp()).sqrt())
}

/// On an ellipse y² is a parabola in x, with leading coefficient -b²/a².
fn through_three([one, two, three]: [Complex64; 3]) -> Option<Oval> {
    let slope = |z: Complex64, w: Complex64| (w.im - z.im) * (w.im + z.im) / (w.re - z.re);
    let k = (slope(one, two) - slope(two, three)) / (three.re - one.re);
    let d = one.re.midpoint(two.re) + slope(one, two) / (2.0 * k);
    let a = (one.re - d).hypot(one.im / k.sqrt());
    Oval::new(d, a, k.sqrt() * a)
}
