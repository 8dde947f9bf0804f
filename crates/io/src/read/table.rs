//! Tables of numbers in text, as programs and spreadsheets save them.
//!
//! The first row of numbers fixes the separator and the columns. Lines of words may come before
//! it; after it, anything but a full row, a blank line or a comment is a fault.

use std::ops::Range;

use zolotarev_core::Complex64;
use zolotarev_kernels::internal::{collected, push, reserve};

use super::{Contents, Storage, Values, number};
use crate::error::quoted;
use crate::{Error, Fault};

/// In order of precedence. A space stands for any run of white space.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];

pub(super) fn read(text: &str) -> Result<Contents, Error> {
    let lines = (1..).zip(text.lines().map(|line| without_comment(line.trim_end_matches('\r'))));
    let filled = |c: char| !(c.is_whitespace() || c == '"' || SEPARATORS.contains(&c));
    let mut rows = lines.filter(|(_, line)| line.contains(filled)).peekable();
    let mut heading = "";
    while let Some((_, line)) = rows.next_if(|(_, line)| !is_data(line)) {
        heading = line;
    }
    if is_pandas_heading(rows.clone().map(|row| row.1)) {
        heading = rows.next().map_or("", |row| row.1);
    }
    let Some(&(first_number, first)) = rows.peek() else {
        return Err(Fault::unexpected("no row of numbers", "a table or a column of them").into());
    };

    let commas =
        if heading.contains(',') { None } else { decimal_commas(rows.clone().map(|r| r.1)) };
    let separator = if commas == Some(Commas::Decimal) { ' ' } else { separator_of(first) };
    let doubtful_row = (commas == Some(Commas::Doubtful)).then(|| (first_number, first.to_owned()));

    let second = rows.clone().nth(1).map_or("", |row| row.1);
    let columns = columns_of(first, [heading, second], separator);
    let labelled = columns.len() > 1
        && has_row_labels(heading, rows.clone().map(|r| r.1), separator)
            .map_err(|fault| fault.at_line(first_number))?;

    let (mut numbers, mut cells) = (Numbers::default(), Vec::new());
    for (line_number, line) in rows {
        split(line, separator, &mut cells);
        let skipped = columns.start + usize::from(labelled);
        for cell in cells.iter().take(columns.end).skip(skipped) {
            numbers.push(cell, line_number).map_err(|fault| {
                let offset = cell.as_ptr().addr() - line.as_ptr().addr();
                fault.at_line(line_number).at_column(line[..offset].chars().count() + 1)
            })?;
        }
        let found = occupied(&cells);
        if found != columns {
            let fault = Fault::Ragged { expected: columns.len(), found: found.len() };
            return Err(fault.at_line(line_number));
        }
    }
    numbers.check_marks(separator)?;

    let width = columns.len() - usize::from(labelled);
    let height = numbers.real.len() / width;
    let shape = if width == 1 { vec![height] } else { vec![height, width] };
    let mut contents = Contents { shape, values: numbers.into_values(), doubtful_row };
    if let Some(comment) = text.lines().next().and_then(|line| line.strip_prefix('#')) {
        contents.unfold(comment);
    }
    Ok(contents)
}

fn without_comment(line: &str) -> &str {
    const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let start = memchr::memchr2(b'#', 0x1a, line.as_bytes()).unwrap_or(line.len());
    match line.split_at(start) {
        _ if line.trim_start().starts_with('%') => "",
        (_, rest) if SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error)) => line,
        (data, _) => data,
    }
}

/// The cells of `line`, without padding and quotation marks.
fn split<'a>(line: &'a str, separator: char, cells: &mut Vec<&'a str>) {
    let mut in_quotes = false;
    let pieces = line.split(|c: char| {
        in_quotes ^= c == '"';
        !in_quotes && (c == separator || (separator == ' ' && c.is_whitespace()))
    });
    let pieces = pieces.filter(|piece| separator != ' ' || !piece.is_empty());
    cells.clear();
    cells.extend(pieces.map(|piece| piece.trim_matches(|c: char| c == '"' || c.is_whitespace())));
}

