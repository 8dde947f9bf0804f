//! What the other crates of Zolotarev need of this one. Any release may change it.

mod affordable;
mod commuting;
mod images;
mod rough;

pub use affordable::{Bound, DENSE_ORDER, FACTORISABLE_ORDER, affordable_bounds};
pub use commuting::{
    balanced_intervals, conditioning, definite_intervals, distortion, has_positive_field,
    splitting_field,
};
pub use images::{held, one_minus, one_minus_square};
pub use rough::{diagonal_sign, largest_jump, least_eigenvalue, oscillates};
