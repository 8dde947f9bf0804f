//! The normal form of a linear system: what is left when everything is taken out that is only a way
//! of writing it. It is a reversible map, and knows no method.
//!
//! It serves the crate `zolotarev`, whose `Solver` is the way to use it. A method sees only which
//! parts of its matrix are [`Floating`].

mod balance;
mod border;
mod elimination;
mod entries;
mod floating;
mod forest;
mod form;
mod levels;
mod map;
mod options;
mod placement;
mod pockets;
mod residual;
mod rows;
mod scales;
mod separable;
mod stage;
mod survey;

pub use floating::Floating;
pub(crate) use internal::{Entries, Imbalance, NormalForm, NormalOptions, Rewritten};

/// What only the other crates of Zolotarev need. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::balance::Imbalance;
    pub use crate::entries::{Entries, Rewritten};
    pub use crate::form::NormalForm;
    pub use crate::options::NormalOptions;
    pub use crate::pockets::{Hidden, Pockets};
    pub use crate::residual::accurate_residual;
    pub use crate::survey::Contrast;
}
