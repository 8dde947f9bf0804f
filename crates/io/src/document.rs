//! A TOML file whose values know their keys and places.

use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::quoted;
use crate::expression::Located;
use crate::memory::{check_memory, within_memory};
use crate::{Error, Expression, Fault, Place, Scope};

#[derive(Clone, Debug)]
pub(crate) struct Document {
    path: PathBuf,
    text: String,
}

/// A key, and the byte at which its value starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mark {
    key: String,
    offset: usize,
}

/// A value of a document.
#[derive(Clone)]
pub(crate) struct Item<'a> {
    document: &'a Document,
    value: &'a Spanned<DeValue<'a>>,
    pub(crate) mark: Mark,
}

impl Document {
    pub(crate) fn new(path: &Path, text: &str) -> Self {
        // Text pasted from a web page has no-break spaces, which TOML does not allow.
        let text = text.trim_start_matches('\u{feff}').replace('\u{a0}', " ");
        Self { path: path.to_owned(), text: text.trim_end_matches('\u{1a}').replace('\r', "") }
    }

    /// Parses the text, and passes the table at its top to `read`.
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce(Item<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // The tokens and values of a list of digits take about a hundred times the room of its text.
        let room = check_memory("parsing the file", 100.0 * self.text.len() as f64);
        room.map_err(|fault| fault.in_file(&self.path))?;
        let table = DeTable::parse(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let remedy = match self.text.starts_with('%') {
                true => {
                    "a problem file or a core file is needed here, and this looks like a matrix"
                }
                false => "correct the TOML, in which expressions and words need straight quotes",
            };
            self.error(&Mark { offset, ..Mark::default() }, Fault::invalid(error.message(), remedy))
        })?;
        let value = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        let top = Item { document: self, value: &value, mark: Mark::default() };
        within_memory(|| read(top)).map_err(|error| error.in_file(&self.path))
    }

    pub(crate) fn error(&self, mark: &Mark, fault: Fault) -> Error {
        Error::new(self.place(mark), fault)
    }

    pub(crate) fn place(&self, mark: &Mark) -> Place {
        let before = self.text.char_indices().take_while(|(start, _)| *start < mark.offset);
        let (line, column) =
            before.fold(
                (1, 1),
                |(line, column), (_, character)| {
                    if character == '\n' { (line + 1, 1) } else { (line, column + 1) }
                },
            );
        Place {
            file: Some(self.path.clone()),
            line: Some(line),
            column: Some(column),
            key: Some(mark.key.clone()).filter(|key| !key.is_empty()),
        }
    }
}

impl<'a> Item<'a> {
    pub(crate) fn place(&self) -> Place {
        self.document.place(&self.mark)
    }

    pub(crate) fn error(&self, fault: impl Into<Fault>) -> Error {
        self.document.error(&self.mark, fault.into())
    }

    /// The error that this value is not the `expected` kind.
    pub(crate) fn mismatch(&self, expected: &str) -> Error {
        let found = match self.value.get_ref() {
            DeValue::Table(_) => "a table".to_owned(),
            DeValue::Array(items) => format!("a list of {}", items.len()),
            _ => quoted(&self.document.text[self.value.span()]),
        };
        self.error(Fault::unexpected(found, expected))
    }

    fn child(&self, key: String, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { document: self.document, value, mark: Mark { key, offset: value.span().start } }
    }

