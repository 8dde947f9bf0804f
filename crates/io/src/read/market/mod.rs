//! The Matrix Market format.
//!
//! The file is streamed in blocks of lines, which threads parse while the next are read. Memory
//! follows the entries that are found, never the count in the header.

mod header;

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::{reserve, threads};
use zolotarev_kernels::zeros;

use self::header::Header;
use super::coordinate::{Entries, Symmetry};
use super::source::{Block, Source};
use super::{Contents, Storage, Values, number};
use crate::error::quoted;
use crate::memory::checked_size;
use crate::{Error, Fault};

/// Indices from 1, and the real and imaginary part.
type Fields = ([usize; 2], [f64; 2]);

/// What the fields that a line does not have stand for.
const ABSENT: Fields = ([1, 1], [1.0, 0.0]);

/// The entries of one block.
#[derive(Default)]
struct Parsed<T> {
    entries: Vec<(u32, u32, T)>,
    /// The first lines with an entry below and above the diagonal, if a mirror image is implied.
    triangles: [Option<usize>; 2],
}

pub(super) fn has_banner(head: &[u8]) -> bool {
    header::banner_words(&String::from_utf8_lossy(head)).is_some()
}

pub(super) fn read(source: Source) -> Result<Contents, Error> {
    let mut blocks = source.into_blocks();
    let (header, rest) = Header::read(&mut blocks)?;
    let blocks = std::iter::once(Ok(rest)).chain(blocks);
    let values = match header.parts {
        2 => Values::Complex(header.read_body(blocks)?),
        _ => Values::Real(header.read_body(blocks)?),
    };
    let mut contents = Contents::new(header.shape.to_vec(), values);
    if !header.coordinate {
        contents.unfold(&header.comment);
    }
    Ok(contents)
}

impl Header {
    fn read_body<T: Scalar>(
        &self,
        blocks: impl Iterator<Item = Result<Block, Fault>> + Send,
    ) -> Result<Storage<T>, Error> {
        let failed = AtomicBool::new(false);
        let parse = |(index, block): (usize, Result<Block, Fault>)| {
            let parsed = block.map_err(Error::from).and_then(|block| self.parse_block(&block));
            failed.fetch_or(parsed.is_err(), Ordering::Relaxed);
            (index, parsed)
        };
        let blocks = blocks.take_while(|_| !failed.load(Ordering::Relaxed));
        let mut parsed: Vec<_> =
            threads::fork_safe(|| blocks.enumerate().par_bridge().map(parse).collect());
        parsed.sort_by_key(|block| block.0);
        let parsed = parsed.into_iter().map(|block| block.1);
        let parsed = parsed.collect::<Result<Vec<Parsed<T>>, _>>()?;

        let found = parsed.iter().map(|block| block.entries.len() as u128).sum();
        if found != self.entries {
            let fault = Fault::Count { what: "entries", declared: self.entries, found };
            return Err(fault.at_line(self.size_line));
        }
        let first_in = |side: usize| parsed.iter().find_map(|block| block.triangles[side]);
        if let (Some(below), Some(above)) = (first_in(0), first_in(1)) {
            let cause = "the banner implies mirror images, but both triangles have entries";
            let remedy = "keep one triangle, or write `general` in the banner";
            return Err(Fault::invalid(cause, remedy).at_line(below.max(above)));
        }
        let blocks = parsed.into_iter().map(|block| block.entries);
        if self.coordinate {
            Ok(Storage::Sparse(Entries { blocks: blocks.collect(), symmetry: self.symmetry }))
        } else {
            Ok(Storage::Dense(self.arrange(blocks.flatten().map(|entry| entry.2))?))
        }
    }

