//! NumPy's `.npy` format.

use std::ffi::c_long;
use std::io::{self, Read};

use ndarray::{ArrayView, IxDyn, ShapeBuilder};
use zolotarev_core::Scalar;
use zolotarev_kernels::zeros;

use super::source::{Source, read_fault};
use super::{Contents, Storage, Values};
use crate::Fault;
use crate::error::quoted;
use crate::memory::checked_size;
use crate::npy_header::Header;

/// How one real number, or one part of a complex number, is stored.
struct Element {
    bytes: usize,
    big_endian: bool,
    complex: bool,
    /// The value of the bytes, read as an unsigned integer.
    value: fn(u128) -> f64,
    native: bool,
}

pub(super) fn read(mut source: Source) -> Result<Contents, Fault> {
    let (header, header_length) = Header::parse(source.head()).ok_or_else(damaged)?;
    source.read_exact(&mut vec![0; header_length]).map_err(read_fault)?;
    let element = Element::new(&header.descriptor)?;
    if header.shape.contains(&0) {
        return Err(Fault::Shape {
            found: header.shape,
            expected: "at least one value".to_owned(),
        });
    }
    let entry_bytes = element.bytes as u128 * if element.complex { 2 } else { 1 };
    let declared = header.shape.iter().fold(entry_bytes, |n, &m| n.saturating_mul(m as u128));
    let miscount = |found| Fault::Count { what: "bytes of data", declared, found };
    if let Some(length) = source.length() {
        let found = u128::from(length.saturating_sub(header_length as u64));
        if found != declared {
            return Err(miscount(found));
        }
    }
    let mut data = source.take(u64::MAX);
    let values = if element.complex {
        element.read(&mut data, &header).map(Values::Complex)
    } else {
        element.read(&mut data, &header).map(Values::Real)
    };
    if !matches!(&values, Err(Fault::Read(error)) if error.kind() == io::ErrorKind::UnexpectedEof) {
        let values = values?;
        // Reading to the end also makes gzip compare its checksum.
        if io::copy(&mut data, &mut io::sink()).map_err(read_fault)? == 0 {
            return Ok(Contents::new(header.shape, values));
        }
    }
    Err(miscount(u128::from(u64::MAX - data.limit())))
}

fn damaged() -> Fault {
    let cause = "the NumPy header is damaged, or describes no plain array of numbers";
    Fault::invalid(cause, "save the array again with numpy.save")
}

