//! The normal form against manufactured solutions, with dense elimination as the method.

mod floating;
mod residuals;
mod rows;
mod scales;
mod support;
mod sweep;
mod update;
