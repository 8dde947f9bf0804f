//! Takes out signs and the scales of rows and columns: the normal matrix is `R A C`.
//!
//! Multigrid assumes that smooth errors are about constant, and that residuals add up as fluxes do:
//! that rows and columns sum to about zero. Conjugate gradients need symmetry. A matrix that has
//! all this is left alone.

mod aggregation;
pub(crate) mod conservative;
mod near_null;
pub(crate) mod symmetric;

use zolotarev_core::Scalar;
use zolotarev_kernels::internal::{collected, reserve};

use crate::levels::Span;
use crate::rows::{Rows, edit};
use crate::stage::Stage;
use crate::survey::Survey;

/// The diagonals of `R` and `C`. An empty one is the identity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scales<T> {
    /// Whether `R` has a further factor -1.
    pub(crate) is_negated: bool,
    /// Whether `C` holds the result of an iteration, so that null vectors have its errors.
    pub(crate) is_iterated: bool,
    pub(crate) rows: Vec<T>,
    pub(crate) columns: Vec<T>,
}

impl<T: Scalar> Scales<T> {
    pub(crate) fn clear(&mut self) {
        (self.is_negated, self.is_iterated) = (false, false);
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
        let mut is_hermitian = stage.survey.is_hermitian();
        let is_mixed = stage.survey.negative > 0;
        if may_be_hermitian(&stage.survey) && (is_mixed || !is_unscaled(stage.survey.diagonals)) {
            // The side on which the sums vanish is the one that was not scaled.
            let is_on_columns = stage.survey.tight_columns_only > stage.survey.tight_rows_only;
            let factors = if is_on_columns { &mut self.columns } else { &mut self.rows };
            if symmetric::find(&stage.rows(), is_on_columns, factors, queue) {
                is_hermitian = true;
                scale(stage, &self.rows, &self.columns);
            }
        }
        if near_null::is_hidden(&stage.survey, is_hermitian)
            && let Some(factors) = near_null::find(&stage.rows(), is_hermitian, true).map(widened)
        {
            self.is_iterated = true;
            self.compose(stage, if is_hermitian { &factors } else { &[] }, &factors);
        }
        if !is_hermitian {
            self.make_conservative(stage);
        } else if !self.rows.is_empty() || !self.columns.is_empty() {
            stage.change(|matrix| edit(matrix, symmetric::make_exact));
        }
    }

    fn make_conservative(&mut self, stage: &mut Stage<'_, T>) {
        if conservative::find(&stage.rows(), &stage.survey, &mut self.rows) {
            scale(stage, &self.rows, &[]);
        }
        // A unit diagonal is not conservative where the coefficients jump.
        let survey = stage.survey;
        if survey.rough > 0
            && survey.diagonals.is_even()
            && conservative::has_interface(&stage.rows())
        {
            let adjoint = stage.rows().entries.adjoint();
            if let Some(factors) = near_null::find(&Rows::of(adjoint.entries()), false, false) {
                self.compose(stage, &widened(factors), &[]);
            }
        }
    }

    /// Applies further factors.
    fn compose(&mut self, stage: &mut Stage<'_, T>, rows: &[T], columns: &[T]) {
        for (own, more) in [(&mut self.rows, rows), (&mut self.columns, columns)] {
            if own.len() < more.len() {
                reserve(own, more.len());
                own.resize(more.len(), T::ONE);
            }
            own.iter_mut().zip(more).for_each(|(own, &more)| *own *= more);
        }
        scale(stage, rows, columns);
    }
}

fn widened<T: Scalar>(factors: Vec<f64>) -> Vec<T> {
    collected(factors.into_iter().map(T::from))
}

/// Whether factors on the rows might make a matrix Hermitian with a positive diagonal, unless it is
/// so already, or is a conservative form of convection.
pub(crate) fn may_be_hermitian(survey: &Survey) -> bool {
    match survey.is_hermitian() {
        true => survey.negative > 0,
        false => 4 * u64::from(survey.skew_conservative) < survey.skew.into(),
    }
}

/// Whether the diagonal is constant, and not because the rows were divided by it. What is not
/// symmetric then is convection, however mild, and the methods have a theory of their own for that.
pub(crate) fn is_unscaled(diagonals: Span) -> bool {
    diagonals.is_even() && !diagonals.is_unit()
}

fn scale<T: Scalar>(stage: &mut Stage<'_, T>, rows: &[T], columns: &[T]) {
    let factor = |factors: &[T], i: usize| factors.get(i).copied().unwrap_or(T::ONE);
    stage.change(|matrix| {
        edit(matrix, |layout, values| {
            for i in 0..layout.order() {
                let mut scale =
                    |at: usize, j| values[at] = factor(rows, i) * values[at] * factor(columns, j);
                layout.diagonal(i).into_iter().for_each(|at| scale(at, i));
                layout.slots(i, |slot| scale(slot.at, slot.column));
            }
        });
    });
}
