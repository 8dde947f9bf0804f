//! The levels, and the cycle through them.

use std::sync::Arc;

use zolotarev_core::{Axis, Shape, SingleProcess, Space, StencilRows};

use crate::coarsen::{
    self, COARSE_UPWINDING, COARSEST_UPWINDING, Interpolation, axes_to_halve, coarsen, upwinded,
};
use crate::coarsest::Coarsest;
use crate::field::Field;
use crate::lanes::Real;
use crate::level::{Damping, LineSmoother, StepSmoother, Turn};
use crate::parallel::both;
use crate::rows::{Rows, samples};
use crate::solids::Solids;
use crate::survey::Survey;
use crate::{Cycle, Error, MultigridOptions, Smoother};

/// `A u = b` on one grid.
struct System<F> {
    a: Rows<F>,
    b: Field<F>,
    u: Field<F>,
}

/// What a grid needs if it has a coarser one.
struct Level<F> {
    smoother: Sweep<F>,
    /// One for each axis that is halved, with a vector on each grid between them.
    transfers: Vec<Interpolation<F>>,
    between: Vec<Field<F>>,
    work: Field<F>,
}

enum Sweep<F> {
    Lines(LineSmoother<F>),
    /// The steps are there once the level has been updated.
    Steps(Arc<dyn Smoother>, Option<StepSmoother>),
}

pub(crate) struct Hierarchy<F> {
    levels: Vec<Level<F>>,
    /// One more than there are levels.
    systems: Vec<System<F>>,
    /// There unless the last update failed.
    coarsest: Option<Coarsest>,
    solids: Option<Solids>,
    /// Whether a cycle works on vectors of mean zero, as for a symmetric operator that floats. It would
    /// otherwise magnify the constant that rounding leaves in a residual, and stall conjugate gradients.
    is_centred: bool,
    /// The operators are held multiplied by this, which brings their diagonals near +1.
    scale: f64,
    options: MultigridOptions,
}

impl<F: Real> Hierarchy<F> {
    /// The hierarchy for a stencil with this grid and these offsets, before its first update.
    pub(crate) fn empty(shape: Shape, offsets: &[[i8; 3]], options: &MultigridOptions) -> Self {
        Self {
            levels: Vec::new(),
            systems: vec![System::new(Rows::zeros(shape, offsets.to_vec(), 0))],
            coarsest: None,
            solids: None,
            is_centred: false,
            scale: 1.0,
            options: options.clone(),
        }
    }

    /// Computes every level from `stencil`, in the storage that it has if the same axes are halved.
    pub(crate) fn update(&mut self, stencil: &dyn StencilRows<f64>) -> Result<(), Error> {
        (self.coarsest, self.scale) = (None, unit_scale(stencil));
        let finest = &mut self.systems[0].a;
        match finest.load(stencil, self.scale) {
            true => {
                (self.solids.get_or_insert_with(|| Solids::new(finest))).take_out(stencil, finest)
            }
            false => self.solids = None,
        }
        finest.close_short_rings();
        let survey = Survey::of(finest);
        self.is_centred = survey.is_symmetric && survey.floats;
        // Small enough to cost nothing, and large enough to resolve the shape of a flow.
        let coarsest_size = (stencil.shape().size() / 256).clamp(16, 300);
        for depth in 0.. {
            let shape = self.systems[depth].a.layout.shape;
            let axes = axes_to_halve(&self.systems[depth].a, survey.is_symmetric);
            let is_coarsest = shape.size() <= coarsest_size || axes.is_empty();
            if is_coarsest || !self.levels.get(depth).is_some_and(|level| level.halves(&axes)) {
                self.levels.truncate(depth);
                self.systems.truncate(depth + 1);
                if is_coarsest {
                    break;
                }
                self.add_level(&axes);
            }
            let _span = tracing::debug_span!("level", %shape).entered();
            let [fine, coarse, ..] = &mut self.systems[depth..] else {
                unreachable!("a level has a coarser grid")
            };
            let damping = Damping {
                upwinding: if depth == 0 || survey.is_symmetric { 0.0 } else { COARSE_UPWINDING },
                trims: survey.is_rough && (depth > 0 || survey.has_positive_links),
                nudges: !survey.is_symmetric,
            };
            self.levels[depth].update(&fine.a, survey.is_symmetric, damping, &mut coarse.a)?;
        }
        let rows = &self.systems[self.levels.len()].a;
        let upwinding = if self.levels.is_empty() { 0.0 } else { COARSEST_UPWINDING };
        self.coarsest = Some(Coarsest::new(rows, upwinding, survey.is_symmetric)?);
        Ok(())
    }

