//! An input in a few words.

use std::path::Path;

use zolotarev::discretize::Discretization;
use zolotarev::io::Input;
use zolotarev::{LinearSystem, Scalar};

use crate::text;

/// Whether the input is a matrix, and not a problem or a stencil.
pub(crate) fn is_matrix(input: &Input) -> bool {
    matches!(input, Input::Data(file) if !file.is_stencil())
}

pub(crate) fn describe<T: Scalar>(system: &LinearSystem<T>, is_matrix: bool) -> String {
    let (matrix, field) = (system.matrix(), if T::IS_COMPLEX { "complex" } else { "real" });
    let unknowns = text::counted(matrix.order(), "unknown");
    if let Some(problem) = system.discretization() {
        return describe_problem(problem);
    }
    match matrix.stencil().filter(|_| !is_matrix) {
        Some(stencil) => {
            let (points, shape) = (stencil.offsets().len(), stencil.shape());
            let grid = if shape.dimensions() == 1 { String::new() } else { format!("{shape} = ") };
            format!("{field} {points}-point stencil, {grid}{unknowns}")
        }
        None => {
            let stored = matrix.sparse().map_or(0, |sparse| sparse.values().len());
            format!("{field} matrix, {unknowns}, {}", text::counted(stored, "stored value"))
        }
    }
}

pub(crate) fn describe_problem(problem: &Discretization) -> String {
    format!(
        "{} nodes, {}",
        problem.grid().shape(),
        text::counted(problem.shape().size(), "unknown")
    )
}

/// An error of the library, with the input's name unless it names a file itself.
pub(crate) fn blame(path: &Path, error: zolotarev::Error) -> String {
    match error {
        zolotarev::Error::Io(error) => error.to_string(),
        error => format!("{}: {error}", path.display()),
    }
}
