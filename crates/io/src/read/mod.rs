//! Reading arrays and matrices, whatever their format.

mod coordinate;
mod market;
mod npy;
mod number;
mod source;
mod table;

use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayD, Dimension};
use zolotarev_core::{Complex64, Scalar, SparseMatrix, Stencil};
use zolotarev_kernels::internal::{collected, with_capacity};
use zolotarev_kernels::vector;

use self::coordinate::Entries;
use self::source::Source;
use crate::error::tuple;
use crate::memory::within_memory;
use crate::{Error, Fault, npy_header};

/// The numbers in a NumPy, Matrix Market or text file, real or complex, dense or sparse.
///
/// Read it, ask whether it [is complex](Self::is_complex), and convert it to what is needed. Real
/// data convert to either scalar type, and complex data to `f64` if every imaginary part is zero.
/// All conversions refuse values that are not finite, and their errors name the file.
#[derive(Clone, Debug)]
pub struct DataFile {
    path: PathBuf,
    contents: Contents,
}

#[derive(Clone, Debug)]
struct Contents {
    shape: Vec<usize>,
    values: Values,
    /// The first row of a table whose two columns might be one column with decimal commas.
    doubtful_row: Option<(usize, String)>,
}

#[derive(Clone, Debug)]
enum Values {
    Real(Storage<f64>),
    Complex(Storage<Complex64>),
}

#[derive(Clone, Debug)]
enum Storage<T> {
    /// Every value, with the last index running fastest.
    Dense(Vec<T>),
    Sparse(Entries<T>),
}

impl Contents {
    fn new(shape: Vec<usize>, values: Values) -> Self {
        Self { shape, values, doubtful_row: None }
    }

    /// Restores the axes that a two-dimensional format folded, if `comment` is `shape = (...)`.
    fn unfold(&mut self, comment: &str) {
        let shape = || -> Option<Vec<usize>> {
            let list = comment.trim().strip_prefix("shape = (")?.split(')').next()?;
            list.split(',').map(|extent| extent.trim().parse().ok()).collect()
        };
        let size = |shape: &[usize]| shape.iter().try_fold(1usize, |size, &n| size.checked_mul(n));
        if let Some(shape) = shape().filter(|shape| size(shape) == size(&self.shape)) {
            self.shape = shape;
        }
    }
}

impl DataFile {
    /// Reads a file. Its format, compression and encoding are recognised from its contents.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let _span = tracing::info_span!("read", path = %path.display()).entered();
        let contents =
            within_memory(|| read_contents(path)).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), contents })
    }

    /// The file that was read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The extent of each axis, slowest first. A single column of text has one axis.
    pub fn shape(&self) -> &[usize] {
        &self.contents.shape
    }

    /// Whether the file stores complex numbers.
    pub fn is_complex(&self) -> bool {
        matches!(self.contents.values, Values::Complex(_))
    }

    /// Whether the file lists entries by their indices, as Matrix Market's coordinate form does.
    pub fn is_sparse(&self) -> bool {
        use {Storage::Sparse, Values::*};
        matches!(self.contents.values, Real(Sparse(_)) | Complex(Sparse(_)))
    }

    /// The array in the file's shape and in standard layout.
    ///
    /// Text such as `1,5` on every line is refused, since it may be one column or two.
    /// [`into_vector`](Self::into_vector) is told which.
    pub fn into_array<T: Scalar>(self) -> Result<ArrayD<T>, Error> {
        self.check_certain()?;
        self.convert(|contents| finite(dense(contents)?))
    }

    /// The same as a dense matrix, of any two extents. A vector becomes a single column.
    pub fn into_dense<T: Scalar>(self) -> Result<Array2<T>, Error> {
        self.check_certain()?;
        self.convert(|contents| {
            let shape = matrix_shape(&contents.shape)?;
            Ok(finite(dense(contents)?)?.into_shape_with_order(shape).expect("the sizes agree"))
        })
    }

    /// The square matrix in compressed rows. Duplicate entries add up.
    pub fn into_sparse<T: Scalar>(self) -> Result<SparseMatrix<T>, Error> {
        self.convert(|contents| {
            let [order, columns] = matrix_shape(&contents.shape)?;
            if order != columns {
                let expected = "a square matrix".to_owned();
                return Err(Fault::Shape { found: contents.shape, expected });
            }
            match contents.values {
                Values::Real(Storage::Sparse(entries)) => entries.compress(order),
                Values::Complex(Storage::Sparse(entries)) => entries.compress(order),
                _ => {
                    let entries = dense::<T>(contents)?.into_iter().enumerate();
                    let stored = entries.filter(|entry| entry.1 != T::ZERO);
                    let triplets = collected(stored.map(|(k, v)| (k / order, k % order, v)));
                    Ok(SparseMatrix::from_triplets(order, &triplets)?)
                }
            }
        })
    }

    /// The stencil, as [`Stencil::from_array`] makes it, without a copy if the file stores `T`.
    /// Couplings that point out of the grid may be NaN in a NumPy file.
    pub fn into_stencil<T: Scalar>(self) -> Result<Stencil<T>, Error> {
        self.convert(|contents| Ok(Stencil::from_array(dense(contents)?)?))
    }

    /// A right-hand side or guess for unknowns of `shape`: `[n]`, `[ny, nx]` or `[nz, ny, nx]`.
    ///
    /// The file has that shape, or that shape with leading axes merged, such as a flat vector.
    /// Axes of extent one do not count.
    pub fn into_vector<T: Scalar>(self, shape: &[usize]) -> Result<Vec<T>, Error> {
        if !self.fits(shape) {
            let size = shape.iter().product::<usize>();
            let flat = format!("a vector of {size} values");
            let expected = match shape {
                [_] => flat,
                _ => format!("the shape {} or {flat}", tuple(shape)),
            };
            return Err(self.misfit(&[shape], expected));
        }
        self.convert(|contents| Ok(finite(dense(contents)?)?.into_raw_vec_and_offset().0))
    }

    /// Whether [`into_vector`](Self::into_vector) accepts `shape`.
    pub fn fits(&self, shape: &[usize]) -> bool {
        let (found, wanted) = (squeezed(self.shape()), squeezed(shape));
        let Some((&first, rest)) = found.split_first() else { return wanted.is_empty() };
        wanted.strip_suffix(rest).is_some_and(|merged| merged.iter().product::<usize>() == first)
    }

    /// The error for a file that fits none of `shapes`, which `expected` describes.
    pub(crate) fn misfit(&self, shapes: &[&[usize]], expected: String) -> Error {
        let found = self.shape().to_vec();
        if let Err(error) = self.check_certain()
            && shapes.iter().any(|shape| shape.iter().product::<usize>() == found[0])
        {
            return error;
        }
        let fault = match shapes.iter().find(|shape| shape.iter().rev().eq(&found)) {
            Some(shape) => Fault::Transposed { found, expected: shape.to_vec() },
            None => Fault::Shape { found, expected },
        };
        fault.in_file(&self.path)
    }

    /// Refuses two columns that might be one with decimal commas.
    fn check_certain(&self) -> Result<(), Error> {
        let Some((line, text)) = self.contents.doubtful_row.clone() else { return Ok(()) };
        Err(Fault::Ambiguous { text }.at_line(line).in_file(&self.path))
    }

    fn convert<R>(self, convert: impl FnOnce(Contents) -> Result<R, Fault>) -> Result<R, Error> {
        within_memory(|| convert(self.contents)).map_err(|fault| fault.in_file(&self.path))
    }
}

