//! `A X + X B = C` with a full right-hand side.
//!
//! ADI takes the steps of Starke (1991, equation 1.2), with `H X = A X` and `V X = X B`, which
//! commute. For banded coefficients a step costs a few operations for each entry of `X`, and the
//! number of steps grows with the logarithms of the condition and the tolerance. Whichever method
//! runs, it is applied again to the true residual until that meets the tolerance.

use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, AsArray, Ix2};
use rayon::prelude::*;
use zolotarev_core::{Complex64, Matrix, Monitor, Scalar, Status, Unmonitored};
use zolotarev_kernels::internal::tiles::TiledSweeps;
use zolotarev_kernels::internal::{threads, with_capacity};
use zolotarev_kernels::{vector, zeros};
use zolotarev_params::adi::Shift;

use super::{Direct, Route, Sides, Workload, direct, poles};
use crate::block::{self, cast};
use crate::error::within_memory;
use crate::report::Log;
use crate::shifted::Shifted;
use crate::{Algorithm, Error, Method, Options, Report};

/// Up to this order of the smaller coefficient, one factorisation for each of its eigenvalues
/// costs less than ADI.
const THIN: usize = 24;

/// The result of [`Sylvester::solve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct Solution<T> {
    /// `X`, or the best iterate if the tolerance was missed.
    pub values: Array2<T>,
    /// How the solve went.
    pub report: Report,
}

/// The equation `A X + X B = C`, set up for any `C`.
#[derive(Debug)]
pub struct Sylvester<T> {
    sides: Sides<T>,
    route: Route,
    options: Options,
    sweeps: Option<TiledSweeps<T>>,
    /// For real data with complex shifts.
    complex_sweeps: Option<TiledSweeps<Complex64>>,
    residual: Vec<T>,
}

impl<T: Scalar> Sylvester<T> {
    /// Chooses the method and its shifts, and factorises. A singular equation is an error.
    pub fn new(
        a: &(impl Matrix<T> + ?Sized),
        b: &(impl Matrix<T> + ?Sized),
        options: &Options,
    ) -> Result<Self, Error> {
        within_memory(|| {
            let _span =
                tracing::info_span!("sylvester_setup", m = a.order(), n = b.order()).entered();
            let mut sides = Sides::new(a, b, options)?;
            let [short, long] = [usize::min, usize::max].map(|pick| pick(a.order(), b.order()));
            let is_dense = sides.both.iter().any(|side| {
                block::is_dense(&side.pencil.a) && side.pencil.order() <= crate::schur::MAX_ORDER
            });
            let workload = Workload { columns: short, complex_cost: 3.0 };
            let route = sides.route(
                options,
                workload,
                is_dense || short <= THIN || long <= direct::SMALL,
            )?;
            let (options, residual) = (options.clone(), Vec::new());
            Ok(Self { sides, route, options, sweeps: None, complex_sweeps: None, residual })
        })
    }

    /// Solves for `c`, which has as many rows as `A` and as many columns as `B`.
    pub fn solve<'a>(&mut self, c: impl AsArray<'a, T, Ix2>) -> Result<Solution<T>, Error> {
        self.solve_monitored(c, &mut Unmonitored)
    }

    /// Like [`solve`](Self::solve). The monitor sees each true residual, which ADI takes only when
    /// it expects to have met the tolerance.
    pub fn solve_monitored<'a>(
        &mut self,
        c: impl AsArray<'a, T, Ix2>,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution<T>, Error> {
        within_memory(|| {
            let c = c.into();
            let _span = tracing::info_span!("sylvester_solve").entered();
            block::check("right-hand side C", c, self.sides.shape())?;
            let c = block::standard(c);
            let c = c.as_slice().expect("the layout is standard");
            let (solution, is_at_floor) = self.refine(c, monitor)?;
            let has_failed =
                matches!(solution.report.outcome.status, Status::Diverged | Status::Stagnated);
            if has_failed
                && !is_at_floor
                && matches!(self.route, Route::Adi(_))
                && self.options.checked_method()? == Method::Auto
            {
                match Direct::new(&mut self.sides) {
                    Ok(direct) => self.route = Route::Direct(direct),
                    Err(Error::TooLarge { .. }) => return Ok(solution),
                    Err(error) => return Err(error),
                }
                return Ok(self.refine(c, monitor)?.0);
            }
            Ok(solution)
        })
    }

    /// The solution, and whether rounding explains its residual.
    fn refine(&mut self, c: &[T], monitor: &mut dyn Monitor) -> Result<(Solution<T>, bool), Error> {
        let (size, tolerance) = (block::norm(c), self.options.stopping.tolerance());
        let mut log = Log::new(self.options.stopping, monitor, size == 0.0);
        let (mut x, mut residual) = (None::<Vec<T>>, if size == 0.0 { 0.0 } else { 1.0 });
        let (mut r, mut is_at_floor) = (std::mem::take(&mut self.residual), false);
        // What the next pass is to gain. It starts with a margin, which grows after a poor pass.
        let mut target = tolerance / 4.0;
        let status = loop {
            if residual <= tolerance {
                break Status::Converged;
            } else if let Some(status) = log.obstacle(1) {
                break status;
            }
            let mut next = self.pass(if x.is_some() { &r } else { c }, target, &mut log)?;
            x.iter().for_each(|x| vector::add_scaled(T::ONE, x, &mut next));
            if r.is_empty() {
                r = zeros(c.len());
            }
            self.sides.residual(c, &next, &mut r);
            let found = block::norm(&r) / size;
            log.observe(found);
            let gain = found / residual;
            if gain < 1.0 {
                is_at_floor =
                    found <= 4.0 * f64::EPSILON * self.sides.scale * (block::norm(&next) / size);
                (x, residual) = (Some(next), found);
            }
            if gain < if is_at_floor { 0.5 } else { 1.0 } {
                target = tolerance / residual / 10.0 * if gain > 0.1 { target } else { 1.0 };
            } else {
                let has_grown = !is_at_floor && (gain.is_nan() || gain > 2.0);
                break log.obstacle(1).unwrap_or(if has_grown {
                    Status::Diverged
                } else {
                    Status::Stagnated
                });
            }
        };
        self.residual = r;
        let method = match &self.route {
            Route::Adi(_) => Algorithm::Adi,
            Route::Direct(direct) => direct.algorithm(),
        };
        let report = log.report(method, status, residual, self.sides.factorizations());
        let x = Array2::from_shape_vec(self.sides.shape(), x.unwrap_or_else(|| zeros(c.len())));
        Ok((Solution { values: x.expect("X has the shape of C"), report }, is_at_floor))
    }

    /// An approximate solution for `c`, by rows, whose relative residual should be `target`.
    fn pass(&mut self, c: &[T], target: f64, log: &mut Log<'_>) -> Result<Vec<T>, Error> {
        let plan = match &self.route {
            Route::Adi(plan) => plan,
            Route::Direct(direct) => {
                log.iterations += 1;
                let c = ArrayView2::from_shape(self.sides.shape(), c).expect("the length fits");
                return Ok(direct.solve(&mut self.sides, c)?.into_raw_vec_and_offset().0);
            }
        };
        // The cycle's bound holds for every C, and the trial speaks only for a typical one.
        let fewest = if log.iterations == 0 { plan.cycle.steps.len() } else { 1 };
        let steps = plan.cycle.unrolled(plan.steps_for(target).max(fewest).min(log.steps_left()));
        log.take(&steps, plan.cycle.source);
        log.predicted_factor = plan.cycle.factor;
        if T::IS_COMPLEX || plan.cycle.is_real() {
            self.sides.sweep(&mut self.sweeps, &steps, c)
        } else {
            let c: Vec<Complex64> = converted(c);
            let x = self.sides.sweep(&mut self.complex_sweeps, &steps, &c)?;
            Ok(converted(&x))
        }
    }
}

