//! The parts of a matrix that nothing holds, each of which adds a dimension to its null space.

mod anchors;
mod classes;
mod connect;

use std::ops::Range;
use std::sync::Arc;

use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::{Operator, Scalar, SparseMatrix};
use zolotarev_kernels::internal::reserve;
use zolotarev_kernels::internal::threads::for_each_chunk;

use crate::rows::Rows;
use crate::survey::Survey;

/// Runs are no longer than this, so that sums over them lose little to rounding.
const MAX_RUN: usize = 1 << 10;

/// The floating parts of a normal matrix: connected sets of unknowns whose rows, or else whose
/// columns, all sum to zero. A clone shares the storage.
#[derive(Clone, Debug, Default)]
pub struct Floating(Arc<Parts>);

#[derive(Debug, Default)]
struct Parts {
    side: Side,
    /// In ascending order.
    runs: Vec<Run>,
    parts: Vec<Part>,
    anchors: Vec<usize>,
}

/// Which sums vanish, and so on which side of the matrix the null vectors are constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Side {
    #[default]
    Both,
    /// The right null vectors are constant, as under convection `v · grad u`.
    Rows,
    /// The left ones are, as under convection `div (v u)`.
    Columns,
}

/// Consecutive unknowns of one part.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u32,
    length: u32,
    part: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub(crate) first: usize,
    pub(crate) size: usize,
    /// The modulus of the anchor's diagonal.
    pub(crate) scale: f64,
    /// Whether the null vector vanishes outside the part. Under pure upwinding it may go on
    /// downstream, into rows that also hear from elsewhere.
    pub(crate) is_whole: bool,
}

impl Floating {
    /// The number of parts.
    pub fn count(&self) -> usize {
        self.0.parts.len()
    }

    /// One unknown of each part, at which neither null vector is small.
    pub fn anchors(&self) -> &[usize] {
        &self.0.anchors
    }

    /// Whether both the rows and the columns of every part sum to zero. A vector is then in the
    /// matrix's range exactly if its mean over each part is zero.
    pub fn is_two_sided(&self) -> bool {
        self.0.side == Side::Both
    }

    /// The normal matrix with the diagonal doubled at the anchors. That is regular, as symmetric as
    /// `normal`, and gives a solution of the singular system whenever there is one.
    ///
    /// # Panics
    /// If `normal` is smaller than the normal matrix.
    pub fn grounded<T: Scalar>(&self, normal: &SparseMatrix<T>) -> SparseMatrix<T> {
        let ground = |&i: &usize| (i, i, ground(normal.get(i, i)));
        let grounds: Vec<_> = self.anchors().iter().map(ground).collect();
        SparseMatrix::from_triplets(normal.order(), &grounds)
            .and_then(|grounds| normal.combined(T::ONE, T::ONE, &grounds))
            .expect("the anchors lie in the matrix")
    }

    /// Subtracts from `x` its mean over each part. If the parts are
    /// [two-sided](Self::is_two_sided), that is the orthogonal projection onto the range.
    pub fn project<T: Scalar>(&self, x: &mut [T]) {
        let sums = self.fold(T::ZERO, |run| sum(&x[run]), |a, b| a + b);
        self.update(x, |part, _, x| {
            let mean = sums[part] / self.0.parts[part].size as f64;
            x.iter_mut().for_each(|x| *x -= mean);
        });
    }

    /// The parts of a stored matrix. `labels` is workspace.
    pub(crate) fn find<T: Scalar>(
        rows: &Rows<'_, T>,
        survey: &Survey,
        labels: &mut Vec<u32>,
    ) -> Self {
        let has_tight_rows = survey.tight + survey.tight_rows_only + survey.empty > 0;
        let mut parts =
            if has_tight_rows { Parts::of(rows, survey, labels) } else { Parts::default() };
        if survey.is_hermitian() || parts.parts.is_empty() && survey.tight_columns_only == 0 {
            parts.place_anchors(rows, labels);
        } else if !parts.parts.is_empty() {
            if survey.tight_rows_only + survey.one_way > 0 && parts.has_leaking_column(rows, survey)
            {
                parts.side = Side::Rows;
            }
            parts.place_anchors(rows, labels);
        } else if !survey.is_connected()
            || survey.tight + survey.tight_columns_only == survey.coupled
        {
            let adjoint = rows.entries.adjoint();
            let columns = Rows::of(adjoint.entries());
            parts = Parts::of(&columns, &Survey::of(&columns), labels);
            // Unless it is whole, a part's sum says nothing about compatibility.
            if parts.parts.is_empty() || parts.parts.iter().any(|part| !part.is_whole) {
                return Self::default();
            }
            parts.side = Side::Columns;
            parts.place_anchors(&columns, labels);
        }
        Self(Arc::new(parts))
    }

    /// One part that takes in all the unknowns.
    pub(crate) fn whole(order: usize, side: Side, anchor: usize, scale: f64) -> Self {
        let mut parts = Parts { side, ..Parts::whole(order) };
        (parts.anchors[0], parts.parts[0].scale) = (anchor, scale);
        Self(Arc::new(parts))
    }

