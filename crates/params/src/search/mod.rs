//! The small optimisers behind the parameters that have no closed form.

mod descent;

pub(crate) use descent::descend;
use zolotarev_core::Complex64;
use zolotarev_core::region::Curve;

/// The place and value of the minimum of a function that falls and then rises on `[low, high]`,
/// by golden section. Each step shrinks the bracket by 0.618; 75 reach rounding.
pub(crate) fn golden([low, high]: [f64; 2], steps: usize, f: impl Fn(f64) -> f64) -> (f64, f64) {
    let ratio = (5f64.sqrt() - 1.0) / 2.0;
    let probe = |from: f64, to: f64| {
        let x = from + ratio * (to - from);
        (x, f(x))
    };
    let (mut low, mut high) = (low, high);
    let (mut left, mut right) = (probe(high, low), probe(low, high));
    for _ in 0..steps {
        if left.1 < right.1 {
            high = right.0;
            (left, right) = (probe(high, low), left);
        } else {
            low = left.0;
            (left, right) = (right, probe(low, high));
        }
    }
    if left.1 < right.1 { left } else { right }
}

/// A point with the value of some function there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub(crate) z: Complex64,
    pub(crate) value: f64,
}

impl Peak {
    pub(crate) const NONE: Self = Self { z: Complex64::ZERO, value: f64::NEG_INFINITY };

    /// The higher of the two; the first on a tie.
    pub(crate) fn max(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }
}

/// The maximum of `f` along a smooth path over `[0, 1]` that turns only a few times.
pub(crate) fn peak_on_path(path: impl Fn(f64) -> Complex64, f: impl Fn(Complex64) -> f64) -> Peak {
    const CHORDS: usize = 64;
    let at = |i: usize| i.min(CHORDS) as f64 / CHORDS as f64;
    let peak = |t: f64| Peak { z: path(t), value: f(path(t)) };
    let samples: [Peak; CHORDS + 1] = std::array::from_fn(|i| peak(at(i)));
    let rises_to = |i: usize| i == 0 || samples[i].value > samples[i - 1].value;
    let summits = (0..=CHORDS).filter(|&i| rises_to(i) && (i == CHORDS || !rises_to(i + 1)));
    summits.fold(Peak::NONE, |best, i| {
        let (t, _) = golden([at(i.saturating_sub(1)), at(i + 1)], 36, |t| -f(path(t)));
        best.max(samples[i]).max(peak(t))
    })
}

/// The maximum over `curves` of a function whose sublevel sets are convex, so that a straight
/// piece has it at an end.
pub(crate) fn peak_on_curves(curves: &[Curve], f: impl Fn(Complex64) -> f64) -> Peak {
    curves.iter().fold(Peak::NONE, |best, curve| {
        if curve.is_straight() {
            curve.sample(1).map(|z| Peak { z, value: f(z) }).fold(best, Peak::max)
        } else {
            best.max(peak_on_path(|t| curve.at(t), &f))
        }
    })
}

/// A parameter that is to make its largest cost over a set of points least.
pub(crate) trait Minimax {
    type Parameter: Copy;

    /// Parameters among which is the best for `points`, given that the last point is active.
    fn candidates(&self, points: &[Complex64]) -> Vec<Self::Parameter>;

    /// The cost of a parameter at one point. It is not negative.
    fn cost(&self, parameter: Self::Parameter, z: Complex64) -> f64;

    /// The point of the whole set that costs most.
    fn worst(&self, parameter: Self::Parameter) -> Complex64;

    /// Solves the problem on `points`, adds the worst point of the whole set, and repeats until
    /// that is no worse. Returns the best parameter with its worst point and cost.
    fn exchange(&self, mut points: Vec<Complex64>) -> Option<(Self::Parameter, Peak)> {
        let highest = |parameter, points: &[Complex64]| {
            let peaks = points.iter().map(|&z| Peak { z, value: self.cost(parameter, z) });
            peaks.fold(Peak::NONE, Peak::max)
        };
        let lower = |one: &(_, Peak), other: &(_, Peak)| one.1.value.total_cmp(&other.1.value);
        let mut tried = Vec::new();
        // Contact with a curve is found to rounding in about 25 rounds.
        for _ in 0..60 {
            let judged = self.candidates(&points).into_iter().map(|c| (c, highest(c, &points)));
            let Some((parameter, active)) = judged.min_by(lower) else { break };
            let worst = active.max(highest(parameter, &[self.worst(parameter)]));
            tried.push((parameter, worst));
            if worst.value <= active.value * (1.0 + 8.0 * f64::EPSILON) {
                break;
            }
            points.push(worst.z);
        }
        tried.into_iter().min_by(lower)
    }
}

/// The candidates that the last of `points` defines alone, with one other, and with two others.
pub(crate) fn with_last<T>(
    points: &[Complex64],
    one: impl Fn(Complex64) -> Option<T>,
    two: impl Fn([Complex64; 2]) -> Option<T>,
    three: impl Fn([Complex64; 3]) -> Option<T>,
) -> Vec<T> {
    let Some((&last, others)) = points.split_last() else { return Vec::new() };
    let mut found = Vec::from_iter(one(last));
    for (i, &z) in others.iter().enumerate() {
        found.extend(two([z, last]));
        found.extend(others[..i].iter().filter_map(|&w| three([w, z, last])));
    }
    found
}
