//! Alternating-direction implicit iterations.
//!
//! For `A = H + V` and a positive diagonal weight `W`, a step with the shifts `(p, q)` is
//!
//! ```text
//! (H + p W) u'  = b - (V - p W) u
//! (V + q W) u'' = b - (H - q W) u'
//! ```
//!
//! With `p = q` this is the method of Peaceman and Rachford, as Wachspress and Habetler (1960,
//! equation 3') condition it. Separate shifts are those of Starke (1991), whose `φ` is `p` and
//! whose `ψ` is `-q`.
//!
//! | Step | Operator | Shifts |
//! |---|---|---|
//! | [`SeparableAdi`] | separable, 2-D, not periodic | of the operator's type |
//! | [`PairedAdi`] | the same, real | real, or conjugate pairs in real arithmetic |
//! | [`Adi`] | any 2-D stencil | of the operator's type |
//! | [`Douglas`] | any stencil, above all 3-D | of the operator's type |
//!
//! When `H` and `V` do not commute, a cycle can diverge although each of its shifts converges
//! alone. Use it as a preconditioner there.

mod douglas;
mod general;
mod paired;
mod parts;
mod separable;
mod shifts;

pub use douglas::Douglas;
pub use general::Adi;
pub use paired::PairedAdi;
pub use separable::SeparableAdi;
pub use shifts::Shifts;
