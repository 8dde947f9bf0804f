//! What the crates of Zolotarev share among themselves. Any release may change it.

mod checks;
mod names;
mod numbers;

pub use checks::{check_vector, check_weights};
pub(crate) use names::advice_on_name;
pub use names::nearest_name;
pub use numbers::{Number, attainable_tolerance, unbounded};
pub use serde;

pub use crate::__named as named;
