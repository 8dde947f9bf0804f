//! What the crates of Zolotarev share among themselves. Any release may change it.

mod checks;
mod names;
mod numbers;
pub mod parallel;
mod trail;

pub use checks::{check_vector, check_weights};
pub(crate) use names::advice_on_name;
pub use names::nearest_name;
pub use numbers::{Number, attainable_tolerance, real_form, size_of, unbounded};
pub use serde;
pub use trail::Trail;

pub use crate::__named as named;
pub use crate::hermitian::mirrors;
pub use crate::sparse::values_mut;
pub use crate::stencil::{Embedding, Places, write_lines};
