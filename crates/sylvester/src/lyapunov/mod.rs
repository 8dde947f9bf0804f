//! The Lyapunov equation `A X E* + E X A* + B B* = 0`, solved for `Z` with `X = Z Z*`.

mod factor;
mod hammarling;
mod iteration;
mod projection;
mod shifts;
mod stability;

use std::sync::Arc;

use ndarray::{Array2, AsArray, Ix2};
use zolotarev_core::{Matrix, Monitor, Operator, Scalar, SparseMatrix, Status, Unmonitored};
use zolotarev_direct::dense;
use zolotarev_kernels::internal::threads;

use self::hammarling::Hammarling;
use self::iteration::Iteration;
use crate::error::within_memory;
use crate::report::Log;
use crate::shifted::{Cache, Factorizer, Pencil};
use crate::{Algorithm, Error, Method, Options, Report, ShiftStrategy, ShiftedSolver, block};

/// Up to this order the direct solve is used. It takes a fraction of a second.
const SMALL: usize = 256;

/// Up to this order it is used where the solution has no low rank or ADI fails.
const MODERATE: usize = 2048;

/// The fewest steps that are spent on looking for an unstable eigenvalue.
const SEARCH: usize = 48;

/// The result of [`Lyapunov::solve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct Gramian<T> {
    /// `Z`, with `X = Z Z*`. It has at least one column.
    pub factor: Array2<T>,
    /// How the solve went.
    pub report: Report,
}

/// The equation `A X E* + E X A* + B B* = 0` or its transpose, set up for any thin `B`.
///
/// The eigenvalues of `E⁻¹ A` must have negative real parts. Factorisations are kept from one solve
/// to the next.
///
/// ```
/// use ndarray::Array2;
/// use zolotarev_core::Tridiagonal;
/// use zolotarev_sylvester::{Lyapunov, Options};
///
/// let a = Tridiagonal::toeplitz(5000, [1.0, -2.1, 1.0])?;
/// let gramian = Lyapunov::new(&a, None, &Options::default())?.solve(&Array2::ones((5000, 1)))?;
/// assert!(gramian.report.is_converged() && gramian.factor.ncols() < 20);
/// # Ok::<(), zolotarev_sylvester::Error>(())
/// ```
#[derive(Debug)]
pub struct Lyapunov<T> {
    pencil: Pencil<T>,
    is_transposed: bool,
    options: Options,
    method: Method,
    cache: Cache<T>,
    /// The built-in solver, unless the caller brought one.
    factorizer: Option<Arc<Factorizer<T>>>,
    /// Whether the search for unstable eigenvalues has been made, or is needless.
    is_stable: bool,
    /// What the shifts are chosen from, once ADI has been prepared.
    spectrum: Option<shifts::Spectrum>,
    direct: Option<Hammarling<T>>,
}

impl<T: Scalar> Lyapunov<T> {
    /// Sets up `A X E* + E X A* + B B* = 0`. Without a `mass` matrix, `E` is the identity.
    pub fn new(
        a: &(impl Matrix<T> + ?Sized),
        mass: Option<&dyn Matrix<T>>,
        options: &Options,
    ) -> Result<Self, Error> {
        within_memory(|| Self::set_up(pencil(a, mass)?, None, options))
    }

    /// Sets up `A* X E + E* X A + C* C = 0`. Then [`solve`](Self::solve) takes `C`, which is wide.
    pub fn transposed(
        a: &(impl Matrix<T> + ?Sized),
        mass: Option<&dyn Matrix<T>>,
        options: &Options,
    ) -> Result<Self, Error> {
        within_memory(|| {
            Ok(Self {
                is_transposed: true,
                ..Self::set_up(pencil(a, mass)?.adjoint(), None, options)?
            })
        })
    }

    /// Like [`new`](Self::new), by ADI with the caller's solver for `A + p E`. Nothing is
    /// factorised. For the transposed equation, pass the adjoints of all matrices.
    pub fn with_solver(
        a: &(impl Matrix<T> + ?Sized),
        mass: Option<&dyn Matrix<T>>,
        solver: impl ShiftedSolver<T> + 'static,
        options: &Options,
    ) -> Result<Self, Error> {
        within_memory(|| Self::set_up(pencil(a, mass)?, Some(Arc::new(solver)), options))
    }

