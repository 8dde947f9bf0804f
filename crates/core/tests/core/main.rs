//! The core types against dense arithmetic and closed forms.

mod assign;
mod dense;
mod detect;
mod hermitian;
mod outcome;
mod shape;
mod space;
mod sparse;
mod splitting;
mod stencil;
mod tridiagonal;
