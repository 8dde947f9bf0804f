//! Logarithms that cost nothing: the upper bits of a double, which are within 6% of its `log₂`.

/// The difference in level that a factor of two makes.
pub(crate) const OCTAVE: i32 = 1 << 20;

/// The level of a number that is not negative.
#[inline(always)]
pub(crate) const fn level(size: f64) -> i32 {
    (size.to_bits() >> 32) as i32
}

/// The number at a level.
pub(crate) fn size_at(level: i32) -> f64 {
    f64::from_bits((level as u64) << 32)
}

/// The difference in level that `factor` makes.
pub(crate) const fn rise(factor: f64) -> i32 {
    level(factor) - level(1.0)
}

/// The least and the greatest of some levels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) low: i32,
    pub(crate) high: i32,
}

impl Default for Span {
    #[inline(always)]
    fn default() -> Self {
        Self { low: i32::MAX, high: i32::MIN }
    }
}

impl Span {
    /// One level, or none.
    #[inline(always)]
    pub(crate) fn at_if(counts: bool, level: i32) -> Self {
        if counts { Self { low: level, high: level } } else { Self::default() }
    }

    #[inline(always)]
    pub(crate) fn joined(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn width(self) -> i32 {
        self.high.saturating_sub(self.low).max(0)
    }

    /// The upper end over the lower.
    pub(crate) fn ratio(self) -> f64 {
        (f64::from(self.width()) / f64::from(OCTAVE)).exp2()
    }

    /// Whether the levels are one but for rounding.
    pub(crate) fn is_even(self) -> bool {
        self.width() <= rise(1.001)
    }

    /// Whether they are all that of 1.
    pub(crate) fn is_unit(self) -> bool {
        self.is_even() && (self.middle() - 1.0).abs() < 1e-3
    }

    /// The geometric mean of the two ends, or 1 if there are none.
    pub(crate) fn middle(self) -> f64 {
        if self.is_empty() { 1.0 } else { size_at(self.low.midpoint(self.high).max(OCTAVE)) }
    }
}