impl<T: Scalar> Sides<T> {
    /// The iterate after `steps`, from zero.
    fn sweep<W: Scalar>(
        &mut self,
        sweeps: &mut Option<TiledSweeps<W>>,
        steps: &[Shift],
        c: &[W],
    ) -> Result<Vec<W>, Error> {
        let ([rows, columns], [p, q]) = (self.shape(), poles(steps));
        let sweeps = sweeps.get_or_insert_with(|| TiledSweeps::new([rows, columns]));
        let failure = OnceLock::new();
        let solve = |inverse: &Shifted, order: usize, panel: &mut [W]| {
            let panel = ArrayViewMut2::from_shape((order, panel.len() / order), panel);
            if let Err(error) = inverse.solve(panel.expect("the rows are whole")) {
                failure.get_or_init(|| error);
            }
        };
        sweeps.load(c);
        for k in 0..steps.len() {
            let left = self.both[0].cache.fetch(&p[k..])?;
            sweeps.left(cast(p[k] + q[k]), &|panel| solve(&left, rows, panel));
            let right = self.both[1].cache.fetch(&q[k..])?;
            let (keep, gain) =
                p.get(k + 1).map_or((W::ZERO, W::ONE), |next| (W::ONE, cast(-(q[k] + next))));
            sweeps.right(keep, gain, &|panel| solve(&right, columns, panel));
        }
        failure.into_inner().map_or(Ok(()), Err)?;
        let mut x = zeros(c.len());
        sweeps.store(&mut x);
        Ok(x)
    }

    /// `r = C - A X - X B`, all by rows.
    fn residual(&self, c: &[T], x: &[T], r: &mut [T]) {
        let (shape, [a, b]) = (self.shape(), self.both.each_ref().map(|side| &side.pencil.a));
        let (width, is_dense) = (shape[1], [a, b].map(block::is_dense));
        let rows = r.par_chunks_mut(width).with_min_len((1 << 14) / width + 1);
        let one_row = |(row, r): (usize, &mut [T])| {
            let x_row = |row: usize| &x[row * width..][..width];
            r.copy_from_slice(&c[row * width..][..width]);
            if !is_dense[0] {
                for (&other, &value) in a.row(row).0.iter().zip(a.row(row).1) {
                    vector::add_scaled(-value, x_row(other), r);
                }
            }
            if !is_dense[1] {
                let x = x_row(row);
                for (column, r) in r.iter_mut().enumerate() {
                    let (others, values) = b.row(column);
                    *r -= others.iter().zip(values).map(|(&k, &value)| value * x[k]).sum();
                }
            }
        };
        threads::fork_safe(|| rows.enumerate().for_each(one_row));
        let x = ArrayView2::from_shape(shape, x).expect("the length fits");
        let mut r = ArrayViewMut2::from_shape(shape, r).expect("the length fits");
        if is_dense[0] {
            block::add_product(-T::ONE, a.to_dense().view(), x, r.view_mut());
        }
        if is_dense[1] {
            block::add_product(-T::ONE, x, b.to_dense().t(), r);
        }
    }
}

fn converted<T: Scalar, W: Scalar>(values: &[T]) -> Vec<W> {
    let mut result = with_capacity(values.len());
    threads::fork_safe(|| {
        values.par_iter().map(|&value| cast(value)).collect_into_vec(&mut result)
    });
    result
}