/// The kind and size, such as `f8`, of a type that NumPy also knows by a letter or by a name.
fn kind_and_size(name: &str) -> &str {
    // The sizes of C's types are not in the file, so take this platform's, as NumPy does.
    let by_size = |bytes, [short, long]: [&'static str; 2]| if bytes == 4 { short } else { long };
    match name {
        "?" | "bool" | "bool_" => "b1",
        "b" | "byte" | "int8" => "i1",
        "B" | "ubyte" | "uint8" => "u1",
        "h" | "short" | "int16" => "i2",
        "H" | "ushort" | "uint16" => "u2",
        "i" | "intc" | "int32" => "i4",
        "I" | "uintc" | "uint32" => "u4",
        "q" | "longlong" | "int64" => "i8",
        "Q" | "ulonglong" | "uint64" => "u8",
        "l" | "long" => by_size(size_of::<c_long>(), ["i4", "i8"]),
        "L" | "ulong" => by_size(size_of::<c_long>(), ["u4", "u8"]),
        "n" | "p" | "int" | "int_" | "intp" => by_size(size_of::<usize>(), ["i4", "i8"]),
        "N" | "P" | "uint" | "uintp" => by_size(size_of::<usize>(), ["u4", "u8"]),
        "e" | "half" | "float16" => "f2",
        "f" | "single" | "float32" => "f4",
        "d" | "double" | "float" | "float64" => "f8",
        "g" | "longdouble" | "float128" => "f16",
        "F" | "csingle" | "complex64" => "c8",
        "D" | "cdouble" | "complex" | "complex128" => "c16",
        "G" | "clongdouble" | "complex256" => "c32",
        _ => name,
    }
}

impl Element {
    fn new(descriptor: &str) -> Result<Self, Fault> {
        let name = kind_and_size(descriptor.trim_start_matches(['<', '>', '=', '|']));
        let native_order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let order = descriptor.chars().next().filter(|c| "<>".contains(*c)).unwrap_or(native_order);
        let (bytes, value): (usize, fn(u128) -> f64) = match name {
            "b1" | "u1" => (1, |bits| bits as u8 as f64),
            "u2" => (2, |bits| bits as u16 as f64),
            "u4" => (4, |bits| bits as u32 as f64),
            "u8" => (8, |bits| bits as u64 as f64),
            "i1" => (1, |bits| bits as i8 as f64),
            "i2" => (2, |bits| bits as i16 as f64),
            "i4" => (4, |bits| bits as i32 as f64),
            "i8" => (8, |bits| bits as i64 as f64),
            "f2" => (2, |bits| binary_float(bits, 5, 10, true)),
            "f4" | "c8" => (4, |bits| f32::from_bits(bits as u32).into()),
            "f8" | "c16" => (8, |bits| f64::from_bits(bits as u64)),
            // The file does not say which `long double` it holds, so take this processor's.
            "f16" | "c32" if cfg!(target_arch = "x86_64") => {
                (16, |bits| binary_float(bits, 15, 64, false))
            }
            "f16" | "c32" => (16, |bits| binary_float(bits, 15, 112, true)),
            _ => {
                let found = format!("an array of type {}", quoted(descriptor));
                return Err(Fault::unexpected(found, "numbers, as astype(float) makes them"));
            }
        };
        Ok(Self {
            bytes,
            big_endian: order == '>',
            complex: name.starts_with('c'),
            value,
            native: order == native_order && matches!(name, "f8" | "c16"),
        })
    }

    fn read<T: Scalar>(&self, data: &mut impl Read, header: &Header) -> Result<Storage<T>, Fault> {
        let mut values = zeros::<T>(checked_size::<T>(&header.shape)?);
        if self.native {
            data.read_exact(bytemuck::cast_slice_mut(&mut values)).map_err(read_fault)?;
        } else {
            self.widen(data, bytemuck::cast_slice_mut(&mut values)).map_err(read_fault)?;
        }
        if header.is_fortran {
            let stored = ArrayView::from_shape(IxDyn(&header.shape).f(), &values);
            let stored = stored.expect("the length is the product of the extents");
            let mut reordered = zeros(checked_size::<T>(&header.shape)?);
            reordered.iter_mut().zip(stored).for_each(|(target, value)| *target = *value);
            values = reordered;
        }
        Ok(Storage::Dense(values))
    }

    fn widen(&self, data: &mut impl Read, parts: &mut [f64]) -> io::Result<()> {
        const BATCH: usize = 8192;
        let mut buffer = vec![0; BATCH * self.bytes];
        for parts in parts.chunks_mut(BATCH) {
            data.read_exact(&mut buffer[..parts.len() * self.bytes])?;
            for (part, bytes) in parts.iter_mut().zip(buffer.chunks_exact_mut(self.bytes)) {
                if !self.big_endian {
                    bytes.reverse();
                }
                *part = (self.value)(bytes.iter().fold(0, |bits, &b| bits << 8 | u128::from(b)));
            }
        }
        Ok(())
    }
}

/// A float with the given widths of exponent and fraction, whose leading bit is `implied` or not.
fn binary_float(bits: u128, exponent_bits: u32, fraction_bits: u32, implied: bool) -> f64 {
    let largest = (1 << exponent_bits) - 1;
    let fraction = bits & ((1 << fraction_bits) - 1);
    let exponent = (bits >> fraction_bits) as i32 & largest;
    if exponent == largest {
        return f64::NAN;
    }
    let significand = fraction | u128::from(implied && exponent > 0) << fraction_bits;
    let point = fraction_bits as i32 - i32::from(!implied);
    let magnitude = libm::scalbn(significand as f64, exponent.max(1) - largest / 2 - point);
    if bits >> (fraction_bits + exponent_bits) & 1 == 1 { -magnitude } else { magnitude }
}
