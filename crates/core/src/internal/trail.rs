//! The error of an iterate, estimated from how far the last few have moved.
//!
//! If the error falls in step with the residual, an earlier iterate `v` with the residual `s` gives
//! `‖error of u‖ ≈ ‖u - v‖ r / (s - r)`, where `r` is the residual of `u`. That needs no product, and
//! a sample of the unknowns is enough for the norms.

use std::collections::VecDeque;

use crate::{Scalar, Space};

/// The fall of the residual from one kept iterate to the next.
const FALL: f64 = 4.0;

/// The iterates that are kept. An error can stall while the residual falls, so the worst one counts.
const MARKS: usize = 4;

/// The sample is so many runs of neighbouring unknowns, each a cache line long.
const RUNS: usize = 256;
const RUN: usize = 8;

/// Samples of some earlier iterates of one solve, with their residuals.
#[derive(Clone, Debug)]
pub struct Trail<T> {
    order: usize,
    marks: VecDeque<(f64, Vec<T>)>,
}

impl<T: Scalar> Trail<T> {
    /// For iterates of `order` entries.
    pub fn new(order: usize) -> Self {
        Self { order, marks: VecDeque::new() }
    }

    /// Whether an iterate with this residual would be kept.
    pub fn wants(&self, residual: f64) -> bool {
        self.marks.back().is_none_or(|last| FALL * residual <= last.0)
    }

    /// Offers the iterate that has this residual and the entries `entry(index)`.
    pub fn mark(&mut self, residual: f64, entry: impl Fn(usize) -> T) {
        if self.wants(residual) {
            if self.marks.len() == MARKS {
                self.marks.pop_front();
            }
            self.marks.push_back((residual, self.sample(entry)));
        }
    }

    /// The 2-norm of the error of `u` over that of `u`, unless the residual has hardly fallen.
    pub fn estimate(&self, space: &dyn Space, residual: f64, u: &[T]) -> Option<f64> {
        let now = self.sample(|index| u[index]);
        let from = |(earlier, sample): &(f64, Vec<T>)| {
            let moved: Vec<T> = now.iter().zip(sample).map(|(&now, &then)| now - then).collect();
            space.norm(&moved) * (residual / (earlier - residual))
        };
        let distant = self.marks.iter().filter(|mark| mark.0 > 2.0 * residual);
        let error = distant.map(from).reduce(f64::max)?;
        Some(error / space.norm(&now)).filter(|error| error.is_finite())
    }

    fn sample(&self, entry: impl Fn(usize) -> T) -> Vec<T> {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        if self.order <= RUNS * RUN {
            return (0..self.order).map(entry).collect();
        }
        // One run in each of equal stretches, at a place that no grid's lines can share.
        let stretch = (self.order - RUN) as f64 / RUNS as f64;
        let start = |run: usize| ((run as f64 + (run as f64 * GOLDEN).fract()) * stretch) as usize;
        (0..RUNS * RUN).map(|k| entry(start(k / RUN) + k % RUN)).collect()
    }
}
