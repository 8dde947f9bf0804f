//! A solver as the preconditioner of another.

use zolotarev_core::{Preconditioner, Scalar};
use zolotarev_kernels::vector;

use super::{Solver, State, pooled};
use crate::iteration::Iteration;
use crate::options::Options;
use crate::{Error, Method, auto};

impl<T: Scalar> Solver<'_, T> {
    /// Sets up the map that the solver applies as a [`Preconditioner`], which is otherwise done on its
    /// first use.
    ///
    /// The map is one cycle of the method in a form that is linear, the same every time, and Hermitian
    /// if the matrix is. If the method has no such form, it is what `cg` or `fgmres` would choose. A
    /// step or preconditioner that the caller has set up is applied as it is.
    pub fn set_up_preconditioner(&mut self) -> Result<(), Error> {
        if self.0.is_behind || self.0.fixed_map.is_none() {
            self.catch_up()?;
        }
        let is_own_map =
            self.0.attempts.iteration.description.is_fixed_map && self.0.attempts.wear.age == 0;
        if self.0.fixed_map.is_some() || is_own_map {
            return Ok(());
        }
        let (system, own, options) =
            (&self.0.system, self.0.attempts.own, &self.0.attempts.candidate().options);
        let krylov = if system.matrix().is_hermitian() { Method::Cg } else { Method::Fgmres };
        let map = pooled(system.matrix().order(), "the set-up", None, |_| {
            let map = |options: Options, method| Iteration::fixed_map(system, options, method, own);
            let usual = || map(Options::default(), auto::preconditioner(system.matrix(), krylov));
            let chosen = map(options.clone(), auto::subject(options));
            chosen.ok().filter(|map| map.description.is_fixed_map).map_or_else(usual, Ok)
        })?;
        self.0.fixed_map = Some(map);
        Ok(())
    }
}

/// See [`Solver::set_up_preconditioner`]. If that fails, this logs a warning and is the identity.
impl<T: Scalar> Preconditioner<T> for Solver<'_, T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        let applied = self.set_up_preconditioner().and_then(|()| {
            let State { system, attempts, fixed_map, work, .. } = &mut self.0;
            pooled(r.len(), "the preconditioner", None, |_| {
                work.precondition(system.as_given(), r, z, |r, z| match fixed_map {
                    Some(map) => map.precondition(system.matrix().operator(), r, z),
                    None => attempts.iteration.precondition(system.matrix().operator(), r, z),
                });
                Ok(())
            })
        });
        if let Err(error) = applied {
            tracing::warn!(%error, "no preconditioner");
            vector::copy(r, z);
        }
    }
}
