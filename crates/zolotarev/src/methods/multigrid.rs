//! The settings of multigrid, and a solve that adds a Krylov method only if the cycle needs one.

use std::any::Any;
use std::borrow::Cow;
use std::ops::ControlFlow;

use zolotarev_core::{
    Matrix, Operator, Outcome, Preconditioner, Progress, Scalar, Status, Stencil,
};
use zolotarev_kernels::{vector, zeros};
use zolotarev_krylov::{Fgmres, Krylov};
use zolotarev_multigrid::{self as layer, Multigrid, MultigridOptions};
use zolotarev_stationary::{Driver, Step};

use super::Plan;
use crate::analysis::oscillates;
use crate::engine::{self, Description, Engine, Task};
use crate::{
    Cycle, Error, Method, MultigridParameters, Options, Parameters, Precision, Smoother, Start,
    SystemMatrix,
};

/// A cycle that leaves more of the residual than this is worth the cost of a Krylov method.
const SLOW: f64 = 0.2;

/// Up to this order a hierarchy lies in the cache, and single precision would save nothing.
const IN_CACHE: usize = 1 << 11;

pub(super) fn plan<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    let stencil = matrix.stencil_for(Method::Multigrid)?;
    let settings = settings(stencil, options);
    Ok(Plan::new(describe(settings), move || Cycles::new(stencil, settings)))
}

/// One sweep a level is cheapest. Two pay where the smoother is weak: across a periodic seam, and
/// against the wiggles of central differences. Conjugate gradients need the symmetry of two.
fn settings<T: Scalar>(stencil: &Stencil<T>, options: &Options) -> MultigridParameters {
    let shape = stencil.shape();
    let is_periodic = shape.axes().iter().any(|&axis| shape.is_periodic(axis));
    let (for_cg, smoother) =
        (options.method == Method::Cg, options.smoother.unwrap_or(Smoother::IncompleteLines));
    let twice =
        for_cg || is_periodic || smoother != Smoother::IncompleteLines || oscillates(stencil);
    MultigridParameters {
        cycle: options.multigrid_cycle.unwrap_or(Cycle::V),
        smoother,
        sweeps: [usize::from(twice), 1],
        precision: options.precision.unwrap_or(if for_cg || stencil.order() <= IN_CACHE {
            Precision::Double
        } else {
            Precision::Single
        }),
    }
}

fn layer_options(settings: MultigridParameters) -> MultigridOptions {
    let [before, after] = settings.sweeps;
    let options = MultigridOptions::default()
        .with_cycle(settings.cycle)
        .with_sweeps(before, after)
        .with_precision(settings.precision);
    match settings.smoother {
        Smoother::IncompleteLines => options,
        Smoother::AlternatingLines => options.with_smoother(layer::AlternatingLines),
        Smoother::Adi => options.with_smoother(layer::AdiSweeps),
    }
}

fn describe(settings: MultigridParameters) -> Description {
    Parameters { multigrid: Some(settings), ..Parameters::default() }.into()
}

/// Real multigrid for either scalar. A complex system is preconditioned by its real part, with the
/// size of the imaginary reaction added, on the real and the imaginary part of the residual in turn.
struct Cycles {
    multigrid: Multigrid,
    /// For a complex system, one part of the residual and of the correction.
    parts: [Vec<f64>; 2],
}

impl Cycles {
    fn new<T: Scalar>(stencil: &Stencil<T>, settings: MultigridParameters) -> Result<Self, Error> {
        let real = match (stencil as &dyn Any).downcast_ref::<Stencil<f64>>() {
            Some(real) => Cow::Borrowed(real),
            None => {
                let mut planes: Vec<f64> =
                    stencil.planes().flat_map(|plane| plane.1).map(|entry| entry.re()).collect();
                for (node, centre) in planes[..stencil.order()].iter_mut().enumerate() {
                    let reaction: f64 = stencil.planes().map(|plane| plane.1[node].im()).sum();
                    *centre += reaction.copysign(*centre);
                }
                Cow::Owned(Stencil::new(stencil.shape(), stencil.pattern(), planes)?)
            }
        };
        let parts = [(); 2].map(|()| zeros(if T::IS_COMPLEX { stencil.order() } else { 0 }));
        Ok(Self { multigrid: Multigrid::new(&real, &layer_options(settings))?, parts })
    }

    fn by_parts<T: Scalar>(&mut self, r: &[T], add: bool, u: &mut [T]) {
        let (r, u): (&[f64], &mut [f64]) = (bytemuck::cast_slice(r), bytemuck::cast_slice_mut(u));
        let [residual, correction] = &mut self.parts;
        for part in 0..2 {
            residual.iter_mut().zip(r[part..].iter().step_by(2)).for_each(|(to, &from)| *to = from);
            self.multigrid.precondition(residual, correction);
            for (u, &change) in u[part..].iter_mut().step_by(2).zip(&*correction) {
                *u = if add { *u + change } else { change };
            }
        }
    }
}

