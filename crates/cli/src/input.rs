//! The three kinds of input: a problem file, a stencil and a matrix.

use std::path::Path;

use zolotarev::core::{Operator, Shape};
use zolotarev::discretize::System;
use zolotarev::io::{self, DataFile, Fault, ProblemFile, SolverSettings};
use zolotarev::{Scalar, SparseMatrix, Stencil, SystemMatrix};

use crate::exit::Failure;
use crate::text;

/// An input in memory, as its file has it.
pub(crate) enum Input {
    Problem(Box<ProblemFile>),
    Data(DataFile),
}

impl Input {
    pub(crate) fn read(path: &Path) -> Result<Self, Failure> {
        // An editor may have added `.txt` to the name.
        if has_extension(path, "toml")
            || has_extension(&path.with_extension(""), "toml") && has_extension(path, "txt")
        {
            return Ok(Self::Problem(Box::new(ProblemFile::read(path)?)));
        }
        let is_named = ["npy", "mtx", "csv", "tsv"].iter().any(|known| has_extension(path, known));
        DataFile::read(path).map(Self::Data).map_err(|error| match error.fault() {
            Fault::Unexpected { .. } if !is_named => {
                format!("{error}. If this is a problem file, name it .toml").into()
            }
            _ => error.into(),
        })
    }

    pub(crate) fn solver_settings(&self) -> SolverSettings {
        match self {
            Self::Problem(file) => file.solver().clone(),
            Self::Data(_) => SolverSettings::default(),
        }
    }
}

/// A matrix that the user has discretised.
pub(crate) enum GivenMatrix<T> {
    Stencil(Stencil<T>),
    Sparse(SparseMatrix<T>),
}

impl<T: Scalar> GivenMatrix<T> {
    /// An array of three or more axes is a stencil, and so is a NumPy array that is not square.
    pub(crate) fn new(file: DataFile) -> Result<Self, io::Error> {
        let is_stencil = match file.shape() {
            [_, _, _, ..] => true,
            [rows, columns] if rows == columns => false,
            _ => has_extension(file.path(), "npy"),
        };
        match is_stencil {
            true => file.into_stencil().map(Self::Stencil),
            false => file.into_sparse().map(Self::Sparse),
        }
    }

    pub(crate) fn system_matrix(&self) -> SystemMatrix<'_, T> {
        match self {
            Self::Stencil(stencil) => stencil.into(),
            Self::Sparse(sparse) => sparse.into(),
        }
    }

    pub(crate) fn operator(&self) -> &dyn Operator<T> {
        match self {
            Self::Stencil(stencil) => stencil,
            Self::Sparse(sparse) => sparse,
        }
    }

    /// The shape of a solution.
    pub(crate) fn array_shape(&self) -> Vec<usize> {
        match self {
            Self::Stencil(stencil) => stencil.shape().array_shape(),
            Self::Sparse(sparse) => vec![sparse.order()],
        }
    }

    pub(crate) fn describe(&self) -> String {
        let field = if T::IS_COMPLEX { "complex" } else { "real" };
        match self {
            Self::Stencil(stencil) => {
                let points = stencil.pattern().offsets(stencil.shape()).len();
                format!("{field} {points}-point stencil, {}", unknowns(stencil.shape()))
            }
            Self::Sparse(sparse) => format!(
                "{field} matrix, {}, {}",
                text::counted(sparse.order(), "unknown"),
                text::counted(sparse.values().len(), "stored value")
            ),
        }
    }
}

pub(crate) fn describe_system(system: &System) -> String {
    let discretization = system.discretization();
    let unknowns = text::counted(discretization.shape().size(), "unknown");
    format!("{} nodes, {unknowns}", discretization.grid().shape())
}

fn unknowns(shape: Shape) -> String {
    let count = text::counted(shape.size(), "unknown");
    if shape.dimensions() == 1 { count } else { format!("{shape} = {count}") }
}

/// Whether the name ends in `extension`, in any letter case and perhaps before `.gz`.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, last)| last == extension)
}
