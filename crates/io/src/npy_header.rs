//! The header of a NumPy file: a signature, a version, a length, and a dictionary in Python's syntax.
//!
//! ```text
//! {'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }
//! ```

use std::io;

use crate::error::tuple;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// What a header says of a plain array.
pub(crate) struct Header {
    /// The type of an entry, as NumPy spells it.
    pub(crate) descriptor: String,
    /// Whether the first index runs fastest.
    pub(crate) is_fortran: bool,
    pub(crate) shape: Vec<usize>,
}

impl Header {
    /// The header that `file` starts with, and its length in bytes.
    pub(crate) fn parse(file: &[u8]) -> Option<(Self, usize)> {
        let (start, length) = match *file.strip_prefix(MAGIC)? {
            [1, 0, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
            [2 | 3, 0, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
            _ => return None,
        };
        let text = str::from_utf8(file[start..].get(..length as usize)?).ok()?;
        let (mut descriptor, mut is_fortran, mut shape) = (None, None, None);
        let mut rest = Literal(text);
        rest.list(['{', '}'], |entry| {
            let key = entry.string()?;
            entry.mark(':')?;
            match key {
                "descr" => descriptor = Some(entry.string()?.to_owned()),
                "fortran_order" => is_fortran = Some(entry.boolean()?),
                "shape" => shape = Some(entry.list(['(', ')'], Literal::count)?),
                _ => return None,
            }
            Some(())
        })?;
        let header = Self { descriptor: descriptor?, is_fortran: is_fortran?, shape: shape? };
        rest.0.trim().is_empty().then_some((header, start + text.len()))
    }

    /// The header in version 1.0, padded so that the data start at a multiple of 64 bytes.
    pub(crate) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let (descriptor, shape) = (&self.descriptor, tuple(&self.shape));
        let order = if self.is_fortran { "True" } else { "False" };
        let text =
            format!("{{'descr': '{descriptor}', 'fortran_order': {order}, 'shape': {shape}}}");
        let start = MAGIC.len() + 4;
        let length = (start + text.len() + 1).next_multiple_of(64) - start;
        let stated =
            u16::try_from(length).map_err(|_| io::Error::other("too many axes for NumPy"))?;
        let padded = format!("{text:0$}\n", length - 1);
        Ok([MAGIC, &[1, 0], &stated.to_le_bytes(), padded.as_bytes()].concat())
    }
}

/// The unread part of a Python literal. Each method skips spaces and takes one thing from it.
struct Literal<'a>(&'a str);

impl<'a> Literal<'a> {
    fn mark(&mut self, mark: char) -> Option<()> {
        self.0 = self.0.trim_start().strip_prefix(mark)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        self.0 = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        &text[..text.len() - self.0.len()]
    }

    fn boolean(&mut self) -> Option<bool> {
        match self.word() {
            "True" => Some(true),
            "False" => Some(false),
            _ => None,
        }
    }

    /// Python 2 ends a long integer with `L`.
    fn count(&mut self) -> Option<usize> {
        let word = self.word();
        word.strip_suffix(['L', 'l']).unwrap_or(word).parse().ok()
    }

    /// Python 2 starts a Unicode string with `u`.
    fn string(&mut self) -> Option<&'a str> {
        self.mark('u');
        let quote = ['\'', '"'].into_iter().find(|&quote| self.mark(quote).is_some())?;
        let (string, rest) = self.0.split_once(quote)?;
        self.0 = rest;
        Some(string)
    }

    /// Items between brackets, with commas between them and perhaps one after the last.
    fn list<T>(
        &mut self,
        [open, close]: [char; 2],
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        self.mark(open)?;
        let mut items = Vec::new();
        while self.mark(close).is_none() {
            items.push(item(self)?);
            if self.mark(',').is_none() {
                self.mark(close)?;
                break;
            }
        }
        Some(items)
    }
}
