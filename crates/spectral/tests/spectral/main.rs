//! Tests of the public interface, against closed forms, printed tables and dense eigenvalues.

mod lines;
mod support;
mod tridiagonal;
