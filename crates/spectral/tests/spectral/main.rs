//! Tests of the public interface, against closed forms, printed tables and dense eigenvalues.

mod enclosures;
mod estimates;
mod jacobi;
mod lines;
mod measures;
mod support;
mod tridiagonal;
