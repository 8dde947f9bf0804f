//! A hierarchy in one precision, joined to the vectors of the given system.

use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::zeros;

use crate::hierarchy::Hierarchy;
use crate::level::{LANES, Layout};
use crate::numbering::{ALONE, Numbering, Survey};
use crate::parallel::{fill, map, take};
use crate::real::{Real, unit_scale};
use crate::source::Source;
use crate::{AmgOptions, Error};

/// Marks a row that the finest level holds with the opposite sign.
const NEGATED: u32 = 1 << 31;

/// The numbers of one task that copies a vector.
const TASK: usize = 1 << 14;

/// A residual whose largest entry lies within this factor of 1 needs no scaling.
const SAFE_SIZE: f64 = (1_u64 << 40) as f64;

pub(crate) struct Solver<F> {
    pub(crate) hierarchy: Hierarchy<F>,
    survey: Survey,
    numbering: Numbering,
    /// The given row at each position of the finest level, with [`NEGATED`].
    sources: Vec<u32>,
    /// The position of each given row, or [`ALONE`].
    positions: Vec<u32>,
}

impl<F: Real> Solver<F> {
    pub(crate) fn new(
        source: &Source,
        survey: Survey,
        options: &AmgOptions,
    ) -> Result<Self, Error> {
        let numbering = Numbering::new(source, &survey);
        let finest = numbering.operator(source, &survey, options.strength_threshold)?;
        let hierarchy = Hierarchy::new(finest, options)?;
        let layout = hierarchy.layout();
        let points = layout.points.as_flattened();
        let (mut sources, mut positions) = (zeros(points.len()), zeros(source.order));
        fill(&mut sources, |position| {
            // Padding has no pivot, so it may read any row of the level.
            let point = if points[position] == Layout::PADDING { 0 } else { points[position] };
            let row = numbering.members[point as usize];
            if survey.signs[row as usize] < 0 { row | NEGATED } else { row }
        });
        fill(&mut positions, |row| match numbering.indices[row] {
            ALONE => ALONE,
            index => layout.positions[index as usize],
        });
        Ok(Self { hierarchy, survey, numbering, sources, positions })
    }

    /// Takes the values of `source` if the interpolation still suits them, and says whether it did.
    pub(crate) fn refresh(
        &mut self,
        source: &Source,
        survey: Survey,
        options: &AmgOptions,
    ) -> Result<bool, Error> {
        if survey.signs != self.survey.signs {
            return Ok(false);
        }
        let finest = self.numbering.operator(source, &survey, options.strength_threshold)?;
        self.survey = survey;
        self.hierarchy.refresh(finest)
    }

    /// Sets `u` to one cycle on `r`, or adds that to it. Each number is `PARTS` doubles.
    pub(crate) fn apply<const PARTS: usize>(&mut self, r: &[f64], add: bool, u: &mut [f64]) {
        let (r, u) = (r.as_chunks::<PARTS>().0, u.as_chunks_mut::<PARTS>().0);
        assert!(r.len() == self.positions.len() && u.len() == r.len());
        for part in 0..PARTS {
            let (mut scale, largest) = (1.0, self.load(r, part, 1.0));
            if largest > 0.0 && !(1.0 / SAFE_SIZE..SAFE_SIZE).contains(&largest) {
                scale = unit_scale(largest);
                self.load(r, part, scale);
            }
            self.hierarchy.cycle();
            let (x, scale) = (self.hierarchy.vectors().x.as_flattened(), self.survey.scale / scale);
            let (positions, inverses) = (&self.positions, &self.survey.inverses);
            for_each_chunk(u, TASK, &|task, u| {
                for ((row, u), &position) in (task * TASK..).zip(u).zip(&positions[task * TASK..]) {
                    let change = match x.get(position as usize) {
                        Some(x) => scale * x.wide(),
                        None => inverses[row] * r[row][part],
                    };
                    u[part] = if add { u[part] + change } else { change };
                }
            });
        }
    }

    /// Makes `scale` times one part of `r` the finest right-hand side, and returns its largest size
    /// before scaling.
    fn load<const PARTS: usize>(&mut self, r: &[[f64; PARTS]], part: usize, scale: f64) -> f64 {
        // A task takes its share of each colour, since those read the same stretch of `r`.
        let colours = self.hierarchy.layout().colours.clone();
        let mut rest = &mut self.hierarchy.vectors().b[..];
        let count = (rest.len() * LANES).div_ceil(TASK);
        let mut tasks = Vec::from_iter((0..count).map(|_| Vec::with_capacity(colours.len())));
        for colour in colours {
            let bound = |task: usize| colour.start + colour.len() * task / count;
            for (task, shares) in tasks.iter_mut().enumerate() {
                shares.push((bound(task), take(&mut rest, bound(task + 1) - bound(task))));
            }
        }
        let sizes = map(tasks.into_iter(), |shares| {
            // The bits of a size are in its order, and integers compare faster.
            let mut largest = 0;
            for (first, b) in shares {
                for (b, &source) in
                    b.as_flattened_mut().iter_mut().zip(&self.sources[first * LANES..])
                {
                    let value = r[(source & !NEGATED) as usize][part];
                    largest = largest.max(value.abs().to_bits());
                    let sign = u64::from(source & NEGATED) << 32;
                    *b = F::of(scale * f64::from_bits(value.to_bits() ^ sign));
                }
            }
            largest
        });
        f64::from_bits(sizes.into_iter().max().unwrap_or(0))
    }
}
