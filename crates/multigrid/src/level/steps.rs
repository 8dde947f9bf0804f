//! Smoothing by the steps of a [`Smoother`], in double precision.

use zolotarev_core::{Operator, Stencil};
use zolotarev_kernels::zeros;
use zolotarev_stationary::Step;

use crate::field::Field;
use crate::lanes::Real;
use crate::{Error, Smoother};

/// A stencil with the steps that borrow it.
#[ouroboros::self_referencing]
struct OnStencil {
    stencil: Stencil<f64>,
    #[borrows(stencil)]
    #[not_covariant]
    steps: Vec<Box<dyn Step<f64> + Send + 'this>>,
}

pub(crate) struct StepSmoother {
    steps: OnStencil,
    /// The right-hand side, residual and iterate of the equation for the correction.
    vectors: [Vec<f64>; 3],
}

impl StepSmoother {
    pub(crate) fn new(stencil: Stencil<f64>, smoother: &dyn Smoother) -> Result<Self, Error> {
        let vectors = [(); 3].map(|()| zeros(stencil.order()));
        Ok(Self { steps: OnStencil::try_new(stencil, |stencil| smoother.steps(stencil))?, vectors })
    }

    /// `u = M⁻¹ residual`, or `u += M⁻¹ residual` if `add`.
    pub(crate) fn correct<F: Real>(&mut self, residual: &Field<F>, add: bool, u: &mut Field<F>) {
        let [b, r, correction] = &mut self.vectors;
        residual.store(1.0, false, b);
        correction.fill(0.0);
        self.steps.with_mut(|fields| {
            let stencil = fields.stencil;
            for step in fields.steps {
                stencil.residual(b, correction, r);
                step.restart();
                step.steps(step.cycle_length(), stencil, b, r, correction);
            }
        });
        u.load(correction, 1.0, add);
    }
}
