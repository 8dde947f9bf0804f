//! The levels, and the cycle through them.

use zolotarev_core::{Shape, SparseMatrix, Stencil};
use zolotarev_direct::{Factorization, sparse};
use zolotarev_kernels::{vector, vectorized};

use crate::coarsen::{Interpolation, Rows, axes_to_halve, galerkin};
use crate::level::{Field, LineSmoother, PackedOperator, Real, Transfer};
use crate::parallel::{both, for_lines};
use crate::{Cycle, Error, MultigridOptions};

/// The right-hand side and the iterate on one grid.
struct Vectors<F> {
    b: Field<F>,
    u: Field<F>,
}

/// A grid that has a coarser one.
struct Level<F> {
    operator: PackedOperator<F>,
    smoother: LineSmoother<F>,
    /// One for each axis that is halved, with a vector on each grid between them.
    transfers: Vec<Transfer<F>>,
    between: Vec<Field<F>>,
    work: Field<F>,
}

pub(crate) struct Hierarchy<F> {
    levels: Vec<Level<F>>,
    /// One more than there are levels.
    vectors: Vec<Vectors<F>>,
    coarsest: Factorization<f64>,
    /// The operators are held multiplied by this, which brings their diagonals near +1.
    scale: f64,
    cycle: Cycle,
    sweeps: [usize; 2],
}

impl<F: Real> Hierarchy<F> {
    pub(crate) fn new(stencil: &Stencil<f64>, options: &MultigridOptions) -> Result<Self, Error> {
        let mut rows = Rows::finest(stencil);
        let scale = unit_scale(&rows);
        let coarsest_size =
            crate::knob("COARSEST", (stencil.shape().size() / 256).clamp(16, 300) as f64) as usize;
        let (mut levels, mut vectors) = (Vec::new(), Vec::new());
        loop {
            let shape = rows.shape;
            vectors.push(Vectors { b: Field::new(shape), u: Field::new(shape) });
            let axes = axes_to_halve(&rows);
            if shape.size() <= coarsest_size || axes.is_empty() {
                break;
            }
            let _span = tracing::debug_span!("level", %shape).entered();
            let mut transfers = Vec::new();
            let coarsen = || {
                let mut halve = |rows: &Rows<'_>, axis| {
                    let interpolation = Interpolation::new(rows, axis, scale.signum());
                    transfers.push(Transfer::new(&interpolation));
                    galerkin(rows, &interpolation)
                };
                let first = halve(&rows, axes[0]);
                (
                    PackedOperator::new(&rows, scale),
                    axes[1..].iter().fold(first, |rows, &axis| halve(&rows, axis)),
                )
            };
            let (smoother, (operator, coarse)) =
                both(shape.size(), || LineSmoother::new(&rows, scale), coarsen);
            let between =
                transfers[1..].iter().map(|transfer| Field::new(transfer.halving.fine)).collect();
            levels.push(Level { operator, smoother, transfers, between, work: Field::new(shape) });
            rows = coarse;
        }
        let coarsest = factorise(&rows, scale)?;
        Ok(Self { levels, vectors, coarsest, scale, cycle: options.cycle, sweeps: options.sweeps })
    }

    pub(crate) fn shapes(&self) -> Vec<Shape> {
        self.vectors.iter().map(|vectors| vectors.b.layout.shape).collect()
    }

    /// `u = M⁻¹ r`, or `u += M⁻¹ r` if `add`, where `M⁻¹` is one cycle from zero.
    pub(crate) fn apply(&mut self, r: &[f64], add: bool, u: &mut [f64]) {
        let unit = unit_of(r);
        let Vectors { b, .. } = &mut self.vectors[0];
        let (layout, inverse) = (b.layout, unit.recip());
        for_lines(
            &mut b.values,
            layout.stride(),
            || (),
            |(), line, b| {
                let pairs = layout.nodes(b).iter_mut().zip(&r[line * layout.nx..]);
                vectorized(
                    #[inline(always)]
                    || pairs.for_each(|(b, r)| *b = F::rounded(r * inverse)),
                );
            },
        );

        self.visit(0, self.cycle, true);

        let (correction, gain) = (&self.vectors[0].u, unit * self.scale);
        for_lines(
            u,
            layout.nx,
            || (),
            |(), line, u| {
                let pairs = u.iter_mut().zip(correction.nodes(line));
                vectorized(
                    #[inline(always)]
                    || match add {
                        true => pairs.for_each(|(u, change)| *u += gain * change.as_()),
                        false => pairs.for_each(|(u, change)| *u = gain * change.as_()),
                    },
                );
            },
        );
    }

    fn visit(&mut self, depth: usize, cycle: Cycle, mut is_zero: bool) {
        let Some(level) = self.levels.get_mut(depth) else {
            return self.solve_coarsest();
        };
        let sweeps = if depth == 0 {
            self.sweeps
        } else {
            [
                crate::knob("CPRE", self.sweeps[0] as f64) as usize,
                crate::knob("CPOST", self.sweeps[1] as f64) as usize,
            ]
        };
        let [fine, coarse, ..] = &mut self.vectors[depth..] else {
            unreachable!("a level has a coarser grid")
        };
        for _ in 0..sweeps[0] {
            level.smoother.smooth(
                (!is_zero).then_some(&level.operator),
                &fine.b,
                &mut fine.u,
                &mut level.work,
            );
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
        for _ in 0..sweeps[1] {
            level.smoother.smooth(Some(&level.operator), &fine.b, &mut fine.u, &mut level.work);
        }
    }

    fn solve_coarsest(&mut self) {
        let Vectors { b, u } = &mut self.vectors[self.levels.len()];
        let layout = b.layout;
        let mut values: Vec<f64> =
            (0..layout.lines).flat_map(|line| b.nodes(line)).map(|b| b.as_()).collect();
        if self.coarsest.solve(&mut values).is_err() {
            values.fill(0.0);
        }
        for (line, values) in
            u.values.chunks_exact_mut(layout.stride()).zip(values.chunks_exact(layout.nx))
        {
            layout
                .nodes(line)
                .iter_mut()
                .zip(values)
                .for_each(|(u, &value)| *u = F::rounded(value));
            layout.wrap(line);
        }
    }
}

