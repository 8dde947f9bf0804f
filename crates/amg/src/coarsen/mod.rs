//! From one level's operator to the next: coarse points, interpolation and the Galerkin product.

mod galerkin;
mod interpolation;
mod splitting;
#[cfg(test)]
mod tests;
mod transpose;

pub(crate) use galerkin::{estimate_couplings, galerkin};
pub(crate) use interpolation::Interpolation;
pub(crate) use splitting::{Reach, Splitting};
pub(crate) use transpose::Restriction;
