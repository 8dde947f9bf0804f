//! What a cycle does on one level: smoothing, and the transfers to the next.

mod factorise;
mod order;
mod smoother;
mod steps;
mod transfer;

pub(crate) use smoother::LineSmoother;
pub(crate) use steps::StepSmoother;
