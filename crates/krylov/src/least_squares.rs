//! `min ‖β e₁ - H y‖₂` for a Hessenberg matrix that grows by columns, by Givens rotations.

use zolotarev_core::Scalar;

/// A unit column this close to the span of the others adds only rounding error.
const DEPENDENT: f64 = 16.0 * f64::EPSILON;

#[derive(Debug)]
pub(crate) struct LeastSquares<T> {
    /// The columns of the triangular factor.
    columns: Vec<Vec<T>>,
    /// `(c, s)` of each rotation `[c̄ s; -s c]`. As the subdiagonal is real, so is `s`.
    rotations: Vec<(T, f64)>,
    /// The rotated right-hand side, one entry longer than `columns`.
    rhs: Vec<T>,
}

impl<T: Scalar> LeastSquares<T> {
    pub(crate) fn new(beta: f64) -> Self {
        Self { columns: Vec::new(), rotations: Vec::new(), rhs: vec![beta.into()] }
    }

    /// Adds a column of unit norm with a real last entry, and returns the new minimum.
    /// Refuses a column that depends on the earlier ones.
    pub(crate) fn push(&mut self, mut column: Vec<T>) -> Option<f64> {
        let below = column.pop()?.re();
        for (i, &(c, s)) in self.rotations.iter().enumerate() {
            let (upper, lower) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (c.conj() * upper + lower * s, c * lower - upper * s);
        }
        let last = self.columns.len();
        let pivot = Some(column[last].abs().hypot(below)).filter(|&pivot| pivot > DEPENDENT)?;
        let (c, s) = (column[last] / pivot, below / pivot);
        column[last] = pivot.into();
        self.columns.push(column);
        self.rotations.push((c, s));
        let rest = -self.rhs[last] * s;
        self.rhs[last] *= c.conj();
        self.rhs.push(rest);
        Some(rest.abs())
    }

    /// The minimiser over the first `count` columns.
    pub(crate) fn solution(&self, count: usize) -> Vec<T> {
        let mut y = self.rhs[..count].to_vec();
        for (j, column) in self.columns[..count].iter().enumerate().rev() {
            let entry = y[j] / column[j].re();
            y[j] = entry;
            y[..j].iter_mut().zip(column).for_each(|(y, &above)| *y -= above * entry);
        }
        y
    }
}
