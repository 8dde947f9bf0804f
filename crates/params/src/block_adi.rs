//! Shifts for block ADI from trials on a coarse grid: MG(n, t, k, l) of Ma and Saad, algorithm 4.1.
//!
//! On the model problem, with equations multiplied by `h²`, the best single shift is proportional to
//! `h`. So run the solver at the spacing `4 h` with each of the [`candidates`], take the [`winner`],
//! and spread a [`cycle`] around a quarter of it. This is a heuristic, and predicts no rate.
//!
//! The paper does not say how to spread the shifts. Halving from each to the next reproduces its
//! tables; quartering usually solves faster.
//!
//! ```
//! use zolotarev_params::block_adi::{candidates, cycle, winner};
//!
//! let iterations = [40.0, 15.0, 6.0, 6.0, 9.0];
//! let best = winner(candidates(5, 1.0)?.into_iter().zip(iterations)).unwrap();
//! assert_eq!(cycle(best, 3, 2.0)?, [0.5, 0.25, 0.125]);
//! # Ok::<(), zolotarev_params::Error>(())
//! ```

use crate::Error;
use crate::adi::MAX_COUNT;

/// `count` shifts to try, falling geometrically from 10 to 0.1 times `unit`. The paper tries five.
///
/// `unit` is a quarter of a typical diagonal entry, over the weight of the shifts if they have one.
/// It is 1 for the paper's Laplacian. A single candidate is `unit` itself.
pub fn candidates(count: usize, unit: f64) -> Result<Vec<f64>, Error> {
    Error::check("unit of the shifts", unit, unit > 0.0, "positive")?;
    spread(unit, count, 100f64.powf((count.max(2) as f64 - 1.0).recip()))
}

/// The shift of least cost among the trials `(shift, cost)`, and the larger on a tie.
///
/// The cost is a number of iterations, or the residual after a fixed number. A trial that failed
/// has a cost that is not finite. There is no winner if all did.
pub fn winner(trials: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let finished = trials.into_iter().filter(|trial| trial.1.is_finite());
    finished.min_by(|a, b| a.1.total_cmp(&b.1).then(b.0.total_cmp(&a.0))).map(|trial| trial.0)
}

/// `count` shifts for the fine grid, each `ratio` times the next, whose geometric mean is a quarter
/// of the coarse grid's `winner`. The paper takes six.
pub fn cycle(winner: f64, count: usize, ratio: f64) -> Result<Vec<f64>, Error> {
    Error::check("winning shift", winner, winner > 0.0, "positive")?;
    Error::check("ratio of the shifts", ratio, ratio >= 1.0, "at least 1")?;
    spread(winner / 4.0, count, ratio)
}

fn spread(mean: f64, count: usize, ratio: f64) -> Result<Vec<f64>, Error> {
    if !(1..=MAX_COUNT).contains(&count) {
        return Err(Error::Count(count));
    }
    let shift = |index: usize| mean * ratio.powf((count - 1) as f64 / 2.0 - index as f64);
    (0..count).map(shift).map(|p| p.is_normal().then_some(p).ok_or(Error::Precision)).collect()
}
