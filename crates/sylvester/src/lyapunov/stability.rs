//! Two sufficient conditions for stability, each far cheaper than a search for eigenvalues.

use zolotarev_core::{Operator, Scalar, SparseMatrix};
use zolotarev_direct as direct;
use zolotarev_kernels::internal::{collected, filled};

use crate::Error;
use crate::shifted::{Factorizer, Pencil};

/// Whether the pencil is certainly stable. It is an error if it certainly is not.
pub(super) fn is_proven<T: Scalar>(
    pencil: &Pencil<T>,
    factorizer: Option<&Factorizer<T>>,
) -> Result<bool, Error> {
    let is_lumped = pencil.mass.as_ref().is_none_or(|mass| {
        let is_positive = |value: T| value.re() > 0.0 && value.im() == 0.0;
        (0..mass.order()).all(|row| mass.row(row).0 == [row] && is_positive(mass.row(row).1[0]))
    });
    if is_lumped && (is_dominant(&pencil.a) || is_dominant(&pencil.a.adjoint())) {
        return Ok(true);
    }
    factorizer.map_or(Ok(false), |factorizer| is_dissipative(pencil, factorizer))
}

/// Whether no Gerschgorin disc of a column reaches past the imaginary axis, and from every column
/// a chain of entries leads to one whose disc stays clear of it. By Taussky's argument, no
/// eigenvalue then lies on the axis either.
fn is_dominant<T: Scalar>(a: &SparseMatrix<T>) -> bool {
    // For each column, the right end of its disc and the sum of the moduli in it.
    let mut discs = filled((0.0, 0.0), a.order());
    for (row, column, value) in a.entries() {
        discs[column].0 += if row == column { value.re() } else { value.abs() };
        discs[column].1 += value.abs();
    }
    if discs.iter().any(|&(end, size)| end > 4.0 * f64::EPSILON * size) {
        return false;
    }
    let mut reached = collected(discs.iter().map(|&(end, size)| end < -1e-6 * size));
    let mut pending = collected((0..a.order()).filter(|&column| reached[column]));
    while let Some(row) = pending.pop() {
        for (&column, value) in a.row(row).0.iter().zip(a.row(row).1) {
            if !reached[column] && value.abs() > 1e-6 * discs[column].1 {
                reached[column] = true;
                pending.push(column);
            }
        }
    }
    reached.into_iter().all(|reached| reached)
}

/// Whether `E` and `-(A + A*)` are positive definite, which proves stability. For a Hermitian `A`
/// the converse holds too.
fn is_dissipative<T: Scalar>(pencil: &Pencil<T>, solver: &Factorizer<T>) -> Result<bool, Error> {
    if let Some(mass) = &pencil.mass
        && !(mass.is_hermitian() && solver.is_definite(mass)?)
    {
        return match direct::sparse::lu(mass) {
            Ok(_) => Ok(false),
            Err(direct::Error::Singular { .. }) => Err(Error::SingularMass),
            Err(error) => Err(error.into()),
        };
    }
    match solver.is_definite(&pencil.a.hermitian_part().map(|_, _, value| -value))? {
        false if pencil.a.is_hermitian() => Err(Error::Unstable { eigenvalue: None }),
        is_definite => Ok(is_definite),
    }
}
