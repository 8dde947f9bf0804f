//! The files of Zolotarev: NumPy, Matrix Market, CSV and VTK, and problem files with their
//! expressions. This crate knows no solver.
//!
//! ```
//! use ndarray::array;
//! use zolotarev_io::{DataFile, write_array};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! let path = folder.path().join("b.csv");
//! write_array(&path, &array![[1.0, 2.0], [3.0, 0.1]])?;
//! assert_eq!(DataFile::read(&path)?.into_vector::<f64>(&[2, 2])?, [1.0, 2.0, 3.0, 0.1]);
//! # Ok::<(), zolotarev_io::Error>(())
//! ```
//!
//! Every [`Error`] has a [`Place`] and a [`Fault`].

mod error;
mod expression;
mod memory;
mod read;
mod write;

pub use error::{Error, Fault, Place};
pub use expression::{Expression, Scope};
pub use memory::check_memory;
pub use read::{DataFile, read_text};
pub use write::{
    check_array_output, check_matrix_output, check_output, write_array, write_atomically,
    write_field, write_matrix,
};
