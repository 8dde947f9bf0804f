//! Runs the step of any method, watches it, and judges its answer. This crate knows no method.
//!
//! It serves the crate `zolotarev`, whose `Solver` is the way to use it.

// Nothing here is shown to a user.
#![allow(missing_docs, missing_debug_implementations)]

mod goal;
mod notes;
mod outer;
mod relay;
mod verdict;
mod watch;
mod workspace;

/// What the other crates of Zolotarev need of this one. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::goal::Goal;
    pub use crate::outer::{Cycle, Outer};
    pub use crate::relay::pooled;
    pub use crate::verdict::{Ending, NormalSolver, Verdict, meets_floor, solve};
    pub use crate::watch::{Halt, Limits, Log, Watch, Wear};
    pub use crate::workspace::{Given, Workspace, relative};
}
