//! Solves with the factors of a matrix, however they were made.

use std::fmt;
use std::mem::MaybeUninit;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, AsArray, Ix2, ShapeBuilder};
use zolotarev_core::internal::check_vector;
use zolotarev_core::{Preconditioner, Scalar};
use zolotarev_kernels::internal::{collected, filled, threads, with_capacity};

use crate::Error;

/// Right-hand sides that one task solves together.
const BLOCK: usize = 16;

/// Beyond this condition, a change in the last few bits of the entries makes the matrix singular.
const SINGULAR: f64 = 0.125 / f64::EPSILON;

/// Which of the two systems to solve.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum System {
    Plain,
    Adjoint,
}

/// The factors of one matrix.
pub(crate) trait Factors<T>: Send + Sync {
    /// The bytes of workspace that a solve for `count` right-hand sides needs.
    fn workspace(&self, count: usize) -> usize;

    /// Replaces right-hand sides, stored one after another, by their solutions.
    fn solve(&self, system: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]);
}

/// A factored matrix `A`: dense LU, sparse LU or sparse Cholesky.
///
/// A clone shares the factors and has its own workspace, so each thread can solve with one. As a
/// [`Preconditioner`] it applies `A⁻¹`.
#[derive(Clone)]
pub struct Factorization<T> {
    factors: Arc<dyn Factors<T>>,
    order: usize,
    workspace: Vec<MaybeUninit<u8>>,
}

impl<T: Scalar> Factorization<T> {
    /// Accepts the factors of a matrix with the given entries, unless it is singular.
    ///
    /// Two solves estimate the spectral radius of `|A⁻¹| |A|`, which no scaling of rows or columns
    /// changes. Badly scaled columns inflate the first estimate, so a large one is iterated.
    pub(crate) fn checked(
        factors: Arc<dyn Factors<T>>,
        order: usize,
        entries: impl Iterator<Item = (usize, usize, T)> + Clone,
    ) -> Result<Self, Error> {
        let workspace = filled(MaybeUninit::uninit(), factors.workspace(1));
        let mut this = Self { factors, order, workspace };
        let size = |value: T| value.re().abs() + value.im().abs();

        // The signs of a left null vector, if there is one, from a probe with no symmetry.
        let mut signs = filled(T::ZERO, order);
        entries.clone().for_each(|(_, column, value)| signs[column] += T::from(size(value)));
        for (index, entry) in signs.iter_mut().enumerate() {
            *entry *= (index as f64 * 0.618_033_988_749_895).fract() + 0.5;
        }
        this.apply(System::Adjoint, &mut signs);
        for entry in &mut signs {
            *entry = if *entry == T::ZERO { T::ONE } else { *entry / size(*entry) };
        }

        let (mut scale, mut condition) = (filled(1.0, order), f64::INFINITY);
        for _ in 0..4 {
            let mut x = filled(T::ZERO, order);
            for (row, column, value) in entries.clone() {
                x[row] += signs[row] * (size(value) * scale[column]);
            }
            this.apply(System::Plain, &mut x);
            if !x.iter().all(|x| x.is_finite()) {
                return Err(Error::ZERO_PIVOT);
            }
            condition = x.iter().map(|&x| size(x)).fold(0.0, f64::max);
            if condition < SINGULAR {
                return Ok(this);
            }
            scale = collected(x.iter().map(|&x| size(x) / condition));
        }
        Err(Error::Singular { condition })
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.order
    }

    /// Replaces `b` by the solution of `A x = b`, without allocating.
    pub fn solve(&mut self, b: &mut [T]) -> Result<(), Error> {
        self.solve_one(System::Plain, b)
    }

    /// Replaces `b` by the solution of `A* x = b`, without allocating.
    pub fn solve_adjoint(&mut self, b: &mut [T]) -> Result<(), Error> {
        self.solve_one(System::Adjoint, b)
    }

    /// The solution of `A X = B`, stored by columns.
    pub fn solve_columns<'a>(&self, b: impl AsArray<'a, T, Ix2>) -> Result<Array2<T>, Error> {
        let b = b.into();
        self.solve_many(System::Plain, b)
    }

    /// The solution of `A* X = B`, stored by columns.
    pub fn solve_adjoint_columns<'a>(
        &self,
        b: impl AsArray<'a, T, Ix2>,
    ) -> Result<Array2<T>, Error> {
        let b = b.into();
        self.solve_many(System::Adjoint, b)
    }

    fn apply(&mut self, system: System, b: &mut [T]) {
        self.factors.solve(system, b, &mut self.workspace);
    }

    fn solve_one(&mut self, system: System, b: &mut [T]) -> Result<(), Error> {
        check_vector("right-hand side", b, self.order)?;
        self.apply(system, b);
        check_result(b)
    }

    fn solve_many(&self, system: System, b: ArrayView2<'_, T>) -> Result<Array2<T>, Error> {
        let (what, expected, found) = ("right-hand side", self.order, b.nrows());
        if found != expected {
            return Err(zolotarev_core::Error::Length { what, expected, found }.into());
        }
        let mut columns = crate::dense::finite_columns(what, b)?;
        threads::for_each_chunk(&mut columns, BLOCK * self.order, &|_, block| {
            let bytes = self.factors.workspace(block.len() / self.order);
            self.factors.solve(system, block, with_capacity(bytes).spare_capacity_mut());
        });
        check_result(&columns)?;
        Ok(Array2::from_shape_vec(b.dim().f(), columns).expect("the shape is that of `b`"))
    }
}

pub(crate) fn check_result<T: Scalar>(values: &[T]) -> Result<(), Error> {
    check_vector("result", values, values.len()).map_err(|_| Error::Overflow)
}

impl<T: Scalar> Preconditioner<T> for Factorization<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        assert_eq!(r.len(), self.order);
        z.copy_from_slice(r);
        self.apply(System::Plain, z);
    }
}

impl<T> fmt::Debug for Factorization<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factorization").field("order", &self.order).finish_non_exhaustive()
    }
}
