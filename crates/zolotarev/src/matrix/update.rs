//! New values in the storage that a matrix has already.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use zolotarev_core::Scalar;
use zolotarev_normal::internal::Entries;

use super::{Given, Origin, SystemMatrix};
use crate::Error;

impl<T: Scalar> SystemMatrix<'_, T> {
    /// Becomes `new`, which is moved if it is owned and otherwise copied. A grid that was found in a
    /// sparse matrix is kept. On an error nothing has changed.
    pub(crate) fn assign(&mut self, new: SystemMatrix<'_, T>) -> Result<(), Error> {
        let (expected, found) = (self.order(), new.order());
        if found != expected {
            let what = "diagonal of the new matrix";
            return Err(zolotarev_core::Error::Length { what, expected, found }.into());
        }
        let origin = new.0.origin.clone().map(|Origin { discretization, split }| Origin {
            discretization: Cow::Owned(discretization.into_owned()),
            split,
        });
        let own = Arc::get_mut(&mut self.0).map(|forms| &mut forms.given);
        let given = match (&new.0.given, new.0.given.entries(), own) {
            (Given::Action(action), ..) => Some(Given::Action(Arc::clone(action))),
            (_, None, _) => {
                let fault = "is borrowed; give an update `SystemMatrix::owned_matrix_free`";
                return Err(Error::InvalidOption { option: "matrix-free operator", fault });
            }
            (Given::Owned(_), ..) if Arc::strong_count(&new.0) == 1 => {
                new.into_rewritten().map(Given::Owned)
            }
            (_, Some(entries), Some(Given::Owned(own))) => {
                own.copy_from(entries);
                None
            }
            (_, Some(entries), _) => Some(Given::Owned(entries.owned())),
        };
        let Some(forms) = Arc::get_mut(&mut self.0) else {
            *self = Self::new(given.expect("a shared matrix is not written to"), origin);
            return Ok(());
        };
        given.into_iter().for_each(|given| forms.given = given);
        let (old, entries) = (std::mem::take(&mut forms.derived), forms.given.entries());
        let stencil = old.stencil.into_inner().flatten().take_if(|stencil| match entries {
            Some(Entries::Sparse(sparse)) => stencil.assign_sparse(sparse),
            Some(Entries::Separable(rows)) => stencil.assign_rows(rows),
            _ => false,
        });
        let embedding = (old.embedding.into_inner().flatten())
            .take_if(|grid| matches!(entries, Some(Entries::Sparse(new)) if grid.assign(new)));
        forms.derived.stencil = stencil.map_or_else(OnceLock::new, |kept| Some(kept).into());
        forms.derived.embedding = embedding.map_or_else(OnceLock::new, |kept| Some(kept).into());
        forms.origin = origin;
        Ok(())
    }
}
