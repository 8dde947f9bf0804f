//! What a cycle does on one level: smoothing, and the transfers to the next.

mod bands;
mod factorise;
mod order;
mod smoother;
mod steps;
#[cfg(test)]
mod tests;
mod transfer;
mod tridiagonal;

pub(crate) use factorise::Damping;
pub(crate) use smoother::LineSmoother;
pub(crate) use steps::{StepSmoother, Turn};
