//! The parts of a singular matrix on which constants are null vectors from both sides.
//!
//! Rounding gives every residual a small mean on such a part. A cycle would take its whole sum for a
//! source at one point, and conjugate gradients would diverge well before their usual floor. So the
//! mean is removed from the residual and, for symmetry, from the correction.

use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::zeros;

use crate::coarsen::Interpolation;
use crate::level::{LANES, Lanes, Layout};
use crate::parallel::{fill, map};
use crate::real::Real;
use crate::rows::Rows;

/// The slices of one task.
const TASK: usize = 1 << 11;

/// A column sum of at most this many roundings of the diagonal is taken to be zero.
const ROUNDINGS: f64 = 1024.0;

/// The label of a point in no floating part.
const HELD: u8 = u8::MAX;

/// The floating parts that are large enough to reach the coarsest level.
pub(crate) struct Floating {
    /// The part at each position of the finest level.
    labels: Vec<Lanes<u8>>,
    /// The number of points with each label.
    sizes: Box<[f64; 256]>,
}

impl Floating {
    /// Finds the parts, if any, on the `coarsest` level, and follows them up through the
    /// `interpolations`, which are given finest first, to the `finest` layout.
    pub(crate) fn find<'a, F: Real>(
        coarsest: &Rows<F>,
        interpolations: impl DoubleEndedIterator<Item = &'a Interpolation<F>>,
        finest: &Layout,
    ) -> Option<Self> {
        let mut coarse = label(coarsest);
        if coarse.iter().all(|&label| label == HELD) {
            return None;
        }
        let label_of =
            |labels: &[u8], point: u32| labels.get(point as usize).copied().unwrap_or(HELD);
        for p in interpolations.rev() {
            let mut fine = zeros(p.columns.len());
            fill(&mut fine, |point| label_of(&coarse, p.columns[point][0]));
            coarse = fine;
        }
        let mut labels = zeros(finest.points.len());
        fill(&mut labels, |slice| finest.points[slice].map(|point| label_of(&coarse, point)));
        Some(Self { sizes: Box::new(totals(&labels, |_| [1.0; LANES])), labels })
    }

    /// Subtracts from `values` their mean over each part.
    pub(crate) fn project<F: Real>(&self, values: &mut [Lanes<F>]) {
        let totals = totals(&self.labels, |slice| values[slice].map(F::wide));
        let mut means: [F; 256] =
            std::array::from_fn(|label| F::of(totals[label] / self.sizes[label]));
        means[usize::from(HELD)] = F::ZERO;
        for_each_chunk(values, TASK, &|task, values| {
            for (values, labels) in values.iter_mut().zip(&self.labels[task * TASK..]) {
                for (value, &label) in values.iter_mut().zip(labels) {
                    *value -= means[usize::from(label)];
                }
            }
        });
    }
}

/// The sum of `values(slice)` for each label.
fn totals(labels: &[Lanes<u8>], values: impl Fn(usize) -> Lanes<f64> + Sync) -> [f64; 256] {
    let partial = map(labels.chunks(TASK).enumerate(), |(task, labels)| {
        let (mut totals, mut slices) = ([0.0; 256], task * TASK..);
        // Labels seldom change from one slice to the next.
        for run in labels.chunk_by(|a, b| a == b) {
            let mut sums = [0.0; LANES];
            for slice in slices.by_ref().take(run.len()) {
                sums.iter_mut().zip(values(slice)).for_each(|(sum, value)| *sum += value);
            }
            run[0].iter().zip(sums).for_each(|(&label, sum)| totals[usize::from(label)] += sum);
        }
        totals
    });
    partial
        .iter()
        .fold([0.0; 256], |all, totals| std::array::from_fn(|label| all[label] + totals[label]))
}

/// For each point of a small operator, the first point of its connected part if that floats.
fn label<F: Real>(a: &Rows<F>) -> Vec<u8> {
    let (mut labels, mut column_sums) = (Vec::from_iter(0..a.order() as u8), a.diagonal.clone());
    let relabel = |labels: &mut [u8], from: u8, to: u8| {
        labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
    };
    for row in 0..a.order() {
        for (column, value) in a.row(row).iter() {
            column_sums[column] += value;
            let (one, other) = (labels[row], labels[column]);
            if one != other {
                relabel(&mut labels, one.max(other), one.min(other));
            }
        }
    }
    for point in 0..a.order() {
        // A part that has shrunk to one point no longer shows whether its columns sum to zero.
        let is_balanced =
            column_sums[point].abs() < F::of(ROUNDINGS) * F::epsilon() * a.diagonal[point];
        if a.sums[point] != F::ZERO || !is_balanced {
            let label = labels[point];
            relabel(&mut labels, label, HELD);
        }
    }
    labels
}
