//! The generalised conjugate gradient method of Concus, Golub and Widlund.
//!
//! With `z = H⁻¹ r` and `ρ = z* r`, the residuals are orthogonal in the inner product of `H⁻¹` if
//!
//! ```text
//! u⁺ = u + ω z - ω q (u - u⁻),   ω = 1/(α + q),   q = ρ/(ρ⁻ conj(ω⁻)),   α = z* A z/ρ
//! ```
//!
//! and `q = 0` at first. The real part of `α` is 1 and that of `q` is positive, so there is no
//! breakdown. A step costs a product and a solve with `H`. Only a complex system has `α ≠ 1`, and
//! needs a second product.

use zolotarev_core::{Complex64, Operator, Preconditioner, Scalar, SparseMatrix};
use zolotarev_direct::Factorization;
use zolotarev_kernels::{vector, zeros};

use super::Parts;
use crate::acceleration::Momentum;
use crate::step::check_order;
use crate::{Error, Step};

/// The Hermitian splitting, accelerated without any knowledge of the spectrum.
///
/// In the long run it is at least as fast as the optimal two-step method. As a preconditioner it is
/// not a fixed linear map, and needs a flexible Krylov method.
#[derive(Debug)]
pub struct ConcusGolubWidlund<T, A, P = Factorization<T>> {
    operator: A,
    inner: P,
    sign: f64,
    correction: Vec<T>,
    momentum: Momentum<T>,
    last: Option<Last<T>>,
}

/// `‖r‖`, and `ρ conj(ω)/‖r‖²`, of the step before.
#[derive(Clone, Copy, Debug)]
struct Last<T> {
    norm: f64,
    weight: T,
}

impl<T: Scalar, A: Operator<T>> ConcusGolubWidlund<T, A> {
    /// The iteration for `operator`, which has these `parts`, by one sparse Cholesky factorisation.
    pub fn new(operator: A, parts: &Parts<T>) -> Result<Self, Error> {
        Self::with_inverse(operator, parts, parts.cholesky()?)
    }
}

impl<T: Scalar, A: Operator<T>, P: Preconditioner<T>> ConcusGolubWidlund<T, A, P> {
    /// The iteration with what `solver` makes of the Hermitian part as its inverse. The short
    /// recurrence relies on that inverse being accurate.
    pub fn with_solver<E: From<Error>>(
        operator: A,
        parts: &Parts<T>,
        solver: impl FnOnce(SparseMatrix<T>) -> Result<P, E>,
    ) -> Result<Self, E> {
        Ok(Self::with_inverse(operator, parts, solver(parts.hermitian.clone())?)?)
    }

    fn with_inverse(operator: A, parts: &Parts<T>, inner: P) -> Result<Self, Error> {
        let order = parts.hermitian.order();
        check_order(order, operator.order())?;
        let (correction, momentum) = (zeros(order), Momentum::new(order));
        Ok(Self { operator, inner, sign: parts.sign, correction, momentum, last: None })
    }
}

impl<T: Scalar, A: Operator<T>, P: Preconditioner<T>> Step<T> for ConcusGolubWidlund<T, A, P> {
    fn order(&self) -> usize {
        self.correction.len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        let (space, z) = (self.operator.space(), &mut self.correction);
        let norm = space.norm(r);
        if norm < f64::MIN_POSITIVE {
            return;
        }
        // A unit residual keeps ρ in range, whatever the units.
        vector::scale(T::from(self.sign / norm), r);
        self.inner.precondition(r, z);
        let rho = space.dot(z, r).re();
        let mut alpha = T::ONE;
        if let Some(i) = T::from_complex(Complex64::I) {
            self.operator.apply(z, r);
            alpha += i * (self.sign * space.dot(z, r).im() / rho);
        }
        let ratio = |last: Last<T>| last.weight.inverse() * rho * (norm / last.norm).powi(2);
        let q = self.last.map_or(T::ZERO, ratio);
        let omega = (alpha + q).inverse();
        self.momentum.advance([omega * norm, -omega * q], z, u);
        self.last = Some(Last { norm, weight: omega.conj() * rho });
    }

    fn restart(&mut self) {
        self.momentum.restart();
        self.last = None;
    }
}
