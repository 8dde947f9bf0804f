//! The one-line call.

use ndarray::{Array, AsArray, Dimension, IxDyn};
use zolotarev_core::Scalar;
use zolotarev_kernels::zeros;

use crate::{Error, Options, Report, Solver, Start, SystemMatrix};

/// An answer with its report. If the report does not say converged, the answer is the best iterate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct Solution<T, D: Dimension = IxDyn> {
    /// The solution.
    pub values: Array<T, D>,
    /// How it was found, and how good it is.
    pub report: Report,
}

/// Solves `A u = b`. `b` is a slice, a vector or an array of the grid's shape, and the solution is
/// shaped like it.
///
/// ```
/// use zolotarev::ndarray::{Array2, Array3, s};
/// use zolotarev::{Options, Stencil};
///
/// // The planes are centre, x-, x+, y-, y+.
/// let mut planes = Array3::from_elem((5, 60, 80), -1.0);
/// planes.slice_mut(s![0, .., ..]).fill(4.0);
/// let stencil = Stencil::from_array(planes)?;
/// let solution = zolotarev::solve(&stencil, &Array2::ones((60, 80)), &Options::default())?;
/// assert!(solution.report.relative_residual <= 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve<'a, 'b, T: Scalar, D: Dimension>(
    matrix: impl Into<SystemMatrix<'a, T>>,
    b: impl AsArray<'b, T, D>,
    options: &Options,
) -> Result<Solution<T, D>, Error> {
    let (matrix, b) = (matrix.into(), b.into());
    if b.ndim() != 1 {
        let expected = matrix.shape().map_or(vec![matrix.order()], |shape| shape.array_shape());
        if b.shape() != expected {
            return Err(Error::Shape { expected, found: b.shape().to_vec() });
        }
    }
    let flat = b.as_standard_layout();
    let (flat, mut solver) =
        (flat.as_slice().expect("the layout is standard"), Solver::new(matrix, options)?);
    let mut values = Error::catch("the solution", || Ok(zeros(solver.matrix().order())))?;
    let report = solver.solve(flat, &mut values, Start::Zero)?;
    let values = Array::from_shape_vec(b.raw_dim(), values).expect("as many values as b has");
    Ok(Solution { values, report })
}
