//! `A = L L*`, after an ordering by approximate minimum degree.

use std::mem::MaybeUninit;
use std::sync::Arc;

use faer::dyn_stack::MemStack;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};
use zolotarev_core::{Scalar, SparseMatrix};
use zolotarev_kernels::internal::fallibly;

use super::Pattern;
use crate::compiled::{Number, table, workspace};
use crate::error::check_mirrored;
use crate::factorization::{Factors, System};
use crate::{Error, Factorization};

/// The ordering for the Cholesky factorisations of all matrices of one pattern. A clone shares it.
#[derive(Clone, Debug)]
pub struct CholeskyAnalysis {
    pattern: Arc<Pattern>,
    symbolic: Arc<SymbolicCholesky<usize>>,
}

impl CholeskyAnalysis {
    /// Analyses the stored entries of `matrix`, zeros included, and the diagonal.
    /// Both triangles must be stored.
    pub fn new<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Self, Error> {
        Self::of(Arc::new(Pattern::of(matrix)))
    }

    #[inline(never)]
    pub(super) fn of(pattern: Arc<Pattern>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("cholesky_analysis", order = pattern.order()).entered();
        let (matrix, ordering) = (pattern.transposed(), SymmetricOrdering::Amd);
        let symbolic =
            factorize_symbolic_cholesky(matrix, Side::Lower, ordering, Default::default())
                .map_err(|_| Error::OutOfMemory)?;
        Ok(Self { pattern, symbolic: Arc::new(symbolic) })
    }

    /// An estimate of the peak bytes of one factorisation in the scalar type `T`.
    pub fn memory<T: Scalar>(&self) -> usize {
        let factor = self.symbolic.len_val().saturating_mul(size_of::<T>());
        factor.saturating_add(self.pattern.working_memory::<T>())
    }

    /// For each row of the matrix, the most entries that `L + L*` has in it. That bounds the
    /// rounding error of a factorisation.
    #[doc(hidden)]
    pub fn row_lengths(&self) -> Vec<usize> {
        let mut lengths = vec![0; self.pattern.order()];
        let mut count = |columns: std::ops::Range<usize>, below: &[usize]| {
            below.iter().for_each(|&row| lengths[row] += columns.len());
            columns.clone().for_each(|row| lengths[row] += columns.len() + below.len());
        };
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                for (column, ends) in factor.col_ptr().windows(2).enumerate() {
                    count(column..column + 1, &factor.row_idx()[ends[0] + 1..ends[1]]);
                }
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                for node in 0..factor.n_supernodes() {
                    let columns = factor.supernode_begin()[node]..factor.supernode_end()[node];
                    count(columns, factor.supernode(node).pattern());
                }
            }
        }
        match self.symbolic.perm() {
            Some(order) => order.arrays().1.iter().map(|&place| lengths[place]).collect(),
            None => lengths,
        }
    }

    /// Factorises `matrix`, which must be Hermitian and positive definite.
    pub fn factorize<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
    ) -> Result<Factorization<T>, Error> {
        self.factorize_shifted(matrix, 0.0)
    }

    /// Factorises `matrix + shift · I`, which must be Hermitian and positive definite.
    pub fn factorize_shifted<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
        shift: f64,
    ) -> Result<Factorization<T>, Error> {
        self.factorize_definite(matrix, shift, 1.0)
    }

    /// Factorises `matrix + shift · I`, which `sign` must make positive definite.
    pub(super) fn factorize_definite<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
        shift: f64,
        sign: f64,
    ) -> Result<Factorization<T>, Error> {
        let _span = tracing::debug_span!("sparse_cholesky", order = self.pattern.order()).entered();
        let mut values = self.pattern.values(matrix, T::from(shift))?;
        let get = |row, column| self.pattern.position(row, column).map_or(T::ZERO, |at| values[at]);
        for (row, column, at) in self.pattern.entries() {
            check_mirrored([row, column], [values[at], get(column, row)], |k| get(k, k))?;
        }
        values.iter_mut().for_each(|value| *value *= sign);
        let factors = table().sparse.cholesky(self, &values)?;
        self.pattern.accept(if sign < 0.0 { Arc::new(Negated(factors)) } else { factors }, &values)
    }

    pub(super) fn numeric<T: Number>(&self, values: &[T]) -> Result<Arc<dyn Factors<T>>, Error> {
        let symbolic = Arc::clone(&self.symbolic);
        let request = symbolic.factorize_numeric_llt_scratch::<T>(Par::Seq, Default::default());
        let mut factor = Vec::new();
        fallibly(|| factor.try_reserve_exact(symbolic.len_val()))
            .map_err(|_| Error::OutOfMemory)?;
        factor.resize(symbolic.len_val(), T::ZERO);
        let outcome = symbolic.factorize_numeric_llt(
            &mut factor,
            self.pattern.transposed_with(values),
            Side::Lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut workspace(request)?),
            Default::default(),
        );
        outcome.map_err(|_| Error::NotPositiveDefinite)?;
        Ok(Arc::new(Cholesky { symbolic, factor }))
    }
}

/// The factors of `A`, from those of `-A`.
struct Negated<T>(Arc<dyn Factors<T>>);

impl<T: Scalar> Factors<T> for Negated<T> {
    fn workspace(&self, count: usize) -> usize {
        self.0.workspace(count)
    }

    fn solve(&self, system: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]) {
        self.0.solve(system, columns, workspace);
        columns.iter_mut().for_each(|entry| *entry = -*entry);
    }
}

/// The factor of the transpose, which is the conjugate.
struct Cholesky<T> {
    symbolic: Arc<SymbolicCholesky<usize>>,
    factor: Vec<T>,
}

impl<T: Number> Factors<T> for Cholesky<T> {
    fn workspace(&self, count: usize) -> usize {
        self.symbolic.solve_in_place_scratch::<T>(count, Par::Seq).unaligned_bytes_required()
    }

    fn solve(&self, _: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]) {
        let (n, count) = (self.symbolic.nrows(), columns.len() / self.symbolic.nrows());
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::Yes,
            MatMut::from_column_major_slice_mut(columns, n, count),
            Par::Seq,
            MemStack::new(workspace),
        );
    }
}