    fn add_level(&mut self, axes: &[Axis]) {
        let fine = &self.systems[self.levels.len()].a;
        let smoother = match &self.options.smoother {
            None => Sweep::Lines(LineSmoother::zeros(fine, !self.levels.is_empty())),
            Some(smoother) => Sweep::Steps(smoother.clone(), None),
        };
        let (transfers, coarse) = coarsen::allocate(fine, axes);
        let between =
            transfers[1..].iter().map(|transfer| Field::new(transfer.halving.fine)).collect();
        let work = Field::new(fine.layout.shape);
        self.systems.push(System::new(coarse));
        self.levels.push(Level { smoother, transfers, between, work });
    }

    pub(crate) fn shapes(&self) -> Vec<Shape> {
        self.systems.iter().map(|system| system.a.layout.shape).collect()
    }

    /// `u = M⁻¹ r`, or `u += M⁻¹ r` if `add`, where `M⁻¹` is one cycle from zero.
    pub(crate) fn apply(&mut self, cycle: Cycle, r: &[f64], add: bool, u: &mut [f64]) {
        if self.coarsest.is_none() {
            return u.fill(f64::NAN);
        }
        // A power of two near the root mean square keeps every number in range, and is exact.
        let unit = binade((&SingleProcess as &dyn Space).norm(r) / (r.len() as f64).sqrt());
        let (solids, finest) = (self.solids.as_ref(), &mut self.systems[0]);
        finest.b.load(r, unit.recip(), false);
        if self.is_centred {
            centre(&mut finest.b, solids);
        }
        solids.inspect(|solids| solids.clear(&mut finest.b));
        self.visit(0, cycle, true);
        if self.is_centred {
            centre(&mut self.systems[0].u, self.solids.as_ref());
        }
        match &self.solids {
            None => self.systems[0].u.store(unit * self.scale, add, u),
            Some(solids) => solids.store(r, &self.systems[0].u, unit * self.scale, add, u),
        }
    }

    fn visit(&mut self, depth: usize, cycle: Cycle, mut is_zero: bool) {
        let Some(level) = self.levels.get_mut(depth) else {
            let (System { b, u, .. }, coarsest) = (&mut self.systems[depth], &mut self.coarsest);
            return coarsest.iter_mut().for_each(|coarsest| coarsest.solve(b, u));
        };
        let [fine, coarse, ..] = &mut self.systems[depth..] else {
            unreachable!("a level has a coarser grid")
        };
        // A second visit follows the sweeps that ended the first. If those are their own adjoint, the
        // cycle stays symmetric without more.
        let [before, after] = self.options.sweeps;
        let is_smooth = !is_zero && before == after && matches!(level.smoother, Sweep::Lines(_));
        for _ in 0..if is_smooth { 0 } else { before } {
            level.smooth(Turn::Before, fine, is_zero);
            is_zero = false;
        }
        level.restrict(fine, is_zero, &mut coarse.b);

        self.visit(depth + 1, cycle, true);
        if depth + 1 < self.levels.len() {
            match cycle {
                Cycle::V => {}
                Cycle::F => self.visit(depth + 1, Cycle::V, false),
                Cycle::W => self.visit(depth + 1, Cycle::W, false),
            }
        }

        let level = &mut self.levels[depth];
        let [fine, coarse, ..] = &mut self.systems[depth..] else {
            unreachable!("a level has a coarser grid")
        };
        level.interpolate(&coarse.u, is_zero, &mut fine.u);
        for _ in 0..after {
            level.smooth(Turn::After, fine, false);
        }
    }
}

impl<F: Real> System<F> {
    fn new(a: Rows<F>) -> Self {
        Self { b: Field::new(a.layout.shape), u: Field::new(a.layout.shape), a }
    }
}

impl<F: Real> Level<F> {
    fn halves(&self, axes: &[Axis]) -> bool {
        self.transfers.iter().map(|transfer| &transfer.halving.axis).eq(axes)
    }