    fn set_up(
        pencil: Pencil<T>,
        solver: Option<Arc<dyn ShiftedSolver<T>>>,
        options: &Options,
    ) -> Result<Self, Error> {
        let _span = tracing::info_span!("lyapunov_setup", order = pencil.order()).entered();
        let mut method = options.checked_method()?;
        let (solver, factorizer) = match solver {
            Some(_) if method == Method::Direct => {
                return Err(Error::Options("a direct solve takes no shifted solver; choose ADI"));
            }
            Some(solver) => {
                method = Method::Adi;
                (solver, None)
            }
            None => {
                let factorizer = Factorizer::new(&pencil)?;
                (Arc::clone(&factorizer) as _, Some(factorizer))
            }
        };
        let mut this = Self {
            pencil,
            is_transposed: false,
            options: options.clone(),
            method,
            cache: Cache::new(solver, options.memory),
            factorizer,
            is_stable: false,
            spectrum: None,
            direct: None,
        };
        if this.prefers_direct(1) {
            this.prepare_direct()?
        } else {
            this.prepare_adi()?
        }
        Ok(this)
    }

    fn prefers_direct(&self, inputs: usize) -> bool {
        let order = self.pencil.order();
        let is_full = block::is_dense(&self.pencil.a) || 16 * inputs >= order;
        let is_cheap = order <= SMALL || is_full && order <= MODERATE;
        self.method == Method::Direct || self.method == Method::Auto && is_cheap
    }

    fn prepare_direct(&mut self) -> Result<(), Error> {
        if self.direct.is_none() {
            self.direct = Some(Hammarling::new(&self.pencil)?);
            self.is_stable = true;
        }
        Ok(())
    }

    fn prepare_adi(&mut self) -> Result<(), Error> {
        if self.spectrum.is_none() {
            let (pencil, factorizer) = (&self.pencil, self.factorizer.as_deref());
            let is_banded = factorizer.is_some_and(Factorizer::is_banded);
            let (is_proven, spectrum) = threads::join(
                || stability::is_proven(pencil, factorizer),
                || shifts::Spectrum::new(pencil, &mut self.cache, &self.options.shifts, is_banded),
            );
            self.is_stable |= is_proven?;
            self.spectrum = Some(spectrum.map_err(as_instability)?);
        }
        Ok(())
    }

    /// Solves for `B`, with as many rows as `A`; or, if transposed, for `C`, with as many columns.
    pub fn solve<'a>(&mut self, b: impl AsArray<'a, T, Ix2>) -> Result<Gramian<T>, Error> {
        self.solve_monitored(b, &mut Unmonitored)
    }

    /// Like [`solve`](Self::solve). The monitor sees the recurrence's residual after each step.
    pub fn solve_monitored<'a>(
        &mut self,
        b: impl AsArray<'a, T, Ix2>,
        monitor: &mut dyn Monitor,
    ) -> Result<Gramian<T>, Error> {
        within_memory(|| {
            let b = b.into();
            let _span = tracing::info_span!("lyapunov_solve").entered();
            let order = self.pencil.order();
            let (b, unit) = if self.is_transposed {
                block::check("output matrix C", b, [b.nrows().max(1), order])?;
                block::normalised(block::conjugate(b).t())
            } else {
                block::check("input matrix B", b, [order, b.ncols().max(1)])?;
                block::normalised(b)
            };
            let is_direct = self.prefers_direct(b.ncols());
            let mut gramian = self.attempt(is_direct, &b, monitor)?;
            // Each method has its own rounding errors and its own hard cases.
            let outcome = &gramian.report.outcome;
            let deserves_another = match outcome.status {
                Status::Converged | Status::Stopped => false,
                Status::IterationLimit => outcome.iterations >= order / b.ncols() / 4,
                _ => is_direct || outcome.relative_residual > 1e-6,
            };
            if deserves_another && self.method == Method::Auto && order <= MODERATE {
                let other = self.attempt(!is_direct, &b, monitor)?;
                if other.report.outcome.relative_residual < outcome.relative_residual {
                    gramian = other;
                }
            }
            block::restore(&mut gramian.factor, unit)?;
            Ok(gramian)
        })
    }

    fn attempt(
        &mut self,
        is_direct: bool,
        b: &Array2<T>,
        monitor: &mut dyn Monitor,
    ) -> Result<Gramian<T>, Error> {
        let size = factor::outer_norm(b)?;
        let mut log = Log::new(self.options.stopping, monitor, size == 0.0);
        let (method, (factor, status, residual)) = if is_direct {
            self.prepare_direct()?;
            let direct = self.direct.as_ref().expect("it has been prepared");
            let z = direct.solve(b, self.options.compress)?;
            let residual = factor::residual(&self.pencil, &z, b, size)?;
            log.iterations += 1;
            log.observe(residual);
            (Algorithm::Hammarling, (z, Status::Stagnated, residual))
        } else {
            self.prepare_adi()?;
            (Algorithm::LowRankAdi, self.iterate(b, size, &mut log).map_err(as_instability)?)
        };
        Ok(Gramian { factor, report: log.report(method, status, residual, self.cache.prepared()) })
    }

    /// The factor, what to report should it miss the tolerance, and its true residual.
    fn iterate(
        &mut self,
        b: &Array2<T>,
        size: f64,
        log: &mut Log<'_>,
    ) -> Result<(Array2<T>, Status, f64), Error> {
        let tolerance = log.stopping.tolerance();
        let spectrum = self.spectrum.as_ref().expect("ADI has been prepared");
        let cycle = spectrum.cycle(&self.cache, tolerance, b.ncols())?;
        let mut iteration = Iteration::new(&self.pencil, block::copy(b), size);
        let mut schedule = shifts::Schedule::new(cycle, &self.options.shifts, tolerance, log);
        // The first round leaves room for compression, and the second for rounding.
        let mut finish = |share: f64, log: &mut Log<'_>| {
            let status = schedule.run(&mut iteration, &mut self.cache, share * tolerance, log)?;
            let slack = self.options.compress.then_some(0.15 * tolerance * size);
            let z = factor::compressed(&self.pencil, iteration.best_factor(), slack)?;
            let residual = factor::residual(&self.pencil, &z, b, size)?;
            Ok::<_, Error>((z, status, residual))
        };
        let mut result = finish(0.8, log)?;
        if result.1 == Status::Stagnated && tolerance < result.2 && result.2 < 2.0 * tolerance {
            result = finish(0.02, log)?;
        }
        if !self.is_stable && result.1 != Status::Stopped {
            self.search_for_instability(log.iterations.clamp(SEARCH, 4 * SEARCH))?;
        }
        Ok(result)
    }

    /// Runs ADI on a random vector, since `B` need not excite every mode. No shift damps an
    /// unstable one, so it comes to dominate, and projection then finds its eigenvalue.
    fn search_for_instability(&mut self, steps: usize) -> Result<(), Error> {
        let _span = tracing::debug_span!("stability_search").entered();
        let order = self.pencil.order();
        let probe = block::random(order, 1, 6);
        let size = factor::outer_norm(&probe)?;
        // A mode's share of the residual is less than this with a chance of about 1e-3.
        let target = 1e-6 / order as f64;
        let mut monitor = Unmonitored;
        let mut log =
            Log::new(self.options.stopping.with_max_iterations(steps), &mut monitor, false);
        let mut iteration = Iteration::new(&self.pencil, probe, size);
        let mut schedule =
            shifts::Schedule::new(None, &ShiftStrategy::Projection, target, &mut log);
        schedule.run(&mut iteration, &mut self.cache, target, &mut log)?;
        self.is_stable = true;
        Ok(())
    }
}

