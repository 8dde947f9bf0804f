//! Chooses among the sparse factorisations, and keeps their analyses.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use zolotarev_core::{Matrix, Scalar, SparseMatrix};

use super::{CholeskyAnalysis, FrontalAnalysis, LuAnalysis, Pattern};
use crate::{Error, Factorization};

/// Factorises any number of matrices of one pattern, real or complex, each in the cheapest way that
/// is stable for it:
///
/// 1. by Cholesky's method, if it or its negative is Hermitian to rounding and positive definite;
/// 2. by [LU without pivoting](FrontalAnalysis), if Cholesky's method has not found it indefinite,
///    its diagonal has no zero, its pattern is symmetric enough, and a trial solve is accurate;
/// 3. by LU with partial pivoting.
///
/// Each ordering is found when it is first needed, and then kept. Threads may share a `Factorizer`,
/// and no result depends on what it has factorised before.
///
/// ```
/// use zolotarev_direct::zolotarev_core::{Matrix, Tridiagonal};
/// use zolotarev_direct::sparse::Factorizer;
///
/// let matrix = |diagonal| Tridiagonal::toeplitz(2, [1.0, diagonal, 1.0]).map(|a| a.to_sparse());
/// let factorizer = Factorizer::new(&matrix(2.0)?);
/// for diagonal in [2.0, -2.0, 0.0] {
///     let mut x = [1.0 + diagonal; 2];
///     factorizer.factorize(&matrix(diagonal)?)?.solve(&mut x)?;
///     assert!(x.iter().all(|x: &f64| (x - 1.0).abs() < 1e-14));
/// }
/// # Ok::<(), zolotarev_direct::Error>(())
/// ```
#[derive(Debug)]
pub struct Factorizer {
    pattern: Arc<Pattern>,
    // No analysis may use `rayon`: its thread could take up a task that waits for the same cell.
    cholesky: OnceLock<Result<CholeskyAnalysis, Error>>,
    /// `None` if it does not suit the pattern.
    frontal: OnceLock<Result<Option<FrontalAnalysis>, Error>>,
    lu: OnceLock<Result<LuAnalysis, Error>>,
    has_pivoted: AtomicBool,
}

impl Factorizer {
    /// For matrices whose entries lie on the diagonal or where `matrix` stores one, even a zero.
    pub fn new<T: Scalar>(matrix: &SparseMatrix<T>) -> Self {
        Self {
            pattern: Arc::new(Pattern::of(matrix)),
            cholesky: OnceLock::new(),
            frontal: OnceLock::new(),
            lu: OnceLock::new(),
            has_pivoted: AtomicBool::new(false),
        }
    }

    /// Factorises `matrix`, unless it is singular or [leaves the pattern](Error::Pattern).
    pub fn factorize<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
    ) -> Result<Factorization<T>, Error> {
        self.factorize_within(matrix, &|_| true)
    }

    /// As [`factorize`](Self::factorize), but asks before each attempt whether its estimated peak
    /// of bytes `fits`, and otherwise fails with [`Error::TooLarge`].
    pub fn factorize_within<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
        fits: &dyn Fn(usize) -> bool,
    ) -> Result<Factorization<T>, Error> {
        // A matrix that does not belong is refused before anything is analysed.
        self.pattern.values(matrix, T::ZERO)?;
        let ask = |bytes| if fits(bytes) { Ok(()) } else { Err(Error::TooLarge { bytes }) };
        let diagonal = matrix.main_diagonal();
        let sign = diagonal[0].re().signum();
        let may_be_definite =
            diagonal.iter().all(|entry| sign * entry.re() > 0.0) && matrix.is_hermitian();
        if may_be_definite {
            let analysis = self.cholesky()?;
            ask(analysis.memory::<T>())?;
            match analysis.factorize_definite(matrix, 0.0, sign) {
                // Then, as for Helmholtz's equation, the same pivots would nearly always be unstable.
                Err(Error::NotPositiveDefinite) => {}
                outcome => return outcome,
            }
        } else if !diagonal.contains(&T::ZERO)
            && let Some(analysis) = self.frontal()?
        {
            ask(analysis.memory::<T>())?;
            match analysis.factorize(matrix) {
                Err(Error::NeedsPivoting) => {}
                outcome => return outcome,
            }
        }
        let analysis = self.lu()?;
        ask(analysis.memory::<T>())?;
        self.has_pivoted.store(true, Ordering::Relaxed);
        analysis.factorize(matrix)
    }

    /// The bytes that the factors of a further matrix are likely to take.
    #[doc(hidden)]
    pub fn likely_memory<T: Scalar>(&self, is_definite: bool) -> Result<usize, Error> {
        if is_definite {
            return Ok(self.cholesky()?.memory::<T>());
        }
        match self.frontal()?.filter(|_| !self.has_pivoted.load(Ordering::Relaxed)) {
            Some(analysis) => Ok(analysis.memory::<T>()),
            None => Ok(self.lu()?.memory::<T>()),
        }
    }

    /// The analysis of the pattern of `A + A*`.
    #[doc(hidden)]
    pub fn cholesky(&self) -> Result<&CholeskyAnalysis, Error> {
        kept(&self.cholesky, || CholeskyAnalysis::of(self.pattern.symmetrized()))
    }

    fn frontal(&self) -> Result<Option<&FrontalAnalysis>, Error> {
        let analyze = || {
            let analysis = FrontalAnalysis::of(Arc::clone(&self.pattern))?;
            // Mirroring a lopsided pattern, such as a few full rows, can fill more than pivoting.
            let suits = self.pattern.is_nearly_symmetric()
                || analysis.memory::<f64>() <= self.lu()?.memory::<f64>();
            Ok(suits.then_some(analysis))
        };
        kept(&self.frontal, analyze).map(Option::as_ref)
    }

    fn lu(&self) -> Result<&LuAnalysis, Error> {
        kept(&self.lu, || LuAnalysis::of(Arc::clone(&self.pattern)))
    }
}

fn kept<A>(
    cell: &OnceLock<Result<A, Error>>,
    analyze: impl FnOnce() -> Result<A, Error>,
) -> Result<&A, Error> {
    cell.get_or_init(analyze).as_ref().map_err(Clone::clone)
}
