//! LU with partial pivoting, after a column ordering by approximate minimum degree.

use std::mem::MaybeUninit;
use std::sync::Arc;

use faer::dyn_stack::{MemStack, StackReq};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::linalg::{LuError, qr};
use faer::{Conj, MatMut, Par};
use zolotarev_core::{Scalar, SparseMatrix};
use zolotarev_kernels::internal::fallibly;

use super::Pattern;
use crate::compiled::{Number, table, workspace};
use crate::factorization::{Factors, System};
use crate::{Error, Factorization};

/// The ordering for the LU factorisations of all matrices of one pattern. A clone shares it.
#[derive(Clone, Debug)]
pub struct LuAnalysis {
    pattern: Arc<Pattern>,
    symbolic: Arc<SymbolicLu<usize>>,
    /// The most entries that either factor can have.
    fill: usize,
}

impl LuAnalysis {
    /// Analyses the stored entries of `matrix`, zeros included, and the diagonal.
    pub fn new<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Self, Error> {
        Self::of(Arc::new(Pattern::of(matrix)))
    }

    #[inline(never)]
    pub(super) fn of(pattern: Arc<Pattern>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("lu_analysis", order = pattern.order()).entered();
        let (n, matrix) = (pattern.order(), pattern.transposed());
        let symbolic =
            factorize_symbolic_lu(matrix, Default::default()).map_err(|_| Error::OutOfMemory)?;

        // Whatever the pivots, L and U fit in the Cholesky factor of A* A (George and Ng).
        let mut memory = workspace(StackReq::any_of(&[
            qr::col_etree_scratch::<usize>(n, n),
            qr::postorder_scratch::<usize>(n),
            qr::column_counts_aat_scratch::<usize>(n, n),
        ]))?;
        let (stack, order) = (MemStack::new(&mut memory), Some(symbolic.col_perm()));
        let [mut parents, mut post, mut counts, mut first] = [(); 4].map(|()| vec![0; n]);
        let tree = qr::col_etree(matrix, order, &mut parents, stack);
        qr::postorder(&mut post, tree, stack);
        qr::column_counts_ata(
            &mut counts,
            &mut first,
            pattern.adjoint().transposed(),
            order,
            tree,
            &post,
            stack,
        );
        Ok(Self { pattern, symbolic: Arc::new(symbolic), fill: counts.iter().sum() })
    }

    /// An estimate of the peak bytes of one factorisation in the scalar type `T`.
    pub fn memory<T: Scalar>(&self) -> usize {
        let per_entry = size_of::<T>() + size_of::<usize>();
        self.fill.saturating_mul(2 * per_entry).saturating_add(self.pattern.working_memory::<T>())
    }

    /// Factorises `matrix`, unless it is singular.
    pub fn factorize<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
    ) -> Result<Factorization<T>, Error> {
        self.factorize_shifted(matrix, T::ZERO)
    }

    /// Factorises `matrix + shift · I`, unless it is singular.
    pub fn factorize_shifted<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
        shift: T,
    ) -> Result<Factorization<T>, Error> {
        let _span = tracing::debug_span!("sparse_lu", order = self.pattern.order()).entered();
        let values = self.pattern.values(matrix, shift)?;
        self.pattern.accept(table().sparse.lu(self, &values)?, &values)
    }

    pub(super) fn numeric<T: Number>(&self, values: &[T]) -> Result<Arc<dyn Factors<T>>, Error> {
        let request = self.symbolic.factorize_numeric_lu_scratch::<T>(Par::Seq, Default::default());
        let mut numeric = NumericLu::new();
        let mut workspace = workspace(request)?;
        let outcome = fallibly(|| {
            self.symbolic.factorize_numeric_lu(
                &mut numeric,
                self.pattern.transposed_with(values),
                Par::Seq,
                MemStack::new(&mut workspace),
                Default::default(),
            )
        });
        match outcome {
            Ok(_) => Ok(Arc::new(Lu { symbolic: Arc::clone(&self.symbolic), numeric })),
            Err(LuError::SymbolicSingular { .. }) => Err(Error::ZERO_PIVOT),
            Err(LuError::Generic(_)) => Err(Error::OutOfMemory),
        }
    }
}

/// The factors of the transpose.
struct Lu<T> {
    symbolic: Arc<SymbolicLu<usize>>,
    numeric: NumericLu<usize, T>,
}

impl<T: Number> Factors<T> for Lu<T> {
    fn workspace(&self, count: usize) -> usize {
        self.symbolic.solve_in_place_scratch::<T>(count, Par::Seq).unaligned_bytes_required()
    }

    fn solve(&self, system: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]) {
        let (n, count) = (self.symbolic.nrows(), columns.len() / self.symbolic.nrows());
        let b = MatMut::from_column_major_slice_mut(columns, n, count);
        let (lu, stack) =
            (LuRef::new_unchecked(&self.symbolic, &self.numeric), MemStack::new(workspace));
        match system {
            System::Plain => lu.solve_transpose_in_place_with_conj(Conj::No, b, Par::Seq, stack),
            System::Adjoint => lu.solve_in_place_with_conj(Conj::Yes, b, Par::Seq, stack),
        }
    }
}