fn pencil<T: Scalar>(
    a: &(impl Matrix<T> + ?Sized),
    mass: Option<&dyn Matrix<T>>,
) -> Result<Pencil<T>, Error> {
    let mass = mass.map(Matrix::to_sparse);
    if let Some(mass) = mass.as_ref().filter(|mass| mass.order() != a.order()) {
        let (expected, found) = ([a.order(); 2], [mass.order(); 2]);
        return Err(Error::Shape { what: "mass matrix E", expected, found });
    }
    let is_identity = |mass: &SparseMatrix<T>| {
        mass.values().len() == a.order() && mass.entries().all(|(i, j, e)| i == j && e == T::ONE)
    };
    Ok(Pencil { a: a.to_sparse(), mass: mass.filter(|mass| !is_identity(mass)) })
}

/// No shift has a positive real part, so a singular `A + p E` reveals an unstable eigenvalue.
fn as_instability(error: Error) -> Error {
    match error {
        Error::SingularShift { shift } => Error::Unstable { eigenvalue: Some(0.0 - shift) },
        other => other,
    }
}

/// The Hankel singular values of `E x' = A x + B u, y = C x`, descending, from the factors that
/// [`Lyapunov::new`] gives for `B` and [`Lyapunov::transposed`] for `C`.
///
/// They are the singular values of `observability* · E · controllability`.
pub fn hankel_singular_values<'a, T: Scalar>(
    controllability: impl AsArray<'a, T, Ix2>,
    observability: impl AsArray<'a, T, Ix2>,
    mass: Option<&dyn Matrix<T>>,
) -> Result<Vec<f64>, Error> {
    within_memory(|| {
        let controllability = controllability.into();
        let observability = observability.into();
        let order = mass.map_or(controllability.nrows().max(1), Operator::order);
        for (what, z) in [
            ("controllability factor", controllability.view()),
            ("observability factor", observability.view()),
        ] {
            block::check(what, z, [order, z.ncols().max(1)])?;
        }
        let image = mass.map(|mass| block::apply(&mass.to_sparse(), controllability));
        let right = image.as_ref().map_or(controllability.view(), |image| image.view());
        Ok(dense::singular_values(block::inner(observability, right).view())?)
    })
}
