//! The adjoint and the transpose of an operator, as operators.

use std::cell::RefCell;

use zolotarev_core::{Adjoint, Complex64, Operator, Scalar, Space};

use crate::vectors::sized;

/// `A*`, for solving `A* u = b` without forming it.
///
/// The preconditioner must approximate the inverse of `A*`: where `M` serves for `A`, apply
/// `(M*)⁻¹`, which means the adjoint of each factor or sweep, in reverse order. `M` itself will do
/// only if it is close to Hermitian. A stored adjoint, such as
/// [`Stencil::adjoint`](zolotarev_core::Stencil::adjoint), has faster products, and any
/// preconditioner can be built from it.
#[derive(Clone, Copy, Debug)]
pub struct AdjointOf<A> {
    operator: A,
}

impl<A> AdjointOf<A> {
    /// The adjoint of `operator`, which may be a reference.
    pub fn new(operator: A) -> Self {
        Self { operator }
    }
}

impl<T: Scalar, A: Adjoint<T>> Operator<T> for AdjointOf<A> {
    fn order(&self) -> usize {
        self.operator.order()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.apply_adjoint(x, y);
    }

    fn space(&self) -> &dyn Space {
        self.operator.space()
    }
}

impl<T: Scalar, A: Adjoint<T>> Adjoint<T> for AdjointOf<A> {
    fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
        self.operator.apply(x, y);
    }
}

/// `Aᵀ`, without conjugation, for solving `Aᵀ u = b`. For real numbers it is [`AdjointOf`]; for
/// complex ones it keeps one vector of workspace.
///
/// The preconditioner must approximate the inverse of `Aᵀ`: where `M` serves for `A`, apply
/// `(Mᵀ)⁻¹`.
#[derive(Clone, Debug)]
pub struct TransposeOf<A> {
    operator: A,
    conjugate: RefCell<Vec<Complex64>>,
}

impl<A> TransposeOf<A> {
    /// The transpose of `operator`, which may be a reference.
    pub fn new(operator: A) -> Self {
        Self { operator, conjugate: RefCell::default() }
    }
}

impl<T: Scalar, A: Adjoint<T>> Operator<T> for TransposeOf<A> {
    fn order(&self) -> usize {
        self.operator.order()
    }

    /// `Aᵀ x = conj(A* conj(x))`.
    fn apply(&self, x: &[T], y: &mut [T]) {
        if !T::IS_COMPLEX {
            return self.operator.apply_adjoint(x, y);
        }
        let mut buffer = self.conjugate.borrow_mut();
        let conjugate: &mut [T] = bytemuck::cast_slice_mut(sized(&mut buffer, x.len()));
        conjugate.iter_mut().zip(x).for_each(|(conjugate, x)| *conjugate = x.conj());
        self.operator.apply_adjoint(conjugate, y);
        y.iter_mut().for_each(|y| *y = y.conj());
    }

    fn space(&self) -> &dyn Space {
        self.operator.space()
    }
}
