//! The files of Zolotarev: NumPy, Matrix Market, CSV and VTK, and problem files with their
//! expressions. This crate knows no solver.
//!
//! ```
//! use zolotarev_io::{DataFile, ProblemFile, write_array};
//!
//! let text = r#"
//!     grid.x = { from = 0, to = 4, cells = 4 }
//!     equation = { diffusion = 1, source = "x^2" }
//!     boundary.default = { dirichlet = 0 }
//! "#;
//! let system = ProblemFile::parse(text, "rod.toml")?.assemble()?;
//!
//! let path = std::env::temp_dir().join(format!("rod-{}.csv", std::process::id()));
//! write_array(&path, system.rhs())?;
//! assert_eq!(DataFile::read(&path)?.into_vector::<f64>(&[3])?, [1.0, 4.0, 9.0]);
//! # std::fs::remove_file(path).unwrap();
//! # Ok::<(), zolotarev_io::Error>(())
//! ```
//!
//! Every [`Error`] has a [`Place`] and a [`Fault`]. Running out of memory is one of them. Every
//! write goes through [`write_atomically`], so a failure leaves the old file as it was.

mod core_file;
mod document;
mod error;
mod expression;
mod input;
mod memory;
mod npy_header;
mod problem;
mod read;
mod write;

pub use error::{Error, Fault, Place};
pub use expression::{Expression, Scope};
pub use input::Input;
pub use problem::{ProblemFile, Setting, SolverSettings};
pub use read::DataFile;
pub use write::{
    check_array_output, check_matrix_output, check_output, write_array, write_atomically,
    write_field, write_fields, write_matrix,
};
pub use zolotarev_core;

/// What the other crates of Zolotarev need of this one. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::core_file::{CoreBoundary, CoreFile, CoreMaterial};
    pub use crate::input::Vectors;
    pub use crate::memory::check_memory;
}