    /// Computes the smoother and the transfers of `fine`, and the `coarse` operator.
    fn update(
        &mut self,
        fine: &Rows<F>,
        is_symmetric: bool,
        damping: Damping,
        coarse: &mut Rows<F>,
    ) -> Result<(), Error> {
        let smoother = || {
            match &mut self.smoother {
                Sweep::Lines(lines) => lines.update(fine, damping),
                Sweep::Steps(smoother, steps) => {
                    *steps = None;
                    *steps = Some(StepSmoother::new(upwinded(fine, 1.0)?, &**smoother)?);
                }
            }
            Ok(())
        };
        both(fine.layout.shape.size(), smoother, || {
            coarsen(fine, is_symmetric, &mut self.transfers, coarse)
        })
        .0
    }

    fn smooth(&mut self, turn: Turn, System { a, b, u }: &mut System<F>, is_zero: bool) {
        match &mut self.smoother {
            Sweep::Lines(lines) => lines.smooth(a, is_zero, b, u, &mut self.work),
            Sweep::Steps(_, None) => unreachable!("a cycle follows an update that succeeded"),
            Sweep::Steps(_, Some(steps)) if is_zero => steps.correct(turn, b, false, u),
            Sweep::Steps(_, Some(steps)) => {
                a.residual(b, u, &mut self.work);
                steps.correct(turn, &self.work, true, u);
            }
        }
    }

    /// `coarse = Pᵀ (b - A u)`.
    fn restrict(&mut self, fine: &System<F>, is_zero: bool, coarse: &mut Field<F>) {
        if !is_zero {
            fine.a.residual(&fine.b, &fine.u, &mut self.work);
        }
        let mut source = if is_zero { &fine.b } else { &self.work };
        for (transfer, target) in self.transfers.iter().zip(self.between.iter_mut().chain([coarse]))
        {
            transfer.restrict(source, target);
            source = target;
        }
    }

    /// `u += P coarse`.
    fn interpolate(&mut self, coarse: &Field<F>, is_zero: bool, u: &mut Field<F>) {
        let mut source = coarse;
        for (transfer, target) in self.transfers[1..].iter().zip(&mut self.between).rev() {
            transfer.interpolate::<false>(source, target);
            source = target;
        }
        match is_zero {
            true => self.transfers[0].interpolate::<false>(source, u),
            false => self.transfers[0].interpolate::<true>(source, u),
        }
    }
}

/// Removes the mean over the nodes that are not solid.
fn centre<F: Real>(field: &mut Field<F>, solids: Option<&Solids>) {
    solids.inspect(|solids| solids.clear(field));
    field.subtract_mean(field.layout.shape.size() - solids.map_or(0, |solids| solids.count));
}

/// The power of two at or below `size`. Scaling by it is exact, so units never change a count.
fn binade(size: f64) -> f64 {
    f64::from_bits(size.clamp(f64::MIN_POSITIVE, f64::MAX).to_bits() & (0x7ff << 52))
}

/// The factor that brings the typical diagonal entry near +1.
fn unit_scale(stencil: &dyn StencilRows<f64>) -> f64 {
    let (shape, nx) = (stencil.shape(), stencil.shape().extent(Axis::X));
    let (mut scratch, mut diagonal) =
        (vec![0.0; stencil.pattern().offsets(shape).len() * nx], vec![]);
    let nodes: Vec<usize> = samples(shape.size()).collect();
    let mut lone = Vec::new();
    for nodes in nodes.chunk_by(|a, b| a / nx == b / nx) {
        let planes = stencil.row(nodes[0] / nx, &mut scratch);
        for i in nodes.iter().map(|node| node % nx) {
            // The first coupled node from there on, since a solid cell may have any diagonal.
            match (i..nx).chain(0..i).find(|&i| planes[1..].iter().any(|plane| plane[i] != 0.0)) {
                Some(i) => diagonal.push(planes[0][i]),
                None => lone.push(planes[0][i]),
            }
        }
    }
    if diagonal.is_empty() {
        diagonal = lone;
    }
    diagonal.sort_by(f64::total_cmp);
    let median = diagonal[diagonal.len() / 2];
    if median == 0.0 { 1.0 } else { binade(median.abs()).recip().copysign(median) }
}
