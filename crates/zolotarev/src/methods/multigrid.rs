//! Multigrid on the grid: plain cycles while they are fast, then stronger ones, then a Krylov method.
//! A symmetric operator with walls, jumps or seams gets conjugate gradients from the start.

use std::sync::Arc;

use zolotarev_core::{Operator, Scalar};
use zolotarev_multigrid::internal::{Texture, cycles_on, is_on};
use zolotarev_multigrid::{self as layer, Cycles, MultigridOptions};
use zolotarev_spectral::internal::oscillates;
use zolotarev_stationary::Step;

use crate::matrix::NO_GRID;
use crate::options::{ACCELERATION, setters};
use crate::{
    Algorithm, AnySetting, Cycle, Description, Error, Method, MultigridParameters, Options,
    Parameters, Precision, Purpose, Setting, Smoother, Task,
};

const CYCLE: Setting<Cycle> = Setting::new("multigrid_cycle", "The cycle of multigrid")
    .called("multigrid cycle", "CYCLE")
    .among(Cycle::ALL)
    .of(|_| &[Method::Multigrid]);
const SMOOTHER: Setting<Smoother> = Setting::new("smoother", "The smoother of multigrid")
    .called("smoother", "SMOOTHER")
    .among(Smoother::ALL)
    .of(|_| &[Method::Multigrid]);
pub(super) const PRECISION: Setting<Precision> =
    Setting::new("precision", "The precision inside a multigrid cycle")
        .called("precision", "PRECISION")
        .among(Precision::ALL)
        .of(|_| &[Method::Multigrid, Method::Amg]);

pub(super) const SETTINGS: &[&dyn AnySetting] = &[&CYCLE, &SMOOTHER, &PRECISION];

setters! {
    /// Chooses the cycle of multigrid.
    with_multigrid_cycle(cycle: Cycle) => CYCLE;
    /// Chooses the smoother of multigrid.
    with_smoother(smoother: Smoother) => SMOOTHER;
    /// Chooses the precision inside a multigrid cycle.
    with_precision(precision: Precision) => PRECISION;
}

impl Options {
    /// Gives multigrid the caller's own smoother.
    #[must_use]
    pub fn with_own_smoother(mut self, smoother: impl layer::Smoother + 'static) -> Self {
        self.own_smoother = Some(Arc::new(smoother));
        self.with_smoother(Smoother::Custom)
    }
}

/// A cycle that leaves more of the residual than this is worth the cost of a Krylov method.
const PACE: f64 = 0.2;

/// Up to this order a hierarchy lies in the cache, and single precision would save nothing.
const IN_CACHE: usize = 1 << 11;

pub(super) struct Multigrid<T: Scalar> {
    cycles: Cycles<T>,
    /// As it was set up.
    settings: Option<MultigridParameters>,
    /// The cycle in use, and the one to go on with if that proves slow.
    cycle: Cycle,
    stronger: Cycle,
}

impl<T: Scalar> Algorithm<T> for Multigrid<T> {
    /// One sweep a level is cheapest. Two pay where the smoother is weak: across a periodic seam, and
    /// against the wiggles of central differences. A Hermitian map needs the symmetry of two.
    fn describe(task: &Task<'_, T>) -> Result<Description, Error> {
        let (stencil, options) =
            (task.matrix.on_grid().ok_or(task.refuse(NO_GRID))?.0, task.options);
        let (shape, is_fixed) = (stencil.shape(), task.purpose == Purpose::FixedMap);
        let smoother = options.get(&SMOOTHER).unwrap_or(Smoother::IncompleteLines);
        let has_seam = shape.axes().iter().any(|&axis| shape.is_periodic(axis));
        let texture = Texture::of(stencil);
        let is_in_cg = (has_seam || texture.walls > 0.0 || texture.favours_w_cycle())
            && task.purpose == Purpose::Solver
            && !(options.has(&ACCELERATION) || options.has(&CYCLE) || options.has(&SMOOTHER))
            && (!T::IS_COMPLEX && task.matrix.is_hermitian());
        let usual = if is_in_cg && texture.favours_w_cycle() { Cycle::W } else { Cycle::V };
        let twice = is_fixed && task.matrix.is_hermitian()
            || (is_in_cg || has_seam)
            || smoother != Smoother::IncompleteLines
            || oscillates(stencil);
        let is_double = is_fixed || stencil.order() <= IN_CACHE;
        let precision = if is_double { Precision::Double } else { Precision::Single };
        let settings = MultigridParameters {
            cycle: options.get(&CYCLE).unwrap_or(usual),
            smoother,
            sweeps: [usize::from(twice), 1],
            precision: options.get(&PRECISION).unwrap_or(precision),
        };
        let parameters = Parameters {
            multigrid: Some(settings),
            // Only the real part of a complex matrix is in the cycle.
            accelerator: T::IS_COMPLEX.then_some(Method::Fgmres).or(is_in_cg.then_some(Method::Cg)),
            ..Parameters::default()
        };
        Ok(Description {
            is_fixed_map: is_fixed
                && settings.precision == Precision::Double
                && settings.cycle != Cycle::F,
            pace: Some(PACE),
            set_up_cost: Some(4.0),
            ..parameters.into()
        })
    }

    fn build(task: &Task<'_, T>, parameters: &Parameters) -> Result<Self, Error> {
        let (stencil, places) = task.matrix.on_grid().ok_or(task.refuse(NO_GRID))?;
        let settings = parameters.multigrid.expect("`describe` gave the settings");
        let MultigridParameters { cycle, smoother, sweeps: [before, after], precision } = settings;
        let options = MultigridOptions::default().with_cycle(cycle).with_precision(precision);
        let options = match (smoother, &task.options.own_smoother) {
            (Smoother::IncompleteLines, _) => options,
            (Smoother::AlternatingLines, _) => options.with_smoother(layer::AlternatingLines),
            (Smoother::Adi, _) => options.with_smoother(layer::AdiSweeps),
            (Smoother::Custom, Some(own)) => options.with_shared_smoother(Arc::clone(own)),
            (Smoother::Custom, None) => {
                let fault = "is a custom one that was not given; call `with_own_smoother`";
                return Err(Error::InvalidOption { option: "smoother", fault });
            }
        };
        // With one sweep, slowness comes from the coarse grids, which an F-cycle solves better.
        // Repeated coarse corrections of a singular system would pile up what is not in its range.
        let coarse_grids_help = before == 0
            && stencil.shape().dimensions() == 2
            && !task.is_singular()
            && !task.options.has(&CYCLE);
        Ok(Self {
            cycles: cycles_on(stencil, places.cloned(), &options.with_sweeps(before, after))?,
            settings: parameters.multigrid,
            cycle,
            stronger: if coarse_grids_help { Cycle::F } else { cycle },
        })
    }

    fn step(&mut self) -> &mut dyn Step<T> {
        &mut self.cycles
    }

    fn update(&mut self, task: &Task<'_, T>, parameters: &Parameters) -> Result<bool, Error> {
        let (stencil, places) = task.matrix.on_grid().ok_or(task.refuse(NO_GRID))?;
        let fits = parameters.multigrid == self.settings && is_on(&self.cycles, places);
        Ok(fits && self.cycles.update(stencil).is_ok())
    }

    fn strengthen(&mut self) -> bool {
        self.cycles.set_cycle(self.stronger);
        std::mem::replace(&mut self.cycle, self.stronger) != self.stronger
    }

    fn amend(&self, description: &mut Description) {
        description.parameters.multigrid.iter_mut().for_each(|used| used.cycle = self.cycle);
    }
}
