//! The bytes of a file, after decompression and decoding.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;
use zolotarev_kernels::internal::{reserve, with_capacity};

use crate::Fault;
use crate::memory::check_memory;

/// The bytes in a block of lines: small enough to be parsed while they are in the cache.
const BLOCK: usize = 256 << 10;

/// A stream whose first bytes can be looked at before they are read.
pub(super) struct Source {
    head: Cursor<Vec<u8>>,
    rest: Box<dyn Read + Send>,
    length: Option<u64>,
}

impl Source {
    pub(super) fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path).map_err(Fault::Read)?;
        let metadata = file.metadata().map_err(Fault::Read)?;
        let mut source = Self::new(file, metadata.is_file().then_some(metadata.len()))?;
        if source.head().starts_with(&[0x1f, 0x8b]) {
            let member = Some(GzDecoder::new(BufReader::new(source.take(u64::MAX))));
            source = Self::new(Gunzip { member, produced: 0 }, None)?;
        }
        if source.head().starts_with(b"PK\x03\x04") {
            let cause = "the file is a zip archive, as .npz and .xlsx files are";
            return Err(Fault::invalid(cause, "save one array as .npy or .csv"));
        }
        Ok(source)
    }

    fn new(mut rest: impl Read + Send + 'static, length: Option<u64>) -> Result<Self, Fault> {
        let mut head = Vec::new();
        rest.by_ref().take(4096).read_to_end(&mut head).map_err(read_fault)?;
        Ok(Self { head: Cursor::new(head), rest: Box::new(rest), length })
    }

    /// The first few thousand bytes.
    pub(super) fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    /// The number of bytes, unless they come from a pipe or are compressed.
    pub(super) fn length(&self) -> Option<u64> {
        self.length
    }

    /// The same text in UTF-8, without a byte-order mark.
    pub(super) fn decoded(mut self) -> Result<Self, Fault> {
        let unit: Option<fn([u8; 2]) -> u16> = match self.head() {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        if let Some(unit) = unit.filter(|_| !self.head().windows(3).any(|three| three == [0; 3])) {
            let bytes = self.into_bytes(usize::MAX)?;
            let units = bytes.as_chunks().0.iter().copied().map(unit);
            let mut text = with_capacity(bytes.len() / 2);
            for character in char::decode_utf16(units).map(|c| c.unwrap_or('\u{fffd}')) {
                reserve(&mut text, character.len_utf8());
                text.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            self = Self::new(Cursor::new(text), None)?;
        }
        if self.head().contains(&0) {
            let remedy = "save it as UTF-8 text, or an array as .npy";
            return Err(Fault::invalid("the file is not text in UTF-8 or UTF-16", remedy));
        }
        while self.head().starts_with("\u{feff}".as_bytes()) {
            self.head.get_mut().drain(..3);
        }
        Ok(self)
    }

    fn into_bytes(mut self, limit: usize) -> Result<Vec<u8>, Fault> {
        let too_long = Fault::Limit {
            what: "bytes in this kind of file",
            limit,
            remedy: "move its arrays into files of their own",
        };
        let length = self.length.unwrap_or(0);
        if length > limit as u64 {
            return Err(too_long);
        }
        check_memory("the text of the file", length as f64)?;
        let mut bytes = with_capacity(length as usize);
        let most = (limit as u64).saturating_add(1);
        self.by_ref().take(most).read_to_end(&mut bytes).map_err(read_fault)?;
        if bytes.len() > limit { Err(too_long) } else { Ok(bytes) }
    }

    /// All of a [`decoded`](Self::decoded) source, if it has at most `limit` bytes.
    pub(super) fn into_text(self, limit: usize) -> Result<String, Fault> {
        let mut bytes = self.into_bytes(limit)?;
        mend_line_ends(&mut bytes);
        Ok(String::from_utf8(bytes).unwrap_or_else(|error| lossy(error.as_bytes())))
    }

    /// A [`decoded`](Self::decoded) source in blocks of whole lines, each with the number of its
    /// first line. The last line is given a line feed if it lacks one.
    pub(super) fn into_blocks(mut self) -> impl Iterator<Item = Result<Block, Fault>> + Send {
        let (mut carried, mut line, mut ended) = (Vec::new(), 1, false);
        let mut next = move || {
            let mut bytes = with_capacity(carried.len() + BLOCK + 1);
            bytes.append(&mut carried);
            let read = self.by_ref().take(BLOCK as u64).read_to_end(&mut bytes);
            let last = read.map_err(read_fault)? < BLOCK;
            mend_line_ends(&mut bytes);
            if last {
                bytes.push(b'\n');
            }
            let end = memchr::memrchr(b'\n', &bytes).ok_or(Fault::Limit {
                what: "bytes in a line",
                limit: BLOCK,
                remedy: "put each entry on a line of its own",
            })?;
            carried = bytes.split_off(end + 1);
            let first_line = line;
            line += memchr::memchr_iter(b'\n', &bytes).count();
            Ok((Block { first_line, bytes }, last))
        };
        std::iter::from_fn(move || {
            let block = (!ended).then(&mut next)?;
            ended = !matches!(block, Ok((_, false)));
            Some(block.map(|(block, _)| block))
        })
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 => self.rest.read(buffer),
            count => Ok(count),
        }
    }
}

