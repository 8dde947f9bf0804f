//! Numbers and tables for people to read.

use std::fmt::{self, Display};
use std::path::Path;

use zolotarev::Complex64;
use zolotarev::core::region::{Interval, Region};

const LABEL_WIDTH: usize = 16;
const PAGE_WIDTH: usize = 100;

/// Labelled rows, whose values are wrapped to the page.
#[derive(Debug, Default)]
pub(crate) struct Table(String);

impl Table {
    pub(crate) fn heading(&mut self, heading: &str) {
        self.0.extend(["\n", heading, "\n"]);
    }

    /// Rows under one label.
    pub(crate) fn rows(&mut self, label: &str, values: impl IntoIterator<Item = impl Display>) {
        for (index, value) in values.into_iter().enumerate() {
            self.row(if index == 0 { label } else { "" }, value);
        }
    }

    pub(crate) fn row(&mut self, label: &str, value: impl Display) {
        let mut line = format!("{label:<0$}", LABEL_WIDTH - 1);
        for (index, word) in value.to_string().split(' ').enumerate() {
            if index > 0 && line.chars().count() + 1 + word.chars().count() > PAGE_WIDTH {
                self.0.extend([&line, "\n"]);
                line = " ".repeat(LABEL_WIDTH - 1);
            }
            line.extend([" ", word]);
        }
        self.0.extend([line.trim_end(), "\n"]);
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Four significant digits, with an exponent if the number is large or small.
pub(crate) fn number(value: f64) -> String {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    let scientific = format!("{value:.3e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse() {
        _ if value == 0.0 => "0".to_owned(),
        Ok(exponent @ -3..=3_i32) => {
            trimmed(&format!("{value:.*}", (3 - exponent).max(0) as usize))
        }
        _ => format!("{}e{exponent}", trimmed(mantissa)),
    }
}

/// A contraction factor, with enough digits to tell it from 1.
pub(crate) fn factor(value: f64) -> String {
    match (1.0 - value).abs() {
        gap if gap > 0.0 && gap < 0.01 => format!("{value:.*}", (2.0 - gap.log10()) as usize),
        _ => number(value),
    }
}

pub(crate) fn complex(z: Complex64) -> String {
    match z.im {
        0.0 => number(z.re),
        im => format!("{}{}{}i", number(z.re), if im < 0.0 { '-' } else { '+' }, number(im.abs())),
    }
}

pub(crate) fn seconds(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}

/// A count with its noun, as in `1 thread` and `1,048,576 unknowns`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count as u64), if count == 1 { "" } else { "s" })
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// An interval or rectangle in full, and any other region by the rectangle around it.
pub(crate) fn region(region: &Region) -> String {
    let span = |side: Interval| format!("[{}, {}]", number(side.lower()), number(side.upper()));
    let bounds = region.bounding_box();
    let extent = match bounds.imaginary().magnitude() {
        0.0 => span(bounds.real()),
        _ => format!("{} + i{}", span(bounds.real()), span(bounds.imaginary())),
    };
    let kind = match region {
        Region::Interval(_) | Region::Rectangle(_) => return extent,
        Region::Disc(_) => "a disc",
        Region::Ellipse(_) => "an ellipse",
        Region::Polygon(_) => "a polygon",
        Region::BowTie(_) => "a bow-tie",
        Region::Cardioid(_) => "a cardioid",
        Region::Points(_) => "points",
        _ => "a region",
    };
    format!("{kind} within {extent}")
}

/// A file's name without characters that a terminal would obey, or that XML forbids.
pub(crate) fn name(path: &Path) -> String {
    let is_unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    path.to_string_lossy().replace(is_unfit, "\u{fffd}")
}
