//! Algebraic multigrid against direct solves and manufactured solutions.

mod convergence;
mod cycle;
mod input;
mod support;
mod update;