/// The text of a file such as a problem file, from UTF-8 or UTF-16, with or without a byte-order
/// mark. Bytes of another encoding become U+FFFD, which is harmless in a comment.
pub(crate) fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    const LARGEST: usize = 16 << 20;
    let read = || Source::open(path.as_ref())?.decoded()?.into_text(LARGEST);
    within_memory(read).map_err(|fault| fault.in_file(path.as_ref()))
}

fn read_contents(path: &Path) -> Result<Contents, Error> {
    let name = path.to_string_lossy().to_lowercase();
    let named = |extension| name.trim_end_matches(".gz").ends_with(extension);
    let source = Source::open(path)?;
    if source.head().starts_with(npy_header::MAGIC) {
        return Ok(npy::read(source)?);
    }
    if named(".npy") {
        let remedy = "write it with numpy.save, or name a text file .csv or .txt";
        return Err(Fault::invalid("the file does not start as a NumPy file does", remedy).into());
    }
    let source = source.decoded()?;
    if named(".mtx") || market::has_banner(source.head()) {
        market::read(source)
    } else {
        table::read(&source.into_text(usize::MAX)?)
    }
}

fn squeezed(shape: &[usize]) -> Vec<usize> {
    shape.iter().copied().filter(|&extent| extent != 1).collect()
}

fn matrix_shape(shape: &[usize]) -> Result<[usize; 2], Fault> {
    match *shape {
        [] => Ok([1, 1]),
        [rows] => Ok([rows, 1]),
        [rows, columns] => Ok([rows, columns]),
        _ => Err(Fault::Shape { found: shape.to_vec(), expected: "a matrix".to_owned() }),
    }
}

fn dense<T: Scalar>(Contents { shape, values, .. }: Contents) -> Result<ArrayD<T>, Fault> {
    fn flat<S: Scalar, T: Scalar>(storage: Storage<S>, shape: &[usize]) -> Result<Vec<T>, Fault> {
        match storage {
            Storage::Dense(values) => cast(values),
            Storage::Sparse(entries) => cast(entries.scatter(matrix_shape(shape)?)?),
        }
    }
    let values = match values {
        Values::Real(storage) => flat(storage, &shape)?,
        Values::Complex(storage) => flat(storage, &shape)?,
    };
    Ok(ArrayD::from_shape_vec(shape, values).expect("each reader checks the count"))
}

/// The same numbers as `T`, in the same allocation if they are `T` already.
fn cast<S: Scalar, T: Scalar>(values: Vec<S>) -> Result<Vec<T>, Fault> {
    if S::IS_COMPLEX == T::IS_COMPLEX {
        return Ok(bytemuck::cast_vec(values));
    }
    let mut cast = with_capacity(values.len());
    for value in values {
        cast.push(T::from_complex(value.into()).ok_or(Fault::Complex)?);
    }
    Ok(cast)
}

fn finite<T: Scalar>(array: ArrayD<T>) -> Result<ArrayD<T>, Fault> {
    match array.as_slice().and_then(vector::first_non_finite) {
        Some(flat) => {
            let index = ndarray::indices(array.shape()).into_iter().nth(flat);
            Err(Fault::NotFinite { index: index.map(|index| index.slice().to_vec()) })
        }
        None => Ok(array),
    }
}
