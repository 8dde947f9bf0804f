//! New values in the storage that a matrix has already.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use zolotarev_core::Scalar;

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
        let shared;
        let (given, origin) = match Arc::try_unwrap(new.0) {
            Ok(forms) => (forms.given, forms.origin),
            Err(forms) => {
                shared = forms;
                (shared.given.borrowed()?, shared.origin.clone())
            }
        };
        let origin = origin.map(|Origin { discretization, split }| Origin {
            discretization: Cow::Owned(discretization.into_owned()),
            split,
        });
        let Some(forms) = Arc::get_mut(&mut self.0) else {
            *self = Self::new(given.into_owned()?, origin);
            return Ok(());
        };
        let is_copied = match (&mut forms.given, &given) {
            (Given::Stencil(Cow::Owned(own)), Given::Stencil(Cow::Borrowed(new))) => {
                own.assign(new)
            }
            (Given::Sparse(Cow::Owned(own)), Given::Sparse(Cow::Borrowed(new))) => own.assign(new),
            _ => false,
        };
        if !is_copied {
            forms.given = given.into_owned()?;
        }
        forms.origin = origin;
        let old = std::mem::take(&mut forms.derived);
        let (stencil, embedding) = (old.stencil.into_inner(), old.embedding.into_inner());
        let stencil = stencil.flatten().take_if(|stencil| match &forms.given {
            Given::Sparse(sparse) => stencil.assign_sparse(sparse),
            Given::Separable(rows) => stencil.assign_rows(&**rows),
            _ => false,
        });
        let embedding = embedding
            .flatten()
            .take_if(|found| matches!(&forms.given, Given::Sparse(sparse) if found.assign(sparse)));
        forms.derived.stencil = stencil.map_or_else(OnceLock::new, |kept| Some(kept).into());
        forms.derived.embedding = embedding.map_or_else(OnceLock::new, |kept| Some(kept).into());
        Ok(())
    }
}

impl<T: Scalar> Given<'_, T> {
    fn borrowed(&self) -> Result<Given<'_, T>, Error> {
        Ok(match self {
            Self::Stencil(stencil) => Given::Stencil(Cow::Borrowed(stencil)),
            Self::Separable(separable) => Given::Separable(Cow::Borrowed(separable)),
            Self::Sparse(sparse) => Given::Sparse(Cow::Borrowed(sparse)),
            Self::Action(_) => return Err(Error::MatrixFree),
        })
    }

    fn into_owned(self) -> Result<Given<'static, T>, Error> {
        Ok(match self {
            Self::Stencil(stencil) => Given::Stencil(Cow::Owned(stencil.into_owned())),
            Self::Separable(separable) => Given::Separable(Cow::Owned(separable.into_owned())),
            Self::Sparse(sparse) => Given::Sparse(Cow::Owned(sparse.into_owned())),
            Self::Action(_) => return Err(Error::MatrixFree),
        })
    }
}
