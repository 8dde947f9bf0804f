//! Lower bounds on the eigenvalues of one Hermitian tridiagonal matrix.

use zolotarev_core::Complex64;

use crate::pivots::are_definite;
use crate::search::{Bracket, Goal};

/// Shifts tested in one pass: as many as the divider completes in the time that one pivot takes.
const SHIFTS: usize = 8;

/// A Hermitian tridiagonal matrix up to a unitary diagonal similarity, with the slack for
/// rounding already taken from its diagonal.
pub(crate) struct Hermitian {
    /// Each diagonal entry, and the modulus of the link to the next row.
    pub(crate) rows: Vec<(f64, f64)>,
    /// The phase, if the last row is linked to the first.
    pub(crate) ring: Option<Complex64>,
}

impl Hermitian {
    /// Gerschgorin's lower bound.
    pub(crate) fn gerschgorin(&self) -> f64 {
        let before = self.rows.iter().cycle().skip(self.rows.len() - 1);
        let left_ends = self.rows.iter().zip(before).map(|(row, before)| row.0 - row.1 - before.1);
        left_ends.fold(f64::INFINITY, f64::min)
    }

    /// Whether each shift lies below every eigenvalue.
    pub(crate) fn exceeds<const N: usize>(&self, shifts: [f64; N]) -> [bool; N] {
        let rows = self
            .rows
            .iter()
            .map(|&(diagonal, link)| (std::array::from_fn(|k| diagonal - shifts[k]), [link; N]));
        are_definite(rows, self.ring)
    }

    /// A lower bound on the smallest eigenvalue.
    pub(crate) fn lowest(&self, goal: Goal) -> f64 {
        let upper = match self.rows[..] {
            [(diagonal, loop_link)] => diagonal + 2.0 * loop_link,
            _ => self.rows.iter().map(|row| row.0).fold(f64::INFINITY, f64::min),
        };
        Bracket::new(self.gerschgorin(), upper, goal).close::<SHIFTS>(|shifts| self.exceeds(shifts))
    }

    /// A lower bound on the second eigenvalue, which is at most `upper`.
    ///
    /// By interlacing it is at least the first eigenvalue of what is left when a node is deleted.
    /// The best node to delete is the first whose pivot fails. A ring needs it to open the ring.
    pub(crate) fn second_lowest(&self, upper: f64, goal: Goal) -> f64 {
        let deleted = usize::from(self.ring.is_some());
        Bracket::new(self.gerschgorin(), upper, goal).close(|[shift]| {
            let (mut deleted, mut update, rows) = (deleted, 0.0, &self.rows[deleted..]);
            for &(diagonal, link) in rows {
                let pivot = diagonal - shift - update;
                (deleted, update) = match pivot > 0.0 {
                    true => (deleted, link * (link / pivot)),
                    false => (deleted + 1, 0.0),
                };
            }
            [deleted <= 1]
        })
    }
}
