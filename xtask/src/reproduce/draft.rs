//! The text of a generated file, and how far a stored copy may differ from it.

/// Ends a part that depends on the machine.
const END_OF_MEASURED: &str = "<!-- end of measured times -->\n";

/// A number as it is shown, or the word for a missing one.
#[derive(Clone, Debug)]
pub(super) struct Value {
    number: f64,
    text: String,
    /// How far a stored copy may be from the text.
    slack: f64,
}

impl Value {
    pub(super) fn fixed(number: f64, decimals: usize) -> Self {
        let magnitude = format!("{:.decimals$}", number.abs());
        // The sign of what rounds to zero is noise.
        let is_negative = number < 0.0 && magnitude.contains(|digit| !"0.".contains(digit));
        let text = if is_negative { format!("-{magnitude}") } else { magnitude };
        Self { number, text, slack: 0.0 }
    }

    pub(super) fn scientific(number: f64, decimals: usize) -> Self {
        Self { number, text: format!("{number:.decimals$e}"), slack: 0.0 }
    }

    /// Only the power of ten.
    pub(super) fn magnitude(number: f64) -> Self {
        Self { number, text: format!("1e{}", number.log10().round()), slack: 0.0 }
    }

    /// A whole number that owes nothing to rounding.
    pub(super) fn whole(number: usize) -> Self {
        Self::fixed(number as f64, 0)
    }

    /// The iterations of a run, if it converged. Rounding can move the count of a long run.
    pub(super) fn iterations(count: Option<usize>) -> Self {
        count.map_or(Self::missing("none"), |n| Self::whole(n).give_or_take((n / 20) as f64))
    }

    /// A convergence factor that a run showed.
    pub(super) fn observed(factor: f64) -> Self {
        Self::fixed(factor, 3).give_or_take(1e-3)
    }

    /// What stands for a factor or a count where there is no convergence.
    pub(super) fn missing(word: &str) -> Self {
        Self { number: f64::INFINITY, text: word.to_owned(), slack: 0.0 }
    }

    pub(super) fn give_or_take(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    pub(super) fn number(&self) -> f64 {
        self.number
    }

    /// What follows this value at the start of `stored`, if it is there.
    fn strip_from<'a>(&self, stored: &'a str) -> Option<&'a str> {
        if self.slack == 0.0 {
            return stored.strip_prefix(&self.text);
        }
        let end = stored.find(|c: char| !c.is_ascii_digit() && !".e-".contains(c));
        let (theirs, rest) = stored.split_at(end.unwrap_or(stored.len()));
        let distance = (theirs.parse::<f64>().ok()? - self.text.parse::<f64>().ok()?).abs();
        // Decimal fractions are inexact, and a distance of just the slack must pass.
        (distance <= 1.000_001 * self.slack).then_some(rest)
    }
}

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Value(Value),
    /// Anything may stand here in a stored copy.
    Measured(String),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    pieces: Vec<Piece>,
}

impl Draft {
    pub(super) fn push_str(&mut self, text: &str) {
        self.pieces.extend(text.split_inclusive('\n').map(|line| Piece::Text(line.to_owned())));
    }

    pub(super) fn push_value(&mut self, value: Value) {
        self.pieces.push(Piece::Value(value));
    }

    /// Adds lines that take no part in the comparison.
    pub(super) fn push_measured(&mut self, lines: String) {
        self.push_str("<!-- measured times, which `--check` ignores -->\n");
        self.pieces.push(Piece::Measured(lines));
        self.push_str(END_OF_MEASURED);
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.pieces.extend_from_slice(&other.pieces);
    }

    pub(super) fn text(&self) -> String {
        let texts = self.pieces.iter().map(|piece| match piece {
            Piece::Text(text) | Piece::Measured(text) => text.as_str(),
            Piece::Value(value) => value.text.as_str(),
        });
        texts.collect()
    }

    /// The first line of `stored`, counted from 1, that is out of date.
    pub(super) fn first_stale_line(&self, stored: &str) -> Option<usize> {
        let line_of = |rest: &str| stored[..stored.len() - rest.len()].matches('\n').count() + 1;
        let mut rest = stored;
        for piece in &self.pieces {
            let after = match piece {
                Piece::Text(text) => rest.strip_prefix(text),
                Piece::Value(value) => value.strip_from(rest),
                Piece::Measured(_) => rest.find(END_OF_MEASURED).map(|end| &rest[end..]),
            };
            match after {
                Some(after) => rest = after,
                None => return Some(line_of(rest)),
            }
        }
        (!rest.is_empty()).then(|| line_of(rest))
    }
}

impl From<&str> for Draft {
    fn from(text: &str) -> Self {
        let mut draft = Self::default();
        draft.push_str(text);
        draft
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Draft {
        let mut draft = Draft::from("Title\n");
        let counts = [Some(7), Some(100), None].map(Value::iterations);
        for value in [Value::fixed(0.58206, 4), Value::observed(0.7131)].into_iter().chain(counts) {
            draft.push_value(value);
            draft.push_str(" |\n");
        }
        draft.push_measured("12 ms\n".to_owned());
        draft.push_str("End\n");
        draft
    }

    #[test]
    fn only_rounding_and_times_may_differ() {
        let edits = [
            ("Title", "Title", None),
            ("0.713", "0.714", None),
            ("100", "95", None),
            ("12 ms\n", "3 ms\nelsewhere\n", None),
            ("Title", "Titles", Some(1)),
            ("0.5821", "0.5822", Some(2)),
            ("0.713", "0.715", Some(3)),
            ("7 |", "8 |", Some(4)),
            ("100", "106", Some(5)),
            ("100", "none", Some(5)),
            ("none", "300", Some(6)),
            (END_OF_MEASURED, "", Some(8)),
            ("End\n", "", Some(10)),
            ("End\n", "End\nMore\n", Some(11)),
        ];
        for (old, new, line) in edits {
            let stored = sample().text().replacen(old, new, 1);
            assert_eq!(sample().first_stale_line(&stored), line, "{old} to {new}");
        }
    }

    #[test]
    fn zero_has_no_sign() {
        assert_eq!(Value::fixed(-1e-17, 3).text, "0.000");
        assert_eq!(Value::fixed(-0.0006, 3).text, "-0.001");
    }
}
