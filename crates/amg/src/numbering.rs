//! The rows of the given matrix that make up the finest level, and their order there.

use zolotarev_kernels::internal::{collected, with_capacity};
use zolotarev_kernels::zeros;

use crate::Error;
use crate::parallel::{map, pieces, pieces_of, take};
use crate::real::{Real, unit_scale};
use crate::rows::{Draft, Rows, samples};
use crate::source::Source;

/// The index of a row that is coupled to no other.
pub(crate) const ALONE: u32 = u32::MAX;

/// A row sum this small beside the diagonal is rounding, and is taken to be zero.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What one pass over the given matrix finds.
pub(crate) struct Survey {
    /// For each row, the sign of its diagonal, or 0 if it is coupled to no other.
    pub(crate) signs: Vec<i8>,
    /// The reciprocal diagonal of a row with no coupling, unless it is empty. The others are untouched.
    pub(crate) inverses: Vec<f64>,
    /// The power of two that brings the largest diagonal of a coupled row to about 1.
    pub(crate) scale: f64,
    /// The largest diagonal of a coupled row over the smallest.
    pub(crate) spread: f64,
}

impl Survey {
    pub(crate) fn new(source: &Source) -> Result<Self, Error> {
        if source.order >= 1 << 29 {
            return Err(Error::TooLarge);
        }
        let (mut signs, mut inverses) = (zeros(source.order), zeros(source.order));
        let targets = pieces_of(&mut signs).zip(pieces_of(&mut inverses));
        let extremes = map(pieces(source.order).zip(targets), |(rows, (signs, inverses))| {
            let (mut smallest, mut largest) = (f64::INFINITY, 0.0);
            for (row, (sign, inverse)) in rows.zip(signs.iter_mut().zip(inverses)) {
                let (diagonal, is_coupled) = source.glance(row);
                if !is_coupled {
                    *inverse = if diagonal.is_normal() { diagonal.recip() } else { 0.0 };
                    continue;
                } else if diagonal == 0.0 {
                    return Err(Error::ZeroDiagonal { row });
                }
                *sign = if diagonal > 0.0 { 1 } else { -1 };
                (smallest, largest) =
                    (diagonal.abs().smaller(smallest), diagonal.abs().larger(largest));
            }
            Ok((smallest, largest))
        });
        let (mut smallest, mut largest) = (f64::INFINITY, 0.0);
        for extremes in extremes {
            let (least, most) = extremes?;
            (smallest, largest) = (least.min(smallest), most.max(largest));
        }
        Ok(Self { signs, inverses, scale: unit_scale(largest), spread: largest / smallest })
    }
}

/// The map between the given rows and those of the finest level.
pub(crate) struct Numbering {
    /// The given row of each row of the level.
    pub(crate) members: Vec<u32>,
    /// For each given row, its row in the level, or [`ALONE`].
    pub(crate) indices: Vec<u32>,
    is_renumbered: bool,
}

impl Numbering {
    /// Keeps the given order, unless neighbours lie far apart in it.
    pub(crate) fn new(source: &Source, survey: &Survey) -> Self {
        let (order, signs) = (source.order, &survey.signs);
        let counts =
            map(pieces(order), |rows| signs[rows].iter().filter(|&&sign| sign != 0).count());
        let (mut members, mut indices) = (zeros(counts.iter().sum()), zeros(order));
        let (total, mut rest) = (members.len(), &mut members[..]);
        let shares = counts.iter().map(|&count| (total - rest.len(), take(&mut rest, count)));
        let tasks = pieces(order).zip(pieces_of(&mut indices)).zip(shares);
        map(tasks, |((rows, indices), (first, members))| {
            let mut next = first;
            for (row, index) in rows.zip(indices) {
                if signs[row] == 0 {
                    *index = ALONE;
                } else {
                    (*index, members[next - first]) = (next as u32, row as u32);
                    next += 1;
                }
            }
        });
        let mut numbering = Self { members, indices, is_renumbered: false };
        if numbering.is_scattered(source) {
            numbering.renumber_breadth_first(source, signs);
        }
        numbering
    }

    /// Whether many couplings of a sample of rows reach across much of the numbering.
    fn is_scattered(&self, source: &Source) -> bool {
        let (mut all, mut far) = (0, 0);
        for sample in samples(self.members.len(), 1024) {
            source.row(self.members[sample] as usize, |column, _| {
                let index = self.indices[column];
                all += 1;
                far += usize::from(
                    index != ALONE && sample.abs_diff(index as usize) > self.members.len() / 8,
                );
            });
        }
        far > all / 4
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
                source.look_ahead(&queue[visited..]);
                self.indices[row as usize] = visited as u32;
                visited += 1;
                source.row(row as usize, |column, _| {
                    if std::mem::take(&mut is_waiting[column]) {
                        queue.push(column as u32);
                    }
                });
            }
        }
        (self.members, self.is_renumbered) = (queue, true);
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
            source.entries_of(self.members.len()),
            threshold,
            Draft::new,
            |draft, rows, writer| {
                let indices = &self.indices[..];
                for member in rows {
                    let row = self.members[member] as usize;
                    if self.is_renumbered {
                        source.look_ahead(&self.members[member..]);
                    }
                    let scale = f64::from(survey.signs[row]) * survey.scale;
                    let (couplings, mut length, mut sum) = (draft.room(source.length(row)), 0, 0.0);
                    let diagonal = scale
                        * source.row(
                            row,
                            #[inline(always)]
                            |column, value| {
                                let index = indices[column];
                                if index != ALONE {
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