/// The cells from the first that is not empty to the last.
fn occupied(cells: &[&str]) -> Range<usize> {
    let start = cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    start..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The columns of the `first` row. An empty cell at its edge counts if a neighbour fills it.
fn columns_of(first: &str, neighbours: [&str; 2], separator: char) -> Range<usize> {
    let mut cells = Vec::new();
    split(first, separator, &mut cells);
    let (width, mut columns) = (cells.len(), occupied(&cells));
    for line in neighbours {
        split(line, separator, &mut cells);
        let wider = occupied(&cells);
        if cells.len() == width && wider.start <= columns.start && columns.end <= wider.end {
            columns = wider;
        }
    }
    columns
}

fn is_number(cell: &str) -> bool {
    let cell = cell.replace(',', ".");
    number::real(&cell).is_some() || number::complex(&cell).is_some()
}

/// The first separator that divides `line` into numbers or, failing that, divides it at all.
fn separator_of(line: &str) -> char {
    let cells = |separator| {
        let mut cells = Vec::new();
        split(line, separator, &mut cells);
        cells
    };
    let mut dividing = SEPARATORS.into_iter().filter(|&separator| cells(separator).len() > 1);
    let numeric = |cell: &&str| cell.is_empty() || (is_number(cell) && !cell.ends_with(','));
    let clean = dividing.clone().find(|&separator| cells(separator).iter().all(numeric));
    clean.or(dividing.next()).unwrap_or(' ')
}

/// Whether `line` is meant as a row of numbers, though it may have a faulty cell.
fn is_data(line: &str) -> bool {
    let mut cells = Vec::new();
    split(line, separator_of(line), &mut cells);
    cells.retain(|cell| !cell.is_empty());
    let digit_first =
        |cell: &&str| cell.trim_start_matches(['+', '-', '.']).starts_with(char::is_numeric);
    let missing = |cell: &&str| {
        cell.starts_with('#')
            || matches!(cell.to_lowercase().as_str(), "na" | "n/a" | "null" | "none")
    };
    let numbers = cells.iter().filter(|cell| is_number(cell) || missing(cell)).count();
    cells.iter().all(digit_first)
        || 2 * numbers > cells.len()
        || (numbers > 0 && digit_first(&cells[0]))
}

/// Whether the first column labels the `rows`, as pandas and R write it: the `heading` gives it no
/// name, and it counts from 0 or 1, or is alone in having quotation marks.
fn has_row_labels<'a>(
    heading: &str,
    rows: impl Iterator<Item = &'a str> + Clone,
    separator: char,
) -> Result<bool, Fault> {
    let (mut names, mut cells) = (Vec::new(), Vec::new());
    let first = rows.clone().next().unwrap_or_default();
    split(heading, separator, &mut names);
    split(first, separator, &mut cells);
    let is_quoted = first.starts_with('"') && first.matches('"').count() == 2;
    let is_unnamed = match cells.len().checked_sub(names.len()) {
        Some(0) => occupied(&names) == (1..names.len()) && !cells[0].is_empty(),
        // R's `write.table` leaves the name out.
        Some(1) => is_quoted && heading.starts_with('"'),
        _ => false,
    };
    let label = |row: &str| row.split(separator).next()?.trim_matches('"').parse::<usize>().ok();
    let counts_from = |start| (start..).zip(rows.clone()).all(|(k, row)| label(row) == Some(k));
    if is_unnamed && !(is_quoted || counts_from(0) || counts_from(1)) {
        let cause = "the first column has no heading, so it may hold values or the labels of rows";
        return Err(Fault::invalid(cause, "remove that column, or give it a heading"));
    }
    Ok(is_unnamed)
}

/// Whether the lines start with `,0,1,...` above a row that is labelled 0.
fn is_pandas_heading<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    let labels = lines.next().and_then(|line| line.strip_prefix(','));
    labels
        .is_some_and(|labels| (0..).zip(labels.split(',')).all(|(k, label)| label.parse() == Ok(k)))
        && lines.next().is_some_and(|line| line.starts_with("0,"))
}

