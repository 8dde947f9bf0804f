//! Linear and logarithmic axes that take any finite numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::text;

const MOST_TICKS: f64 = 7.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    Logarithmic,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) label: &'static str,
    scale: Scale,
    /// The ends, as logarithms if the axis is logarithmic.
    ends: [f64; 2],
}

impl Axis {
    /// The axis that just holds those of `values` that it can show.
    pub(super) fn around(
        (label, scale): (&'static str, Scale),
        values: impl Iterator<Item = f64>,
    ) -> Self {
        let axis = Self { label, scale, ends: [0.0, 1.0] };
        let positions =
            values.map(|value| axis.position(value)).filter(|position| position.is_finite());
        let Some([low, high]) =
            positions.map(|p| [p, p]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        else {
            return axis;
        };
        // Values that differ only by rounding are drawn as equal.
        let size = low.abs().max(high.abs());
        let room = match high - low > 1e-12 * size && high - low > f64::MIN_POSITIVE {
            true => 0.0,
            false if axis.is_logarithmic() || size < f64::MIN_POSITIVE => 1.0,
            false => size / 2.0,
        };
        Self { ends: [low - room, high + room], ..axis }
    }

    pub(super) fn padded(self) -> Self {
        let room = 0.04 * self.length();
        Self { ends: [self.ends[0] - room, self.ends[1] + room], ..self }
    }

    /// How far along the axis `value` lies, from 0 to 1. It is not finite if it cannot be shown.
    pub(super) fn share(&self, value: f64) -> f64 {
        (self.position(value) - self.ends[0]) / self.length()
    }

    /// The inverse of [`share`](Self::share).
    pub(super) fn at(&self, share: f64) -> f64 {
        self.value(self.ends[0] + share * self.length())
    }

    pub(super) fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    fn is_logarithmic(&self) -> bool {
        self.scale == Scale::Logarithmic
    }

    fn position(&self, value: f64) -> f64 {
        if self.is_logarithmic() { value.log10() } else { value }
    }

    fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic() { 10f64.powf(position) } else { position }
    }

    /// Round numbers along the axis.
    pub(super) fn ticks(&self) -> Vec<f64> {
        if self.is_logarithmic() && self.length() < 2.0 {
            let Range { start, end } = self.range();
            let decades = self.ends[0].floor() as i32..=self.ends[1].floor() as i32;
            let round =
                decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(decade)));
            let ticks: Vec<_> = round.filter(|tick| (start..=end).contains(tick)).collect();
            return if ticks.len() > 1 { ticks } else { multiples([start, end], 0.0).collect() };
        }
        let least_step = if self.scale == Scale::Linear { 0.0 } else { 1.0 };
        multiples(self.ends, least_step).map(|position| self.value(position)).collect()
    }

    /// A tick, with enough digits to tell it from the next.
    pub(super) fn tick_label(&self, value: f64) -> String {
        if self.is_logarithmic() && self.length() > 4.0 {
            return format!("{value:.0e}");
        }
        let Range { start, end } = self.range();
        match value.abs() / (end - start) {
            ratio if ratio > 100.0 => format!("{value:.*e}", ratio.log10() as usize + 2),
            _ => text::number(value),
        }
    }
}

/// The multiples between two ends of a step of 1, 2 or 5 times a power of ten.
fn multiples([low, high]: [f64; 2], least_step: f64) -> impl Iterator<Item = f64> {
    let least_step = ((high - low) / MOST_TICKS).max(least_step);
    let power = 10f64.powf(least_step.log10().floor());
    let step = power
        * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * power >= least_step).unwrap_or(10.0);
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(MOST_TICKS as usize + 1).map(move |multiple| multiple as f64 * step)
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value).clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks()
    }

    fn range(&self) -> Range<f64> {
        self.at(0.0)..self.at(1.0)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.tick_label(*value)
    }
}
