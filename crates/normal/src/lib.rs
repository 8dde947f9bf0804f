//! The normal form of a linear system: what is left when everything is taken out that is only a way
//! of writing it. It is a reversible map, and knows no method.
//!
//! ```
//! use zolotarev_core::SparseMatrix;
//! use zolotarev_normal::{Entries, NormalForm, NormalOptions};
//!
//! // Two fluid cells, the second with its equation times 1000, and a solid cell.
//! let a = SparseMatrix::from_triplets(3, &[(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1e3), (1, 1, 1e3)])?;
//! let (given, b) = (Entries::Sparse(&a), [1.0, -1e3, 0.0]);
//! let (form, normal) = NormalForm::new(given, &NormalOptions::default())?;
//! assert!(form.is_hermitian() && form.order() == 2 && form.floating().count() == 1);
//!
//! let mut rhs = [0.0; 2];
//! assert!(form.reduce(given, &b, &mut rhs).is_empty(), "the sources balance");
//! // Any solution of the normal system will do.
//! let normal = normal.unwrap().entries().matrix().to_dense();
//! let (x, mut u) = ([rhs[0] / normal[[0, 0]], 0.0], [0.0f64; 3]);
//! form.expand(given, &b, &x, &mut u);
//! assert!((u[0] - 0.5).abs() < 1e-15 && (u[1] + 0.5).abs() < 1e-15 && u[2] == 0.0);
//! # Ok::<(), zolotarev_core::Error>(())
//! ```
//!
//! # What is taken out
//!
//! | As written | In the normal matrix |
//! |---|---|
//! | empty rows; rows with only a diagonal; rows whose diagonal outweighs their couplings 10⁴ times | eliminated |
//! | ghost cells, and one-sided differences of up to four points | eliminated |
//! | a first or last row and column that fix the mean by a multiplier | a floating part |
//! | signs, and factors on the rows or columns of a Hermitian matrix | exactly Hermitian, with a positive diagonal |
//! | factors on both rows and columns, as for a unit diagonal | rows that sum to about zero again |
//! | factors on the rows of another matrix | about conservative: the columns sum to about zero |
//!
//! A grid stays a grid, and appears if only wide rows or a border hid it. Faces that hold nothing
//! but eliminated nodes are cut off. Other such nodes stay, as decoupled rows of an ordinary size
//! with a right-hand side of zero. Without a grid they are dropped. Rows that are decoupled and of an
//! ordinary size already are no reason to rewrite a matrix.
//!
//! Weights that would make convection symmetric grow exponentially, and are applied only if they
//! stay within 10⁴. A clean stencil costs one pass, and a clean separable operator none. Factors on
//! both sides, and any on a non-Hermitian matrix whose coefficients jump, take an iteration of some
//! hundred passes. It may fall short for convection across jumps with both sides scaled.
//!
//! # A solve
//!
//! 1. [`NormalForm::new`]. Build a method for the normal matrix. It is singular if it has
//!    [`Floating`] parts; a factorisation takes [`Floating::grounded`].
//! 2. If there is a [`left_null_problem`](NormalForm::left_null_problem), solve it and
//!    [`set_left_null`](NormalForm::set_left_null).
//! 3. [`reduce`](NormalForm::reduce) `b`. An [`Imbalance`] means that there is no solution, though
//!    one whose `share_of_whole` is below the tolerance need not keep a solve from converging.
//! 4. Solve the normal system, from a [`restrict`](NormalForm::restrict)ed guess, and
//!    [`expand`](NormalForm::expand). Steps 3 and 4 are needless if the form
//!    [`is_identity`](NormalForm::is_identity).
//! 5. Judge `r = b - A u`, both as it is and
//!    [equilibrated](NormalForm::equilibrated_residual). If either is too large, do steps 3 and 4
//!    for `r` and add the result to `u`. Near the rounding floor, take an [`accurate_residual`].
//!
//! The map is exact to rounding, but for two things that step 5 mends. A penalty `p` times its row's
//! couplings leaves an error of about `1/p` a round, and making a matrix exactly Hermitian changes
//! its couplings by up to 10⁻¹⁰ of their size.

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

pub use balance::Imbalance;
pub use entries::{Entries, Rewritten};
pub use floating::Floating;
pub use form::NormalForm;
pub use options::NormalOptions;
pub use residual::accurate_residual;

/// What only the other crates of Zolotarev need. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::pockets::{Hidden, Pockets};
    pub use crate::survey::Contrast;

    /// That of the normal matrix.
    pub fn contrast<T: zolotarev_core::Scalar>(form: &crate::NormalForm<T>) -> Contrast {
        form.map.contrast
    }
}
