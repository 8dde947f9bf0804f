//! Tells the rows that fix an unknown from the equations proper.

use zolotarev_core::Scalar;
use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::size_of;
use zolotarev_kernels::internal::threads::for_each_chunk;

use super::{Elimination, relations};
use crate::levels::{OCTAVE, level, rise};
use crate::rows::{Rows, reset};
use crate::survey::Survey;

/// A diagonal that outweighs its row's couplings by this much is a penalty, if it outweighs those
/// of all other rows too. A milder one stays in the matrix, where it does no harm.
pub(crate) const PENALTY: f64 = 1e4;

/// One that outweighs them by this much is a penalty in any case. Media of high contrast have rows
/// in between by chance, and eliminating those would cost a copy and a round of refinement.
const SURE_PENALTY: f64 = 1e10;

/// Rows without couplings may stay if their sizes are within this factor of the others'.
const HARMLESS: f64 = 1e3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Free,
    /// Free, and coupled to an unknown that is not.
    Adjacent,
    /// The row is zero, and the unknown is taken to be.
    Empty,
    /// The row has only its diagonal.
    Fixed,
    Penalised,
    /// The row is a relation that gives the unknown from a few others, as for a ghost cell.
    Dependent,
}

impl Kind {
    #[inline(always)]
    pub(crate) fn is_free(self) -> bool {
        matches!(self, Self::Free | Self::Adjacent)
    }
}

impl Elimination {
    /// Finds the kinds, and returns whether eliminating by them is of any use.
    pub(super) fn classify<T: Scalar>(
        &mut self,
        rows: &Rows<'_, T>,
        survey: &Survey,
        with_relations: bool,
    ) -> bool {
        let may_have_penalties = is_penalty(survey, survey.diagonals.high, survey.dominance.high);
        let is_needed = survey.empty > 0 || lone_rows_do_harm(survey);
        let has_bare_face = !survey.is_connected() && relations::has_bare_face(rows);
        let may_have_relations =
            with_relations && (has_bare_face || relations::may_exist(rows, survey));
        if !(is_needed || may_have_penalties || has_bare_face || may_have_relations) {
            return false;
        }

        reset(&mut self.kinds, rows.order());
        for_each_chunk(&mut self.kinds, ROWS_PER_TASK, &|chunk, kinds| {
            for (i, kind) in (chunk * ROWS_PER_TASK..).zip(kinds) {
                *kind = kind_of(rows, survey, i);
            }
        });
        self.dependents.clear();
        self.has_penalties = false;
        if !self.kinds.contains(&Kind::Free) {
            // The matrix is all but diagonal, and a method must be left something to solve.
            self.kinds
                .iter_mut()
                .filter(|kind| **kind != Kind::Empty)
                .for_each(|k| *k = Kind::Free);
            self.mark_adjacent(rows);
            return survey.empty > 0;
        }
        if may_have_relations {
            self.dependents = relations::mark(rows, survey, &mut self.kinds);
        }
        self.has_penalties = may_have_penalties && self.kinds.contains(&Kind::Penalised);
        let has_couplings_out = self.has_penalties || !self.dependents.is_empty();
        if has_couplings_out || survey.one_way > 0 {
            self.mark_adjacent(rows);
        }
        is_needed || has_couplings_out || has_bare_face && relations::pays_to_cut(rows, &self.kinds)
    }

    fn mark_adjacent<T: Scalar>(&mut self, rows: &Rows<'_, T>) {
        let kinds = &self.kinds;
        let find = |range: std::ops::Range<usize>| {
            let is_adjacent = |&i: &usize| {
                let mut is_adjacent = false;
                rows.couplings(i, |j, _| is_adjacent |= !kinds[j].is_free());
                is_adjacent
            };
            range.filter(|&i| kinds[i].is_free()).filter(is_adjacent).map(|i| i as u32).collect()
        };
        let append = |mut left: Vec<u32>, right| {
            left.extend(right);
            left
        };
        for i in parallel::reduce(0..kinds.len(), ROWS_PER_TASK, &find, append) {
            self.kinds[i as usize] = Kind::Adjacent;
        }
    }
}

/// Whether rows without couplings may be referred to, or stand out by their sign or size.
fn lone_rows_do_harm(survey: &Survey) -> bool {
    let (lone, others) = (survey.lone_norms, survey.norms);
    !lone.is_empty()
        && (survey.one_way + survey.lone_negative + survey.negative > 0
            || lone.low < others.low.saturating_sub(rise(HARMLESS))
            || lone.high > others.high.saturating_add(rise(HARMLESS)))
}

/// Judges a diagonal by its level, and by how far that is above its row's couplings.
#[inline(always)]
fn is_penalty(survey: &Survey, diagonal: i32, dominance: i32) -> bool {
    // Scaled columns make some rows look dominant, and as many others the opposite.
    let dominance = dominance.saturating_add(survey.dominance.low.min(0).saturating_mul(2));
    let is_heavy = diagonal.saturating_sub(survey.couplings.high) >= rise(PENALTY);
    dominance >= rise(if is_heavy { PENALTY } else { SURE_PENALTY })
}

#[inline(always)]
fn kind_of<T: Scalar>(rows: &Rows<'_, T>, survey: &Survey, i: usize) -> Kind {
    let (diagonal, couplings) = (size_of(rows.diagonal(i)), rows.sums(i).1);
    if couplings == 0.0 {
        return if diagonal == 0.0 { Kind::Empty } else { Kind::Fixed };
    } else if !is_penalty(survey, level(diagonal), level(diagonal) - level(couplings)) {
        return Kind::Free;
    }
    // Leaving the couplings out changes `aⱼⱼ` by `aⱼᵢ aᵢⱼ / aᵢᵢ`, which must be small beside it.
    let mut is_negligible = true;
    rows.links(i, |j, entry, back| {
        let change = size_of(back) * (size_of(entry) / diagonal);
        is_negligible &= change == 0.0
            || level(size_of(rows.diagonal(j))) - level(change) >= rise(PENALTY) - OCTAVE;
    });
    if is_negligible { Kind::Penalised } else { Kind::Free }
}
