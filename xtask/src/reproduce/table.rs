//! Tables whose cells set our values beside the printed ones.

use super::draft::{Draft, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// We get the printed value.
    Match,
    /// The printed value is wrong, for this reason.
    Erratum(&'static str),
    /// We do not get the printed value, and this is what we know.
    NotReproduced(&'static str),
    /// A result that the paper does not print is as the theory says.
    Holds,
    /// Anything else.
    Mismatch,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) content: Draft,
    pub(super) verdict: Option<Verdict>,
}

impl Cell {
    /// Our value, which must be within `tolerance` of the printed one.
    pub(super) fn versus(printed: Value, ours: Value, tolerance: f64) -> Self {
        let agrees = agree(printed.number(), ours.number(), tolerance);
        Self::pair(printed, ours).judged(agrees, Verdict::Match)
    }

    /// Our value, which must be within `tolerance` of the `correct` one, and the printed one not.
    pub(super) fn erratum(
        printed: Value,
        ours: Value,
        tolerance: f64,
        (correct, reason): (f64, &'static str),
    ) -> Self {
        let [is_right, is_printed] =
            [correct, printed.number()].map(|other| agree(other, ours.number(), tolerance));
        Self::pair(printed, ours).judged(is_right && !is_printed, Verdict::Erratum(reason))
    }

    /// Our value, which only the stored page pins.
    pub(super) fn not_reproduced(printed: Value, ours: Value, reason: &'static str) -> Self {
        let is_number = !ours.number().is_nan();
        Self::pair(printed, ours).judged(is_number, Verdict::NotReproduced(reason))
    }

    /// A result of ours, and whether it is as the theory says.
    pub(super) fn claim(ours: impl Into<Self>, holds: bool) -> Self {
        ours.into().judged(holds, Verdict::Holds)
    }

    /// Two values, with no verdict.
    pub(super) fn pair(first: Value, second: Value) -> Self {
        let mut cell = Self::from(first);
        cell.content.push_str(" / ");
        cell.content.push_value(second);
        cell
    }

    fn judged(self, is_sound: bool, verdict: Verdict) -> Self {
        Self { verdict: Some(if is_sound { verdict } else { Verdict::Mismatch }), ..self }
    }
}

/// Two missing values agree, since both are infinite.
fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a - b).abs() <= tolerance
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        let mut content = Draft::default();
        content.push_value(value);
        Self { content, verdict: None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self { content: text.into(), verdict: None }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub(super) header: Vec<String>,
    /// Each row begins with its label.
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with `corner` above the labels of the rows.
    pub(super) fn new(corner: &str, columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let columns = columns.into_iter().map(|column| column.to_string());
        Self { header: [corner.to_owned()].into_iter().chain(columns).collect(), rows: Vec::new() }
    }

    pub(super) fn row(
        &mut self,
        label: impl ToString,
        cells: impl IntoIterator<Item = impl Into<Cell>>,
    ) {
        let mut row = vec![Cell::from(label.to_string().as_str())];
        row.extend(cells.into_iter().map(Into::into));
        assert_eq!(row.len(), self.header.len(), "a row has a cell for each column");
        self.rows.push(row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_mark_hides_a_wrong_value() {
        let value = |number| Value::fixed(number, 2);
        let versus = |printed, ours| Cell::versus(value(printed), value(ours), 0.1).verdict;
        assert_eq!(versus(1.0, 1.05), Some(Verdict::Match));
        assert_eq!(versus(f64::INFINITY, f64::INFINITY), Some(Verdict::Match));
        for ours in [1.2, f64::INFINITY, f64::NAN] {
            assert_eq!(versus(1.0, ours), Some(Verdict::Mismatch));
        }

        let erratum = |ours| Cell::erratum(value(1.0), value(ours), 0.1, (2.0, "why")).verdict;
        assert_eq!(erratum(2.0), Some(Verdict::Erratum("why")));
        for ours in [1.0, 3.0, f64::NAN] {
            assert_eq!(erratum(ours), Some(Verdict::Mismatch));
        }

        let lost = Cell::not_reproduced(value(1.0), value(f64::NAN), "why");
        assert_eq!(lost.verdict, Some(Verdict::Mismatch));
        assert_eq!(Cell::claim("below 1", false).verdict, Some(Verdict::Mismatch));
    }
}
