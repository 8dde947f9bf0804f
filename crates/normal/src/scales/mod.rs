//! Takes out signs and the scales of rows and columns: the normal matrix is `R A C`.
//!
//! Multigrid assumes that smooth errors are about constant, and that residuals add up as fluxes do:
//! that rows and columns sum to about zero. Conjugate gradients need symmetry. A matrix that has
//! all this is left alone.

pub(crate) mod conservative;
pub(crate) mod symmetric;

use zolotarev_core::Scalar;

use crate::rows::edit;
use crate::stage::Stage;
use crate::survey::Survey;

/// The diagonals of `R` and `C`. An empty one is the identity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scales<T> {
    /// Whether `R` has a further factor -1.
    pub(crate) is_negated: bool,
    pub(crate) rows: Vec<T>,
    pub(crate) columns: Vec<T>,
}

impl<T: Scalar> Scales<T> {
    pub(crate) fn clear(&mut self) {
        self.is_negated = false;
        self.rows.clear();
        self.columns.clear();
    }

    pub(crate) fn is_identity(&self) -> bool {
        !self.is_negated && self.rows.is_empty() && self.columns.is_empty()
    }

    #[inline(always)]
    pub(crate) fn row(&self, k: usize) -> T {
        let factor = self.rows.get(k).copied().unwrap_or(T::ONE);
        if self.is_negated { -factor } else { factor }
    }

    #[inline(always)]
    pub(crate) fn column(&self, k: usize) -> T {
        self.columns.get(k).copied().unwrap_or(T::ONE)
    }

    /// Finds the scales of the matrix in `stage`, and applies them there. `queue` is workspace.
    pub(crate) fn apply(&mut self, stage: &mut Stage<'_, T>, queue: &mut Vec<u32>) {
        let survey = stage.survey;
        if survey.negative > 0 && survey.positive == 0 {
            self.is_negated = true;
            stage.change(|matrix| {
                edit(matrix, |_, values| values.iter_mut().for_each(|v| *v = -*v))
            });
        }
        if may_be_hermitian(&stage.survey) && symmetric::find(&stage.rows(), &mut self.rows, queue)
        {
            if stage.survey.tight_columns_only > stage.survey.tight_rows_only {
                // It is the columns that were scaled. If `R A` is Hermitian, so is `A R⁻*`.
                std::mem::swap(&mut self.rows, &mut self.columns);
                self.columns.iter_mut().for_each(|factor| *factor = factor.conj().inverse());
            }
            scale(stage, &self.rows, &self.columns, true);
        }
        if !stage.survey.is_hermitian()
            && conservative::find(&stage.rows(), &stage.survey, &mut self.rows)
        {
            scale(stage, &self.rows, &[], false);
        }
    }
}

/// Whether factors on the rows might make a matrix Hermitian with a positive diagonal, unless it is
/// so already, or is a conservative form of convection.
pub(crate) fn may_be_hermitian(survey: &Survey) -> bool {
    match survey.is_hermitian() {
        true => survey.negative > 0,
        false => 2 * u64::from(survey.skew_conservative) < survey.skew.into(),
    }
}

fn scale<T: Scalar>(stage: &mut Stage<'_, T>, rows: &[T], columns: &[T], is_hermitian: bool) {
    let factor = |factors: &[T], i: usize| factors.get(i).copied().unwrap_or(T::ONE);
    stage.change(|matrix| {
        edit(matrix, |layout, values| {
            for i in 0..layout.order() {
                let mut scale =
                    |at: usize, j| values[at] = factor(rows, i) * values[at] * factor(columns, j);
                layout.diagonal(i).into_iter().for_each(|at| scale(at, i));
                layout.slots(i, |slot| scale(slot.at, slot.column));
            }
            if is_hermitian {
                symmetric::make_exact(layout, values);
            }
        });
    });
}