impl<F: Real> Level<F> {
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
fn unit_scale(rows: &Rows<'_>) -> f64 {
    let mut diagonal: Vec<f64> = rows.samples().map(|(line, i)| rows.line(0, line)[i]).collect();
    diagonal.sort_by(f64::total_cmp);
    let median = diagonal[diagonal.len() / 2];
    if median == 0.0 { 1.0 } else { binade(median.abs()).recip().copysign(median) }
}

/// A power of two near the root mean square of `r`.
fn unit_of(r: &[f64]) -> f64 {
    let space: &dyn zolotarev_core::Space = &zolotarev_core::SingleProcess;
    let _ = vector::dot::<f64>;
    binade(space.norm(r) / (r.len() as f64).sqrt())
}

/// The factors of the coarsest operator. A singular one is anchored at its largest diagonal entry,
/// which changes no solution of a compatible system except by a constant.
fn factorise(rows: &Rows<'_>, scale: f64) -> Result<Factorization<f64>, Error> {
    let mut triplets = rows.triplets(scale);
    if rows.is_singular() {
        let diagonal = triplets.iter().filter(|(row, column, _)| row == column);
        let largest = diagonal.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs())).copied();
        triplets
            .extend(largest.map(|(row, _, value)| (row, row, value.abs().max(f64::MIN_POSITIVE))));
    }
    let matrix =
        SparseMatrix::from_triplets(rows.shape.size(), &triplets).map_err(|_| Error::Overflow)?;
    sparse::lu(&matrix).map_err(|source| Error::Coarsest { shape: rows.shape, source })
}
