//! A level as the cycle uses it: its points sorted by colour, and its matrices in slices.

mod layout;
mod patches;
mod slices;
mod smoother;
mod transfer;

pub(crate) use layout::Layout;
pub(crate) use patches::Patches;
pub(crate) use slices::{LANES, Lanes};
pub(crate) use smoother::Smoother;
pub(crate) use transfer::Transfer;