#[derive(PartialEq)]
enum Commas {
    Decimal,
    Doubtful,
}

/// What the commas are, if all `lines` together can be a single column with decimal commas.
fn decimal_commas<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Commas> {
    let mut commas = Commas::Doubtful;
    for line in lines {
        // Two columns would have a comma in every row, and no leading zeros after it.
        if decimal_comma_parts(line)?.is_none_or(|part| part.len() > 1 && part.starts_with('0')) {
            commas = Commas::Decimal;
        }
    }
    Some(commas)
}

/// If `line` can be one number with a decimal comma or none, the digits after the comma.
fn decimal_comma_parts(line: &str) -> Option<Option<&str>> {
    let line = line.trim();
    let fraction = line.split_once(',').map(|parts| parts.1);
    let digits =
        fraction.map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next().unwrap_or(""));
    (!line.contains('.') && digits != Some("") && is_number(line)).then_some(digits)
}

/// The values read so far, and the marks that they used.
#[derive(Default)]
struct Numbers<'a> {
    real: Vec<f64>,
    /// The imaginary parts, up to the last complex value.
    imaginary: Vec<f64>,
    /// The first number with a point or a comma: that mark, the line and the text.
    first_marked: Option<(char, usize, &'a str)>,
    /// Whether some number has its mark where no thousands separator can stand.
    surely_decimal: bool,
}

impl<'a> Numbers<'a> {
    fn push(&mut self, cell: &'a str, line: usize) -> Result<(), Fault> {
        let mark = cell.bytes().find(|byte| matches!(byte, b'.' | b',')).map(char::from);
        let with_point = (mark == Some(',')).then(|| cell.replace(',', "."));
        let text = with_point.as_deref().unwrap_or(cell);
        let value = match number::real(text) {
            Some(value) => value.into(),
            None => {
                let found = || if cell.is_empty() { "an empty cell".into() } else { quoted(cell) };
                let expected = "a number such as -1.5e3, without units or thousands separators";
                let value =
                    number::complex(text).ok_or_else(|| Fault::unexpected(found(), expected))?;
                let missing = self.real.len() + 1 - self.imaginary.len();
                reserve(&mut self.imaginary, missing);
                self.imaginary.resize(self.real.len(), 0.0);
                self.imaginary.push(value.im);
                value
            }
        };
        if !Complex64::is_finite(value) {
            return Err(Fault::NotFinite { index: None });
        }
        if let Some(mark) = mark {
            if self.first_marked.get_or_insert((mark, line, cell)).0 != mark {
                let cause = format!("{} and an earlier number have different marks", quoted(cell));
                let remedy = "use decimal points throughout, and no thousands separators";
                return Err(Fault::invalid(cause, remedy));
            }
            self.surely_decimal = self.surely_decimal || !may_be_grouped(text);
        }
        push(&mut self.real, value.re);
        Ok(())
    }

    /// Refuses a table such as `1,250` beside tabs or `1.250` beside semicolons, whose only marks
    /// are those that separate thousands where that column separator is usual.
    fn check_marks(&self, separator: char) -> Result<(), Error> {
        match self.first_marked {
            Some((mark, line, text))
                if !self.surely_decimal && (mark == '.') == (separator == ';') =>
            {
                Err(Fault::Ambiguous { text: text.to_owned() }.at_line(line))
            }
            _ => Ok(()),
        }
    }

    fn into_values(self) -> Values {
        if self.imaginary.is_empty() {
            return Values::Real(Storage::Dense(self.real));
        }
        let imaginary = self.imaginary.into_iter().chain(std::iter::repeat(0.0));
        let values = self.real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im));
        Values::Complex(Storage::Dense(collected(values)))
    }
}

/// Whether the point in `number` stands where a thousands separator can.
fn may_be_grouped(number: &str) -> bool {
    let digits = number.trim_start_matches(['+', '-', '\u{2212}']);
    digits.split_once('.').is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && low.bytes().all(|byte| byte.is_ascii_digit())
    })
}
