//! A matrix beside its normal form: what the caller sees, and what the methods see.

use zolotarev_control::internal::Given;
use zolotarev_core::Scalar;
use zolotarev_normal::internal::{Entries, NormalForm, NormalOptions};

use crate::{Error, Method, Options, Purpose, SystemMatrix, Task};

pub(crate) struct Normalized<'a, T: Scalar> {
    pub(crate) given: SystemMatrix<'a, T>,
    /// `None` if the operator is matrix-free.
    pub(crate) form: Option<NormalForm<T>>,
    /// `None` if the given matrix is normal already.
    rewritten: Option<SystemMatrix<'static, T>>,
    may_rewrite: bool,
}

impl<'a, T: Scalar> Normalized<'a, T> {
    pub(crate) fn new(given: SystemMatrix<'a, T>, may_rewrite: bool) -> Result<Self, Error> {
        let mut system = Self { given, form: None, rewritten: None, may_rewrite };
        system.follow()?;
        Ok(system)
    }

    /// Brings the normal form up to date with the given matrix. Returns whether its structure stayed.
    pub(crate) fn follow(&mut self) -> Result<bool, Error> {
        let (form, rewritten) = (self.form.take(), self.rewritten.take());
        let Ok(entries) = simplest(&self.given) else { return Ok(form.is_none()) };
        let mut options = NormalOptions::default().with_rewriting(self.may_rewrite);
        if let Some(problem) = self.given.discretization().filter(|problem| problem.is_singular()) {
            options = options.with_volumes(problem.volumes());
        }
        let mut rewritten = rewritten.and_then(SystemMatrix::into_rewritten);
        let mut form = form.filter(|form| *form.options() == options);
        let kept = form.take_if(|form| form.update(entries, rewritten.as_mut()));
        let has_stayed = kept.is_some();
        let (form, rewritten) = match kept {
            Some(form) => (form, rewritten),
            None => NormalForm::new(entries, &options)?,
        };
        (self.form, self.rewritten) = (Some(form), rewritten.map(SystemMatrix::holding));
        self.matrix().note_hermitian(self.form.as_ref().is_some_and(NormalForm::is_hermitian));
        Ok(has_stayed)
    }

    /// The matrix that the methods see.
    pub(crate) fn matrix(&self) -> &SystemMatrix<'_, T> {
        self.rewritten.as_ref().unwrap_or(&self.given)
    }

    /// What the verdict needs.
    pub(crate) fn as_given(&self) -> Given<'_, T> {
        Given {
            operator: self.given.operator(),
            entries: self.given.stored().ok(),
            form: self.form.as_ref().zip(simplest(&self.given).ok()),
            normal: self.matrix().stored().ok(),
        }
    }

    pub(crate) fn task<'t>(
        &'t self,
        options: &'t Options,
        method: Method,
        purpose: Purpose,
    ) -> Task<'t, T> {
        let floating = self.form.as_ref().map(NormalForm::floating);
        let floating = floating.filter(|floating| floating.count() > 0);
        Task { matrix: self.matrix(), floating, options, method, purpose }
    }
}

/// The factors of a separable matrix tell in a few lines what its stencil tells in a whole pass.
fn simplest<'m, T: Scalar>(matrix: &'m SystemMatrix<'_, T>) -> Result<Entries<'m, T>, Error> {
    matrix.separable().map_or_else(|| matrix.stored(), |factors| Ok(Entries::Separable(factors)))
}
