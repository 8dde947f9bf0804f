//! Jacobi over-relaxation, `u ← u + ω D⁻¹ (b - A u)` (Niethammer and Varga 1989, equation 1.9).
//!
//! Some complex `ω` converges exactly when the convex hull of the spectrum of `D⁻¹ A` leaves out
//! the origin. A step costs a product and a solve with `D`.

use zolotarev_core::{Operator, Scalar};
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::vector;

use super::check_omega;
use super::partition::{Kind, Partition};
use crate::{Error, Step};

/// Jacobi's iteration with a relaxation factor.
#[derive(Debug)]
pub struct Jor<T> {
    order: usize,
    diagonal: Diagonal<T>,
    omega: T,
}

#[derive(Debug)]
enum Diagonal<T> {
    Inverse(Vec<T>),
    Lines(Tridiagonals<T>),
}

impl<T: Scalar> Jor<T> {
    /// The iteration with the factor `ω`.
    pub fn new(partition: Partition<'_, T>, omega: T) -> Result<Self, Error> {
        Ok(Self { omega: check_omega(omega)?, ..Self::jacobi(partition) })
    }

    /// The iteration with `ω = 1`.
    pub fn jacobi(partition: Partition<'_, T>) -> Self {
        let diagonal = match partition.kind {
            Kind::Rows(_, inverse) | Kind::Points(_, inverse) => Diagonal::Inverse(inverse),
            Kind::Lines(_, _, lines) => Diagonal::Lines(lines),
        };
        Self { order: partition.order, diagonal, omega: T::ONE }
    }

    /// Changes `ω`. Nothing is set up again.
    pub fn set_omega(&mut self, omega: T) -> Result<(), Error> {
        check_omega(omega).map(|omega| self.omega = omega)
    }

    fn solve(&self, x: &mut [T]) {
        match &self.diagonal {
            Diagonal::Inverse(inverse) => vector::multiply(inverse, x),
            Diagonal::Lines(lines) => lines.solve(T::ZERO, x),
        }
    }
}

impl<T: Scalar> Step<T> for Jor<T> {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.solve(r);
        vector::add_scaled(self.omega, r, u);
    }

    fn steps_from_zero(
        &mut self,
        count: usize,
        a: &dyn Operator<T>,
        b: &[T],
        work: &mut [T],
        u: &mut [T],
    ) {
        if count == 0 {
            return vector::scale(T::ZERO, u);
        }
        vector::combine(&[self.omega], &[b], T::ZERO, u);
        self.solve(u);
        for _ in 1..count {
            a.residual(b, u, work);
            self.step(b, work, u);
        }
    }
}
