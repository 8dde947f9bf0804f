//! Takes out the unknowns that their own rows determine.
//!
//! Row `e` gives `uₑ = (bₑ - Σ aₑⱼ uⱼ) / aₑₑ`, and putting that into the other rows leaves their
//! Schur complement. That is exact but for a penalised row, whose couplings are left out until the
//! way back. Each round of refinement then divides the error by the penalty.

mod kinds;
mod relations;
mod write;

use zolotarev_core::Scalar;

pub(crate) use self::kinds::{Kind, PENALTY};
use crate::placement::Placement;
use crate::rows::Rows;
use crate::survey::Survey;
use crate::{Entries, Rewritten};

/// Which unknowns were taken out, and where the others went.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    /// That of each given unknown, or nothing if all are free.
    pub(crate) kinds: Vec<Kind>,
    /// The unknowns of that kind.
    pub(crate) dependents: Vec<usize>,
    pub(crate) has_penalties: bool,
    pub(crate) placement: Placement,
}

impl Elimination {
    /// Takes nothing out.
    pub(crate) fn keep_all(&mut self, order: usize) {
        self.kinds.clear();
        self.dependents.clear();
        self.has_penalties = false;
        self.placement.select_all(order);
    }

    /// The matrix that remains, in the storage of `spare` if it fits there, or `None` if there is
    /// nothing to gain. `numbers` is workspace.
    pub(crate) fn apply<T: Scalar>(
        &mut self,
        rows: &Rows<'_, T>,
        survey: &Survey,
        spare: &mut Option<Rewritten<T>>,
        numbers: &mut Vec<u32>,
    ) -> Option<Rewritten<T>> {
        // A relation may turn out to need an entry that the stencil has no place for.
        let remainder = [true, false].into_iter().find_map(|with_relations| {
            if !self.classify(rows, survey, with_relations) {
                return Some(None);
            }
            match rows.grid() {
                Some(_) => self.write_stencil(rows, spare).map(Some),
                None => self.write_sparse(rows, spare, numbers).map(Some),
            }
        });
        if !matches!(remainder, Some(Some(_))) {
            self.keep_all(rows.order());
        }
        remainder.flatten()
    }

    #[inline(always)]
    pub(crate) fn kind(&self, i: usize) -> Kind {
        self.kinds.get(i).copied().unwrap_or(Kind::Free)
    }

    /// Unknown `i` for the right-hand side `b(row)`, if the free ones are `free(unknown)`.
    pub(crate) fn value<T: Scalar>(
        &self,
        given: Entries<'_, T>,
        i: usize,
        b: &impl Fn(usize) -> T,
        free: &impl Fn(usize) -> T,
    ) -> T {
        match self.kind(i) {
            Kind::Free | Kind::Adjacent => free(i),
            Kind::Empty => T::ZERO,
            Kind::Fixed | Kind::Penalised if b(i) == T::ZERO => T::ZERO,
            Kind::Fixed | Kind::Penalised => quotient(b(i), given.diagonal(i)),
            Kind::Dependent => solve_row(given, i, b(i), |j| self.value(given, j, b, free)),
        }
    }
}

/// The unknown that meets row `i`, if the others are `other(unknown)`.
pub(crate) fn solve_row<T: Scalar>(
    given: Entries<'_, T>,
    i: usize,
    b: T,
    other: impl Fn(usize) -> T,
) -> T {
    let (mut rest, mut diagonal) = (b, T::ZERO);
    given.matrix().for_each_in_row(i, &mut |j, entry| match j == i {
        true => diagonal += entry,
        false if entry != T::ZERO => rest -= entry * other(j),
        false => {}
    });
    quotient(rest, diagonal)
}

/// `a / b`, where the square of a complex `b` may be out of range.
#[inline(always)]
pub(crate) fn quotient<T: Scalar>(a: T, b: T) -> T {
    if b.im() == 0.0 { a / b.re() } else { a * b.inverse() }
}
