//! One level of the hierarchy, in the working precision.

mod factorise;
mod field;
mod lanes;
mod operator;
mod order;
mod smoother;
mod steps;
mod transfer;

pub(crate) use field::Field;
pub(crate) use lanes::Real;
pub(crate) use operator::PackedOperator;
pub(crate) use smoother::LineSmoother;
pub(crate) use steps::StepSmoother;
pub(crate) use transfer::Transfer;
