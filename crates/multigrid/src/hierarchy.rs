//! The levels, and the cycle through them.

use zolotarev_core::{Matrix, Shape, SingleProcess, Space, SparseMatrix, Stencil};
use zolotarev_direct::{Factorization, sparse};

use crate::coarsen::{
    COARSE_UPWINDING, COARSEST_UPWINDING, Interpolation, axes_to_halve, galerkin, upwinded,
};
use crate::field::Field;
use crate::lanes::Real;
use crate::level::{LineSmoother, StepSmoother};
use crate::parallel::both;
use crate::rows::{Rows, samples};
use crate::{Cycle, Error, MultigridOptions};

/// The right-hand side and the iterate on one grid.
struct Vectors<F> {
    b: Field<F>,
    u: Field<F>,
}

/// A grid that has a coarser one.
struct Level<F> {
    operator: Rows<F>,
    smoother: Sweep<F>,
    /// One for each axis that is halved, with a vector on each grid between them.
    transfers: Vec<Interpolation<F>>,
    between: Vec<Field<F>>,
    work: Field<F>,
}

enum Sweep<F> {
    Lines(LineSmoother<F>),
    Steps(StepSmoother),
}

pub(crate) struct Hierarchy<F> {
    levels: Vec<Level<F>>,
    /// One more than there are levels.
    vectors: Vec<Vectors<F>>,
    coarsest: Factorization<f64>,
    coarsest_vector: Vec<f64>,
    /// The operators are held multiplied by this, which brings their diagonals near +1.
    scale: f64,
    sweeps: [usize; 2],
}

impl<F: Real> Hierarchy<F> {
    pub(crate) fn new(stencil: &Stencil<f64>, options: &MultigridOptions) -> Result<Self, Error> {
        let scale = unit_scale(stencil);
        let mut rows = Rows::finest(stencil, scale);
        // Small enough to cost nothing, and large enough to resolve the shape of a flow.
        let coarsest_size = (stencil.shape().size() / 256).clamp(16, 300);
        let (mut levels, mut vectors) = (Vec::new(), Vec::new());
        loop {
            let shape = rows.layout.shape;
            vectors.push(Vectors { b: Field::new(shape), u: Field::new(shape) });
            let axes = axes_to_halve(&rows);
            if shape.size() <= coarsest_size || axes.is_empty() {
                break;
            }
            let _span = tracing::debug_span!("level", %shape).entered();
            let upwinding = if levels.is_empty() { 0.0 } else { COARSE_UPWINDING };
            let mut transfers = Vec::new();
            let coarsen = || {
                let mut halve = |rows: &Rows<F>, axis| {
                    let interpolation = Interpolation::new(rows, axis);
                    let coarse = galerkin(rows, &interpolation);
                    transfers.push(interpolation);
                    coarse
                };
                let first = halve(&rows, axes[0]);
                axes[1..].iter().fold(first, |rows, &axis| halve(&rows, axis))
            };
            let smoother = || match &options.smoother {
                None => Ok(Sweep::Lines(LineSmoother::new(&rows, upwinding))),
                Some(smoother) => {
                    StepSmoother::new(upwinded(&rows, 1.0)?, &**smoother).map(Sweep::Steps)
                }
            };
            let (smoother, coarse) = both(shape.size(), smoother, coarsen);
            let smoother = smoother?;
            let between =
                transfers[1..].iter().map(|transfer| Field::new(transfer.halving.fine)).collect();
            let operator = std::mem::replace(&mut rows, coarse);
            levels.push(Level { operator, smoother, transfers, between, work: Field::new(shape) });
        }
        let coarsest = factorise(&rows, if levels.is_empty() { 0.0 } else { COARSEST_UPWINDING })?;
        Ok(Self {
            levels,
            vectors,
            coarsest_vector: vec![0.0; rows.layout.shape.size()],
            coarsest,
            scale,
            sweeps: options.sweeps,
        })
    }

    pub(crate) fn shapes(&self) -> Vec<Shape> {
        self.vectors.iter().map(|vectors| vectors.b.layout.shape).collect()
    }

