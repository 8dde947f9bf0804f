//! Eigenvalues, singular values, QR and LU of dense matrices, in time cubic in their size.
//!
//! The functions use the default [`Backend`]; its methods of the same names use a chosen one.
//! Arrays may have any layout.

mod faer;
mod householder;
#[cfg(feature = "lapack")]
mod lapack;

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, AsArray, Axis, Ix2, ShapeBuilder};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::collected;

#[cfg(feature = "lapack")]
pub(crate) use self::lapack::Lapack;
use crate::compiled::table;
use crate::error::check_mirrored;
use crate::factorization::Factors;
use crate::{Error, Factorization};

/// `A V = V diag(values)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigen<V, T> {
    /// The eigenvalues, ascending by real part and then by imaginary part.
    pub values: Vec<V>,
    /// One eigenvector of unit length in each column; orthogonal if `A` is Hermitian.
    pub vectors: Array2<T>,
}

/// `A = U diag(values) V*`, with as many columns in `U` and `V` as the shorter side of `A`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Svd<T> {
    /// The left singular vectors.
    pub u: Array2<T>,
    /// The singular values, descending.
    pub values: Vec<f64>,
    /// The right singular vectors.
    pub v: Array2<T>,
}

/// `A = Q R`, with as many columns in `Q` as the shorter side of `A`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Qr<T> {
    /// Orthonormal columns.
    pub q: Array2<T>,
    /// Upper triangular or trapezoidal.
    pub r: Array2<T>,
}

/// The library that does the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// `faer`, in pure Rust. The default without the `lapack` feature.
    #[cfg_attr(not(feature = "lapack"), default)]
    Faer,
    /// The system's LAPACK, through `ndarray-linalg`. It has threads of its own.
    #[cfg(feature = "lapack")]
    #[default]
    Lapack,
}

/// What a back end does, to finite matrices stored by columns. Unwanted vectors come back empty.
pub(crate) trait Routines<T>: Sync {
    fn eigen(&self, a: Array2<T>, vectors: bool) -> Result<Eigen<Complex64, Complex64>, Error>;
    fn hermitian_eigen(&self, a: Array2<T>, vectors: bool) -> Result<Eigen<f64, T>, Error>;
    fn svd(&self, a: Array2<T>, vectors: bool) -> Result<Svd<T>, Error>;
    fn qr(&self, a: Array2<T>) -> Result<Qr<T>, Error>;
    fn lu(&self, a: Array2<T>) -> Result<Arc<dyn Factors<T>>, Error>;
}

/// Defines each operation as a method of [`Backend`] and as a function that uses the default.
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($backend:ident, $a:ident) -> $result:ty $body:block)*) => {
        impl Backend {$(
            $(#[$doc])*
            pub fn $name<'a, T: Scalar>(self, $a: impl AsArray<'a, T, Ix2>) -> Result<$result, Error> {
                let $a = $a.into();
                let _span = tracing::debug_span!(stringify!($name), rows = $a.nrows()).entered();
                let $backend = self.routines::<T>();
                $body
            }
        )*}

        $(
            $(#[$doc])*
            pub fn $name<'a, T: Scalar>($a: impl AsArray<'a, T, Ix2>) -> Result<$result, Error> {
                Backend::default().$name($a)
            }
        )*
    };
}

operations! {
    /// The eigenvalues of a square matrix, ascending by real part and then by imaginary part.
    fn eigenvalues(backend, a) -> Vec<Complex64> {
        Ok(general(backend, a, false)?.values)
    }

    /// The eigenvalues and right eigenvectors of a square matrix.
    fn eigen(backend, a) -> Eigen<Complex64, Complex64> {
        general(backend, a, true)
    }

    /// The eigenvalues of a Hermitian matrix, ascending.
    fn hermitian_eigenvalues(backend, a) -> Vec<f64> {
        Ok(hermitian(backend, a, false)?.values)
    }

    /// The eigenvalues and orthonormal eigenvectors of a Hermitian matrix.
    fn hermitian_eigen(backend, a) -> Eigen<f64, T> {
        hermitian(backend, a, true)
    }

    /// The singular values, descending.
    fn singular_values(backend, a) -> Vec<f64> {
        Ok(singular(backend, a, false)?.values)
    }

    /// The thin singular value decomposition.
    fn svd(backend, a) -> Svd<T> {
        singular(backend, a, true)
    }

    /// The thin QR decomposition, without pivoting.
    fn qr(backend, a) -> Qr<T> {
        let (a, unit) = normalised(a)?;
        let Qr { q, mut r } = backend.qr(a)?;
        restore(r.iter_mut(), unit)?;
        Ok(Qr { q, r })
    }

    /// The LU factorisation with partial pivoting, unless the matrix is singular.
    fn lu(backend, a) -> Factorization<T> {
        let factors = backend.lu(by_columns(square(a)?)?)?;
        let entries = a.indexed_iter().map(|((row, column), &value)| (row, column, value));
        Factorization::checked(factors, a.nrows(), entries)
    }
}

