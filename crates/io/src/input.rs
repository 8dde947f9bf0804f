//! The files that state a linear system: a problem file, or a stencil array or matrix with its vectors.

use std::path::Path;

use ndarray::ArrayD;
use zolotarev_core::{Scalar, Shape};
use zolotarev_discretize::Discretization;
use zolotarev_kernels::zeros;

use crate::{DataFile, Error, Fault, ProblemFile};

/// A file that states a linear system, in memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A problem file.
    Problem(Box<ProblemFile>),
    /// A stencil array or a matrix.
    Data(DataFile),
}

impl Input {
    /// Reads the file at `path`: as a problem file if its name says TOML, and otherwise as data.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        // An editor may have added `.txt` to the name.
        if has_extension(path, "toml")
            || has_extension(&path.with_extension(""), "toml") && has_extension(path, "txt")
        {
            return Ok(Self::Problem(Box::new(ProblemFile::read(path)?)));
        }
        let is_named = ["npy", "mtx", "csv", "tsv"].iter().any(|known| has_extension(path, known));
        DataFile::read(path).map(Self::Data).map_err(|error| match error.fault() {
            fault @ Fault::Unexpected { .. } if !is_named => {
                let advice = format!("{fault}. If this is a problem file, name it .toml");
                Error::new(error.place().clone(), Fault::Rejected(advice.into()))
            }
            _ => error,
        })
    }
}

/// Whether the name ends in `extension`, in any letter case and perhaps before `.gz`.
fn has_extension(path: &Path, extension: &str) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, last)| last == extension)
}

impl DataFile {
    /// Whether, as the matrix of a system, it is a stencil: an array of three or more axes, or a NumPy
    /// array that is not square.
    pub fn is_stencil(&self) -> bool {
        match self.shape() {
            [_, _, _, ..] => true,
            [rows, columns] if rows == columns => false,
            _ => has_extension(self.path(), "npy"),
        }
    }

    /// The unknowns of a problem, from a file that holds either them or every node.
    pub fn into_unknowns(self, problem: &Discretization) -> Result<Vec<f64>, Error> {
        let (unknowns, path) = (problem.shape().array_shape(), self.path().to_owned());
        if self.fits(&unknowns) {
            return self.into_vector(&unknowns);
        }
        let nodes = problem.grid().shape().array_shape();
        let values = ArrayD::from_shape_vec(&nodes[..], self.into_vector(&nodes)?);
        let restricted = problem.restrict(&values.expect("the vector fits the shape"));
        restricted.map_err(|error| Fault::Rejected(error.into()).in_file(&path))
    }
}

/// The right-hand sides and the guesses of a system, each one column after another.
#[derive(Debug)]
pub struct Vectors<T> {
    /// `None` if no file gives them.
    pub rhs: Option<Vec<T>>,
    /// Likewise.
    pub guess: Option<Vec<T>>,
    /// That of a solution, unless it has a column for each of several right-hand sides.
    pub shape: Option<Vec<usize>>,
}

impl<T: Scalar> Vectors<T> {
    /// For a matrix of this `order`. If it was not a stencil, the solution is shaped like the `grid`
    /// that was found in it only if a file is.
    pub fn read(
        [rhs, guess]: [Option<DataFile>; 2],
        order: usize,
        grid: Option<Shape>,
        is_stencil: bool,
    ) -> Result<Self, Error> {
        let is_flat = !is_stencil && rhs.iter().chain(&guess).all(|file| file.fits(&[order]));
        let shape = grid.filter(|_| !is_flat).map_or(vec![order], |grid| grid.array_shape());
        let columns = rhs.as_ref().and_then(|file| match *file.shape() {
            [rows, columns] if rows == order && columns > 1 && !file.fits(&shape) => Some(columns),
            _ => None,
        });
        let read = |file: DataFile| {
            let Some(columns) = columns else { return file.into_vector(&shape) };
            let by_rows = file.into_vector::<T>(&[order, columns])?;
            let mut values = zeros(by_rows.len());
            (0..)
                .zip(&mut values)
                .for_each(|(at, to)| *to = by_rows[at % order * columns + at / order]);
            Ok(values)
        };
        let (guess, rhs) = (guess.map(read).transpose()?, rhs.map(read).transpose()?);
        Ok(Self { rhs, guess, shape: columns.is_none().then_some(shape) })
    }
}
