//! What only the other crates of Zolotarev need: above all the loops of one method alone, which change
//! whenever a faster layout is found. Any release may change this module.

pub mod adi;
pub mod blocks;
pub mod modal;
pub mod reference;
pub mod relax;
pub mod tiles;

pub use crate::exhaustion::{can_reserve, catch_exhaustion, fallibly};
pub use crate::lines::pentadiagonal::SharedPentadiagonal;
pub use crate::lines::single::{solve_line_f32, solve_line_f64};
pub use crate::memory::{
    Aligned, collected, copied, filled, physical_memory, prefetch, push, reserve, with_capacity,
};
pub use crate::simd::vectorized;

/// The ways to `rayon`'s threads, all of which work after a `fork`. Any other use of `rayon` belongs
/// inside `fork_safe` or `in_pool`.
pub mod threads {
    pub use crate::pool::{beside, fork_safe, in_pool, is_in_pool};
    pub use crate::threads::{for_each_chunk, join, keep_pool_awake};
}
