//! The dense routines of `faer`, on one thread.

use std::mem::MaybeUninit;
use std::sync::Arc;

use faer::diag::DiagMut;
use faer::dyn_stack::MemStack;
use faer::linalg::evd::{self, ComputeEigenvectors, EvdError};
use faer::linalg::lu::partial_pivoting as lu;
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::perm::PermRef;
use faer::{Conj, MatMut, MatRef, Par, Spec};
use ndarray::{Array2, ShapeBuilder};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::zeros;

use super::{Eigen, Qr, Routines, Svd, householder};
use crate::Error;
use crate::compiled::{Faer, Number, workspace};
use crate::factorization::{Factors, System};

pub(super) fn view<T>(a: &Array2<T>) -> MatRef<'_, T> {
    let entries = a.as_slice_memory_order().expect("the array owns all its entries");
    MatRef::from_column_major_slice(entries, a.nrows(), a.ncols())
}

pub(super) fn view_mut<T>(a: &mut Array2<T>) -> MatMut<'_, T> {
    let (rows, columns) = a.dim();
    let entries = a.as_slice_memory_order_mut().expect("the array owns all its entries");
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

/// Room for `columns` vectors if they are `wanted`, and otherwise for none.
pub(super) fn room<T: Scalar>(rows: usize, columns: usize, wanted: bool) -> Array2<T> {
    let columns = if wanted { columns } else { 0 };
    Array2::from_shape_vec((rows, columns).f(), zeros(rows * columns)).expect("the length fits")
}

fn target<T>(vectors: &mut Array2<T>) -> Option<MatMut<'_, T>> {
    (!vectors.is_empty()).then(|| view_mut(vectors))
}

fn job(vectors: bool) -> ComputeEigenvectors {
    if vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No }
}

fn real_parts<T: Scalar>(values: Vec<T>) -> Vec<f64> {
    values.into_iter().map(Scalar::re).collect()
}

/// The one routine that `faer` names differently for the two scalar types.
trait General: Number {
    fn decompose(
        a: MatRef<'_, Self>,
        eigen: &mut Eigen<Complex64, Complex64>,
        stack: &mut MemStack,
    ) -> Result<(), EvdError>;
}

impl General for Complex64 {
    fn decompose(
        a: MatRef<'_, Self>,
        Eigen { values, vectors }: &mut Eigen<Self, Self>,
        stack: &mut MemStack,
    ) -> Result<(), EvdError> {
        let values = DiagMut::from_slice_mut(values);
        evd::evd_cplx(a, values, None, target(vectors), Par::Seq, stack, Default::default())
    }
}

impl General for f64 {
    fn decompose(
        a: MatRef<'_, Self>,
        Eigen { values, vectors }: &mut Eigen<Complex64, Complex64>,
        stack: &mut MemStack,
    ) -> Result<(), EvdError> {
        let (mut re, mut im) = (vec![0.0; a.nrows()], vec![0.0; a.nrows()]);
        let mut packed = Array2::zeros(vectors.dim().f());
        let parts = (DiagMut::from_slice_mut(&mut re), DiagMut::from_slice_mut(&mut im));
        let right = target(&mut packed);
        evd::evd_real(a, parts.0, parts.1, None, right, Par::Seq, stack, Default::default())?;

        // Two columns hold the real and imaginary parts of the first vector of a conjugate pair.
        let mut k = 0;
        while k < values.len() {
            let width = if im[k] == 0.0 { 1 } else { 2 };
            for (column, sign) in (k..k + width).zip([1.0, -1.0]) {
                values[column] = Complex64::new(re[k], sign * im[k]);
                for row in 0..packed.ncols() {
                    let imaginary = if width == 2 { sign * packed[[row, k + 1]] } else { 0.0 };
                    vectors[[row, column]] = Complex64::new(packed[[row, k]], imaginary);
                }
            }
            k += width;
        }
        Ok(())
    }
}

/// Evens out each row and its column by a similarity in powers of two, after Osborne, as LAPACK
/// does. Without it a badly scaled matrix loses its small eigenvalues.
fn balance<T: Scalar>(a: &mut Array2<T>) {
    let mut is_improving = true;
    while std::mem::take(&mut is_improving) {
        for k in 0..a.nrows() {
            let [row, column] =
                [a.row(k), a.column(k)].map(|line| line.fold(0.0, |sum, z| sum + z.abs_squared()));
            let factor = (0.25 * (row / column).log2()).round().exp2();
            let square = factor * factor;
            if square.is_normal() && column * square + row / square < 0.9 * (column + row) {
                a.row_mut(k).mapv_inplace(|entry| entry / factor);
                a.column_mut(k).mapv_inplace(|entry| entry * factor);
                is_improving = true;
            }
        }
    }
}

