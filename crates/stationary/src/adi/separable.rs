//! ADI for a separable operator, on the fused kernel.

use zolotarev_core::{Axis, Operator, Scalar, Separable};
use zolotarev_kernels::internal::adi::{SeparableSweeps, WeightedLine};

use super::Shifts;
use crate::{Error, Step};

/// ADI for `A = Wy ⊗ Tx + Ty ⊗ Wx` with the weight `W = Wy ⊗ Wx`, under which `H` and `V` commute.
///
/// A cycle multiplies the residual's component at the eigenvalues `λ` of `H` and `μ` of `V` by
/// `Π (λ - q)(μ - p) / ((λ + p)(μ + q))`. A step is one pass over two arrays of the grid's size.
///
/// The steps start from the residual that they are given. They therefore also solve a system that
/// is only close to the separable one, by iterative refinement or as a preconditioner.
#[derive(Debug)]
pub struct SeparableAdi<T> {
    order: usize,
    sweeps: SeparableSweeps<T>,
    shifts: Shifts<T>,
}

impl<T: Scalar> SeparableAdi<T> {
    /// The iteration for a two-dimensional `operator` that is not periodic.
    pub fn new(operator: &Separable<T>, shifts: Shifts<T>) -> Result<Self, Error> {
        let [x, y] = axes(operator)?;
        Ok(Self { order: operator.order(), sweeps: SeparableSweeps::new(x, y), shifts })
    }

    /// Changes the operator. On the same grid, nothing of the grid's size is allocated.
    pub fn update(&mut self, operator: &Separable<T>) -> Result<(), Error> {
        let [x, y] = axes(operator)?;
        if !self.sweeps.set_axes(x, y) {
            (self.order, self.sweeps) = (operator.order(), SeparableSweeps::new(x, y));
        }
        Ok(())
    }

    /// Changes the cycle. Nothing is set up again.
    pub fn set_shifts(&mut self, shifts: Shifts<T>) {
        self.shifts = shifts;
    }
}

fn axes<T: Scalar>(operator: &Separable<T>) -> Result<[WeightedLine<'_, T>; 2], Error> {
    check_open_plane(operator)?;
    Ok([Axis::X, Axis::Y].map(|axis| {
        let factor = operator.factor(axis);
        let bands = [factor.lower(), factor.diagonal(), factor.upper()];
        WeightedLine { bands, weight: operator.weight(axis) }
    }))
}

pub(super) fn check_open_plane<T: Scalar>(operator: &Separable<T>) -> Result<(), Error> {
    let shape = operator.shape();
    if shape.dimensions() == 2 && !shape.axes().iter().any(|&axis| shape.is_periodic(axis)) {
        return Ok(());
    }
    Err(Error::Grid {
        method: "separable ADI",
        needs: "a two-dimensional grid that is not periodic",
        remedy: "store the stencil and use general ADI or Douglas's iteration",
    })
}

impl<T: Scalar> Step<T> for SeparableAdi<T> {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        self.sweeps.correct(&self.shifts.take(1), r, u);
    }

    fn steps(&mut self, count: usize, _: &dyn Operator<T>, _: &[T], r: &mut [T], u: &mut [T]) {
        self.sweeps.correct(&self.shifts.take(count), r, u);
    }

    fn steps_from_zero(
        &mut self,
        count: usize,
        _: &dyn Operator<T>,
        b: &[T],
        _: &mut [T],
        u: &mut [T],
    ) {
        self.sweeps.run(&self.shifts.take(count), b, u);
    }

    fn cycle_length(&self) -> usize {
        self.shifts.pairs().len()
    }

    fn restart(&mut self) {
        self.shifts.restart();
    }
}
