//! Saad's flexible GMRES, restarted.
//!
//! Step `j` takes `zⱼ = Mⱼ⁻¹ vⱼ` and orthogonalises `A zⱼ` against the basis, so that `A Z = V H`.
//! The correction `Z y` minimises the residual's 2-norm. Nothing is assumed of `A` or of the `Mⱼ`.
//! Each column of `H` is normalised, so the scale of `zⱼ` has no effect.
//!
//! Step `j` costs a product, a preconditioning and `2j + 3` vectors read or written.

use tracing::Span;
use zolotarev_core::{Operator, Outcome, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::vector;

use crate::Error;
use crate::basis::Basis;
use crate::driver::{Method, solve_from_zero};
use crate::least_squares::LeastSquares;
use crate::run::{End, Run, Steps};
use crate::vectors::{IN_RANGE, sized, slices};

/// Solves `A u = b` from a zero guess by the default [`Fgmres`].
///
/// # Errors
/// As [`Krylov::solve`](crate::Krylov::solve).
pub fn fgmres<T: Scalar>(
    operator: &dyn Operator<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    stopping: &Stopping,
) -> Result<(Vec<T>, Outcome), Error> {
    solve_from_zero(&mut Fgmres::default(), operator, preconditioner, b, stopping)
}

/// Restarted flexible GMRES: the safe choice for any operator and any preconditioner, even one
/// that changes from step to step. Its residual never grows.
///
/// Each step of a cycle needs two more vectors, which are allocated on first use and kept.
/// The default restarts after 30 steps.
#[derive(Clone, Debug)]
pub struct Fgmres<T> {
    restart: usize,
    basis: Basis<T>,
    /// The preconditioned vectors `zⱼ`.
    directions: Vec<Vec<T>>,
    /// `‖A zⱼ‖` for the steps of this cycle.
    scales: Vec<f64>,
}

impl<T: Scalar> Default for Fgmres<T> {
    fn default() -> Self {
        Self { restart: 30, basis: Basis::default(), directions: Vec::new(), scales: Vec::new() }
    }
}

impl<T: Scalar> Fgmres<T> {
    /// The method that restarts after `restart` steps; `usize::MAX` never does.
    ///
    /// # Errors
    /// If `restart` is zero.
    pub fn new(restart: usize) -> Result<Self, Error> {
        if restart == 0 { Err(Error::ZeroRestart) } else { Ok(Self { restart, ..Self::default() }) }
    }

    /// The steps between restarts.
    pub fn restart(&self) -> usize {
        self.restart
    }

    fn steps(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        problem: &mut LeastSquares<T>,
    ) -> Steps {
        for step in 0..self.restart {
            run.begin_step()?;
            let (products, scale) = self.next_candidate(run.operator, preconditioner, step)?;
            let column = self.basis.extend(run.operator.space(), &products, scale);
            let minimum = problem.push(column).ok_or(End::Breakdown)?;
            self.scales.push(scale);
            run.end_step(minimum)?;
            if run.wants_mark(minimum) {
                let weights = weights(problem, &self.scales);
                let terms = weights.iter().zip(&self.directions);
                run.mark(minimum, |index| terms.clone().map(|(&y, z)| y * z[index]).sum());
            }
        }
        Err(End::Restart)
    }

    /// Forms `z = M⁻¹ v` and the candidate `A z`, and measures the latter against the basis.
    fn next_candidate(
        &mut self,
        operator: &dyn Operator<T>,
        preconditioner: &mut dyn Preconditioner<T>,
        step: usize,
    ) -> Result<(Vec<T>, f64), End> {
        let (order, space) = (operator.order(), operator.space());
        self.directions.resize_with(self.directions.len().max(step + 1), Vec::new);
        let z = sized(&mut self.directions[step], order);
        preconditioner.precondition(self.basis.newest_and_candidate(order)[0], z);
        let mut multiply = |z: &[T]| {
            operator.apply(z, self.basis.newest_and_candidate(order)[1]);
            self.basis.measure_candidate(space)
        };
        let mut measured = multiply(z);
        if !IN_RANGE.contains(&measured.1) {
            // The scales of the operator and the preconditioner may be too much only together.
            let norm = Some(space.norm(z)).filter(|norm| norm.is_normal()).ok_or(End::Breakdown)?;
            vector::scale(norm.recip().into(), z);
            measured = multiply(z);
        }
        if measured.1.is_normal() { Ok(measured) } else { Err(End::Breakdown) }
    }
}

/// `y` of the best correction `Z y` from as many steps as there are `scales`.
fn weights<T: Scalar>(problem: &LeastSquares<T>, scales: &[f64]) -> Vec<T> {
    problem.solution(scales.len()).into_iter().zip(scales).map(|(y, &scale)| y / scale).collect()
}

impl<T: Scalar> Method<T> for Fgmres<T> {
    fn span(&self, order: usize) -> Span {
        tracing::info_span!("fgmres", order, restart = self.restart)
    }

    fn residual(&mut self, order: usize) -> &mut [T] {
        let [r, _] = self.basis.first_two(order);
        r
    }

    fn cycle(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        norm: f64,
    ) -> End {
        self.basis.restart(norm);
        self.scales.clear();
        let mut problem = LeastSquares::new(norm);
        let Err(end) = self.steps(run, preconditioner, &mut problem);

        // Nearly dependent late directions can spoil a correction whose early part is sound.
        let [r, correction] = self.basis.first_two(run.operator.order());
        let mut count = self.scales.len();
        while count > 0 {
            let weights = weights(&problem, &self.scales[..count]);
            vector::combine(&weights, &slices(&self.directions[..count]), T::ZERO, correction);
            if run.offer(correction, r) {
                break;
            }
            count /= 2;
        }
        end
    }
}
