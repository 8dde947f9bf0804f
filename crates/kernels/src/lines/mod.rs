//! Solves along every line of a grid at once, vectorised across the lines.
//!
//! Neighbouring lines are gathered into a bundle with one line per vector lane, solved in the
//! cache and scattered back. Lines along x are transposed on the way. There is no pivoting.
//! A grid of one line has [`Line`].

mod bundle;
mod line;
pub(crate) mod pentadiagonal;
pub(crate) mod single;
mod transpose;
mod tridiagonal;

pub use line::Line;
pub use tridiagonal::Tridiagonals;

use crate::pack::Packed;
pub(crate) use bundle::Disjoint;
use bundle::Update;
use pentadiagonal::SharedPentadiagonal;
pub(crate) use transpose::transpose;

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    pack: fn(&mut Tridiagonals<T>, [&[T]; 3], Option<&[f64]>),
    tridiagonal: fn(&Tridiagonals<T>, T, Update<'_, T>, &mut [T]),
    pentadiagonal: fn(&SharedPentadiagonal<T>, &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels {
        pack: tridiagonal::pack,
        tridiagonal: tridiagonal::solve,
        pentadiagonal: pentadiagonal::solve,
    }
}
