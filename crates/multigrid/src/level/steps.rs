//! Smoothing by the steps of a [`Smoother`], in double precision.

use zolotarev_core::{Operator, Stencil};
use zolotarev_kernels::zeros;
use zolotarev_stationary::Step;

use crate::field::Field;
use crate::lanes::Real;
use crate::smoothers::Steps;
use crate::{Error, Smoother};

/// Which side of the coarse correction a sweep is on.
#[derive(Clone, Copy)]
pub(crate) enum Turn {
    Before,
    After,
}

struct Sweeps<'s> {
    before: Steps<'s>,
    after: Option<Steps<'s>>,
}

self_cell::self_cell! {
    /// A stencil with the steps that borrow it.
    struct OnStencil {
        owner: Stencil<f64>,
        #[not_covariant]
        dependent: Sweeps,
    }
}

pub(crate) struct StepSmoother {
    steps: OnStencil,
    /// The right-hand side, residual and iterate of the equation for the correction.
    vectors: [Vec<f64>; 3],
}

impl StepSmoother {
    pub(crate) fn new(stencil: Stencil<f64>, smoother: &dyn Smoother) -> Result<Self, Error> {
        let vectors = [(); 3].map(|()| zeros(stencil.order()));
        let steps = OnStencil::try_new(stencil, |stencil| {
            let (before, after) = (smoother.steps(stencil)?, smoother.steps_after(stencil)?);
            Ok::<_, Error>(Sweeps { before, after })
        })?;
        Ok(Self { steps, vectors })
    }

    /// `u = M⁻¹ residual`, or `u += M⁻¹ residual` if `add`.
    pub(crate) fn correct<F: Real>(
        &mut self,
        turn: Turn,
        residual: &Field<F>,
        add: bool,
        u: &mut Field<F>,
    ) {
        let [b, r, correction] = &mut self.vectors;
        residual.store(1.0, false, b);
        correction.fill(0.0);
        self.steps.with_dependent_mut(|stencil, Sweeps { before, after }| {
            let take = |step: &mut Box<dyn Step<f64> + Send + '_>| {
                stencil.residual(b, correction, r);
                step.restart();
                step.steps(step.cycle_length(), stencil, b, r, correction);
            };
            match (turn, after) {
                (Turn::Before, _) => before.iter_mut().for_each(take),
                (Turn::After, None) => before.iter_mut().rev().for_each(take),
                (Turn::After, Some(after)) => after.iter_mut().for_each(take),
            }
        });
        u.load(correction, 1.0, add);
    }
}
