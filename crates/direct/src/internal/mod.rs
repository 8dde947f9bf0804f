//! What only the other crates of Zolotarev need. Any release may change this module.

mod basis;

pub use basis::{Basis, orthonormalize};
