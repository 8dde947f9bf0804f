//! The Sylvester equation `A X + X B = C`.

mod direct;
mod factored;
mod full;
mod plan;

use std::sync::Arc;

use zolotarev_core::{Complex64, Matrix, Scalar};
use zolotarev_kernels::internal::threads;
use zolotarev_params::adi::Shift;

use self::direct::Direct;
pub use self::factored::{FactoredSolution, FactoredSylvester};
pub use self::full::{Solution, Sylvester};
use self::plan::{Plan, Workload};
use crate::shifted::{Cache, Factorizer, Pencil};
use crate::{Error, Method, Options, ShiftStrategy, block};

/// `A`, or the transpose of `B`. In these terms the equation treats both sides alike.
#[derive(Debug)]
struct Side<T> {
    pencil: Pencil<T>,
    cache: Cache<T>,
}

/// The two coefficients.
#[derive(Debug)]
struct Sides<T> {
    both: [Side<T>; 2],
    /// `‖A‖ + ‖B‖`, roughly.
    scale: f64,
}

/// The way an equation is to be solved.
#[derive(Debug)]
enum Route {
    Adi(Plan),
    Direct(Direct),
}

impl<T: Scalar> Sides<T> {
    fn new(
        a: &(impl Matrix<T> + ?Sized),
        b: &(impl Matrix<T> + ?Sized),
        options: &Options,
    ) -> Result<Self, Error> {
        let side = |a| {
            let pencil = Pencil { a, mass: None };
            let solver: Arc<Factorizer<T>> = Factorizer::new(&pencil)?;
            Ok::<_, Error>(Side { pencil, cache: Cache::new(solver, options.memory / 2) })
        };
        let transposed = || b.to_sparse().adjoint().map(|_, _, value| value.conj());
        let (left, right) = threads::join(|| side(a.to_sparse()), || side(transposed()));
        let both = [left?, right?];
        Ok(Self { scale: both.iter().map(|side| block::row_norm(&side.pencil.a)).sum(), both })
    }

    /// The shape of `X`.
    fn shape(&self) -> [usize; 2] {
        self.both.each_ref().map(|side| side.pencil.order())
    }

    fn factorizations(&self) -> usize {
        self.both.iter().map(|side| side.cache.prepared()).sum()
    }

    /// Runs `work` on both sides at once. Its first argument is 0 for `A` and 1 for `B`.
    fn each<R: Send>(
        &mut self,
        work: impl Fn(usize, &mut Side<T>) -> Result<R, Error> + Sync,
    ) -> Result<[R; 2], Error> {
        let [left, right] = &mut self.both;
        let (left, right) = threads::join(|| work(0, left), || work(1, right));
        Ok([left?, right?])
    }

    /// Chooses the route. Either one shows that the equation is regular.
    fn route(
        &mut self,
        options: &Options,
        workload: Workload,
        prefers_direct: bool,
    ) -> Result<Route, Error> {
        let method = options.checked_method()?;
        if method == Method::Direct || method == Method::Auto && prefers_direct {
            return Direct::new(self).map(Route::Direct);
        }
        let plan = Plan::new(self, &options.shifts, options.stopping.tolerance(), workload)?;
        match plan {
            Some(plan) if plan.shows_regularity() => Ok(Route::Adi(plan)),
            None if method == Method::Auto => Direct::new(self).map(Route::Direct),
            // The caller's choice has failed or is slow. Is the equation to blame?
            _ => {
                let is_regular = options.shifts != ShiftStrategy::Auto
                    && Plan::new(self, &ShiftStrategy::Auto, 1e-2, workload)?.is_some();
                if !is_regular && let Err(error @ Error::Singular { .. }) = Direct::new(self) {
                    return Err(error);
                }
                plan.map(Route::Adi).ok_or(Error::Inseparable)
            }
        }
    }
}

/// The shifts that each side is to be solved with.
fn poles(steps: &[Shift]) -> [Vec<Complex64>; 2] {
    [steps.iter().map(|step| step.p).collect(), steps.iter().map(|step| step.q).collect()]
}
