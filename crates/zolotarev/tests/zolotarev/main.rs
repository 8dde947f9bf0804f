//! The facade as a user sees it.

mod adi;
mod analysis;
mod checker;
mod gallery;
mod methods;
mod options;
mod pitfalls;
mod records;
mod relaxation;
mod resources;
mod singular;
