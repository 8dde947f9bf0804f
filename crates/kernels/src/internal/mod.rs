//! What only the other crates of Zolotarev need: above all the loops of one method alone, which change
//! whenever a faster layout is found. Any release may change this module.

pub mod adi;
pub mod blocks;
mod exhaustion;
pub mod reference;
pub mod relax;
pub mod threads;
pub mod tiles;

pub use crate::lines::pentadiagonal::SharedPentadiagonal;
pub use crate::lines::single::{solve_line_f32, solve_line_f64};
pub use crate::memory::{Aligned, prefetch};
pub use crate::simd::vectorized;
pub use exhaustion::{WatchedAllocator, can_reserve, fallibly};
