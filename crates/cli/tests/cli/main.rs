//! The binary, from end to end.

mod examples;
mod faults;
mod matrices;
mod problems;
mod process;
mod support;