    fn key_of(&self, name: &str) -> String {
        if self.mark.key.is_empty() { name.to_owned() } else { format!("{}.{name}", self.mark.key) }
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The names and values of a table, in the order of the file.
    pub(crate) fn entries(&self) -> Result<Vec<(&'a str, Self)>, Error> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        let named = table.iter().map(|(name, value)| (name.get_ref().as_ref(), value));
        let mut entries: Vec<_> =
            named.map(|(name, value)| (name, self.child(self.key_of(name), value))).collect();
        entries.sort_by_key(|entry| entry.1.mark.offset);
        Ok(entries)
    }

    /// The values of a table under each of `names`. Any other key is an error.
    pub(crate) fn keys<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Self>; N], Error> {
        let Some(table) = self.value.get_ref().as_table() else {
            return Err(self.mismatch(&format!("a table with keys from: {}", names.join(", "))));
        };
        let unknown = table.keys().filter(|name| !names.contains(&name.get_ref().as_ref()));
        if let Some(name) = unknown.min_by_key(|name| name.span().start) {
            let mark = Mark { key: self.key_of(name.get_ref()), offset: name.span().start };
            return Err(self.document.error(&mark, Fault::unknown("key", name.get_ref(), names)));
        }
        Ok(names.map(|name| self.get(name)))
    }

    pub(crate) fn get(&self, name: &str) -> Option<Self> {
        Some(self.child(self.key_of(name), self.value.get_ref().get(name)?))
    }

    /// The error that this table lacks the key `name`.
    pub(crate) fn lacks(&self, name: &'static str, example: &'static str) -> Error {
        self.error(Fault::Missing { name, example })
    }

    pub(crate) fn as_list(&self) -> Option<Vec<Self>> {
        let items = self.value.get_ref().as_array()?.iter().enumerate();
        Some(items.map(|(k, value)| self.child(format!("{}[{k}]", self.mark.key), value)).collect())
    }

    pub(crate) fn as_str(&self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub(crate) fn word(&self) -> Result<&'a str, Error> {
        self.as_str().ok_or_else(|| self.mismatch("a name in quotes"))
    }

    /// The file that this string names, relative to the document.
    pub(crate) fn path(&self) -> Result<PathBuf, Error> {
        Ok(self.document.path.parent().unwrap_or(Path::new("")).join(self.word()?))
    }

    /// The files that `{ file = "..." }` names, anywhere within this value.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let own = self.get("file").and_then(|name| name.path().ok());
        let in_table = self.entries().into_iter().flatten().map(|(_, item)| item);
        let inner = in_table.chain(self.as_list().into_iter().flatten());
        let containers = inner.filter(|item| item.is_table() || item.value.get_ref().is_array());
        own.into_iter().chain(containers.flat_map(|item| item.files())).collect()
    }

    pub(crate) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Error> {
        crate::error::choose("choice", self.word()?, choices).map_err(|fault| self.error(fault))
    }

    /// A finite number, given as such or as an expression without coordinates.
    pub(crate) fn number(&self, scope: &Scope) -> Result<f64, Error> {
        let value = match self.value.get_ref() {
            DeValue::Integer(integer) => {
                i128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
            }
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(_) => self.expression(scope)?.as_constant(),
            _ => None,
        };
        match value {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.error(Fault::NotFinite { index: None })),
            None => Err(self.mismatch("a number, or an expression in quotes")),
        }
    }

    /// A whole number from 1. An expression such as `1/h` may miss it by rounding.
    pub(crate) fn count(&self, scope: &Scope) -> Result<usize, Error> {
        let value = self.number(scope)?;
        let whole = value.round();
        if whole >= 1.0 && (value - whole).abs() <= 16.0 * f64::EPSILON * whole {
            return Ok(whole as usize);
        }
        Err(self.error(Fault::unexpected(value.to_string(), "a whole number, 1 or more")))
    }

    pub(crate) fn expression(&self, scope: &Scope) -> Result<Expression, Error> {
        let text = self.word()?;
        Expression::compile(text, scope).map_err(|(offset, fault): Located| {
            self.document.error(&self.marks_within(text)(offset), fault)
        })
    }

    /// The mark of each byte of `text`, which is this string.
    pub(crate) fn marks_within(&self, text: &str) -> impl Fn(usize) -> Mark {
        // A string with escapes is not in the file as it reads, so point at its start.
        let start = self.document.text[self.value.span()].find(text);
        move |offset| Mark {
            offset: self.mark.offset + start.map_or(0, |start| start + offset),
            ..self.mark.clone()
        }
    }
}
