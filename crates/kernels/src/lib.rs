//! The inner loops of Zolotarev: line solves, stencil products and vector operations.
//!
//! Every kernel works on plain slices of [`f64`] or [`Complex64`], uses the widest
//! [`InstructionSet`] that the processor has, and spreads large inputs over the current `rayon`
//! pool. Work is divided by the size of the input alone, so results are the same, bit for bit, at
//! any thread count. A process that comes from a `fork` gets a pool of its own.
//!
//! ```
//! use zolotarev_kernels::vector;
//!
//! let mut y = [1.0, 1.0];
//! vector::add_scaled(2.0, &[1.0, 1.5], &mut y);
//! assert_eq!(vector::dot(&y, &y), 25.0);
//! ```
//!
//! Kernels do not judge numbers: a zero pivot gives a non-finite result, for the caller to notice.
//! A slice of the wrong length is a programming error and panics.

#![allow(unsafe_code)]

pub mod banded;
mod exhaustion;
#[doc(hidden)]
pub mod internal;
pub mod lines;
mod memory;
mod pack;
mod parallel;
mod pool;
mod scalar;
mod simd;
pub mod stencil;
mod table;
mod threads;
pub mod vector;

pub use exhaustion::WatchedAllocator;
pub use memory::zeros;
pub use num_complex::Complex64;
pub use pool::thread_count;
pub use scalar::Scalar;
pub use simd::InstructionSet;
pub use threads::keep_pool_awake;
