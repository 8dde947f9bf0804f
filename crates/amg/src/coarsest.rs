//! The solve on the coarsest level, by dense elimination in double precision.
//!
//! As in the algorithm of Grassmann, Taksar and Heyman (1985), row sums are eliminated along with
//! the couplings, and each pivot is formed from them. The last pivot of a part that floats is then
//! exactly zero, whatever the contrast, and its unknown is set to zero.

use crate::real::Real;
use crate::rows::Rows;

/// A pivot of at most this many roundings of its terms is taken to be zero.
const ROUNDINGS: f64 = 64.0;

/// The factors `L U` of a small operator, by rows, with the reciprocal pivots on the diagonal.
pub(crate) struct Coarsest {
    factors: Vec<f64>,
    work: Vec<f64>,
}

impl Coarsest {
    /// The largest order that is solved so.
    pub(crate) const ORDER: usize = 100;

    pub(crate) fn new<F: Real>(a: &Rows<F>) -> Self {
        let order = a.order();
        let mut factors = vec![0.0; order * order];
        for row in 0..order {
            a.row(row)
                .iter()
                .for_each(|(column, value)| factors[row * order + column] += value.wide());
        }
        // Each row sum, and the size of the terms that it is made of.
        let mut sums: Vec<_> = a.sums.iter().map(|sum| (sum.wide(), sum.wide().abs())).collect();
        for k in 0..order {
            let (upper, below) = factors[k * order..].split_at_mut(order);
            let (sum, terms) = sums[k];
            let pivot = sum - upper[k + 1..].iter().sum::<f64>();
            let size = terms + upper[k + 1..].iter().map(|value| value.abs()).sum::<f64>();
            let is_zero = pivot.abs() <= ROUNDINGS * F::epsilon().wide() * size;
            upper[k] = if is_zero { 0.0 } else { pivot.recip() };
            for (row, sums) in below.chunks_exact_mut(order).zip(&mut sums[k + 1..]) {
                // An unknown that is set to zero takes its column out of the row sum.
                let removed = if is_zero { row[k] } else { 0.0 };
                let multiplier = row[k] * upper[k];
                row[k] = multiplier;
                for (entry, above) in row[k + 1..].iter_mut().zip(&upper[k + 1..]) {
                    *entry -= multiplier * above;
                }
                *sums = (sums.0 - multiplier * sum - removed, sums.1 + multiplier.abs() * terms);
            }
        }
        Self { factors, work: vec![0.0; order] }
    }

    /// `x = A⁻¹ b`, where both may be padded.
    pub(crate) fn solve<F: Real>(&mut self, b: &[F], x: &mut [F]) {
        let (order, y) = (self.work.len(), &mut self.work);
        let dot = |row: &[f64], y: &[f64]| row.iter().zip(y).map(|(a, y)| a * y).sum::<f64>();
        for k in 0..order {
            y[k] = b[k].wide() - dot(&self.factors[k * order..][..k], y);
        }
        for k in (0..order).rev() {
            let row = &self.factors[k * order..][..order];
            y[k] = row[k] * (y[k] - dot(&row[k + 1..], &y[k + 1..]));
            x[k] = F::of(y[k]);
        }
    }
}
