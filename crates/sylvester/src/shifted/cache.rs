//! Keeps shifted inverses for reuse, within a budget, and prepares the missing ones in parallel.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use ndarray::ArrayViewMut2;
use rayon::prelude::*;
use zolotarev_core::{Complex64, Scalar};
use zolotarev_kernels::internal::threads;

use super::{Inverse, ShiftedSolver};
use crate::{Error, block};

/// The most shifts prepared at once. It is fixed, so that no choice depends on the thread count.
const BATCH: usize = 8;

/// A `Box<dyn Inverse<f64>>` or a `Box<dyn Inverse<Complex64>>`.
type Erased = Arc<dyn Any + Send + Sync>;

/// The inverse for one shift, which takes real or complex columns.
pub(crate) struct Shifted {
    inverse: Erased,
    /// Whether `inverse` belongs to the conjugate shift of a real pencil.
    conjugated: bool,
}

impl Shifted {
    /// As [`Inverse::solve`]. `W` is complex if the pencil or the shift is.
    pub(crate) fn solve<W: Scalar>(&self, mut columns: ArrayViewMut2<'_, W>) -> Result<(), Error> {
        let Some(inverse) = self.inverse.downcast_ref::<Box<dyn Inverse<W>>>() else {
            return self.solve_parts(columns);
        };
        let conjugate = |columns: &mut ArrayViewMut2<'_, W>| {
            if self.conjugated {
                columns.mapv_inplace(W::conj);
            }
        };
        conjugate(&mut columns);
        inverse.solve(columns.view_mut())?;
        conjugate(&mut columns);
        Ok(())
    }

    /// Gives a real inverse the real and imaginary parts as columns of their own.
    fn solve_parts<W: Scalar>(&self, mut columns: ArrayViewMut2<'_, W>) -> Result<(), Error> {
        assert!(W::IS_COMPLEX, "a complex inverse needs complex columns");
        let shape = (columns.nrows(), 2 * columns.ncols());
        if let Some(by_rows) = columns.as_slice_mut() {
            let parts = ArrayViewMut2::from_shape(shape, bytemuck::cast_slice_mut(by_rows));
            return self.solve::<f64>(parts.expect("a complex number is two reals"));
        }
        let mut copy = block::by_rows(columns.view());
        self.solve_parts(copy.view_mut())?;
        columns.assign(&copy);
        Ok(())
    }
}

pub(crate) struct Cache<T> {
    solver: Arc<dyn ShiftedSolver<T>>,
    budget: usize,
    /// The least recently used comes first.
    kept: Vec<(Complex64, Erased)>,
    prepared: usize,
}

impl<T: Scalar> Cache<T> {
    pub(crate) fn new(solver: Arc<dyn ShiftedSolver<T>>, budget: usize) -> Self {
        Self { solver, budget, kept: Vec::new(), prepared: 0 }
    }

    /// As [`ShiftedSolver::cost`].
    pub(crate) fn cost(&self) -> f64 {
        self.solver.cost()
    }

    /// How many inverses were prepared in all.
    pub(crate) fn prepared(&self) -> usize {
        self.prepared
    }

    /// How many inverses for real shifts fit in the budget.
    pub(crate) fn capacity(&self) -> usize {
        (self.budget / self.solver.memory().max(1)).max(1)
    }

    /// The shifts whose inverses are at hand; for a real pencil, one of each conjugate pair.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = Complex64> {
        self.kept.iter().map(|(shift, _)| *shift)
    }

    /// The inverse for one shift, which is not kept.
    pub(crate) fn once(&mut self, shift: Complex64) -> Result<Shifted, Error> {
        self.prepared += 1;
        Ok(Shifted { inverse: self.prepare(shift)?, conjugated: false })
    }

    /// The inverse for the first of the `upcoming` shifts. If it is missing, it is prepared
    /// together with the next ones that are.
    pub(crate) fn fetch(&mut self, upcoming: &[Complex64]) -> Result<Shifted, Error> {
        let key = Self::key(upcoming[0]);
        if !self.shifts().any(|shift| shift == key) {
            self.load(upcoming)?;
        }
        let at = self.shifts().position(|shift| shift == key).expect("it has been loaded");
        self.kept[at..].rotate_left(1);
        let inverse = Arc::clone(&self.kept[self.kept.len() - 1].1);
        Ok(Shifted { inverse, conjugated: key != upcoming[0] })
    }

    fn key(shift: Complex64) -> Complex64 {
        if T::IS_COMPLEX { shift } else { Complex64::new(shift.re, shift.im.abs()) }
    }

    fn load(&mut self, upcoming: &[Complex64]) -> Result<(), Error> {
        let size = |shift: Complex64| if T::IS_COMPLEX || shift.im == 0.0 { 1 } else { 2 };
        let (mut needed, mut missing, mut room) = (Vec::new(), Vec::new(), self.capacity());
        for key in upcoming.iter().map(|&shift| Self::key(shift)) {
            if needed.contains(&key) {
                continue;
            }
            let is_missing = !self.shifts().any(|shift| shift == key);
            if !needed.is_empty() && size(key) > room || is_missing && missing.len() == BATCH {
                break;
            }
            room = room.saturating_sub(size(key));
            needed.push(key);
            missing.extend(is_missing.then_some(key));
        }
        // What room is left goes to the most recently used.
        for at in (0..self.kept.len()).rev() {
            let shift = self.kept[at].0;
            if !needed.contains(&shift) {
                match room.checked_sub(size(shift)) {
                    Some(rest) => room = rest,
                    None => drop(self.kept.remove(at)),
                }
            }
        }
        self.prepared += missing.len();
        let inverses = missing.par_iter().with_max_len(1).map(|&shift| self.prepare(shift));
        let inverses: Vec<_> = threads::fork_safe(|| inverses.collect());
        for (shift, inverse) in missing.into_iter().zip(inverses) {
            self.kept.push((shift, inverse?));
        }
        Ok(())
    }

    fn prepare(&self, shift: Complex64) -> Result<Erased, Error> {
        let _span = tracing::debug_span!("shifted_inverse", %shift).entered();
        Ok(if shift.im == 0.0 {
            Arc::new(self.solver.real(shift.re)?)
        } else {
            Arc::new(self.solver.complex(shift)?)
        })
    }
}

impl<T> fmt::Debug for Cache<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").field("kept", &self.kept.len()).finish_non_exhaustive()
    }
}
