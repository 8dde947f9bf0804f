//! ADI(k, l) with the shifts of the heuristic MG(n, t, k, l): Ma and Saad, algorithm 4.1.
//!
//! We depart from the paper in weighting the shifts by the diagonal, so that they need no units and
//! follow jumps in the coefficients. On the Laplacian the weight is 1, as there.

use zolotarev_core::{Operator, Pattern, Scalar, Splitting, Stencil, Stopping, Unmonitored};
use zolotarev_kernels::zeros;
use zolotarev_krylov::{Fgmres, Krylov};
use zolotarev_params::adi::Shift;
use zolotarev_params::block_adi::{candidates, cycle, winner};
use zolotarev_stationary::block_adi::{BlockAdi, BlockAdiOptions, Coarsened};
use zolotarev_stationary::internal::native;
use zolotarev_stationary::{Step, StepPreconditioner};

use super::shared::{VARIANT, given_shifts, single};
use crate::options::{CYCLE_LENGTH, setters};
use crate::{
    Algorithm, AnySetting, Description, Error, Method, Parameters, Purpose, Setting, Task, Variant,
};

const STRIPE_WIDTH: Setting<usize> =
    Setting::new("stripe_width", "The lines in a stripe of block ADI")
        .called("stripe width", "K")
        .of(|_| &[Method::BlockAdi]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&STRIPE_WIDTH];

setters! {
    /// Sets the number of lines in a stripe of block ADI. The default is 4.
    with_stripe_width(stripe_width: usize) => STRIPE_WIDTH;
}

/// The paper's `k`, `l` and `t`.
const WIDTH: usize = 4;
const CYCLE: usize = 6;
const TRIALS: usize = 5;

/// From each shift to the next. The paper's tables fit 2, but 4 solves faster.
const RATIO: f64 = 4.0;

/// Up to this order the trials take about a second.
const QUICK_TRIALS: usize = 1 << 18;

/// A trial is the paper's FGMRES(10) to 1e-6, cut short after two restart cycles.
const TRIAL_RESTART: usize = 10;
const TRIAL_TOLERANCE: f64 = 1e-6;

pub(super) struct Stripes<T>(BlockAdi<T>);

impl<T: Scalar> Algorithm<T> for Stripes<T> {
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let (stencil, layout) = (task.matrix.stencil_for(task.method)?, Layout::of(task));
        let steps = match given_shifts(task.options)? {
            Some(steps) => steps,
            None if task.purpose == Purpose::Forecast && stencil.order() > QUICK_TRIALS => {
                return Ok(Description::postponed());
            }
            None => {
                let count = task.options.get(&CYCLE_LENGTH).unwrap_or(CYCLE);
                let weight = Splitting::diagonal_weight(stencil);
                layout.shifts(stencil, &weight, task.matrix.sign(), count)?
            }
        };
        single(task.method, &steps)?;
        let parameters = Parameters {
            accelerator: Some(Method::Fgmres),
            stripe_width: Some(layout.width),
            variant: task.options.get(&VARIANT),
            ..Parameters::of_steps(&steps)
        };
        Ok(parameters.into())
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let stencil = task.matrix.stencil_for(task.method)?;
        let shifts = native::<T>(&parameters.shifts);
        let shifts = shifts.ok_or(task.refuse("takes only real shifts on a real system"))?;
        let weight = Splitting::diagonal_weight(stencil);
        Ok(Self(BlockAdi::new(stencil, shifts, &Layout::of(task).options(&weight))?))
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.0
    }
}

#[derive(Clone, Copy)]
struct Layout {
    width: usize,
    slabs: bool,
}

impl Layout {
    fn of<T: Scalar>(task: &Task<'_, T>) -> Self {
        let slabs = task.options.get(&VARIANT) == Some(Variant::Slabs);
        Self { width: task.options.get(&STRIPE_WIDTH).unwrap_or(WIDTH), slabs }
    }

    fn options(self, weight: &[f64]) -> BlockAdiOptions<'_> {
        let options = BlockAdiOptions::new(self.width).with_weight(weight);
        if self.slabs { options.with_slabs(true) } else { options }
    }

    fn shifts<T: Scalar>(
        self,
        stencil: &Stencil<T>,
        weight: &[f64],
        sign: f64,
        count: usize,
    ) -> Result<Vec<Shift>, Error> {
        let _span = tracing::debug_span!("coarse_trials").entered();
        let coarse = Coarsened::new(stencil)?;
        let coarse_weight = coarse.sample(weight)?;
        let (mut trials, mut fault) = (Vec::new(), None);
        for shift in candidates(TRIALS, 1.0)? {
            match self.trial(coarse.stencil(), &coarse_weight, vec![T::from(sign * shift); count]) {
                Ok(cost) => trials.push((shift, cost)),
                Err(error) => fault = Some(error),
            }
        }
        let reason = "gains nothing with any shift on the coarse grid; give shifts, or use auto";
        let best = winner(trials).ok_or_else(|| {
            fault.unwrap_or(Error::NotApplicable { method: Method::BlockAdi, reason })
        })?;
        // These diverge below a shift that does not shrink with the spacing.
        let on_pencils = stencil.shape().dimensions() == 3 && !self.slabs;
        let is_fragile = on_pencils || self.width == 1 && stencil.pattern() == Pattern::Box;
        let shifts = if is_fragile { vec![best; count] } else { cycle(best, count, RATIO)? };
        Ok(shifts.into_iter().map(|shift| Shift::same(sign * shift)).collect())
    }

    /// The iterations that the tolerance takes at the rate observed.
    fn trial<T: Scalar>(
        self,
        a: &Stencil<T>,
        weight: &[f64],
        shifts: Vec<T>,
    ) -> Result<f64, Error> {
        let mut preconditioner =
            StepPreconditioner::new(a, BlockAdi::new(a, shifts, &self.options(weight))?)?;
        // The paper starts from a random vector. This sequence is as rough, and needs no seed.
        let rough = |i: usize| T::from(((i as f64).powi(2) * std::f64::consts::SQRT_2).fract());
        let error: Vec<T> = (1..=a.order()).map(rough).collect();
        let (mut b, mut u) = (zeros(a.order()), zeros(a.order()));
        a.apply(&error, &mut b);
        let stopping = Stopping::new(TRIAL_TOLERANCE)?.with_max_iterations(2 * TRIAL_RESTART);
        let outcome = Fgmres::new(TRIAL_RESTART)?.solve(
            a,
            &mut preconditioner,
            &b,
            &mut u,
            &stopping,
            &mut Unmonitored,
        )?;
        let digits = -outcome.relative_residual.clamp(TRIAL_TOLERANCE, 1.0).log10();
        Ok(outcome.iterations as f64 * (TRIAL_TOLERANCE.log10() / digits).abs())
    }
}
