//! The loops that one method alone needs. They change whenever a faster layout is found, so they are
//! for the other crates of Zolotarev only, and any release may change them.

pub mod adi;
pub mod blocks;
pub mod reference;
pub mod relax;
pub mod tiles;

pub use crate::lines::pentadiagonal::SharedPentadiagonal;
pub use crate::lines::single::{solve_line_f32, solve_line_f64};
pub use crate::memory::{Aligned, prefetch};
pub use crate::simd::vectorized;
