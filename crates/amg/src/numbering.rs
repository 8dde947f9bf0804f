//! The rows of the given matrix that make up the finest level, and their order there.

use zolotarev_kernels::internal::{collected, with_capacity};
use zolotarev_kernels::zeros;

use crate::Error;
use crate::parallel::{map, pieces, pieces_of, take};
use crate::real::{Real, unit_scale};
use crate::rows::{Draft, Rows};
use crate::source::Source;

/// Marks the index of a row that is coupled to no other.
pub(crate) const ALONE: u32 = 1 << 31;

/// A row sum this small beside the diagonal is rounding, and is taken to be zero.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What one pass over the given matrix finds.
pub(crate) struct Survey {
    /// For each row, the sign of its diagonal, or 0 if it is coupled to no other.
    pub(crate) signs: Vec<i8>,
    /// The reciprocal diagonal of each row with no coupling; 0 for an empty row.
    pub(crate) inverses: Vec<f64>,
    /// The power of two that brings the largest diagonal of a coupled row to about 1.
    pub(crate) scale: f64,
    /// The largest diagonal of a coupled row over the smallest.
    pub(crate) spread: f64,
    couplings: usize,
    is_scattered: bool,
}

#[derive(Default)]
struct Tally {
    inverses: Vec<f64>,
    smallest: f64,
    largest: f64,
    couplings: usize,
    far: usize,
}

impl Survey {
    pub(crate) fn new(source: &Source) -> Result<Self, Error> {
        if source.order >= 1 << 29 {
            return Err(Error::TooLarge);
        }
        let mut signs = zeros(source.order);
        let tallies = map(pieces(source.order).zip(pieces_of(&mut signs)), |(rows, signs)| {
            let mut tally = Tally { smallest: f64::INFINITY, ..Tally::default() };
            for (row, sign) in rows.zip(signs) {
                let (mut couplings, mut far) = (0, 0);
                let diagonal = source.row(row, |column, _| {
                    couplings += 1;
                    far += usize::from(column.abs_diff(row) > source.order / 8);
                });
                if couplings == 0 {
                    tally.inverses.push(if diagonal.is_normal() { diagonal.recip() } else { 0.0 });
                    continue;
                } else if diagonal == 0.0 {
                    return Err(Error::ZeroDiagonal { row });
                }
                *sign = if diagonal > 0.0 { 1 } else { -1 };
                tally.smallest = tally.smallest.min(diagonal.abs());
                tally.largest = tally.largest.larger(diagonal.abs());
                tally.couplings += couplings;
                tally.far += far;
            }
            Ok(tally)
        });
        let mut all = Tally { smallest: f64::INFINITY, ..Tally::default() };
        for tally in tallies {
            let tally = tally?;
            all.inverses.extend(tally.inverses);
            all.smallest = all.smallest.min(tally.smallest);
            all.largest = all.largest.max(tally.largest);
            all.couplings += tally.couplings;
            all.far += tally.far;
        }
        Ok(Self {
            signs,
            inverses: all.inverses,
            scale: unit_scale(all.largest),
            spread: all.largest / all.smallest,
            couplings: all.couplings,
            is_scattered: all.far > all.couplings / 4,
        })
    }
}

/// The map between the given rows and those of the finest level.
pub(crate) struct Numbering {
    /// The given row of each row of the level.
    pub(crate) members: Vec<u32>,
    /// For each given row, its row in the level, or [`ALONE`] plus its place among those left out.
    pub(crate) indices: Vec<u32>,
}

impl Numbering {
    /// Keeps the given order, unless neighbours lie far apart in it.
    pub(crate) fn new(source: &Source, survey: &Survey) -> Self {
        let (order, signs) = (source.order, &survey.signs);
        let (mut members, mut indices) = (zeros(order - survey.inverses.len()), zeros(order));
        let counts =
            map(pieces(order), |rows| signs[rows].iter().filter(|&&sign| sign != 0).count());
        let (total, mut rest) = (members.len(), &mut members[..]);
        let shares = counts.iter().map(|&count| (total - rest.len(), take(&mut rest, count)));
        let tasks = pieces(order).zip(pieces_of(&mut indices)).zip(shares);
        map(tasks, |((rows, indices), (first, members))| {
            let mut next = first;
            for (row, index) in rows.zip(indices) {
                if signs[row] == 0 {
                    *index = ALONE + (row - next) as u32;
                } else {
                    (*index, members[next - first]) = (next as u32, row as u32);
                    next += 1;
                }
            }
        });
        let mut numbering = Self { members, indices };
        if survey.is_scattered {
            numbering.renumber_breadth_first(source, signs);
        }
        numbering
    }

    /// Numbers the rows front by front, so that neighbours share caches and blocks.
    fn renumber_breadth_first(&mut self, source: &Source, signs: &[i8]) {
        let mut is_waiting: Vec<bool> = collected(signs.iter().map(|&sign| sign != 0));
        let (mut queue, mut visited) = (with_capacity(self.members.len()), 0);
        for &seed in &self.members {
            if std::mem::take(&mut is_waiting[seed as usize]) {
                queue.push(seed);
            }
            while let Some(&row) = queue.get(visited) {
                self.indices[row as usize] = visited as u32;
                visited += 1;
                source.row(row as usize, |column, _| {
                    if std::mem::take(&mut is_waiting[column]) {
                        queue.push(column as u32);
                    }
                });
            }
        }
        self.members = queue;
    }

    /// The finest operator: the coupled rows and columns, scaled, and with a positive diagonal.
    pub(crate) fn operator<F: Real>(
        &self,
        source: &Source,
        survey: &Survey,
        threshold: f64,
    ) -> Result<Rows<F>, Error> {
        Rows::build(
            self.members.len(),
            survey.couplings,
            threshold,
            Draft::new,
            |draft, rows, writer| {
                for &row in &self.members[rows] {
                    let row = row as usize;
                    let scale = f64::from(survey.signs[row]) * survey.scale;
                    let (couplings, mut length, mut sum) = (draft.room(source.length(row)), 0, 0.0);
                    let diagonal = scale
                        * source.row(
                            row,
                            #[inline(always)]
                            |column, value| {
                                let index = self.indices[column];
                                if index < ALONE {
                                    couplings[length] = (index, F::of(scale * value));
                                    length += 1;
                                    sum += scale * value;
                                }
                            },
                        );
                    sum += diagonal;
                    let is_rounding = sum.abs() <= ROUNDING * diagonal;
                    writer.push(&couplings[..length], F::of(if is_rounding { 0.0 } else { sum }));
                }
            },
        )
    }
}
