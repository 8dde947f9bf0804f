//! Shifts for the alternating direction implicit iteration on `(H + V) u = b`.
//!
//! A step with the [`Shift`] `(p, q)` is
//!
//! ```text
//! (H + pI) u'  = b - (V - pI) u
//! (V + qI) u'' = b - (H - qI) u'
//! ```
//!
//! Starke (1991, 1.2) writes φ = p and ψ = -q; p = q is the method of Peaceman and Rachford. If H
//! and V commute, a cycle multiplies the error along the eigenvalues x of H and y of V by
//!
//! ```text
//! ∏ (x - q)/(x + p) · ∏ (y - p)/(y + q)
//! ```
//!
//! so p belongs near the spectrum of V, and q near that of H. The largest modulus Z over two
//! regions bounds the spectral radius of a cycle, and its 2-norm if H and V are also normal.
//!
//! Real intervals go straight to [`zolotarev`]. Any other regions become [`Spectra`], for which a
//! [`ShiftRule`] chooses: [`Optimal`], [`Leja`], [`Geometric`] or one of your own.
//! [`AdiShifts::new`] gives Z for shifts from elsewhere.

pub(crate) mod douglas;
mod elliptic;
mod geometric;
pub(crate) mod greedy;
mod landscape;
mod leja;
mod optimal;
mod real;
pub(crate) mod reducing;
mod refine;
mod rule;
mod shifts;
mod spectra;
mod starke;
mod survey;

pub use geometric::{Geometric, GeometricEstimates};
pub use leja::{Conjugates, Leja};
pub use optimal::Optimal;
pub use real::{wachspress, zolotarev};
pub use rule::ShiftRule;
pub use shifts::{AdiShifts, Goal, MAX_COUNT, Shift};
pub use spectra::Spectra;
pub use starke::{one_shift, two_shifts};
