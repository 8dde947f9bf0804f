//! The dense routines of LAPACK, through `ndarray-linalg`.

use std::mem::MaybeUninit;
use std::sync::Arc;

use ndarray::{Array2, ArrayViewMut1, OwnedRepr, ShapeBuilder};
use ndarray_linalg::{
    Eig, EigVals, EigValsh, Eigh, FactorizeInto, JobSvd, LUFactorized, QRInto, SVDDCInto, Solve,
    UPLO,
};
use zolotarev_core::{Complex64, Scalar};

use super::{Eigen, Qr, Routines, Svd};
use crate::Error;
use crate::factorization::{Factors, System};

/// The routines of LAPACK.
pub(crate) struct Lapack;

/// A scalar that LAPACK knows.
trait Number: Scalar + ndarray_linalg::Lapack<Real = f64, Complex = Complex64> {}

impl Number for f64 {}
impl Number for Complex64 {}

fn nothing<T: Scalar>() -> Array2<T> {
    Array2::zeros((0, 0))
}

impl<T: Number> Routines<T> for Lapack {
    fn eigen(&self, a: Array2<T>, vectors: bool) -> Result<Eigen<Complex64, Complex64>, Error> {
        let found = if vectors { a.eig() } else { a.eigvals().map(|values| (values, nothing())) };
        let (values, vectors) = found.map_err(|_| Error::NoConvergence("eigenvalues"))?;
        Ok(Eigen { values: values.to_vec(), vectors })
    }

    fn hermitian_eigen(&self, a: Array2<T>, vectors: bool) -> Result<Eigen<f64, T>, Error> {
        let found = match vectors {
            true => a.eigh(UPLO::Lower),
            false => a.eigvalsh(UPLO::Lower).map(|values| (values, nothing())),
        };
        let (values, vectors) = found.map_err(|_| Error::NoConvergence("eigenvalues"))?;
        Ok(Eigen { values: values.to_vec(), vectors })
    }

    fn svd(&self, a: Array2<T>, vectors: bool) -> Result<Svd<T>, Error> {
        let (u, values, adjoint) = a
            .svddc_into(if vectors { JobSvd::Some } else { JobSvd::None })
            .map_err(|_| Error::NoConvergence("singular values"))?;
        let adjoint = adjoint.unwrap_or_else(nothing);
        let v =
            Array2::from_shape_fn(adjoint.t().dim().f(), |(i, j)| Scalar::conj(adjoint[[j, i]]));
        Ok(Svd { u: u.unwrap_or_else(nothing), values: values.to_vec(), v })
    }

    fn qr(&self, a: Array2<T>) -> Result<Qr<T>, Error> {
        let (q, r) = a.qr_into().map_err(|_| Error::NoConvergence("QR decomposition"))?;
        Ok(Qr { q, r })
    }

    fn lu(&self, a: Array2<T>) -> Result<Arc<dyn Factors<T>>, Error> {
        let order = a.nrows();
        Ok(Arc::new(Lu { factors: a.factorize_into().map_err(|_| Error::ZERO_PIVOT)?, order }))
    }
}

struct Lu<T: Number> {
    factors: LUFactorized<OwnedRepr<T>>,
    order: usize,
}

impl<T: Number> Factors<T> for Lu<T> {
    fn workspace(&self, _: usize) -> usize {
        0
    }

    fn solve(&self, system: System, columns: &mut [T], _: &mut [MaybeUninit<u8>]) {
        for mut column in columns.chunks_exact_mut(self.order).map(ArrayViewMut1::from) {
            let solved = match system {
                System::Plain => self.factors.solve_inplace(&mut column),
                System::Adjoint => self.factors.solve_h_inplace(&mut column),
            };
            solved.expect("a triangular solve only fails on arguments of the wrong shape");
        }
    }
}
