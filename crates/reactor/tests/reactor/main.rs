//! Cores, through the public interface.

mod closed_forms;
mod coupling;
mod faults;
mod random;
mod strategies;
mod support;
