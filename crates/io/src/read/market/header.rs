//! The banner and the size line of a Matrix Market file.

use crate::error::{choose, quoted};
use crate::read::coordinate::Symmetry;
use crate::read::source::Block;
use crate::{Error, Fault};

pub(super) struct Header {
    pub(super) coordinate: bool,
    /// The indices of an entry: none in an array, one in a sparse vector, two in a sparse matrix.
    pub(super) indices: usize,
    /// The numbers of an entry: none in a pattern, two if it is complex.
    pub(super) parts: usize,
    pub(super) symmetry: Symmetry,
    pub(super) shape: [usize; 2],
    /// The number of entries that must follow.
    pub(super) entries: u128,
    /// The line that declares them.
    pub(super) size_line: usize,
    /// The last comment before the size line.
    pub(super) comment: String,
}

/// What follows `%%MatrixMarket`, in lower case, if `line` starts with that.
pub(super) fn banner_words(line: &str) -> Option<String> {
    let line = line.trim_start().strip_prefix('%')?.trim_start_matches('%').trim_start();
    line.to_lowercase().strip_prefix("matrixmarket").map(str::to_owned)
}

impl Header {
    /// The header, and what is left of the block in which it ends.
    pub(super) fn read(
        blocks: &mut impl Iterator<Item = Result<Block, Fault>>,
    ) -> Result<(Self, Block), Error> {
        let mut header: Option<Self> = None;
        for block in blocks {
            let Block { first_line, bytes } = block?;
            let mut end = 0;
            for (number, line) in (first_line..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
                end += line.len();
                let line = String::from_utf8_lossy(line);
                let line = line.trim();
                let located = |fault: Fault| fault.at_line(number);
                header = match header {
                    _ if line.is_empty() => header,
                    None => Some(Self::from_banner(line).map_err(located)?),
                    Some(header) if line.starts_with(['%', '#']) => {
                        Some(Self { comment: line[1..].to_owned(), ..header })
                    }
                    Some(header) => {
                        let rest = Block { first_line: number + 1, bytes: bytes[end..].to_vec() };
                        let header = Self { size_line: number, ..header };
                        return Ok((header.with_sizes(line).map_err(located)?, rest));
                    }
                };
            }
        }
        let expected = if header.is_some() { "a line with the sizes" } else { BANNER };
        Err(Fault::unexpected("the end of the file", expected).into())
    }

    fn from_banner(line: &str) -> Result<Self, Fault> {
        use Symmetry::*;
        let no_banner = || Fault::unexpected(quoted(line), BANNER);
        let words = banner_words(line).ok_or_else(no_banner)?;
        let [object, format, field, symmetry, ..] =
            words.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(no_banner());
        };
        let indices = choose("object", object, &[("matrix", 2), ("vector", 1)])?;
        let coordinate = choose("format", format, &[("coordinate", true), ("array", false)])?;
        #[rustfmt::skip]
        let parts = choose("field", field, &[
            ("real", 1), ("double", 1), ("integer", 1), ("unsigned-integer", 1), ("complex", 2),
            ("pattern", 0),
        ])?;
        #[rustfmt::skip]
        let symmetry = choose("symmetry", symmetry, &[
            ("general", General), ("symmetric", Symmetric), ("skew-symmetric", Skew),
            ("hermitian", Hermitian),
        ])?;
        if parts == 0 && !coordinate {
            return Err(Fault::invalid("an array cannot be a pattern", "use `coordinate`"));
        }
        let (shape, entries, size_line, comment) = ([1, 1], 0, 0, String::new());
        Ok(Self { coordinate, indices, parts, symmetry, shape, entries, size_line, comment })
    }

    fn with_sizes(mut self, line: &str) -> Result<Self, Fault> {
        let mut names = ["rows", "columns"][..self.indices].to_vec();
        names.extend(self.coordinate.then_some("entries"));
        let words = line.split('%').next().unwrap_or(line).split_whitespace();
        let sizes: Option<Vec<u64>> = words.map(|word| word.parse().ok()).collect();
        let sizes = sizes.filter(|sizes| sizes.len() == names.len()).ok_or_else(|| {
            Fault::unexpected(quoted(line), format!("the sizes, as `{}`", names.join(" ")))
        })?;
        for (extent, &size) in self.shape.iter_mut().zip(&sizes[..self.indices]) {
            *extent = u32::try_from(size).map_err(|_| Fault::Limit {
                what: "rows or columns",
                limit: u32::MAX as usize,
                remedy: "check the sizes",
            })? as usize;
        }
        let [rows, columns] = self.shape.map(|extent| extent as u128);
        let misshapen =
            |expected: &str| Fault::Shape { found: self.shape.to_vec(), expected: expected.into() };
        if rows * columns == 0 {
            return Err(misshapen("at least one row and one column"));
        }
        if rows != columns && self.symmetry != Symmetry::General {
            return Err(misshapen("a square matrix, or `general` in the banner"));
        }
        self.entries = match self.symmetry {
            _ if self.coordinate => sizes[self.indices].into(),
            Symmetry::General => rows * columns,
            Symmetry::Skew => rows * (rows - 1) / 2,
            _ => rows * (rows + 1) / 2,
        };
        if !self.coordinate {
            self.indices = 0;
        }
        Ok(self)
    }
}

const BANNER: &str = "a banner such as `%%MatrixMarket matrix coordinate real general`";
