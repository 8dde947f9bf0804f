//! The facade as a user sees it.

mod adi;
mod analysis;
mod checker;
mod extending;
mod gallery;
mod holes;
mod methods;
mod options;
mod pitfalls;
mod records;
mod relaxation;
mod resources;
mod shifted;
mod singular;
mod updates;
mod verdicts;
