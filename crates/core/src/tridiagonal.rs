//! The matrix of one grid line.

use zolotarev_kernels::internal::{collected, copied, filled};

use crate::internal::check_vector;
use crate::matrix::scatter_adjoint;
use crate::{Adjoint, Error, Matrix, Operator, Scalar};

/// A tridiagonal matrix, cyclic if its line is a ring.
///
/// Row `i` is `lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1]`, so all three bands have the
/// matrix's order. `lower[0]` and the last of `upper` are the corners of a cyclic matrix, and
/// otherwise zero.
#[derive(Debug, PartialEq)]
pub struct Tridiagonal<T> {
    lower: Vec<T>,
    diagonal: Vec<T>,
    upper: Vec<T>,
}

// Not derived, which would abort for lack of memory.
impl<T: Clone> Clone for Tridiagonal<T> {
    fn clone(&self) -> Tridiagonal<T> {
        Self {
            lower: copied(&self.lower),
            diagonal: copied(&self.diagonal),
            upper: copied(&self.upper),
        }
    }
}

impl<T: Scalar> Tridiagonal<T> {
    /// The matrix with the given diagonal, and bands one shorter below and above it.
    pub fn new(lower: &[T], diagonal: &[T], upper: &[T]) -> Result<Self, Error> {
        let band = diagonal.len().saturating_sub(1);
        check_vector("lower band", lower, band)?;
        check_vector("upper band", upper, band)?;
        Self::from_bands(
            collected([T::ZERO].iter().chain(lower).copied()),
            copied(diagonal),
            collected(upper.iter().copied().chain([T::ZERO])),
        )
    }

    /// The matrix with three bands of equal length, as [`Tridiagonal`] describes them.
    pub fn from_bands(lower: Vec<T>, diagonal: Vec<T>, upper: Vec<T>) -> Result<Self, Error> {
        if diagonal.is_empty() {
            return Err(Error::Extents { extents: vec![0] });
        }
        check_vector("diagonal", &diagonal, diagonal.len())?;
        check_vector("lower band", &lower, diagonal.len())?;
        check_vector("upper band", &upper, diagonal.len())?;
        Ok(Self { lower, diagonal, upper })
    }

    /// The matrix with the constant bands `[lower, diagonal, upper]`.
    pub fn toeplitz(order: usize, [lower, diagonal, upper]: [T; 3]) -> Result<Self, Error> {
        let band = order.saturating_sub(1);
        Self::new(&filled(lower, band), &filled(diagonal, order), &filled(upper, band))
    }

    /// Each row's coupling to the node before it.
    pub fn lower(&self) -> &[T] {
        &self.lower
    }

    /// The diagonal.
    pub fn diagonal(&self) -> &[T] {
        &self.diagonal
    }

    /// Each row's coupling to the node after it.
    pub fn upper(&self) -> &[T] {
        &self.upper
    }

    /// Whether the first and last nodes are coupled around the ends.
    pub fn is_cyclic(&self) -> bool {
        self.lower[0] != T::ZERO || self.upper[self.upper.len() - 1] != T::ZERO
    }

    /// `diag(left) · self · diag(right)`.
    pub fn scaled(&self, left: &[f64], right: &[f64]) -> Result<Self, Error> {
        let n = self.order();
        check_vector("left scaling", left, n)?;
        check_vector("right scaling", right, n)?;
        let band = |values: &[T], step: usize| {
            collected((0..n).map(|i| values[i] * left[i] * right[(i + step) % n]))
        };
        Self::from_bands(band(&self.lower, n - 1), band(&self.diagonal, 0), band(&self.upper, 1))
    }

    /// The conjugate transpose.
    pub(crate) fn adjoint(&self) -> Self {
        let n = self.order();
        let band =
            |values: &[T], step: usize| collected((0..n).map(|i| values[(i + step) % n].conj()));
        let (lower, upper) = (band(&self.upper, n - 1), band(&self.lower, 1));
        Self { lower, diagonal: band(&self.diagonal, 0), upper }
    }

    /// `self + shift · I`.
    pub fn shifted(&self, shift: T) -> Result<Self, Error> {
        let diagonal = collected(self.diagonal.iter().map(|&entry| entry + shift));
        Self::from_bands(copied(&self.lower), diagonal, copied(&self.upper))
    }
}

impl<T: Scalar> Operator<T> for Tridiagonal<T> {
    fn order(&self) -> usize {
        self.diagonal.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        let n = self.order();
        assert!(x.len() == n && y.len() == n);
        for i in 0..n {
            let before = x[if i == 0 { n - 1 } else { i - 1 }];
            let after = x[if i + 1 == n { 0 } else { i + 1 }];
            y[i] = self.lower[i] * before + self.diagonal[i] * x[i] + self.upper[i] * after;
        }
    }
}

impl<T: Scalar> Adjoint<T> for Tridiagonal<T> {
    fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
        scatter_adjoint(self, x, y);
    }
}

impl<T: Scalar> Matrix<T> for Tridiagonal<T> {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        let n = self.order();
        visit(row, self.diagonal[row]);
        for (column, value) in [(row + n - 1, self.lower[row]), (row + 1, self.upper[row])] {
            if value != T::ZERO {
                visit(column % n, value);
            }
        }
    }
}
