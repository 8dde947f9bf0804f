//! CSV and Matrix Market output, with the fewest digits that read back exactly.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;
use zolotarev_core::{Matrix, Scalar};
use zolotarev_kernels::internal::{reserve, threads};

use crate::error::tuple;

/// Room for two indices and a complex number.
const LONGEST_LINE: usize = 128;

/// A row per x-line, or a column for a vector. Complex values are written `1.0-2.0j`.
pub(super) fn table<T: Scalar>(
    out: &mut dyn Write,
    shape: &[usize],
    values: &[T],
    separator: u8,
) -> io::Result<()> {
    let [_, columns] = fold(out, '#', shape)?;
    in_parallel(out, values.len(), |range, text| {
        for index in range {
            reserve(text, LONGEST_LINE);
            push_number(text, values[index].re());
            if T::IS_COMPLEX {
                text.push(if values[index].im().is_sign_negative() { b'-' } else { b'+' });
                push_number(text, values[index].im().abs());
                text.push(b'j');
            }
            text.push(if (index + 1) % columns == 0 { b'\n' } else { separator });
        }
    })
}

/// Matrix Market's array form.
pub(super) fn array<T: Scalar>(
    out: &mut dyn Write,
    shape: &[usize],
    values: &[T],
) -> io::Result<()> {
    banner::<T>(out, "array")?;
    let [rows, columns] = fold(out, '%', shape)?;
    writeln!(out, "{rows} {columns}")?;
    in_parallel(out, values.len(), |range, text| {
        range.for_each(|k| push_entry(text, values[k % rows * columns + k / rows]));
    })
}

/// Matrix Market's coordinate form, row after row and without duplicates.
pub(super) fn coordinate<T: Scalar>(out: &mut dyn Write, matrix: &dyn Matrix<T>) -> io::Result<()> {
    let gather = |row, entries: &mut Vec<(usize, T)>| {
        entries.clear();
        matrix.for_each_in_row(row, &mut |column, value| entries.push((column, value)));
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        entries.len()
    };
    let order = matrix.order();
    let rows = (0..order).into_par_iter();
    let count: usize =
        threads::fork_safe(|| rows.map_init(Vec::new, |entries, row| gather(row, entries)).sum());
    banner::<T>(out, "coordinate")?;
    writeln!(out, "{order} {order} {count}")?;
    in_parallel(out, order, |rows, text| {
        let mut entries = Vec::new();
        for row in rows {
            gather(row, &mut entries);
            for &(column, value) in &entries {
                reserve(text, LONGEST_LINE);
                for index in [row, column] {
                    text.extend(itoa::Buffer::new().format(index + 1).as_bytes());
                    text.push(b' ');
                }
                push_entry(text, value);
            }
        }
    })
}

fn banner<T: Scalar>(out: &mut dyn Write, format: &str) -> io::Result<()> {
    let field = if T::IS_COMPLEX { "complex" } else { "real" };
    writeln!(out, "%%MatrixMarket matrix {format} {field} general")
}

/// The rows and columns that hold `shape`. If that merges axes, a comment records them.
fn fold(out: &mut dyn Write, comment: char, shape: &[usize]) -> io::Result<[usize; 2]> {
    if shape.len() > 2 {
        writeln!(out, "{comment} shape = {}", tuple(shape))?;
    }
    Ok(match shape {
        [] | [_] => [shape.iter().product(), 1],
        [slow @ .., columns] => [slow.iter().product(), *columns],
    })
}

fn push_number(text: &mut Vec<u8>, value: f64) {
    text.extend(zmij::Buffer::new().format(value).as_bytes());
}

fn push_entry<T: Scalar>(text: &mut Vec<u8>, value: T) {
    reserve(text, LONGEST_LINE / 2);
    push_number(text, value.re());
    if T::IS_COMPLEX {
        text.push(b' ');
        push_number(text, value.im());
    }
    text.push(b'\n');
}

/// Formats `count` items on all threads, a few megabytes at a time, and writes them in order.
fn in_parallel(
    out: &mut dyn Write,
    count: usize,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    const ITEMS: usize = 4096;
    let mut texts = vec![Vec::new(); 32];
    for batch in (0..count).step_by(ITEMS * texts.len()) {
        threads::fork_safe(|| {
            texts.par_iter_mut().enumerate().for_each(|(task, text)| {
                let start = batch + task * ITEMS;
                text.clear();
                format(start..count.min(start + ITEMS), text);
            });
        });
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}
