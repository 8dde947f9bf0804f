//! The factorisation test for sparse matrices.
//!
//! If Cholesky's factorisation of `B` completes, `B + ΔB` is positive semidefinite, where `ΔB` has
//! the pattern of `L + L*` and `|Δbᵢⱼ|` is at most about `mᵢ ε √(bᵢᵢ bⱼⱼ)` for a row of `mᵢ` entries
//! (Demmel). Taking `2 (mᵢ + 2)² ε` of each diagonal entry away first makes success a proof.

use zolotarev_core::{Complex64, Operator, Preconditioner, Scalar, SingleProcess, SparseMatrix};
use zolotarev_direct::sparse::CholeskyAnalysis;
use zolotarev_direct::{Error as DirectError, Factorization};
use zolotarev_kernels::internal::collected;

use super::similarity::similar;
use crate::field::Field;
use crate::pivots::{SLACK, modulus};
use crate::search::{Bracket, Goal};
use crate::{Error, Lanczos};

/// A matrix, ready to give the Hermitian part of any complex multiple of itself.
pub(crate) struct Parts {
    /// `A` and `A*`, on one symmetric pattern that has the whole diagonal.
    matrix: SparseMatrix<Complex64>,
    adjoint: SparseMatrix<Complex64>,
    /// How far, relative to themselves, the entries may be from those that are meant.
    error: f64,
    analysis: CholeskyAnalysis,
    /// The share of each diagonal entry that covers the rounding of a factorisation.
    margins: Vec<f64>,
}

impl Parts {
    /// For the matrix as it is stored.
    pub(crate) fn exact<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Self, Error> {
        Self::new(&matrix.map(|_, _, value| value.into()), 0.0)
    }

    /// For a matrix whose entries have been through a few roundings.
    pub(crate) fn rounded<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Self, Error> {
        Self::new(&matrix.map(|_, _, value| value.into()), SLACK)
    }

    /// For `W⁻¹ A W`, given the logarithms of `W`.
    pub(crate) fn similar<T: Scalar>(
        matrix: &SparseMatrix<T>,
        logarithms: &[f64],
    ) -> Result<Self, Error> {
        let links = matrix.entries().filter(|entry| entry.2 != T::ZERO);
        let steepest =
            links.map(|(i, j, _)| (logarithms[j] - logarithms[i]).abs()).fold(0.0, f64::max);
        let error = SLACK + f64::EPSILON * steepest;
        Ok(Self { error, ..Self::exact(&similar(matrix, logarithms))? })
    }

    fn new(matrix: &SparseMatrix<Complex64>, error: f64) -> Result<Self, Error> {
        let (one, zero) = (Complex64::ONE, Complex64::ZERO);
        let diagonal = (0..matrix.order()).map(|row| (row, row, zero));
        let entries = collected(matrix.entries().chain(diagonal));
        let matrix = SparseMatrix::from_triplets(matrix.order(), &entries)?;
        let matrix = matrix.combined(one, zero, &matrix.adjoint())?;
        let analysis = CholeskyAnalysis::new(&matrix)?;
        let margin = |length: usize| 2.0 * f64::EPSILON * (length as f64 + 2.0).powi(2);
        let margins = collected(analysis.row_lengths().into_iter().map(margin));
        Ok(Self { adjoint: matrix.adjoint(), matrix, error, analysis, margins })
    }

    /// The Hermitian part of `conj(direction) A`, less the slack for the rounding of its entries.
    pub(crate) fn part(&self, direction: Complex64) -> Part<'_> {
        let is_exact = self.error == 0.0 && direction.re * direction.im == 0.0;
        let entry = |a: Complex64, b: Complex64| direction.conj() * a * 0.5 + direction * b * 0.5;
        let (mut slacks, mut lower, mut norm) = (Vec::new(), f64::INFINITY, 0.0f64);
        for row in 0..self.matrix.order() {
            let ((columns, values), (_, mirrored)) = (self.matrix.row(row), self.adjoint.row(row));
            let (mut centre, mut sum, mut size) = (0.0, 0.0, 0.0);
            for ((&column, &a), &b) in columns.iter().zip(values).zip(mirrored) {
                let value = entry(a, b);
                centre += if column == row { value.re } else { 0.0 };
                sum += modulus(value);
                size += a.l1_norm().midpoint(b.l1_norm());
            }
            let slack = (SLACK + self.error) * if is_exact { sum } else { size };
            let radius = sum * (1.0 + columns.len() as f64 * f64::EPSILON) - centre.abs();
            (lower, norm) = (lower.min(centre - slack - radius), norm.max(size));
            slacks.push(slack);
        }
        let mut mirrored = self.adjoint.values().iter().copied();
        let matrix = self.matrix.map(|row, column, a| {
            let value = entry(a, mirrored.next().unwrap_or_default());
            if row == column { (value.re - slacks[row]).into() } else { value }
        });
        Part { parts: self, matrix, gerschgorin: lower, norm }
    }
}

