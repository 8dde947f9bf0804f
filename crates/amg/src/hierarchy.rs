//! The levels, how they are built and refreshed, and the cycle through them.

use crate::coarsen::{Interpolation, Reach, Restriction, Splitting, galerkin};
use crate::coarsest::Coarsest;
use crate::floating::Floating;
use crate::gauge::Gauge;
use crate::greedy::Blocks;
use crate::level::{Lanes, Layout, Smoother, Transfer};
use crate::real::Real;
use crate::rows::Rows;
use crate::upwinding::upwinded;
use crate::{AmgOptions, Error, LevelSize};

/// A level that is smoothed, with the way to the next.
struct Level<F> {
    layout: Layout,
    smoother: Smoother<F>,
    p: Interpolation<F>,
    restriction: Restriction,
    spare: Vec<Lanes<F>>,
}

/// The right-hand side and the iterate of a level.
pub(crate) struct Vectors<F> {
    pub(crate) b: Vec<Lanes<F>>,
    pub(crate) x: Vec<Lanes<F>>,
}

pub(crate) struct Hierarchy<F> {
    levels: Vec<Level<F>>,
    transfers: Vec<Transfer<F>>,
    coarsest: Coarsest,
    coarsest_layout: Layout,
    /// Those of each level and then of the coarsest.
    vectors: Vec<Vectors<F>>,
    floating: Option<Floating>,
    sweeps: usize,
    threshold: f64,
    pub(crate) sizes: Vec<LevelSize>,
    /// An estimate from below of the condition of the finest operator over its diagonal.
    pub(crate) condition: f64,
}

impl<F: Real> Hierarchy<F> {
    pub(crate) fn new(finest: &Rows<F>, options: &AmgOptions) -> Result<Self, Error> {
        let threshold = options.strength_threshold;
        let (mut levels, mut sizes, mut gauge) = (Vec::new(), Vec::new(), Gauge::new(finest)?);
        let mut derived = upwinded(finest, threshold)?;
        let coarsest = loop {
            let a = derived.as_ref().unwrap_or(finest);
            sizes.push(LevelSize { order: a.order(), entries: a.order() + a.couplings() });
            if a.order() <= Coarsest::ORDER {
                break a;
            }
            let reach = if levels.is_empty() { Reach::SecondNeighbour } else { Reach::Neighbour };
            let level = Level::new(a, reach);
            derived = Some(level.coarse_operator(a, threshold, &mut gauge)?);
            levels.push(level);
        };

        let coarsest_layout = Layout::plain(coarsest.order());
        let layouts: Vec<_> =
            levels.iter().map(|level| &level.layout).chain([&coarsest_layout]).collect();
        let transfers = (levels.iter().zip(&layouts[1..]))
            .map(|(fine, coarse)| Transfer::new(&fine.p, &fine.restriction, &fine.layout, coarse))
            .collect();
        Ok(Self {
            vectors: layouts
                .iter()
                .map(|layout| Vectors { b: layout.vector(), x: layout.vector() })
                .collect(),
            floating: Floating::find(coarsest, levels.iter().map(|level| &level.p), layouts[0]),
            levels,
            transfers,
            coarsest: Coarsest::new(coarsest),
            coarsest_layout,
            sweeps: options.sweeps,
            threshold,
            sizes,
            condition: gauge.condition,
        })
    }

    /// Forms every operator anew from a `finest` one of the same pattern, and keeps the transfers.
    pub(crate) fn refresh(&mut self, finest: &Rows<F>) -> Result<(), Error> {
        let (mut derived, mut gauge) = (upwinded(finest, self.threshold)?, Gauge::new(finest)?);
        for level in &mut self.levels {
            let a = derived.as_ref().unwrap_or(finest);
            level.smoother.write(a, &level.layout);
            derived = Some(level.coarse_operator(a, self.threshold, &mut gauge)?);
        }
        let coarsest = derived.as_ref().unwrap_or(finest);
        self.floating =
            Floating::find(coarsest, self.levels.iter().map(|level| &level.p), self.layout());
        (self.coarsest, self.condition) = (Coarsest::new(coarsest), gauge.condition);
        Ok(())
    }

    /// The layout of the finest level.
    pub(crate) fn layout(&self) -> &Layout {
        self.levels.first().map_or(&self.coarsest_layout, |level| &level.layout)
    }

    /// The vectors of the finest level.
    pub(crate) fn vectors(&mut self) -> &mut Vectors<F> {
        &mut self.vectors[0]
    }

    /// One V-cycle from zero, from `b` to `x` of the finest level.
    pub(crate) fn cycle(&mut self) {
        self.floating.iter().for_each(|parts| parts.project(&mut self.vectors[0].b));
        self.cycle_from(0);
        self.floating.iter().for_each(|parts| parts.project(&mut self.vectors[0].x));
    }

    fn cycle_from(&mut self, depth: usize) {
        let [Vectors { b, x }, coarse, ..] = &mut self.vectors[depth..] else {
            let Vectors { b, x } = &mut self.vectors[depth];
            return self.coarsest.solve(b.as_flattened(), x.as_flattened_mut());
        };
        let Level { smoother, spare, .. } = &mut self.levels[depth];
        smoother.start(b, x);
        for _ in 1..self.sweeps {
            smoother.forward(b, x, spare);
            std::mem::swap(x, spare);
        }
        match self.sweeps {
            1 => smoother.first_residual(x, spare),
            _ => smoother.residual(b, x, spare),
        }
        self.transfers[depth].restrict(spare, &mut coarse.b);

        self.cycle_from(depth + 1);

        let ([.., Vectors { b, x }], [coarse, ..]) = self.vectors.split_at_mut(depth + 1) else {
            unreachable!("this level has a coarser one")
        };
        let Level { smoother, spare, .. } = &mut self.levels[depth];
        self.transfers[depth].correct(&coarse.x, x);
        for _ in 0..self.sweeps {
            smoother.backward(b, x, spare);
            std::mem::swap(x, spare);
        }
    }
}

impl<F: Real> Level<F> {
    fn new(a: &Rows<F>, reach: Reach) -> Self {
        let blocks = Blocks::new(a);
        let splitting = Splitting::new(a, blocks, reach);
        let p = Interpolation::new(a, &splitting);
        let restriction = Restriction::new(&p);
        let (layout, lengths) = Layout::coloured(a, blocks);
        let smoother = Smoother::new(a, &layout, &lengths);
        Self { spare: layout.vector(), layout, smoother, p, restriction }
    }

    fn coarse_operator(
        &self,
        a: &Rows<F>,
        threshold: f64,
        gauge: &mut Gauge<F>,
    ) -> Result<Rows<F>, Error> {
        let coarse = galerkin(a, &self.p, &self.restriction, threshold)?;
        gauge.descend(a, &self.p, &self.restriction, &coarse)?;
        Ok(coarse)
    }
}
