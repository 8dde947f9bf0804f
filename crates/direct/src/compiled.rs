//! Compiles `faer` and LAPACK once, in this crate, for both scalar types.
//!
//! Generic code is built in the crate that calls it, and `faer` is slow to build. So the public
//! functions only look up a trait object in a static table.

use std::any::Any;

use faer::dyn_stack::{MemBuffer, StackReq};
use faer::traits::ComplexField;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::fallibly;

use crate::{Error, dense, sparse};

/// A scalar that `faer` knows.
pub(crate) trait Number: Scalar + ComplexField<Real = f64> {}

impl Number for f64 {}
impl Number for Complex64 {}

/// The routines for one scalar type.
pub(crate) struct Table<T: 'static> {
    pub(crate) faer: &'static dyn dense::Routines<T>,
    #[cfg(feature = "lapack")]
    pub(crate) lapack: &'static dyn dense::Routines<T>,
    pub(crate) sparse: &'static dyn sparse::Routines<T>,
}

/// The routines of `faer`.
pub(crate) struct Faer;

macro_rules! table {
    () => {
        Table {
            faer: &Faer,
            #[cfg(feature = "lapack")]
            lapack: &dense::Lapack,
            sparse: &Faer,
        }
    };
}

static REAL: Table<f64> = table!();
static COMPLEX: Table<Complex64> = table!();

pub(crate) fn table<T: Scalar>() -> &'static Table<T> {
    let table: &dyn Any = if T::IS_COMPLEX { &COMPLEX } else { &REAL };
    table.downcast_ref().expect("there are only two scalar types")
}

/// Workspace for `faer`.
pub(crate) fn workspace(request: StackReq) -> Result<MemBuffer, Error> {
    fallibly(|| MemBuffer::try_new(request)).map_err(|_| Error::OutOfMemory)
}
