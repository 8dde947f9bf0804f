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

mod elliptic;
mod real;
mod shifts;

pub use real::{wachspress, zolotarev};
pub use shifts::{AdiShifts, Goal, MAX_COUNT, Shift};
