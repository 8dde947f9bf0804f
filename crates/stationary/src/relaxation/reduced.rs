//! The two-step method on the cyclically reduced system (Avdelas and Hadjidimos 1995, equation 2.6).
//!
//! With red unknowns `x₁` and black ones `x₂`, the Jacobi matrix is `[0 B₁; B₂ 0]`. For `c = D⁻¹ b`,
//!
//! ```text
//! x₂⁺ = x₂ + step · (B₂ x₁ + c₂ - x₂) + momentum · (x₂ - x₂⁻)
//! x₁⁺ = B₁ x₂⁺ + c₁
//! ```
//!
//! Their `ω₂′` is the step, and `ω₁′ + ω₂′ - 1` the momentum. A step costs two half-size products,
//! as a sweep of MSOR does, and the weights are real even where the factors of MSOR are not.

use zolotarev_core::{Operator, Scalar};
use zolotarev_kernels::{vector, zeros};

use super::Partition;
use super::colours::Colours;
use crate::acceleration::Recurrence;
use crate::{Error, Step};

/// A two-step or Chebyshev recurrence for the black unknowns, from which the red ones follow.
#[derive(Debug)]
pub struct CyclicReduction<'a, T> {
    order: usize,
    colours: Colours<'a, T>,
    recurrence: Recurrence<T>,
    /// `x₂` and `x₂⁻` of each black group.
    iterates: Vec<[Vec<T>; 2]>,
    has_begun: bool,
}

impl<'a, T: Scalar> CyclicReduction<'a, T> {
    /// The iteration with a `recurrence` for the spectrum of `I - B²`. No two blocks of one colour
    /// may be coupled.
    pub fn new(partition: Partition<'a, T>, recurrence: Recurrence<T>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("reduce").entered();
        let (order, colours) = (partition.order, Colours::two_cyclic(partition)?);
        let iterates =
            colours.groups[1].iter().map(|g| [(); 2].map(|()| zeros(g.size()))).collect();
        Ok(Self { order, colours, recurrence, iterates, has_begun: false })
    }

    /// The same iteration, borrowing nothing. A sparse matrix is copied; a stencil has been already.
    pub fn into_owned(self) -> CyclicReduction<'static, T> {
        let Self { order, colours, recurrence, iterates, has_begun } = self;
        CyclicReduction { order, colours: colours.into_owned(), recurrence, iterates, has_begun }
    }

    fn advance(&mut self, count: usize, b: &[T], u: &mut [T]) {
        let Colours { groups: [red, black], work } = &mut self.colours;
        for _ in 0..count {
            if !std::mem::replace(&mut self.has_begun, true) {
                red.iter().for_each(|group| group.relax(T::ONE, b, u, work));
                for (group, [now, before]) in black.iter().zip(&mut self.iterates) {
                    group.gather(u, now);
                    vector::copy(now, before);
                }
            }
            let [step, momentum] = self.recurrence.advance();
            for (group, [now, before]) in black.iter().zip(&mut self.iterates) {
                let jacobi = &mut work[..group.size()];
                group.solve(b, u, jacobi);
                vector::combine(
                    &[step, T::ONE - step + momentum],
                    &[jacobi, now],
                    -momentum,
                    before,
                );
                std::mem::swap(now, before);
                group.blend(T::ONE, now, u);
            }
            red.iter().for_each(|group| group.relax(T::ONE, b, u, work));
        }
    }
}

impl<T: Scalar> Step<T> for CyclicReduction<'_, T> {
    fn order(&self) -> usize {
        self.order
    }

    fn step(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.advance(1, b, u);
    }

    fn steps(&mut self, count: usize, _: &dyn Operator<T>, b: &[T], _: &mut [T], u: &mut [T]) {
        self.advance(count, b, u);
    }

    fn restart(&mut self) {
        self.has_begun = false;
        self.recurrence.restart();
    }
}