/// Whole lines of a file.
pub(super) struct Block {
    pub(super) first_line: usize,
    pub(super) bytes: Vec<u8>,
}

/// Like [`String::from_utf8_lossy`], which would abort for lack of memory.
fn lossy(bytes: &[u8]) -> String {
    let mark = |invalid: &[u8]| if invalid.is_empty() { "" } else { "\u{fffd}" };
    let pieces = || bytes.utf8_chunks().flat_map(|chunk| [chunk.valid(), mark(chunk.invalid())]);
    let mut text =
        String::from_utf8(with_capacity(pieces().map(str::len).sum())).unwrap_or_default();
    text.extend(pieces());
    text
}

/// Turns each carriage return that ends a line by itself into a line feed.
fn mend_line_ends(bytes: &mut [u8]) {
    let mut start = 0;
    while let Some(offset) = memchr::memchr(b'\r', &bytes[start..]) {
        start += offset + 1;
        if !matches!(bytes[start..], [] | [b'\n', ..] | [b'\r', b'\n', ..]) {
            bytes[start - 1] = b'\n';
        }
    }
}

/// The fault behind a failed read, which may be one that [`Gunzip`] wrapped.
pub(super) fn read_fault(error: io::Error) -> Fault {
    error.downcast().unwrap_or_else(Fault::Read)
}

/// Decompression that stops as soon as the output outgrows what real data expand to.
struct Gunzip {
    /// `None` after the last. The limit of the `Take` counts the compressed bytes down from `u64::MAX`.
    member: Option<GzDecoder<BufReader<io::Take<Source>>>>,
    produced: u64,
}

impl Gunzip {
    /// Reads on from member to member, past the zeros with which tapes and `dd` fill their blocks.
    fn inflate(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let ended = self.member.take().map(GzDecoder::into_inner);
            self.member = ended.filter(|rest| !rest.buffer().is_empty()).map(GzDecoder::new);
        }
        Ok(0)
    }
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const ALWAYS_ALLOWED: u64 = 64 << 20;
        const RATIO: usize = 100;
        let remedy = "fetch or compress the file again";
        let damaged =
            |error| Fault::invalid(format!("the gzip data are damaged ({error})"), remedy);
        let count = self.inflate(buffer).map_err(damaged).map_err(io::Error::other)?;
        self.produced += count as u64;
        let Some(member) = &self.member else { return Ok(count) };
        let consumed = u64::MAX - member.get_ref().get_ref().limit();
        if self.produced > ALWAYS_ALLOWED + RATIO as u64 * consumed {
            return Err(io::Error::other(Fault::Limit {
                what: "on the compression ratio of a large gzip file",
                limit: RATIO,
                remedy: "unpack it first if you trust it",
            }));
        }
        Ok(count)
    }
}
