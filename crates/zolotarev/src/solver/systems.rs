//! The other systems that a solver takes: adjoint, transposed, and with several right-hand sides.

use ndarray::{ArrayView2, ArrayViewMut2};
use zolotarev_core::{Monitor, Scalar, Status};
use zolotarev_kernels::zeros;

use super::{Context, Draft, Solver};
use crate::{Error, Report, Start, SystemMatrix};

impl<T: Scalar> Solver<'_, T> {
    /// Solves `A* u = b`. Unless `A` is Hermitian, the first call sets the method up for `A*` too.
    pub fn solve_adjoint(&mut self, b: &[T], u: &mut [T], start: Start) -> Result<Report, Error> {
        if self.matrix().is_hermitian() {
            return self.solve(b, u, start);
        }
        let adjoint = match &mut self.0.adjoint {
            Some(adjoint) => adjoint,
            slot => {
                let matrix =
                    Error::catch("the adjoint", || Ok(self.0.system.given.stored()?.adjoint()))?;
                let matrix = SystemMatrix::holding(matrix);
                slot.insert(Box::new(Solver::set_up(
                    matrix,
                    self.0.options.clone(),
                    self.0.attempts.own,
                    None,
                )?))
            }
        };
        adjoint.0.options.clone_from(&self.0.options);
        adjoint.solve(b, u, start)
    }

    /// Solves `Aᵀ u = b`, as [`solve_adjoint`](Self::solve_adjoint) does for the conjugates.
    pub fn solve_transposed(
        &mut self,
        b: &[T],
        u: &mut [T],
        start: Start,
    ) -> Result<Report, Error> {
        if !T::IS_COMPLEX {
            return self.solve_adjoint(b, u, start);
        }
        let conjugate =
            |values: &mut [T]| values.iter_mut().for_each(|value| *value = value.conj());
        let mut b = Error::catch("the solve", || Ok(zolotarev_kernels::internal::copied(b)))?;
        conjugate(&mut b);
        conjugate(u);
        let report = self.solve_adjoint(&b, u, start);
        conjugate(u);
        report
    }

    /// Solves `A U = B` a column at a time. The report is that of the worst column, with the iterations
    /// and the time of all.
    pub fn solve_columns(
        &mut self,
        b: ArrayView2<'_, T>,
        u: ArrayViewMut2<'_, T>,
        start: Start,
    ) -> Result<Report, Error> {
        Ok(self.draft_columns(b, u, start, None)?.finish(Context::default()))
    }

    pub(crate) fn draft_columns(
        &mut self,
        b: ArrayView2<'_, T>,
        mut u: ArrayViewMut2<'_, T>,
        start: Start,
        mut monitor: Option<&mut dyn Monitor>,
    ) -> Result<Draft, Error> {
        let expected = [self.matrix().order(), u.ncols().max(1)];
        if let Some(found) = [b.shape(), u.shape()].into_iter().find(|&shape| shape != expected) {
            return Err(Error::Shape { expected: expected.to_vec(), found: found.to_vec() });
        }
        let (mut copies, mut whole) = ([Vec::new(), Vec::new()], None::<Draft>);
        for (column, (b, mut u)) in b.columns().into_iter().zip(u.columns_mut()).enumerate() {
            let monitor = monitor.as_deref_mut().map(|monitor| monitor as &mut dyn Monitor);
            let draft = match b.as_slice().zip(u.as_slice_mut()) {
                Some((b, u)) => self.draft(b, u, start, monitor)?,
                None => {
                    if copies[0].is_empty() {
                        copies =
                            Error::catch("the solve", || Ok([(); 2].map(|()| zeros(b.len()))))?;
                    }
                    let [b_copy, u_copy] = &mut copies;
                    b.assign_to(&mut b_copy[..]);
                    u.assign_to(&mut u_copy[..]);
                    let draft = self.draft(b_copy, u_copy, start, monitor)?;
                    u.assign(&ndarray::aview1(u_copy));
                    draft
                }
            };
            let draft = if expected[1] > 1 { draft.of_column(column) } else { draft };
            let was_stopped = draft.status() == Status::Stopped;
            whole = Some(whole.into_iter().fold(draft, |draft, earlier| earlier.and(draft)));
            if was_stopped {
                break;
            }
        }
        Ok(whole.expect("there is a column"))
    }
}
