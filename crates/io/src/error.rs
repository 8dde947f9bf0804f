//! What is wrong with a file, and where.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A [`Fault`] at a [`Place`]. It is displayed as `file:line:column: key: cause; remedy`.
#[derive(Debug)]
pub struct Error(Box<(Place, Fault)>);

impl Error {
    /// The error that `fault` lies at `place`.
    pub fn new(place: Place, fault: Fault) -> Self {
        Self(Box::new((place, fault)))
    }

    /// Where the fault lies.
    pub fn place(&self) -> &Place {
        &self.0.0
    }

    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.0.1
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.0.file.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn at_column(mut self, column: usize) -> Self {
        self.0.0.column = Some(column);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self.place() != Place::default() {
            write!(f, "{}: ", self.place())?;
        }
        self.fault().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::new(Place::default(), fault)
    }
}

/// A position in the input, as far as it is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file.
    pub file: Option<PathBuf>,
    /// The line, from 1.
    pub line: Option<usize>,
    /// The character in the line or the expression, from 1.
    pub column: Option<usize>,
    /// The key of a problem file, such as `equation.velocity[1]`.
    pub key: Option<String>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map(|file| file.display().to_string());
        let mut parts = Vec::from_iter(file);
        match (self.line, self.column) {
            (Some(line), Some(column)) => parts.push(format!("{line}:{column}")),
            (Some(line), None) => parts.push(line.to_string()),
            (None, Some(column)) => parts.push(format!("column {column}")),
            (None, None) => {}
        }
        parts.extend(self.key.iter().map(|key| format!(" {}", key.escape_debug())));
        f.write_str(parts.join(":").trim_start())
    }
}

/// Why a file or an expression cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The file cannot be read.
    #[error("cannot read the file: {0}")]
    Read(io::Error),
    /// The file cannot be written.
    #[error("cannot write the file: {0}")]
    Write(io::Error),
    /// The name of an output does not say which format to write.
    #[error("the extension names no format for this output; use {supported}")]
    #[non_exhaustive]
    Extension {
        /// The extensions that do.
        supported: &'static str,
    },
    /// Something stands where the format needs something else.
    #[error("found {found}; expected {expected}")]
    #[non_exhaustive]
    Unexpected {
        /// What stands there.
        found: String,
        /// What may stand there.
        expected: String,
    },
    /// A key, name or keyword does not exist.
    #[error("unknown {what} {}; {}", quoted(name), advice(suggestion.as_deref(), known))]
    #[non_exhaustive]
    Unknown {
        /// The kind of name.
        what: &'static str,
        /// The name as given.
        name: String,
        /// The known name that was probably meant.
        suggestion: Option<String>,
        /// The names that exist.
        known: Vec<String>,
    },
    /// A key that has no default is not given.
    #[error("`{name}` is missing; add it, as in `{name} = {example}`")]
    #[non_exhaustive]
    Missing {
        /// The key.
        name: &'static str,
        /// A value that it could have.
        example: &'static str,
    },
    /// Constants depend on themselves.
    #[error("the constants form a cycle, {}; give one of them as a number", names.join(" -> "))]
    #[non_exhaustive]
    Cycle {
        /// The constants, each using the next, with the first again at the end.
        names: Vec<String>,
    },
    /// A problem file was written for a later version.
    #[error("the file has format {found}, but this version reads up to {newest}; update Zolotarev")]
    #[non_exhaustive]
    NewerFormat {
        /// The file's format.
        found: usize,
        /// The newest that can be read.
        newest: usize,
    },
    /// The input breaks a rule of its format.
    #[error("{cause}; {remedy}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong.
        cause: String,
        /// What to do about it.
        remedy: &'static str,
    },
    /// A comma or point can be read in two ways.
    #[error(
        "the mark in {} can be read as a decimal mark or as a separator; save the file with \
         decimal points, commas between columns and no thousands separators, or give columns of \
         whole numbers a heading such as `a,b`",
        quoted(text)
    )]
    #[non_exhaustive]
    Ambiguous {
        /// The first number in doubt.
        text: String,
    },
    /// A number is infinite or NaN.
    #[error(
        "the value{} is not finite; replace it by a number",
        index.as_ref().map_or(String::new(), |index| format!(" at index {index:?}"))
    )]
    #[non_exhaustive]
    NotFinite {
        /// Its index in the array, from zero, unless the place gives its line.
        index: Option<Vec<usize>>,
    },
    /// A file holds more or less than its header says.
    #[error(
        "the header declares {declared} {what}, but the file holds {found}; it is cut short or \
         its header is wrong, so save it again"
    )]
    #[non_exhaustive]
    Count {
        /// What is counted.
        what: &'static str,
        /// The count in the header.
        declared: u128,
        /// The count in the file.
        found: u128,
    },
    /// A Matrix Market index lies outside the matrix.
    #[error("the {what} index is {index}; indices run from 1 to {size}, the size in the header")]
    #[non_exhaustive]
    Index {
        /// `row` or `column`.
        what: &'static str,
        /// The index in the file.
        index: usize,
        /// The largest index allowed.
        size: usize,
    },
    /// A row of a table differs in length from the first.
    #[error(
        "this row has length {found}, but the first has {expected}; make all rows equally long"
    )]
    #[non_exhaustive]
    Ragged {
        /// The length of the first row.
        expected: usize,
        /// The length of this one.
        found: usize,
    },
    /// An array has the wrong shape.
    #[error("the array has shape {}; expected {expected}", tuple(found))]
    #[non_exhaustive]
    Shape {
        /// Its shape.
        found: Vec<usize>,
        /// The shapes that fit.
        expected: String,
    },
    /// An array has its axes in the wrong order.
    #[error(
        "the array has shape {}, the transpose of the {} that is needed; arrays are indexed \
         [y, x] or [z, y, x], so save its transpose",
        tuple(found),
        tuple(expected)
    )]
    #[non_exhaustive]
    Transposed {
        /// Its shape.
        found: Vec<usize>,
        /// The shape that fits.
        expected: Vec<usize>,
    },
    /// Real numbers are needed.
    #[error("the file holds complex numbers, but real ones are needed; save the real part")]
    Complex,
    /// The input is too large for this machine.
    #[error(
        "{what} needs {}, which is more memory than this process can have; check the \
         sizes, or use a larger machine",
        if *bytes < 1e8 { format!("{:.1} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
    )]
    #[non_exhaustive]
    Memory {
        /// What was to be stored.
        what: String,
        /// The bytes that it needs.
        bytes: f64,
    },
    /// The input passes a fixed limit.
    #[error("the limit of {limit} {what} is exceeded; {remedy}")]
    #[non_exhaustive]
    Limit {
        /// What is counted.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
        /// What to do about it.
        remedy: &'static str,
    },
    /// The numbers do not make a matrix or a stencil.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// The problem cannot be discretised.
    #[error(transparent)]
    Discretize(#[from] zolotarev_discretize::Error),
    /// Another layer refuses what the file describes.
    #[error(transparent)]
    Rejected(Box<dyn std::error::Error + Send + Sync>),
    /// A file that a problem file names has a fault of its own.
    #[error(transparent)]
    Nested(Error),
}

