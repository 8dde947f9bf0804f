//! Van der Vorst's BiCGSTAB, preconditioned on the right, with recovery from breakdown.
//!
//! With a shadow vector `r̂` and `ρ = r̂* r`, a step is
//!
//! ```text
//! y = M⁻¹ p,   v = A y,   α = ρ / (r̂* v),       s = r - α v,
//! z = M⁻¹ s,   t = A z,   ω = (t* s) / (t* t),   r = s - ω t,   u += α y + ω z,
//! p = r + (ρ_new / ρ) (α / ω) (p - ω v).
//! ```
//!
//! `M` is fixed. Three of the divisors can vanish although `A` is regular. If `ρ` or `r̂* v` does,
//! the recurrence starts again from `r̂ = r`, with `v` added if that is orthogonal to `r`. And `ω`
//! is kept away from zero in the manner of Sleijpen and van der Vorst.
//!
//! A step costs two products, two preconditionings and 19 vectors read or written.

use tracing::Span;
use zolotarev_core::{Operator, Outcome, Preconditioner, Scalar, Stopping};
use zolotarev_kernels::vector;

use crate::Error;
use crate::correction::Correction;
use crate::driver::{Method, solve_from_zero};
use crate::run::{End, Run, Steps};
use crate::vectors::{measure, sized, update};

/// A half step that would magnify the residual by more loses half the digits: a near breakdown.
const MAX_GROWTH: f64 = 1e8;

/// `ω` is chosen as if the cosine between `s` and `t` were at least this. A raised `ω` can
/// magnify the residual by `√(1 + LEAST_COSINE²)` at every step, so the customary 0.7 diverges where
/// `A` is nearly skew-Hermitian.
const LEAST_COSINE: f64 = 0.3;

/// Solves `A u = b` from a zero guess by [`Bicgstab`].
///
/// # Errors
/// As [`Krylov::solve`](crate::Krylov::solve).
pub fn bicgstab<T: Scalar>(
    operator: &dyn Operator<T>,
    preconditioner: &mut dyn Preconditioner<T>,
    b: &[T],
    stopping: &Stopping,
) -> Result<(Vec<T>, Outcome), Error> {
    solve_from_zero(&mut Bicgstab::new(), operator, preconditioner, b, stopping)
}

/// BiCGSTAB: for any operator and a fixed preconditioner, in less memory than
/// [`Fgmres`](crate::Fgmres) but with a residual that may rise. An iteration applies each twice.
#[derive(Clone, Debug, Default)]
pub struct Bicgstab<T> {
    /// `r`, and `s` in the middle of a step.
    r: Vec<T>,
    /// `r̂`, `p`, `y`, `v`, `z` and `t`.
    work: [Vec<T>; 6],
    correction: Correction<T>,
}

impl<T: Scalar> Bicgstab<T> {
    /// The method, whose nine vectors are allocated by the first solve.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the recurrence from `r̂ = p = r` until it needs a new shadow vector, and returns the
    /// norm of `r` then. At least one step is taken.
    fn recur(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        mut norm: f64,
    ) -> Result<f64, End> {
        let (operator, space) = (run.operator, run.operator.space());
        let r = &mut self.r[..];
        let [shadow, p, y, v, z, t] = self.work.each_mut().map(|buffer| sized(buffer, r.len()));
        vector::combine(&[norm.recip().into()], &[r], T::ZERO, shadow);
        vector::copy(r, p);
        let (mut rho, mut fresh) = (T::from(norm), true);
        loop {
            run.begin_step()?;
            preconditioner.precondition(p, y);
            operator.apply(y, v);
            let (products, v_norm) = measure(space, &[shadow], v);
            if !v_norm.is_normal() {
                return Err(End::Breakdown);
            }
            // r̂* v / ‖v‖, which can be squared safely.
            let mut pivot = products[0] / v_norm;
            if rho.abs() > MAX_GROWTH * norm * pivot.abs() {
                if !fresh {
                    return Ok(norm);
                }
                vector::add_scaled(v_norm.recip().into(), v, shadow);
                (rho, pivot) = (rho + pivot.conj() * norm, pivot + T::ONE);
            }
            fresh = false;
            let alpha = rho / pivot / v_norm;
            let (_, s_norm) = update(space, &[-alpha], &[v], T::ONE, r, &[]);

            let mut second_half = None;
            if !run.meets_target(s_norm) {
                preconditioner.precondition(r, z);
                operator.apply(z, t);
                let (products, t_norm) = measure(space, &[r], t);
                let cosine = products[0].conj() / t_norm / s_norm;
                second_half = t_norm.is_normal().then(|| (raised(cosine) * s_norm, t_norm));
            }
            let Some((length, t_norm)) = second_half else {
                self.correction.add(run, &[alpha], &[y], s_norm);
                run.end_step(s_norm)?;
                return Err(End::Breakdown);
            };
            let omega = length / t_norm;
            let products;
            (products, norm) = update(space, &[-omega], &[t], T::ONE, r, &[shadow]);
            self.correction.add(run, &[alpha, omega], &[y, z], norm);
            run.end_step(norm)?;

            rho = products[0];
            if rho.abs() <= f64::EPSILON * norm {
                return Ok(norm);
            }
            let beta = rho / pivot / length * (t_norm / v_norm);
            vector::combine(&[T::ONE, -beta * omega], &[r, v], beta, p);
        }
    }

    fn steps(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        mut norm: f64,
    ) -> Steps {
        loop {
            norm = self.recur(run, preconditioner, norm)?;
            tracing::debug!("renewing the shadow vector");
        }
    }
}

/// `cosine` with its modulus raised to [`LEAST_COSINE`].
fn raised<T: Scalar>(cosine: T) -> T {
    match cosine.abs() {
        modulus if modulus >= LEAST_COSINE => cosine,
        modulus if modulus > f64::EPSILON => cosine * (LEAST_COSINE / modulus),
        _ => LEAST_COSINE.into(),
    }
}

impl<T: Scalar> Method<T> for Bicgstab<T> {
    fn span(&self, order: usize) -> Span {
        tracing::info_span!("bicgstab", order)
    }

    fn residual(&mut self, order: usize) -> &mut [T] {
        sized(&mut self.r, order)
    }

    fn cycle(
        &mut self,
        run: &mut Run<'_, T>,
        preconditioner: &mut dyn Preconditioner<T>,
        norm: f64,
    ) -> End {
        self.correction.restart(self.r.len(), norm);
        let Err(end) = self.steps(run, preconditioner, norm);
        self.correction.offer(run, &mut self.r);
        end
    }
}
