//! Incomplete factorisations `A ≈ L D U` of any matrix, with unit triangles and no pivoting.
//!
//! ILU(0) keeps the pattern of `A`, on which `L D U` then equals `A`. ILUT keeps the largest
//! entries wherever they fall. Both exist for every nonsingular M-matrix; for other matrices a
//! pivot can vanish, which is an error unless [`IluOptions::with_pivot_floor`] is set.
//!
//! A solve costs one multiplication for each stored entry, and runs on one thread.
//!
//! ```
//! use zolotarev_core::Tridiagonal;
//! use zolotarev_stationary::ilu::{Ilu, IluOptions};
//!
//! // A tridiagonal matrix has no fill, so its factors are exact.
//! let a = Tridiagonal::toeplitz(3, [-1.0, 2.0, -1.0])?;
//! let ilu = Ilu::new(&a, &IluOptions::zero_fill())?;
//! let mut x = [1.0f64, 0.0, 1.0];
//! ilu.solve(&mut x);
//! assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-15));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod elimination;
mod triangle;

use zolotarev_core::{Matrix, Preconditioner, Scalar};
use zolotarev_kernels::vector;

use crate::{Error, Step};
use triangle::Triangle;
use zolotarev_kernels::internal::collected;

/// Which entries an incomplete factorisation keeps, and what it does about a small pivot.
///
/// Every threshold is relative to the 2-norm of the row of `A`, and is applied before the division
/// by a pivot. Scaling rows therefore changes no decision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IluOptions {
    /// `None` for ILU(0).
    fill: Option<usize>,
    drop_tolerance: f64,
    pivot_floor: Option<f64>,
}

impl IluOptions {
    /// ILU(0): the stored entries of the matrix, and its diagonal.
    pub fn zero_fill() -> Self {
        Self { fill: None, drop_tolerance: 0.0, pivot_floor: None }
    }

    /// ILUT: entries up to `drop_tolerance` times the norm of their row are dropped. Of the rest,
    /// a row of either triangle keeps the largest, at most `fill` more than the matrix has there.
    pub fn threshold(fill: usize, drop_tolerance: f64) -> Self {
        Self { fill: Some(fill), drop_tolerance, pivot_floor: None }
    }

    /// Raises a pivot below `floor` times the norm of its row to that size, keeping its sign.
    /// [`Ilu::repaired_pivots`] counts them.
    #[must_use]
    pub fn with_pivot_floor(self, floor: f64) -> Self {
        Self { pivot_floor: Some(floor), ..self }
    }
}

/// Incomplete factors. As a [`Step`], `u += (L D U)⁻¹ (b - A u)`.
#[derive(Clone, Debug)]
pub struct Ilu<T> {
    /// In both triangles a row ends with the entry nearest the diagonal. That one waits for the
    /// row solved just before, so the others overlap with it.
    lower: Triangle<T>,
    upper: Triangle<T>,
    inverse_pivots: Vec<T>,
    repaired_pivots: usize,
}

impl<T: Scalar> Ilu<T> {
    /// Factorises `matrix`.
    ///
    /// # Errors
    /// If a threshold is not below 1, a row is zero or not finite, the factors overflow, or a pivot
    /// is lost in rounding and not repaired.
    pub fn new(matrix: &(impl Matrix<T> + ?Sized), options: &IluOptions) -> Result<Self, Error> {
        let _span =
            tracing::debug_span!("ilu", order = matrix.order(), fill = options.fill).entered();
        if !(0.0..1.0).contains(&options.drop_tolerance) {
            let value = options.drop_tolerance;
            return Err(Error::Threshold { what: "drop tolerance", value, least: 0.0 });
        }
        if let Some(value) =
            options.pivot_floor.filter(|floor| !(f64::EPSILON..1.0).contains(floor))
        {
            return Err(Error::Threshold { what: "pivot floor", value, least: f64::EPSILON });
        }
        if u32::try_from(matrix.order()).is_err() {
            return Err(Error::TooManyRows { order: matrix.order() });
        }
        elimination::factor(matrix, options)
    }

    /// `x = (L D U)⁻¹ x`.
    ///
    /// # Panics
    /// Unless `x` has one entry for each row.
    pub fn solve(&self, x: &mut [T]) {
        assert_eq!(x.len(), self.order());
        for (row, entries) in self.lower.rows().enumerate() {
            x[row] = entries.fold(x[row], |sum, (column, value)| sum - value * x[column]);
        }
        for (row, entries) in self.upper.rows().enumerate().rev() {
            let scaled = x[row] * self.inverse_pivots[row];
            x[row] = entries.fold(scaled, |sum, (column, value)| sum - value * x[column]);
        }
    }

    /// The factors `U* D* L*` of the conjugate transpose, for solves with `A*`.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        let rows = 0..self.order();
        Self {
            lower: self.upper.adjoint(rows.clone()),
            upper: self.lower.adjoint(rows.rev()),
            inverse_pivots: collected(self.inverse_pivots.iter().map(|pivot| pivot.conj())),
            repaired_pivots: self.repaired_pivots,
        }
    }

    /// The number of entries in `L`, `D` and `U` together, without the unit diagonals.
    pub fn entry_count(&self) -> usize {
        self.lower.entries() + self.order() + self.upper.entries()
    }

    /// The number of pivots that [`IluOptions::with_pivot_floor`] raised.
    pub fn repaired_pivots(&self) -> usize {
        self.repaired_pivots
    }
}

impl<T: Scalar> Preconditioner<T> for Ilu<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        vector::copy(r, z);
        self.solve(z);
    }
}

impl<T: Scalar> Step<T> for Ilu<T> {
    fn order(&self) -> usize {
        self.inverse_pivots.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.solve(r);
        vector::add_scaled(T::ONE, r, u);
    }
}
