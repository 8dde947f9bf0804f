//! Compiles each kernel once, in this crate, for both scalar types.
//!
//! The public functions are generic, and generic code is built in the crate that calls it, with
//! that crate's settings. They therefore only look their body up in a static table. Callers then
//! build quickly, and `pulp` stays out of the public interface.

use num_complex::Complex64;

use crate::internal::{adi, blocks, modal, relax, tiles};
use crate::pack::Packed;
use crate::{banded, lines, stencil, vector};

/// Seals [`Scalar`](crate::Scalar) and finds its kernels.
pub trait Compiled: Sized + 'static {
    /// The kernels for this type.
    #[doc(hidden)]
    fn kernels() -> &'static Table<Self>;
}

/// The kernels of one scalar type, by module.
#[allow(missing_debug_implementations)]
pub struct Table<T> {
    pub(crate) adi: adi::Kernels<T>,
    pub(crate) banded: banded::Kernels<T>,
    pub(crate) blocks: blocks::Kernels<T>,
    pub(crate) lines: lines::Kernels<T>,
    pub(crate) modal: modal::Kernels<T>,
    pub(crate) relax: relax::Kernels<T>,
    pub(crate) stencil: stencil::Kernels<T>,
    pub(crate) tiles: tiles::Kernels<T>,
    pub(crate) vector: vector::Kernels<T>,
}

const fn table<T: Packed>() -> Table<T> {
    Table {
        adi: adi::kernels(),
        banded: banded::kernels(),
        blocks: blocks::kernels(),
        lines: lines::kernels(),
        modal: modal::kernels(),
        relax: relax::kernels(),
        stencil: stencil::kernels(),
        tiles: tiles::kernels(),
        vector: vector::kernels(),
    }
}

impl Compiled for f64 {
    fn kernels() -> &'static Table<Self> {
        static TABLE: Table<f64> = table();
        &TABLE
    }
}

impl Compiled for Complex64 {
    fn kernels() -> &'static Table<Self> {
        static TABLE: Table<Complex64> = table();
        &TABLE
    }
}