impl<T: Scalar> Preconditioner<T> for Cycles {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        match T::IS_COMPLEX {
            true => self.by_parts(r, false, z),
            false => {
                self.multigrid.precondition(bytemuck::cast_slice(r), bytemuck::cast_slice_mut(z))
            }
        }
    }
}

impl<T: Scalar> Step<T> for Cycles {
    fn order(&self) -> usize {
        self.multigrid.order()
    }

    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
        match T::IS_COMPLEX {
            true => self.by_parts(r, true, u),
            false => self.multigrid.step(
                bytemuck::cast_slice(b),
                bytemuck::cast_slice_mut(r),
                bytemuck::cast_slice_mut(u),
            ),
        }
    }

    fn step_from_zero(&mut self, b: &[T], _: &mut [T], u: &mut [T]) {
        self.precondition(b, u);
    }
}

/// Plain cycles for as long as each gains a factor of five; then stronger ones; then FGMRES around those.
pub(crate) struct Adaptive<'a, T> {
    a: &'a dyn Matrix<T>,
    cycles: Cycles,
    settings: MultigridParameters,
    /// The cycle to go on with once the first proves slow.
    stronger: Cycle,
    /// `None` once plain cycles have proved slow.
    driver: Option<Driver<T>>,
    fgmres: Fgmres<T>,
}

impl<'a, T: Scalar> Adaptive<'a, T> {
    /// The engine, if `options` ask for multigrid and leave its acceleration open.
    pub(crate) fn set_up(
        matrix: &'a SystemMatrix<'a, T>,
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        if options.method != Method::Multigrid || options.acceleration.is_some() {
            return Ok(None);
        }
        let stencil = matrix.stencil_for(Method::Multigrid)?;
        let settings = settings(stencil, options);
        // With one sweep, slowness comes from the coarse grids, which an F-cycle solves better.
        // Repeated coarse corrections of a singular system would pile up what is not in its range.
        let coarse_grids_help = settings.sweeps[0] == 0
            && stencil.shape().dimensions() == 2
            && matrix.null_space().is_none();
        Ok(Some(Self {
            a: matrix.given(),
            cycles: Cycles::new(stencil, settings)?,
            settings,
            stronger: options.multigrid_cycle.unwrap_or(if coarse_grids_help {
                Cycle::F
            } else {
                Cycle::V
            }),
            driver: (!T::IS_COMPLEX).then(Driver::new),
            fgmres: Fgmres::new(options.restart)?,
        }))
    }
}

impl<T: Scalar> Engine<T> for Adaptive<'_, T> {
    fn run(
        &mut self,
        Task { b, mut start, stopping, monitor }: Task<'_, T>,
        u: &mut [T],
    ) -> Result<Outcome, Error> {
        let mut history: Vec<Progress> = Vec::new();
        loop {
            // Each stage starts with a check that the one before has made already.
            let (spent, repeated) = history.last().map_or((0, 0), |last| (last.iteration, 1));
            let later = |now: Progress| Progress::new(spent + now.iteration, now.relative_residual);
            let (mut previous, mut is_slow, is_plain) =
                (f64::INFINITY, false, self.driver.is_some());
            let mut watch = |now: Progress| {
                if now.iteration >= repeated {
                    monitor.observe(later(now))?;
                }
                // The first cycle turns a smooth residual into a rough one, and may gain little.
                is_slow = is_plain && now.iteration >= 2 && now.relative_residual > SLOW * previous;
                previous = now.relative_residual;
                if is_slow { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let stopping = stopping.with_max_iterations(stopping.max_iterations() - spent);
            let outcome = match &mut self.driver {
                Some(driver) => {
                    let task = Task { b, start, stopping, monitor: &mut watch };
                    engine::drive(driver, self.a, &mut self.cycles, task, u)?
                }
                None => {
                    if start == Start::Zero {
                        vector::scale(T::ZERO, u);
                    }
                    self.fgmres.solve(self.a, &mut self.cycles, b, u, &stopping, &mut watch)?
                }
            };
            history.extend(outcome.history.into_iter().skip(repeated).map(later));
            if outcome.status != Status::Stopped || !is_slow {
                return Ok(Outcome::new(
                    outcome.status,
                    spent + outcome.iterations,
                    outcome.relative_residual,
                    history,
                ));
            }

            tracing::info!(after = spent + outcome.iterations, cycle = %self.settings.cycle, "plain cycles are slow");
            if self.settings.cycle == self.stronger {
                self.driver = None;
            }
            (self.settings.cycle, start) = (self.stronger, Start::Guess);
            self.cycles.multigrid.set_cycle(self.stronger);
        }
    }

    fn describe(&self) -> Description {
        let mut description = describe(self.settings);
        if self.driver.is_none() {
            description.parameters.accelerator = Some(Method::Fgmres);
            description.parameters.restart = Some(self.fgmres.restart());
        }
        description
    }
}
