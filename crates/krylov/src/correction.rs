//! The correction of a method whose residual may rise, with its best value kept at no copy.

use zolotarev_core::Scalar;
use zolotarev_kernels::vector;

use crate::run::Run;
use crate::vectors::sized;

/// Where the correction with the least residual is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Best {
    /// No step has improved on the start.
    #[default]
    Nowhere,
    Current,
    Spare,
}

/// A step away from the best value writes its result to the other of two vectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Correction<T> {
    current: Vec<T>,
    spare: Vec<T>,
    /// Zero until the first step, which spares clearing `current`; then one.
    keep: T,
    best: Best,
    least_norm: f64,
}

impl<T: Scalar> Correction<T> {
    /// Starts from zero, whose residual has the given norm.
    pub(crate) fn restart(&mut self, order: usize, norm: f64) {
        sized(&mut self.current, order);
        sized(&mut self.spare, order);
        (self.keep, self.best, self.least_norm) = (T::ZERO, Best::Nowhere, norm);
    }

    /// Adds `Σ weights[k] vectors[k]`, which leaves a residual of the given norm.
    pub(crate) fn add(&mut self, run: &mut Run<'_, T>, weights: &[T], vectors: &[&[T]], norm: f64) {
        let improves = norm < self.least_norm;
        if self.best == Best::Current && !improves {
            std::mem::swap(&mut self.current, &mut self.spare);
            self.best = Best::Spare;
            let (weights, vectors) = ([&[T::ONE], weights], [&[&self.spare[..]], vectors]);
            vector::combine(&weights.concat(), &vectors.concat(), T::ZERO, &mut self.current);
        } else {
            vector::combine(weights, vectors, self.keep, &mut self.current);
        }
        self.keep = T::ONE;
        if improves {
            (self.best, self.least_norm) = (Best::Current, norm);
            run.mark(norm, |index| self.current[index]);
        }
    }

    /// Offers `run` the best value, as [`Run::offer`] does.
    pub(crate) fn offer(&mut self, run: &mut Run<'_, T>, r: &mut [T]) {
        let best = match self.best {
            Best::Nowhere => return,
            Best::Current => &mut self.current,
            Best::Spare => &mut self.spare,
        };
        run.offer(best, r);
    }
}