impl Fault {
    /// The fault that `name` is none of `known`, with the nearest of them as a suggestion.
    pub(crate) fn unknown<'a>(
        what: &'static str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known = Vec::from_iter(known);
        let suggestion = zolotarev_core::internal::nearest_name(name, &known).map(str::to_owned);
        let known = known.into_iter().map(str::to_owned).collect();
        Self::Unknown { what, name: name.to_owned(), suggestion, known }
    }

    pub(crate) fn unexpected(found: impl Into<String>, expected: impl Into<String>) -> Self {
        Self::Unexpected { found: found.into(), expected: expected.into() }
    }

    pub(crate) fn invalid(cause: impl Into<String>, remedy: &'static str) -> Self {
        Self::Invalid { cause: cause.into(), remedy }
    }

    pub(crate) fn at_line(self, line: usize) -> Error {
        Error::new(Place { line: Some(line), ..Place::default() }, self)
    }

    pub(crate) fn in_file(self, path: &Path) -> Error {
        Error::from(self).in_file(path)
    }
}

/// What `word` stands for among `choices`, in any letter case.
pub(crate) fn choose<T: Copy>(
    what: &'static str,
    word: &str,
    choices: &[(&str, T)],
) -> Result<T, Fault> {
    let choice = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word));
    let unknown = || Fault::unknown(what, word, choices.iter().map(|choice| choice.0));
    choice.map(|choice| choice.1).ok_or_else(unknown)
}

/// A piece of the input in a message: short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 48;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}

/// A shape as NumPy prints it.
pub(crate) fn tuple(shape: &[usize]) -> String {
    let extents: Vec<_> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", extents.join(", "), if shape.len() == 1 { "," } else { "" })
}

fn advice(suggestion: Option<&str>, known: &[String]) -> String {
    match suggestion {
        Some(suggestion) => format!("did you mean `{suggestion}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
