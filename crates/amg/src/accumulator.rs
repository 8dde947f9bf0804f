//! Sums of sparse rows.

use zolotarev_kernels::zeros;

use crate::real::Real;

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
    pub(crate) fn new(columns: usize) -> Self {
        Self { negated: zeros(columns), used: zeros(columns + 1) }
    }

    #[inline(always)]
    pub(crate) fn begin(&mut self) -> Sum<'_, F> {
        Sum { negated: &mut self.negated, used: &mut self.used, count: 0 }
    }
}

impl<F: Real> Sum<'_, F> {
    /// Adds `factor` times `values` in `columns`, which are distinct.
    #[inline(always)]
    pub(crate) fn add<const N: usize>(&mut self, factor: F, columns: [u32; N], values: [F; N]) {
        let mut before = [F::ZERO; N];
        for k in 0..N {
            before[k] = self.negated[columns[k] as usize];
        }
        for k in 0..N {
            // Adding zero turns `-0` into `+0`.
            self.negated[columns[k] as usize] = -(factor * values[k] + F::ZERO - before[k]);
        }
        for k in 0..N {
            self.used[self.count] = columns[k];
            self.count += usize::from(before[k].is_blank());
        }
    }

    /// The number of columns in use.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// The sum in one column, if it is in use.
    #[inline(always)]
    pub(crate) fn get(&self, column: usize) -> Option<F> {
        (!self.negated[column].is_blank()).then(|| -self.negated[column])
    }

    /// Visits the columns in the order of their first use, and leaves the row empty.
    #[inline(always)]
    pub(crate) fn drain(self, mut visit: impl FnMut(u32, F)) {
        for &column in &self.used[..self.count] {
            visit(column, -std::mem::replace(&mut self.negated[column as usize], F::ZERO));
        }
    }
}
