//! Sums of sparse rows.

use crate::real::Real;

/// The columns to which the unused places of a row of fixed length may point.
pub(crate) const SPARE: usize = 4;

/// A dense row that remembers which of its columns are in use (Gustavson 1978).
///
/// Whether a column is new cannot be predicted, so adding has no branch. Nor has it a flag: a column
/// holds minus its sum, and that sum is never `-0`, so only an unused column has the bits of `+0`.
pub(crate) struct Accumulator<F> {
    negated: Vec<F>,
    used: Vec<u32>,
}

/// One sum in progress. It must be [drained](Self::drain) before the next begins.
pub(crate) struct Sum<'a, F> {
    negated: &'a mut [F],
    used: &'a mut [u32],
    count: usize,
}

impl<F: Real> Accumulator<F> {
    /// A row of `columns`, and then of [`SPARE`] more, which take zeros and are never listed.
    pub(crate) fn new(columns: usize) -> Self {
        // A thread touches only a band of these, so huge pages would be wasted.
        let mut negated = bytemuck::zeroed_vec(columns + SPARE);
        negated[columns..].fill(F::ONE);
        Self { negated, used: bytemuck::zeroed_vec(columns + SPARE) }
    }

    #[inline(always)]
    pub(crate) fn begin(&mut self) -> Sum<'_, F> {
        Sum { negated: &mut self.negated, used: &mut self.used, count: 0 }
    }
}

impl<F: Real> Sum<'_, F> {
    #[inline(always)]
    pub(crate) fn add(&mut self, column: u32, value: F) {
        let before = self.negated[column as usize];
        // Adding zero turns `-0` into `+0`.
        self.negated[column as usize] = -(value + F::ZERO - before);
        self.used[self.count] = column;
        self.count += usize::from(before.is_blank());
    }

    /// Adds `factor` times a row of fixed length.
    #[inline(always)]
    pub(crate) fn add_row<const N: usize>(
        &mut self,
        factor: F,
        columns: &[u32; N],
        values: &[F; N],
    ) {
        const { assert!(N <= SPARE) };
        columns.iter().zip(values).for_each(|(&column, &value)| self.add(column, factor * value));
    }

    /// The number of columns, without the spare ones.
    #[inline(always)]
    pub(crate) fn columns(&self) -> usize {
        self.negated.len() - SPARE
    }

    /// The number of columns in use.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// The sum in one column.
    #[inline(always)]
    pub(crate) fn get(&self, column: u32) -> F {
        -self.negated[column as usize]
    }

    /// Visits the columns in the order of their first use, and leaves the row empty.
    #[inline(always)]
    pub(crate) fn drain(self, mut visit: impl FnMut(u32, F)) {
        for &column in &self.used[..self.count] {
            visit(column, -std::mem::replace(&mut self.negated[column as usize], F::ZERO));
        }
    }
}