impl Backend {
    fn routines<T: Scalar>(self) -> &'static dyn Routines<T> {
        match self {
            Self::Faer => table().faer,
            #[cfg(feature = "lapack")]
            Self::Lapack => table().lapack,
        }
    }
}

fn general<T: Scalar>(
    backend: &dyn Routines<T>,
    a: ArrayView2<'_, T>,
    with_vectors: bool,
) -> Result<Eigen<Complex64, Complex64>, Error> {
    let (a, unit) = normalised(square(a)?)?;
    let Eigen { mut values, mut vectors } = backend.eigen(a, with_vectors)?;
    restore(&mut values, unit)?;
    let mut order: Vec<usize> = (0..values.len()).collect();
    let key = |k: usize| [values[k].re, values[k].im];
    order.sort_by(|&j, &k| key(j).partial_cmp(&key(k)).expect("`restore` found no NaN"));
    if with_vectors {
        vectors = vectors.select(Axis(1), &order);
        for mut vector in vectors.columns_mut() {
            let length = vector.fold(0.0, |length: f64, z| length.hypot(z.norm()));
            if !length.is_normal() {
                return Err(Error::NoConvergence("eigenvectors"));
            }
            vector.mapv_inplace(|z| z / length);
        }
    }
    Ok(Eigen { values: order.iter().map(|&k| values[k]).collect(), vectors })
}

fn hermitian<T: Scalar>(
    backend: &dyn Routines<T>,
    a: ArrayView2<'_, T>,
    with_vectors: bool,
) -> Result<Eigen<f64, T>, Error> {
    let (mut a, unit) = normalised(square(a)?)?;
    for column in 0..a.ncols() {
        for row in column..a.nrows() {
            // The decomposition is only accurate relative to the largest entry, which is now 1.
            let pair = [a[[row, column]], a[[column, row]]];
            check_mirrored([row, column], pair, |_| T::ONE)?;
            a[[row, column]] = (pair[0] + pair[1].conj()) * 0.5;
            a[[column, row]] = a[[row, column]].conj();
        }
    }
    let mut eigen = backend.hermitian_eigen(a, with_vectors)?;
    restore(&mut eigen.values, unit)?;
    Ok(eigen)
}

fn singular<T: Scalar>(
    backend: &dyn Routines<T>,
    a: ArrayView2<'_, T>,
    with_vectors: bool,
) -> Result<Svd<T>, Error> {
    let (a, unit) = normalised(a)?;
    let mut svd = backend.svd(a, with_vectors)?;
    restore(&mut svd.values, unit)?;
    Ok(svd)
}

fn square<T>(a: ArrayView2<'_, T>) -> Result<ArrayView2<'_, T>, Error> {
    let (rows, columns) = a.dim();
    if rows == columns { Ok(a) } else { Err(Error::Shape { rows, columns, needed: "square" }) }
}

/// The entries of `a`, column after column, if all are finite.
pub(crate) fn finite_columns<T: Scalar>(
    what: &'static str,
    a: ArrayView2<'_, T>,
) -> Result<Vec<T>, Error> {
    let entries: Vec<T> = collected(a.t().iter().copied());
    match entries.iter().position(|entry| !entry.is_finite()) {
        Some(at) => {
            let index = vec![at % a.nrows(), at / a.nrows()];
            Err(zolotarev_core::Error::NotFinite { what, index }.into())
        }
        None => Ok(entries),
    }
}

fn by_columns<T: Scalar>(a: ArrayView2<'_, T>) -> Result<Array2<T>, Error> {
    if a.is_empty() {
        return Err(Error::Shape { rows: a.nrows(), columns: a.ncols(), needed: "at least 1 x 1" });
    }
    let entries = finite_columns("matrix", a)?;
    Ok(Array2::from_shape_vec(a.dim().f(), entries).expect("the shape is that of `a`"))
}

/// `a` over a power of two near its largest entry, and that power, so that units cannot matter.
fn normalised<T: Scalar>(a: ArrayView2<'_, T>) -> Result<(Array2<T>, f64), Error> {
    const EXPONENT: u64 = f64::INFINITY.to_bits();
    let mut a = by_columns(a)?;
    let largest = a.fold(f64::MIN_POSITIVE, |most, z| most.max(z.re().abs()).max(z.im().abs()));
    let unit = f64::from_bits(largest.to_bits() & EXPONENT);
    a.mapv_inplace(|entry| entry / unit);
    Ok((a, unit))
}

/// Undoes [`normalised`] in a result.
fn restore<'a, T: Scalar>(
    values: impl IntoIterator<Item = &'a mut T>,
    unit: f64,
) -> Result<(), Error> {
    values.into_iter().try_for_each(|value| {
        *value *= unit;
        if value.is_finite() { Ok(()) } else { Err(Error::Overflow) }
    })
}