    /// Puts the values of an array, which come column by column, into rows.
    fn arrange<T: Scalar>(&self, values: impl Iterator<Item = T>) -> Result<Vec<T>, Fault> {
        let [rows, columns] = self.shape;
        let mut dense = zeros(checked_size::<T>(&self.shape)?);
        let first_row = |column| match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Skew => column + 1,
            _ => column,
        };
        let positions = (0..columns).flat_map(|j| (first_row(j)..rows).map(move |i| (i, j)));
        for ((row, column), value) in positions.zip(values) {
            self.check_diagonal(row, column, value)?;
            self.symmetry
                .expand((row, column, value), |i, j, value| dense[i * columns + j] = value);
        }
        Ok(dense)
    }

    fn parse_block<T: Scalar>(&self, block: &Block) -> Result<Parsed<T>, Error> {
        let mut parsed = Parsed::default();
        reserve(&mut parsed.entries, memchr::memchr_iter(b'\n', &block.bytes).count());
        let (mut rest, mut line) = (&block.bytes[..], block.first_line);
        while !rest.is_empty() {
            if let [b'\n', after @ ..] = rest {
                (rest, line) = (after, line + 1);
                continue;
            }
            let fields = match self.plain_line(rest) {
                Some((fields, after)) => {
                    rest = after;
                    Ok(Some(fields))
                }
                None => {
                    let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
                    let text = String::from_utf8_lossy(&rest[..end]);
                    rest = &rest[end..];
                    self.any_line(&text)
                }
            };
            if let Some(fields) = fields.map_err(|fault| fault.at_line(line))? {
                self.push(fields, line, &mut parsed).map_err(|fault| fault.at_line(line))?;
            }
            line += 1;
        }
        // Room was made for every line, and blank ones must not cost memory.
        if parsed.entries.len() < parsed.entries.capacity() / 2 {
            parsed.entries.shrink_to_fit();
        }
        Ok(parsed)
    }

    /// The fields of the first line and the text after it, if that line is as programs write it.
    #[inline]
    fn plain_line<'a>(&self, mut text: &'a [u8]) -> Option<(Fields, &'a [u8])> {
        fn skip_blanks(mut text: &[u8]) -> &[u8] {
            while let [b' ' | b'\t' | b'\r', rest @ ..] = text {
                text = rest;
            }
            text
        }
        let after_field = |rest: &'a [u8]| rest.first()?.is_ascii_whitespace().then_some(rest);
        let (mut indices, mut parts) = ABSENT;
        for index in &mut indices[..self.indices] {
            text = skip_blanks(text);
            let (mut value, mut digits) = (0usize, 0);
            while let Some(digit @ b'0'..=b'9') = text.get(digits) {
                value = value.wrapping_mul(10).wrapping_add(usize::from(digit - b'0'));
                digits += 1;
            }
            *index = (1..=9).contains(&digits).then_some(value)?;
            text = after_field(&text[digits..])?;
        }
        for part in &mut parts[..self.parts] {
            text = skip_blanks(text);
            let (value, length) = fast_float2::parse_partial(text).ok()?;
            *part = value;
            text = after_field(&text[length..])?;
        }
        Some(((indices, parts), skip_blanks(text).strip_prefix(b"\n")?))
    }

    /// The fields of a line in any dialect, or `None` for a blank line or a comment.
    #[cold]
    fn any_line(&self, line: &str) -> Result<Option<Fields>, Fault> {
        let data = line.split(['%', '#', '\u{1a}']).next().unwrap_or(line);
        let words: Vec<_> = data.split_whitespace().collect();
        if words.is_empty() {
            return Ok(None);
        }
        if words.len() != self.indices + self.parts {
            let parts = [&[][..], &["value"], &["real", "imaginary"]][self.parts];
            let form = [&["row", "column"][..self.indices], parts].concat().join(" ");
            let expected = format!("`{form}`, as the banner declares");
            return Err(Fault::unexpected(quoted(line.trim()), expected));
        }
        let (mut indices, mut parts) = ABSENT;
        for (index, word) in indices.iter_mut().zip(&words[..self.indices]) {
            // MATLAB and NumPy write a table of triplets with indices such as 1.0e+00.
            let whole = number::real(word).filter(|value| value.fract() == 0.0 && *value >= 0.0);
            *index = whole.ok_or_else(|| Fault::unexpected(quoted(word), "an index from 1"))? as _;
        }
        for (part, word) in parts.iter_mut().zip(&words[self.indices..]) {
            let expected = "a number such as -1.5e3";
            *part = number::real(word).ok_or_else(|| Fault::unexpected(quoted(word), expected))?;
        }
        Ok(Some((indices, parts)))
    }

    #[inline]
    fn push<T: Scalar>(
        &self,
        ([row, column], [re, im]): Fields,
        line: usize,
        parsed: &mut Parsed<T>,
    ) -> Result<(), Fault> {
        for (what, index, size) in [("row", row, self.shape[0]), ("column", column, self.shape[1])]
        {
            if !(1..=size).contains(&index) {
                return Err(Fault::Index { what, index, size });
            }
        }
        let Some(value) = T::from_complex(Complex64::new(re, im)).filter(|v| v.is_finite()) else {
            return Err(Fault::NotFinite { index: None });
        };
        if self.coordinate && self.symmetry != Symmetry::General {
            self.check_diagonal(row - 1, column - 1, value)?;
            if row != column {
                parsed.triangles[usize::from(row < column)].get_or_insert(line);
            }
        }
        parsed.entries.push((row as u32 - 1, column as u32 - 1, value));
        Ok(())
    }

    #[inline]
    fn check_diagonal<T: Scalar>(&self, row: usize, column: usize, value: T) -> Result<(), Fault> {
        let rule = match self.symmetry {
            _ if row != column => return Ok(()),
            Symmetry::Skew if value != T::ZERO => "a skew-symmetric matrix has a zero diagonal",
            Symmetry::Hermitian if value.im().abs() > 8.0 * f64::EPSILON * value.re().abs() => {
                "a Hermitian matrix has a real diagonal"
            }
            _ => return Ok(()),
        };
        let cause = format!("entry ({0}, {0}) is {value:?}, but {rule}", row + 1);
        Err(Fault::invalid(cause, "correct the entry or the banner"))
    }
}
