//! The core types against dense arithmetic and closed forms.

mod dense;
mod outcome;
mod shape;
mod space;
mod sparse;
mod splitting;
mod stencil;
mod tridiagonal;