impl<T: General> Routines<T> for Faer {
    fn eigen(&self, mut a: Array2<T>, vectors: bool) -> Result<Eigen<Complex64, Complex64>, Error> {
        if !vectors {
            balance(&mut a);
        }
        let n = a.nrows();
        let request =
            evd::evd_scratch::<T>(n, job(false), job(vectors), Par::Seq, Default::default());
        let mut eigen = Eigen { values: vec![Complex64::ZERO; n], vectors: room(n, n, vectors) };
        let outcome = T::decompose(view(&a), &mut eigen, MemStack::new(&mut workspace(request)?));
        // A stalled QR iteration is not reported, but leaves eigenvalues that miss the trace.
        let missing = eigen.values.iter().sum::<Complex64>() - a.diag().sum().into();
        match outcome {
            Ok(()) if missing.norm() <= 1e-11 * (n * n) as f64 => Ok(eigen),
            _ => Err(Error::NoConvergence("eigenvalues")),
        }
    }

    fn hermitian_eigen(&self, a: Array2<T>, vectors: bool) -> Result<Eigen<f64, T>, Error> {
        let n = a.nrows();
        let request =
            evd::self_adjoint_evd_scratch::<T>(n, job(vectors), Par::Seq, Default::default());
        let (mut values, mut vectors) = (vec![T::ZERO; n], room(n, n, vectors));
        evd::self_adjoint_evd(
            view(&a),
            DiagMut::from_slice_mut(&mut values),
            target(&mut vectors),
            Par::Seq,
            MemStack::new(&mut workspace(request)?),
            Default::default(),
        )
        .map_err(|_| Error::NoConvergence("eigenvalues"))?;
        Ok(Eigen { values: real_parts(values), vectors })
    }

    fn svd(&self, a: Array2<T>, vectors: bool) -> Result<Svd<T>, Error> {
        let ((m, n), size) = (a.dim(), a.nrows().min(a.ncols()));
        if m >= 2 * n {
            let Qr { q, r } = householder::qr(a);
            let (small, mut u) = (self.svd(r, vectors)?, room(m, n, vectors));
            householder::add_product(view_mut(&mut u), 1.0, view(&q), Conj::No, view(&small.u));
            return Ok(Svd { u, ..small });
        }
        // Keeps `faer` from reducing an oblong matrix by its own QR.
        let mut params = Spec::<SvdParams, T>::default();
        params.qr_ratio_threshold = f64::INFINITY;
        let job = if vectors { ComputeSvdVectors::Thin } else { ComputeSvdVectors::No };
        let request = svd::svd_scratch::<T>(m, n, job, job, Par::Seq, params);
        let (mut u, mut v) = (room(m, size, vectors), room(n, size, vectors));
        let mut values = vec![T::ZERO; size];
        svd::svd(
            view(&a),
            DiagMut::from_slice_mut(&mut values),
            target(&mut u),
            target(&mut v),
            Par::Seq,
            MemStack::new(&mut workspace(request)?),
            params,
        )
        .map_err(|_| Error::NoConvergence("singular values"))?;
        Ok(Svd { u, values: real_parts(values), v })
    }

    fn qr(&self, a: Array2<T>) -> Result<Qr<T>, Error> {
        Ok(householder::qr(a))
    }

    fn lu(&self, mut a: Array2<T>) -> Result<Arc<dyn Factors<T>>, Error> {
        let n = a.nrows();
        let request =
            lu::factor::lu_in_place_scratch::<usize, T>(n, n, Par::Seq, Default::default());
        let (mut forward, mut inverse) = (vec![0; n], vec![0; n]);
        lu::factor::lu_in_place(
            view_mut(&mut a),
            &mut forward,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut workspace(request)?),
            Default::default(),
        );
        Ok(Arc::new(Lu { packed: a, forward, inverse }))
    }
}

/// Both triangles in one array, and the order of the rows.
struct Lu<T> {
    packed: Array2<T>,
    forward: Vec<usize>,
    inverse: Vec<usize>,
}

impl<T: Number> Factors<T> for Lu<T> {
    fn workspace(&self, count: usize) -> usize {
        lu::solve::solve_in_place_scratch::<usize, T>(self.forward.len(), count, Par::Seq)
            .unaligned_bytes_required()
    }

    fn solve(&self, system: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]) {
        let (n, packed) = (self.forward.len(), view(&self.packed));
        let rows = PermRef::new_checked(&self.forward, &self.inverse, n);
        let count = columns.len() / n;
        let (b, stack) =
            (MatMut::from_column_major_slice_mut(columns, n, count), MemStack::new(workspace));
        match system {
            System::Plain => lu::solve::solve_in_place_with_conj(
                packed,
                packed,
                rows,
                Conj::No,
                b,
                Par::Seq,
                stack,
            ),
            System::Adjoint => lu::solve::solve_transpose_in_place_with_conj(
                packed,
                packed,
                rows,
                Conj::Yes,
                b,
                Par::Seq,
                stack,
            ),
        }
    }
}
