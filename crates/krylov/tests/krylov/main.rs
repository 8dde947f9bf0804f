//! The three methods against manufactured solutions, exact counts and awkward input.

mod breakdown;
mod convergence;
mod gallery;
mod input;
mod resources;
mod scaling;
mod stopping;
