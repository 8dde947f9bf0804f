//! The built-in shifted solver: banded, dense or sparse factorisations of `A + p E`.

use std::sync::Arc;

use ndarray::{ArrayViewMut2, Axis};
use zolotarev_core::{Complex64, Matrix, Operator, Scalar, SparseMatrix};
use zolotarev_direct::{self as direct, Factorization, dense, sparse};
use zolotarev_kernels::banded::BandedLu;
use zolotarev_kernels::internal::{collected, filled, threads};

use super::{Inverse, Pencil, ShiftedSolver};
use crate::Error;
use crate::block::{self, cast};

/// Up to this many bands beside the diagonal, the banded factorisation wins whatever they hold.
const NARROW: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Storage {
    /// The bands below and above the diagonal.
    Banded([usize; 2]),
    Dense,
    Sparse,
}

#[derive(Debug)]
pub(crate) struct Factorizer<T> {
    /// `A`, on the union of the two patterns.
    a: SparseMatrix<T>,
    /// The values of `E` on that pattern.
    mass: Vec<T>,
    storage: Storage,
    is_hermitian: bool,
    sparse: sparse::Factorizer,
}

impl<T: Scalar> Factorizer<T> {
    pub(crate) fn new(pencil: &Pencil<T>) -> Result<Arc<Self>, Error> {
        let order = pencil.order();
        let identity;
        let mass = match &pencil.mass {
            Some(mass) => mass,
            None => {
                let (starts, columns) = (collected(0..=order), collected(0..order));
                identity =
                    SparseMatrix::from_compressed_rows(starts, columns, filled(T::ONE, order))?;
                &identity
            }
        };
        let a = pencil.a.combined(T::ONE, T::ZERO, mass)?;
        let bands = a.entries().fold([0, 0], |[lower, upper]: [usize; 2], (row, column, _)| {
            [lower.max(row.saturating_sub(column)), upper.max(column.saturating_sub(row))]
        });
        let storage = match bands[0] + bands[1] {
            ..=NARROW => Storage::Banded(bands),
            _ if block::is_dense(&a) => Storage::Dense,
            width if width <= 2 * a.values().len() / order => Storage::Banded(bands),
            _ => Storage::Sparse,
        };
        Ok(Arc::new(Self {
            mass: collected(a.entries().map(|(row, column, _)| mass.get(row, column))),
            sparse: sparse::Factorizer::new(&a),
            a,
            storage,
            is_hermitian: pencil.is_hermitian(),
        }))
    }

    pub(crate) fn is_banded(&self) -> bool {
        matches!(self.storage, Storage::Banded(_))
    }

    /// Whether `matrix`, which is Hermitian and lies in the symmetrised pattern, is positive
    /// definite by more than rounding.
    pub(crate) fn is_definite(&self, matrix: &SparseMatrix<T>) -> Result<bool, Error> {
        match self.sparse.cholesky()?.factorize(matrix) {
            Ok(_) => Ok(true),
            Err(direct::Error::NotPositiveDefinite | direct::Error::Singular { .. }) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    /// `A + shift · E`.
    fn shifted<W: Scalar>(&self, shift: W) -> SparseMatrix<W> {
        let mut mass = self.mass.iter().map(|&value| cast::<T, W>(value));
        self.a.map(|_, _, a| cast::<T, W>(a) + shift * mass.next().unwrap_or_default())
    }

    fn factor<W: Scalar>(&self, shift: W) -> Result<Box<dyn Inverse<W>>, Error> {
        let singular = Error::SingularShift { shift: shift.into() };
        let matrix = self.shifted(shift);
        let factors = match self.storage {
            Storage::Banded(bands) => {
                let lu = BandedLu::new(self.a.order(), bands, matrix.entries());
                return if lu.is_singular() { Err(singular) } else { Ok(Box::new(lu)) };
            }
            Storage::Dense => dense::lu(matrix.to_dense().view()),
            Storage::Sparse => self.sparse.factorize(&matrix),
        };
        match factors {
            Ok(factors) => Ok(Box::new(Factored(factors))),
            Err(direct::Error::Singular { .. }) => Err(singular),
            Err(error) => Err(error.into()),
        }
    }
}

impl<T: Scalar> ShiftedSolver<T> for Factorizer<T> {
    fn real(&self, shift: f64) -> Result<Box<dyn Inverse<T>>, Error> {
        self.factor(T::from(shift))
    }

    fn complex(&self, shift: Complex64) -> Result<Box<dyn Inverse<Complex64>>, Error> {
        self.factor(shift)
    }

    fn cost(&self) -> f64 {
        match self.storage {
            Storage::Banded([lower, _]) => 3.0 + lower as f64 / 4.0,
            Storage::Dense => 3.0 + self.a.order() as f64 / 20.0,
            Storage::Sparse => 20.0,
        }
    }

    fn memory(&self) -> usize {
        let order = self.a.order();
        match self.storage {
            Storage::Banded([lower, upper]) => order * (2 * lower + upper + 2) * size_of::<T>(),
            Storage::Dense => order * order * size_of::<T>(),
            Storage::Sparse => self.sparse.likely_memory::<T>(self.is_hermitian).unwrap_or(0),
        }
    }
}

impl<T: Scalar> Inverse<T> for BandedLu<T> {
    fn solve(&self, mut columns: ArrayViewMut2<'_, T>) -> Result<(), Error> {
        if let Some(by_rows) = columns.as_slice_mut() {
            BandedLu::solve(self, by_rows);
        } else {
            let mut copy = block::by_rows(columns.view());
            BandedLu::solve(self, block::entries_mut(&mut copy));
            columns.assign(&copy);
        }
        Ok(())
    }
}

struct Factored<T>(Factorization<T>);

impl<T: Scalar> Inverse<T> for Factored<T> {
    fn solve(&self, mut columns: ArrayViewMut2<'_, T>) -> Result<(), Error> {
        let half = columns.ncols().div_ceil(2);
        let mut halves: Vec<_> = columns.axis_chunks_iter_mut(Axis(1), half).collect();
        threads::for_each_chunk(&mut halves, 1, &|_, half| match self
            .0
            .solve_columns(half[0].view())
        {
            Ok(solved) => half[0].assign(&solved),
            // Only overflow can fail here, and the iteration reports that as divergence.
            Err(_) => half[0].fill(T::from(f64::NAN)),
        });
        Ok(())
    }
}
