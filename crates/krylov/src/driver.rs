//! The loop over cycles that all methods share: when to start again, and when to give up.

use tracing::Span;
use zolotarev_core::{
    Monitor, Operator, Outcome, Preconditioner, Scalar, Status, Stopping, Unmonitored,
};
use zolotarev_kernels::zeros;

use crate::run::{End, Run};
use crate::{Error, Krylov};

/// A cycle that removes a smaller share of the residual is idle.
const LEAST_GAIN: f64 = 1e-4;

/// Idle cycles in a row that count as stagnation. One at the rounding floor counts double.
const PATIENCE: usize = 3;

/// What a method supplies to become a [`Krylov`].
pub(crate) trait Method<T: Scalar> {
    /// The span of one solve.
    fn span(&self, order: usize) -> Span;

    /// The vector in which a cycle expects its residual.
    fn residual(&mut self, order: usize) -> &mut [T];

    /// Takes steps from a residual of the given norm, then offers `run` the correction, leaving
    /// the new residual in the same vector.
    fn cycle(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        norm: f64,
    ) -> End;
}

macro_rules! krylov {
    ($($method:ident),*) => {$(
        impl<T: Scalar> Krylov<T> for crate::$method<T> {
            fn solve(
                &mut self,
                operator: &dyn Operator<T>,
                preconditioner: &mut dyn Preconditioner<T>,
                b: &[T],
                u: &mut [T],
                stopping: &Stopping,
                monitor: &mut dyn Monitor,
            ) -> Result<Outcome, Error> {
                let _span = self.span(operator.order()).entered();
                let r = self.residual(operator.order());
                let run = Run::new(operator, b, u, stopping, monitor, r)?;
                iterate(self, run, preconditioner, stopping.tolerance())
            }
        }
    )*};
}

krylov!(Fgmres, Cg, Bicgstab);

pub(crate) fn solve_from_zero<T: Scalar>(
    method: &mut dyn Krylov<T>,
    operator: &dyn Operator<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    stopping: &Stopping,
) -> Result<(Vec<T>, Outcome), Error> {
    let mut u = zeros(operator.order());
    let outcome = method.solve(operator, preconditioner, b, &mut u, stopping, &mut Unmonitored)?;
    Ok((u, outcome))
}

fn iterate<T: Scalar>(
    method: &mut dyn Method<T>,
    mut run: Run<'_, T>,
    preconditioner: &mut dyn Preconditioner<T>,
    tolerance: f64,
) -> Result<Outcome, Error> {
    let order = run.operator.order();
    // A cycle ends at the residual `aim`, or on having reduced its own by the factor `reduction`.
    let (mut aim, mut reduction, mut idle_cycles) = (tolerance, 0.0, 0);
    while run.residual() > tolerance {
        let before = run.residual();
        let norm = run.begin_cycle(aim.max(reduction * before), method.residual(order));
        let end = method.cycle(&mut run, preconditioner, norm);
        let (after, estimate) = (run.residual(), run.estimate());
        tracing::debug!(?end, estimate, relative_residual = after, "cycle ended");
        if after <= tolerance {
            break;
        }

        // At the rounding floor the estimate goes on falling and the true residual does not.
        let at_floor = estimate <= 0.5 * before && after > 0.75 * before;
        let idle = at_floor || after > (1.0 - LEAST_GAIN) * before;
        idle_cycles = if idle { idle_cycles + 1 + usize::from(at_floor) } else { 0 };
        // A cycle that changed nothing would only repeat itself.
        let stuck = after >= before || idle_cycles >= PATIENCE;
        match end {
            End::IterationLimit => return Ok(run.finish(Status::IterationLimit)),
            End::Stopped => return Ok(run.finish(Status::Stopped)),
            End::IndefiniteOperator => {
                return Err(Error::IndefiniteOperator { outcome: run.finish(Status::Breakdown) });
            }
            End::IndefinitePreconditioner => {
                let outcome = run.finish(Status::Breakdown);
                return Err(Error::IndefinitePreconditioner { outcome });
            }
            // The first miss may be a narrow one, so try again with room to spare.
            End::Target if aim == tolerance => {
                aim = 0.5 * tolerance;
                if after >= before {
                    run.recompute_residual(method.residual(order));
                }
            }
            End::Target | End::Restart if stuck => return Ok(run.finish(Status::Stagnated)),
            End::BlowUp if stuck => return Ok(run.finish(Status::Diverged)),
            End::Breakdown if stuck => {
                run.check_operator(method.residual(order))?;
                return Ok(run.finish(Status::Breakdown));
            }
            End::Target | End::Restart | End::BlowUp | End::Breakdown => {}
        }
        // Once the two have parted, a cycle of one digit shows cheaply whether this is the floor.
        // Each cycle in which they agree doubles the digits.
        reduction = if after > 2.0 * estimate { 0.1 } else { reduction * reduction };
    }
    Ok(run.finish(Status::Converged))
}
