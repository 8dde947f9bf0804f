//! A cycle of shifts, and the position in it.

use zolotarev_core::Scalar;
use zolotarev_core::internal::check_vector;

use crate::Error;

/// The shifts `(p, q)` of a cycle of ADI steps, in the order of use.
#[derive(Clone, Debug, PartialEq)]
pub struct Shifts<T> {
    pairs: Vec<(T, T)>,
    next: usize,
}

impl<T: Scalar> Shifts<T> {
    /// A cycle with its own shift for each half step.
    pub fn new(pairs: impl IntoIterator<Item = (T, T)>) -> Result<Self, Error> {
        let pairs: Vec<(T, T)> = pairs.into_iter().collect();
        if pairs.is_empty() {
            return Err(Error::NoShifts);
        }
        let sums: Vec<T> = pairs.iter().map(|&(p, q)| p + q).collect();
        check_vector("list of shifts", &sums, sums.len())?;
        Ok(Self { pairs, next: 0 })
    }

    /// A cycle with one shift for both half steps.
    pub fn same(shifts: impl IntoIterator<Item = T>) -> Result<Self, Error> {
        Self::new(shifts.into_iter().map(|shift| (shift, shift)))
    }

    /// The shifts of each step.
    pub fn pairs(&self) -> &[(T, T)] {
        &self.pairs
    }

    /// The shifts of the next `count` steps.
    pub(crate) fn take(&mut self, count: usize) -> Vec<(T, T)> {
        let taken = self.pairs.iter().cycle().skip(self.next).take(count).copied().collect();
        self.next = (self.next + count) % self.pairs.len();
        taken
    }

    pub(crate) fn restart(&mut self) {
        self.next = 0;
    }
}
