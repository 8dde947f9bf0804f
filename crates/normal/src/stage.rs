//! A matrix on its way to the normal form. It is copied when it is first changed.

use zolotarev_core::Scalar;

use crate::rows::Rows;
use crate::survey::Survey;
use crate::{Entries, Rewritten};

pub(crate) struct Stage<'a, T> {
    given: Entries<'a, T>,
    pub(crate) written: Option<Rewritten<T>>,
    /// An earlier normal matrix, whose storage is there to be taken.
    pub(crate) spare: &'a mut Option<Rewritten<T>>,
    /// That of the matrix as it now is.
    pub(crate) survey: Survey,
}

impl<'a, T: Scalar> Stage<'a, T> {
    /// Starts from `stored`, which is `given` in another storage, or else from `given`.
    pub(crate) fn new(
        given: Entries<'a, T>,
        stored: Option<Rewritten<T>>,
        spare: &'a mut Option<Rewritten<T>>,
    ) -> Self {
        let survey = Survey::of(&Rows::of(stored.as_ref().map_or(given, Rewritten::entries)));
        Self { given, written: stored, spare, survey }
    }

    pub(crate) fn rows(&self) -> Rows<'_, T> {
        Rows::of(self.written.as_ref().map_or(self.given, Rewritten::entries))
    }

    /// Changes the matrix in place.
    pub(crate) fn change(&mut self, change: impl FnOnce(&mut Rewritten<T>)) {
        change(self.written.get_or_insert_with(|| self.given.copy(self.spare)));
        self.survey = Survey::of(&self.rows());
    }

    /// Replaces the matrix by what `write(rows, survey, spare)` makes of it, if anything.
    pub(crate) fn replace(
        &mut self,
        write: impl FnOnce(&Rows<'_, T>, &Survey, &mut Option<Rewritten<T>>) -> Option<Rewritten<T>>,
    ) {
        let rows = Rows::of(self.written.as_ref().map_or(self.given, Rewritten::entries));
        if let Some(written) = write(&rows, &self.survey, self.spare) {
            self.written = Some(written);
            self.survey = Survey::of(&self.rows());
        }
    }
}