impl Field for Parts {
    fn is_real(&self) -> bool {
        is_real(&self.matrix)
    }

    fn lowest(&self, direction: Complex64, goal: Goal) -> Result<f64, Error> {
        let _span = tracing::debug_span!("sparse_bound", order = self.matrix.order()).entered();
        let part = self.part(direction);
        match is_real(&part.matrix) {
            true => part.lowest(&part.matrix.map(|_, _, value| value.re), goal),
            false => part.lowest(&part.matrix, goal),
        }
    }
}

fn is_real(matrix: &SparseMatrix<Complex64>) -> bool {
    matrix.values().iter().all(|value| value.im == 0.0)
}

/// One Hermitian part.
pub(crate) struct Part<'a> {
    parts: &'a Parts,
    matrix: SparseMatrix<Complex64>,
    /// Gerschgorin's lower bound.
    pub(crate) gerschgorin: f64,
    /// The size of the rows that it was formed from.
    norm: f64,
}

impl Part<'_> {
    /// Whether `shift` is proven to lie below every eigenvalue.
    pub(crate) fn exceeds(&self, shift: f64) -> Result<bool, Error> {
        Ok(match is_real(&self.matrix) {
            true => self.factor(&self.matrix.map(|_, _, value| value.re), shift)?.is_some(),
            false => self.factor(&self.matrix, shift)?.is_some(),
        })
    }

    fn factor<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
        shift: f64,
    ) -> Result<Option<Factorization<T>>, Error> {
        let lowered = |row: usize, entry: f64| entry - self.parts.margins[row] * entry.abs();
        let shifted = matrix.map(|row, column, value| match row == column {
            true => T::from(lowered(row, value.re() - shift)),
            false => value,
        });
        match self.parts.analysis.factorize(&shifted) {
            Ok(factors) => Ok(Some(factors)),
            Err(DirectError::NotPositiveDefinite | DirectError::Singular { .. }) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Tries just below the least Ritz value. If that fails it bisects until a shift passes, whose
    /// factors give a far better Ritz value by inversion.
    fn lowest<T: Scalar>(&self, matrix: &SparseMatrix<T>, goal: Goal) -> Result<f64, Error> {
        // A part that is only the rounding of the other is not worth a factorisation.
        let largest = matrix.values().iter().map(|&value| modulus(value)).fold(0.0, f64::max);
        if largest <= 1e-11 * self.norm && self.parts.error > 0.0 || largest == 0.0 {
            return Ok(self.gerschgorin);
        }
        let lanczos = Lanczos::new().with_max_steps(30).with_tolerance(1e-4);
        let ritz =
            lanczos.run(matrix.order(), &SingleProcess, &mut |x, y| matrix.apply(x, y), None)?;
        let mut bracket = Bracket::new(self.gerschgorin, ritz.extremes.lower(), goal);
        let mut is_upper_fresh = true;
        while bracket.is_open() {
            let shift = if is_upper_fresh { bracket.just_below_upper() } else { bracket.at(0.5) };
            let shift = if shift > bracket.lower { shift } else { bracket.at(0.5) };
            let factors = self.factor(matrix, shift)?;
            bracket.record(shift, factors.is_some());
            is_upper_fresh = false;
            if let Some(mut factors) = factors.filter(|_| bracket.is_open()) {
                let invert = &mut |x: &[T], y: &mut [T]| factors.precondition(x, y);
                let inverse = lanczos.with_largest_only(true).run(
                    matrix.order(),
                    &SingleProcess,
                    invert,
                    None,
                )?;
                let ritz = shift + inverse.extremes.upper().recip();
                is_upper_fresh = ritz < bracket.upper;
                bracket.upper = bracket.upper.min(ritz);
            }
        }
        Ok(bracket.lower)
    }
}
