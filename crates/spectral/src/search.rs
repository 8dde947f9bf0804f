//! Finds the largest number that passes a test, to a relative accuracy, whatever its sign and size.

use crate::Error;
use crate::error::check;

/// How closely a lower bound is wanted, and where it is known to lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
    /// The search stays in here. It returns the lower end, untested, if nothing above it passes.
    pub(crate) within: [f64; 2],
}

impl Goal {
    /// As closely as floating point resolves.
    pub(crate) const FINEST: Self = Self {
        relative: 4.0 * f64::EPSILON,
        absolute: 0.0,
        within: [f64::NEG_INFINITY, f64::INFINITY],
    };

    pub(crate) fn relative(accuracy: f64) -> Result<Self, Error> {
        let valid = 0.0 < accuracy && accuracy < 1.0;
        check("accuracy", accuracy, valid, "above 0 and below 1, such as 0.01")?;
        Ok(Self { relative: accuracy.max(Self::FINEST.relative), ..Self::FINEST })
    }
}

/// A number that passes, and one above which none does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bracket {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    relative: f64,
    /// Distances below this do not matter.
    unit: f64,
}

impl Bracket {
    pub(crate) fn new(lower: f64, upper: f64, goal: Goal) -> Self {
        let (lower, upper) = (lower.max(goal.within[0]), upper.min(goal.within[1]));
        let floor = f64::EPSILON.powi(2) * lower.abs().max(upper.abs());
        let unit = goal.absolute.max(floor).max(f64::MIN_POSITIVE);
        Self { lower, upper, relative: goal.relative, unit }
    }

    /// Whether the goal is still to be met. An overflow ends the search.
    pub(crate) fn is_open(&self) -> bool {
        self.upper - self.lower > self.unit.max(self.relative * self.nearer_end())
    }

    /// A number that meets the goal if it passes.
    pub(crate) fn just_below_upper(&self) -> f64 {
        self.upper - 0.5 * self.unit.max(self.relative * self.upper.abs())
    }

    /// The point at `fraction` of the way up: on a logarithmic scale if the bracket is wide.
    pub(crate) fn at(&self, fraction: f64) -> f64 {
        let width = self.upper - self.lower;
        if width <= 2.0 * self.unit.max(self.nearer_end()) {
            return self.lower + fraction * width;
        }
        let [from, to] = [self.lower, self.upper].map(|end| (end / self.unit).asinh());
        self.unit * (from + fraction * (to - from)).sinh()
    }

    /// Notes the verdict on a number inside the bracket.
    pub(crate) fn record(&mut self, tried: f64, passed: bool) {
        if passed { self.lower = tried } else { self.upper = tried }
    }

    /// Meets the goal by testing `N` ascending numbers at a time, and returns the lower end.
    pub(crate) fn close<const N: usize>(
        mut self,
        mut test: impl FnMut([f64; N]) -> [bool; N],
    ) -> f64 {
        while self.is_open() {
            let tried = std::array::from_fn(|k| self.at((k + 1) as f64 / (N + 1) as f64));
            for (tried, passed) in tried.into_iter().zip(test(tried)) {
                self.record(tried, passed);
                if !passed {
                    break;
                }
            }
        }
        self.lower
    }

    fn nearer_end(&self) -> f64 {
        self.lower.abs().min(self.upper.abs())
    }
}
