//! The levels, how they are built and refreshed, and the cycle through them.

use crate::coarsen::{Interpolation, Reach, Restriction, Splitting, estimate_couplings, galerkin};
use crate::coarsest::Coarsest;
use crate::convection::{is_convective, upwinded};
use crate::floating::Floating;
use crate::gauge::Gauge;
use crate::greedy::Blocks;
use crate::level::{Lanes, Layout, Patches, Smoother, Transfer};
use crate::origin::Origin;
use crate::real::Real;
use crate::rows::Rows;
use crate::{AmgOptions, Error, LevelSize};

/// A level that has more than this part of the entries of the one above is coarsened aggressively.
const CROWDED: f64 = 0.55;

/// A coarse operator may have this many times the couplings of the fine one. Only graphs in which
/// every point is near every other, and so need little from a coarse level, come to that.
const GROWTH: usize = 2;

/// A level that is smoothed, with the way to the next.
struct Level<F> {
    layout: Layout,
    smoother: Smoother<F>,
    p: Interpolation<F>,
    restriction: Restriction,
    /// Room for the couplings of the next level.
    expected: usize,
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
    /// Only the finest level has patches.
    patches: Patches<F>,
    /// `None` if the finest level is the coarsest.
    origin: Option<Origin<F>>,
    is_convective: bool,
    floating: Option<Floating>,
    sweeps: usize,
    threshold: f64,
    pub(crate) sizes: Vec<LevelSize>,
    /// An estimate from below of the condition of the finest operator over its diagonal.
    pub(crate) condition: f64,
}

impl<F: Real> Hierarchy<F> {
    pub(crate) fn new(finest: Rows<F>, options: &AmgOptions) -> Result<Self, Error> {
        let (threshold, mut gauge) = (options.strength_threshold, Gauge::new(&finest)?);
        let is_convective = is_convective(&finest);
        let mut a = if is_convective { upwinded(finest, threshold)? } else { finest };
        let (mut levels, mut sizes) = (Vec::new(), vec![a.size()]);
        let (mut patches, mut origin) = (Patches::none(), None);
        while a.order() > Coarsest::ORDER {
            let level = Level::new(&a, reach(&sizes, is_convective), is_convective);
            let coarse = level.coarse_operator(&a, threshold, &mut gauge)?;
            if levels.is_empty() {
                patches =
                    if is_convective { Patches::none() } else { Patches::new(&a, &level.layout) };
                origin = Some(Origin::new(a.sums));
            }
            levels.push(level);
            sizes.push(coarse.size());
            a = coarse;
        }

        let coarsest_layout = Layout::plain(a.order());
        let layouts: Vec<_> =
            levels.iter().map(|level| &level.layout).chain([&coarsest_layout]).collect();
        // Raised pivots and patches leave a residual at every point.
        let skips = !is_convective && patches.is_empty();
        let transfers = (levels.iter().zip(&layouts[1..]))
            .map(|(fine, coarse)| {
                Transfer::new(&fine.p, &fine.restriction, [&fine.layout, coarse], skips)
            })
            .collect();
        Ok(Self {
            vectors: layouts
                .iter()
                .map(|layout| Vectors { b: layout.vector(), x: layout.vector() })
                .collect(),
            floating: Floating::find(&a, levels.iter().map(|level| &level.p), layouts[0]),
            levels,
            transfers,
            coarsest: Coarsest::new(&a),
            coarsest_layout,
            patches,
            origin,
            is_convective,
            sweeps: options.sweeps,
            threshold,
            sizes,
            condition: gauge.condition,
        })
    }

    /// Forms every operator anew from a `finest` one, and keeps the transfers. Returns `false`, and
    /// changes nothing, if they do not suit it.
    pub(crate) fn refresh(&mut self, finest: Rows<F>) -> Result<bool, Error> {
        let (mut gauge, is_convective) = (Gauge::new(&finest)?, is_convective(&finest));
        let (Some(origin), Some(Level { layout, smoother, .. })) =
            (&mut self.origin, self.levels.first())
        else {
            return Ok(false);
        };
        let mut a = if is_convective { upwinded(finest, self.threshold)? } else { finest };
        let patches = if is_convective { Patches::none() } else { Patches::new(&a, layout) };
        let is_alike =
            is_convective == self.is_convective && patches.is_empty() == self.patches.is_empty();
        if !(is_alike && origin.admits(&a, layout, smoother)) {
            return Ok(false);
        }
        for level in &mut self.levels {
            level.smoother.write(&a, &level.layout, is_convective);
            a = level.coarse_operator(&a, self.threshold, &mut gauge)?;
        }
        self.floating = Floating::find(&a, self.levels.iter().map(|level| &level.p), self.layout());
        (self.coarsest, self.patches) = (Coarsest::new(&a), patches);
        self.condition = gauge.condition;
        Ok(true)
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
        if depth == 0 {
            self.patches.forward(x, spare);
        }
        self.transfers[depth].restrict(spare, &mut coarse.b);

        self.cycle_from(depth + 1);

        let ([.., Vectors { b, x }], [coarse, ..]) = self.vectors.split_at_mut(depth + 1) else {
            unreachable!("this level has a coarser one")
        };
        let Level { smoother, spare, .. } = &mut self.levels[depth];
        self.transfers[depth].correct(&coarse.x, x);
        if depth == 0 {
            self.patches.backward(b, x);
        }
        for _ in 0..self.sweeps {
            smoother.backward(b, x, spare);
            std::mem::swap(x, spare);
        }
    }
}

/// How to coarsen the last of the levels of these `sizes`. Aggressive coarsening costs some
/// iterations, so it is kept for where most of the work lies. Convection bears it worst.
fn reach(sizes: &[LevelSize], is_convective: bool) -> Reach {
    match sizes {
        [.., above, own]
            if is_convective || own.entries as f64 <= CROWDED * above.entries as f64 =>
        {
            Reach::Neighbour
        }
        _ => Reach::SecondNeighbour,
    }
}

impl<F: Real> Level<F> {
    fn new(a: &Rows<F>, reach: Reach, is_convective: bool) -> Self {
        let blocks = Blocks::new(a);
        let splitting = Splitting::new(a, blocks, reach);
        let mut p = Interpolation::new(a, &splitting, is_convective);
        let mut restriction = Restriction::new(&p);
        let estimate = estimate_couplings(a, &p, &restriction);
        if estimate > GROWTH * a.couplings() {
            p.narrow();
            restriction = Restriction::new(&p);
        }
        let expected = (2 * estimate).min(GROWTH * a.couplings());
        let (layout, lengths) = Layout::coloured(a, blocks);
        let smoother = Smoother::new(a, &layout, &lengths, is_convective);
        Self { spare: layout.vector(), layout, smoother, p, restriction, expected }
    }

    fn coarse_operator(
        &self,
        a: &Rows<F>,
        threshold: f64,
        gauge: &mut Gauge<F>,
    ) -> Result<Rows<F>, Error> {
        let coarse = galerkin(a, &self.p, &self.restriction, self.expected, threshold)?;
        gauge.descend(a, &self.p, &self.restriction, &coarse)?;
        Ok(coarse)
    }
}
