//! Writing arrays and matrices in the format that the extension names.

mod atomic;
mod stream;
mod text;
mod vtk;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayViewD, AsArray, Dimension};
use zolotarev_core::{Matrix, Scalar};
use zolotarev_kernels::internal::collected;

pub use self::atomic::{check_output, write_atomically};
use crate::error::tuple;
use crate::memory::within_memory;
use crate::npy_header::Header;
use crate::{Error, Fault};

#[derive(Clone, Copy)]
enum Format {
    Npy,
    Table { separator: u8 },
    MatrixMarket,
    LegacyVtk,
    XmlVtk,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "npy" => Ok(Self::Npy),
            "csv" => Ok(Self::Table { separator: b',' }),
            "tsv" => Ok(Self::Table { separator: b'\t' }),
            "txt" => Ok(Self::Table { separator: b' ' }),
            "mtx" => Ok(Self::MatrixMarket),
            "vtk" => Ok(Self::LegacyVtk),
            "vtr" => Ok(Self::XmlVtk),
            _ => {
                let supported = ".npy, .csv, .tsv, .txt, .mtx, .vtk or .vtr";
                Err(Fault::Extension { supported }.in_file(path))
            }
        }
    }
}

/// Checks that [`write_array`] knows the extension of `path` and can write there.
pub fn check_array_output(path: impl AsRef<Path>) -> Result<(), Error> {
    Format::of(path.as_ref())?;
    check_output(path)
}

/// Checks that [`write_matrix`] knows the extension of `path` and can write there.
pub fn check_matrix_output(path: impl AsRef<Path>) -> Result<(), Error> {
    match Format::of(path.as_ref()) {
        Ok(Format::MatrixMarket) => check_output(path),
        _ => Err(Fault::Extension { supported: ".mtx" }.in_file(path.as_ref())),
    }
}

/// Writes an array or a slice atomically as `.npy`, `.csv`, `.tsv`, `.txt`,
/// `.mtx`, `.vtk` or `.vtr`. Every value reads back exactly, and an array in standard layout is
/// not copied. VTK files get the indices as coordinates.
pub fn write_array<'a, T: Scalar, D: Dimension>(
    path: impl AsRef<Path>,
    array: impl AsArray<'a, T, D>,
) -> Result<(), Error> {
    let array = array.into().into_dyn();
    write(path.as_ref(), &["u"], array.view(), array.shape(), None)
}

/// Like [`write_array`], for values at the nodes of a grid. VTK files also hold the field's `name`
/// and the coordinates of the `nodes` along each axis, x first.
pub fn write_field<'a, T: Scalar, D: Dimension>(
    path: impl AsRef<Path>,
    name: &str,
    array: impl AsArray<'a, T, D>,
    nodes: &[&[f64]],
) -> Result<(), Error> {
    let array = array.into().into_dyn();
    write_on_grid(path.as_ref(), &[name], &[], array, nodes)
}

/// Like [`write_field`], for several fields along the array's first axis, each with its name.
pub fn write_fields<'a, T: Scalar, D: Dimension>(
    path: impl AsRef<Path>,
    names: &[&str],
    array: impl AsArray<'a, T, D>,
    nodes: &[&[f64]],
) -> Result<(), Error> {
    write_on_grid(path.as_ref(), names, &[names.len()], array.into().into_dyn(), nodes)
}

/// Writes an array that has the `leading` extents and then those of the grid.
fn write_on_grid<T: Scalar>(
    path: &Path,
    names: &[&str],
    leading: &[usize],
    array: ArrayViewD<'_, T>,
    nodes: &[&[f64]],
) -> Result<(), Error> {
    let grid: Vec<_> = nodes.iter().rev().map(|nodes| nodes.len()).collect();
    let shape = [leading, &grid].concat();
    if array.shape() != shape {
        let expected = format!("{}, the shape of the grid", tuple(&shape));
        return Err(Fault::Shape { found: array.shape().to_vec(), expected }.in_file(path));
    }
    write(path, names, array, &grid, Some(nodes))
}

/// Writes a matrix atomically in Matrix Market's general coordinate form.
pub fn write_matrix<T: Scalar>(
    path: impl AsRef<Path>,
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<(), Error> {
    check_matrix_output(&path)?;
    write_atomically(path, |out| text::coordinate(out, &matrix))
}

fn write<T: Scalar>(
    path: &Path,
    names: &[&str],
    array: ArrayViewD<'_, T>,
    grid: &[usize],
    nodes: Option<&[&[f64]]>,
) -> Result<(), Error> {
    let format = Format::of(path)?;
    let shape = array.shape();
    let in_rows = || match array.as_slice() {
        Some(values) => Ok(Cow::Borrowed(values)),
        None => Ok(Cow::Owned(collected(array.iter().copied()))),
    };
    let values: &[T] = &within_memory(in_rows).map_err(|fault: Fault| fault.in_file(path))?;
    let grid =
        || within_memory(|| vtk::Grid::new(grid, nodes)).map_err(|fault| fault.in_file(path));
    match format {
        Format::Npy => write_atomically(path, |out| npy(out, shape, values)),
        Format::Table { separator } => {
            write_atomically(path, |out| text::table(out, shape, values, separator))
        }
        Format::MatrixMarket => write_atomically(path, |out| text::array(out, shape, values)),
        Format::LegacyVtk => {
            grid().and_then(|grid| write_atomically(path, |out| grid.legacy(out, names, values)))
        }
        Format::XmlVtk => {
            grid().and_then(|grid| write_atomically(path, |out| grid.xml(out, names, values)))
        }
    }
}

fn npy<T: Scalar>(out: &mut dyn Write, shape: &[usize], values: &[T]) -> io::Result<()> {
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let kind = if T::IS_COMPLEX { "c16" } else { "f8" };
    let descriptor = format!("{order}{kind}");
    out.write_all(&Header { descriptor, is_fortran: false, shape: shape.to_vec() }.to_bytes()?)?;
    out.write_all(bytemuck::cast_slice(values))
}