    /// `u = M⁻¹ r`, or `u += M⁻¹ r` if `add`, where `M⁻¹` is one cycle from zero.
    pub(crate) fn apply(&mut self, cycle: Cycle, r: &[f64], add: bool, u: &mut [f64]) {
        // A power of two near the root mean square keeps every number in range, and is exact.
        let unit = binade((&SingleProcess as &dyn Space).norm(r) / (r.len() as f64).sqrt());
        self.vectors[0].b.load(r, unit.recip(), false);
        self.visit(0, cycle, true);
        self.vectors[0].u.store(unit * self.scale, add, u);
    }

    fn visit(&mut self, depth: usize, cycle: Cycle, mut is_zero: bool) {
        let Some(level) = self.levels.get_mut(depth) else {
            return self.solve_coarsest();
        };
        let [fine, coarse, ..] = &mut self.vectors[depth..] else {
            unreachable!("a level has a coarser grid")
        };
        for _ in 0..self.sweeps[0] {
            level.smooth(fine, is_zero);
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
        let [fine, coarse, ..] = &mut self.vectors[depth..] else {
            unreachable!("a level has a coarser grid")
        };
        level.interpolate(&coarse.u, is_zero, &mut fine.u);
        for _ in 0..self.sweeps[1] {
            level.smooth(fine, false);
        }
    }

    fn solve_coarsest(&mut self) {
        let Vectors { b, u } = &mut self.vectors[self.levels.len()];
        b.store(1.0, false, &mut self.coarsest_vector);
        if self.coarsest.solve(&mut self.coarsest_vector).is_err() {
            self.coarsest_vector.fill(f64::NAN);
        }
        u.load(&self.coarsest_vector, 1.0, false);
    }
}

impl<F: Real> Level<F> {
    fn smooth(&mut self, Vectors { b, u }: &mut Vectors<F>, is_zero: bool) {
        match &mut self.smoother {
            Sweep::Lines(lines) => lines.smooth(&self.operator, is_zero, b, u, &mut self.work),
            Sweep::Steps(steps) if is_zero => steps.correct(b, false, u),
            Sweep::Steps(steps) => {
                self.operator.residual(b, u, &mut self.work);
                steps.correct(&self.work, true, u);
            }
        }
    }

    /// `coarse = Pᵀ (b - A u)`.
    fn restrict(&mut self, fine: &Vectors<F>, is_zero: bool, coarse: &mut Field<F>) {
        if !is_zero {
            self.operator.residual(&fine.b, &fine.u, &mut self.work);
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

/// The power of two at or below `size`. Scaling by it is exact, so units never change a count.
fn binade(size: f64) -> f64 {
    f64::from_bits(size.clamp(f64::MIN_POSITIVE, f64::MAX).to_bits() & (0x7ff << 52))
}

/// The factor that brings the typical diagonal entry near +1.
fn unit_scale(stencil: &Stencil<f64>) -> f64 {
    let mut diagonal: Vec<f64> =
        samples(stencil.shape().size()).map(|node| stencil.centre()[node]).collect();
    diagonal.sort_by(f64::total_cmp);
    let median = diagonal[diagonal.len() / 2];
    if median == 0.0 { 1.0 } else { binade(median.abs()).recip().copysign(median) }
}

/// The factors of the coarsest operator. A singular one is anchored at its largest diagonal entry,
/// which changes no solution of a compatible system except by a constant.
fn factorise<F: Real>(rows: &Rows<F>, upwinding: f64) -> Result<Factorization<f64>, Error> {
    let stencil = upwinded(rows, upwinding)?;
    let mut triplets: Vec<_> = stencil.to_sparse().entries().collect();
    if rows.is_singular() {
        let largest = stencil
            .centre()
            .iter()
            .map(|entry| entry.abs())
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        triplets.extend(largest.map(|(row, size)| (row, row, if size > 0.0 { size } else { 1.0 })));
    }
    let matrix = SparseMatrix::from_triplets(rows.layout.shape.size(), &triplets)
        .map_err(|_| Error::Overflow)?;
    sparse::lu(&matrix).map_err(|source| Error::Coarsest { shape: rows.layout.shape, source })
}
