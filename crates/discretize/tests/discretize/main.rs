//! Tests of the public interface, against manufactured solutions and closed forms.

mod convection;
mod elements;
mod errors;
mod fields;
mod manufactured;
mod order;
mod structure;
mod support;
