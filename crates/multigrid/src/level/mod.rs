//! What a cycle does on one level: smoothing, and the transfers to the next.

mod bands;
mod factorise;
mod order;
mod smoother;
mod steps;
mod transfer;
mod tridiagonal;

pub(crate) use smoother::LineSmoother;
pub(crate) use steps::{StepSmoother, Turn};
