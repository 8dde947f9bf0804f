//! The sweeps of relaxation methods on a stencil.
//!
//! An order by colours visits one [`Lattice`] after another. No two of its points, or lines, are
//! coupled, so its [`Couplings`] to the rest of the grid are applied all at once. The natural order
//! is a [`Sweep`], which is sequential from line to line.

mod couplings;
mod lattice;
mod sweep;

pub use couplings::{Couplings, Plane};
pub use lattice::Lattice;
pub use sweep::{Direction, Sweep};

use crate::pack::Packed;

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    blend: fn(&Lattice, T, &[T], &mut [T]),
    right_sides: fn(&Couplings<T>, &[T], &[T], &mut [T]),
    sweep: fn(&mut Sweep<T>, &mut dyn Iterator<Item = Direction>, T, &[T], &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { blend: lattice::blend, right_sides: couplings::right_sides, sweep: sweep::run }
}