    pub(crate) fn side(&self) -> Side {
        self.0.side
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.0.parts
    }

    /// The runs of each part within `range`, as `(part, unknowns)`.
    pub(crate) fn within(
        &self,
        range: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (runs, Range { start, end }) = (&self.0.runs, range);
        let first = runs.partition_point(|run| run.range().end <= start);
        runs[first..].iter().take_while(move |run| run.range().start < end).map(move |run| {
            (run.part as usize, run.range().start.max(start)..run.range().end.min(end))
        })
    }

    /// Combines `leaf(unknowns)` over the runs of each part.
    pub(crate) fn fold<R: Copy + Send>(
        &self,
        zero: R,
        leaf: impl Fn(Range<usize>) -> R + Sync,
        combine: fn(R, R) -> R,
    ) -> Vec<R> {
        let task = |range: Range<usize>| {
            let mut found: Vec<(usize, R)> = Vec::new();
            for (part, run) in self.within(range) {
                match found.last_mut() {
                    Some(last) if last.0 == part => last.1 = combine(last.1, leaf(run)),
                    _ => found.push((part, leaf(run))),
                }
            }
            found
        };
        let end = self.0.runs.last().map_or(0, |run| run.range().end);
        let mut totals = vec![zero; self.count()];
        for (part, value) in parallel::reduce(0..end, ROWS_PER_TASK, &task, |a, b| [a, b].concat())
        {
            totals[part] = combine(totals[part], value);
        }
        totals
    }

    /// Calls `change(part, unknowns, their values)` for every run.
    pub(crate) fn update<T: Send>(
        &self,
        x: &mut [T],
        change: impl Fn(usize, Range<usize>, &mut [T]) + Sync,
    ) {
        if self.count() > 0 {
            for_each_chunk(x, ROWS_PER_TASK, &|chunk, x| {
                let start = chunk * ROWS_PER_TASK;
                for (part, run) in self.within(start..start + x.len()) {
                    change(part, run.clone(), &mut x[run.start - start..run.end - start]);
                }
            });
        }
    }
}

/// What grounding adds to an anchor's diagonal.
pub(crate) fn ground<T: Scalar>(diagonal: T) -> T {
    if diagonal == T::ZERO { T::ONE } else { diagonal }
}

/// A sum in several lanes, which the compiler can vectorise.
fn sum<T: Scalar>(values: &[T]) -> T {
    let ((chunks, rest), mut lanes) = (values.as_chunks::<8>(), [T::ZERO; 8]);
    for chunk in chunks {
        lanes.iter_mut().zip(chunk).for_each(|(lane, &value)| *lane += value);
    }
    lanes.into_iter().chain(rest.iter().copied()).sum()
}

impl Run {
    fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

impl Parts {
    /// The parts whose rows sum to zero. Each one's anchor is some unknown that all of it depends on.
    fn of<T: Scalar>(rows: &Rows<'_, T>, survey: &Survey, labels: &mut Vec<u32>) -> Self {
        if survey.is_connected() {
            let floats =
                (survey.tight + survey.tight_rows_only + survey.empty) as usize == rows.order();
            return if floats { Self::whole(rows.order()) } else { Self::default() };
        }
        let count = connect::label(rows, survey.one_way > 0, labels);
        let seeds = match survey.one_way {
            0 => vec![(None, true); count],
            _ => classes::refine(rows, count, labels),
        };
        let mut parts = Self::default();
        let mut numbers = vec![None; seeds.len()];
        let mut start = 0;
        for same in labels[1..].chunk_by(|a, b| a == b).filter(|_| !seeds.is_empty()) {
            if let Some(label) = (same[0] as usize).checked_sub(1) {
                let (anchor, is_whole) = seeds[label];
                let part =
                    *numbers[label].get_or_insert_with(|| parts.add(start, anchor, is_whole));
                parts.extend(part, start..start + same.len());
            }
            start += same.len();
        }
        parts
    }

    fn whole(order: usize) -> Self {
        let mut parts = Self::default();
        let part = parts.add(0, None, true);
        parts.extend(part, 0..order);
        parts
    }

    fn add(&mut self, first: usize, anchor: Option<usize>, is_whole: bool) -> u32 {
        self.parts.push(Part { first, size: 0, scale: 0.0, is_whole });
        self.anchors.push(anchor.unwrap_or(first));
        self.parts.len() as u32 - 1
    }

    fn extend(&mut self, part: u32, unknowns: Range<usize>) {
        self.parts[part as usize].size += unknowns.len();
        reserve(&mut self.runs, unknowns.len().div_ceil(MAX_RUN));
        self.runs.extend(unknowns.clone().step_by(MAX_RUN).map(|start| Run {
            start: start as u32,
            length: MAX_RUN.min(unknowns.end - start) as u32,
            part,
        }));
    }

    fn has_leaking_column<T: Scalar>(&self, rows: &Rows<'_, T>, survey: &Survey) -> bool {
        let mut unknowns = self.runs.iter().flat_map(Run::range);
        survey.is_connected() || {
            let adjoint = rows.entries.adjoint();
            let columns = Rows::of(adjoint.entries());
            unknowns.any(|i| columns.leaks(i))
        }
    }
}
