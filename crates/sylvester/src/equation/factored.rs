//! Factored ADI for `A X + X B = F G*`.
//!
//! The residual stays a product `W₀ W₁ᵀ` of two blocks as thin as `F`, and a step is
//!
//! ```text
//! V₀ = (A + p)⁻¹ W₀      V₁ = (Bᵀ + q)⁻¹ W₁      X += (p + q) V₀ V₁ᵀ      Wₖ -= (p + q) Vₖ
//! ```
//!
//! so it costs one solve with each coefficient, and the two run side by side. For real data, a
//! complex step and its conjugate share one complex solve and give real columns.

use ndarray::{Array2, AsArray, Ix2, s};
use zolotarev_core::{Complex64, Matrix, Monitor, Scalar, Status, Unmonitored};
use zolotarev_direct::dense;
use zolotarev_kernels::internal::{reserve, threads};
use zolotarev_params::adi::Shift;

use super::{Plan, Route, Side, Sides, Workload, direct, poles};
use crate::block::{self, cast};
use crate::error::within_memory;
use crate::report::Log;
use crate::rules::group_size;
use crate::schur::check_order;
use crate::{Algorithm, Error, Options, Report};

/// Shifts are priced for a typical rank of `F G*`. Two complex steps share one solve.
const WORKLOAD: Workload = Workload { columns: 3, complex_cost: 1.25 };

/// The result of [`FactoredSylvester::solve`]: `X = left · right*`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a solve can end without converging"]
pub struct FactoredSolution<T> {
    /// `Y`, with as many rows as `A`.
    pub left: Array2<T>,
    /// `Z`, with as many rows as `B`.
    pub right: Array2<T>,
    /// How the solve went.
    pub report: Report,
}

/// The equation `A X + X B = F G*`, set up for any thin `F` and `G`. ADI never forms `X`.
#[derive(Debug)]
pub struct FactoredSylvester<T> {
    sides: Sides<T>,
    route: Route,
    options: Options,
}

/// The matrix `factors[0] · factors[1]ᵀ`.
type Factors<T> = [Array2<T>; 2];

impl<T: Scalar> FactoredSylvester<T> {
    /// Chooses the method and its shifts, and factorises. A singular equation is an error.
    pub fn new(
        a: &(impl Matrix<T> + ?Sized),
        b: &(impl Matrix<T> + ?Sized),
        options: &Options,
    ) -> Result<Self, Error> {
        within_memory(|| {
            let _span =
                tracing::info_span!("factored_setup", m = a.order(), n = b.order()).entered();
            let mut sides = Sides::new(a, b, options)?;
            let route =
                sides.route(options, WORKLOAD, a.order().max(b.order()) <= direct::SMALL)?;
            if let Route::Direct(_) = route {
                check_order(a.order().saturating_mul(b.order()).isqrt())?;
            }
            Ok(Self { sides, route, options: options.clone() })
        })
    }

    /// Solves for `f`, with as many rows as `A`, and `g`, with as many rows as `B`.
    pub fn solve<'a>(
        &mut self,
        f: impl AsArray<'a, T, Ix2>,
        g: impl AsArray<'a, T, Ix2>,
    ) -> Result<FactoredSolution<T>, Error> {
        self.solve_monitored(f, g, &mut Unmonitored)
    }

    /// Like [`solve`](Self::solve). The monitor sees the recurrence's residual after each step.
    pub fn solve_monitored<'a>(
        &mut self,
        f: impl AsArray<'a, T, Ix2>,
        g: impl AsArray<'a, T, Ix2>,
        monitor: &mut dyn Monitor,
    ) -> Result<FactoredSolution<T>, Error> {
        within_memory(|| {
            let f = f.into();
            let g = g.into();
            let _span = tracing::info_span!("factored_solve", rank = f.ncols()).entered();
            let (shape, rank) = (self.sides.shape(), f.ncols().max(1));
            block::check("left factor F", f, [shape[0], rank])?;
            block::check("right factor G", g, [shape[1], rank])?;
            let [(f, left_unit), (g, right_unit)] =
                [f, block::conjugate(g).view()].map(block::normalised);
            let (c, tolerance) = ([f, g], self.options.stopping.tolerance());
            let size = norm(&c)?;
            let mut log = Log::new(self.options.stopping, monitor, size == 0.0);
            let mut x = shape.map(|order| block::zeros(order, 1));
            let mut status = Status::Stagnated;
            let method = match &self.route {
                Route::Adi(_) => Algorithm::FactoredAdi,
                Route::Direct(direct) => direct.algorithm(),
            };
            match &self.route {
                _ if size == 0.0 => {}
                Route::Adi(plan) => {
                    (x, status) = iterate(&mut self.sides, plan, &c, size, &mut log)?
                }
                Route::Direct(direct) => {
                    log.iterations += 1;
                    let full = block::product(c[0].view(), c[1].t());
                    x = split(direct.solve(&mut self.sides, full.view())?);
                }
            }
            if self.options.compress && size > 0.0 {
                x = self.compressed(&x, 0.1 * tolerance * size)?;
            }
            let residual = if size == 0.0 { 0.0 } else { self.residual(&x, &c)? / size };
            let report = log.report(method, status, residual, self.sides.factorizations());
            let [mut left, mut right] = x;
            right.mapv_inplace(T::conj);
            block::restore(&mut left, left_unit)?;
            block::restore(&mut right, right_unit)?;
            Ok(FactoredSolution { left, right, report })
        })
    }

    /// `‖A X + X B - C‖`.
    fn residual(&self, x: &Factors<T>, c: &Factors<T>) -> Result<f64, Error> {
        let [ay, bz] = [0, 1].map(|at| self.sides.both[at].pencil.times_a(x[at].view()));
        let left = block::join(&[ay.view(), x[0].view(), block::map(&c[0], |entry| -entry).view()]);
        norm(&[left, block::join(&[x[1].view(), bz.view(), c[1].view()])])
    }

    /// The singular value decomposition of `x`, less the terms that change the residual by no
    /// more than `slack` in all.
    fn compressed(&self, x: &Factors<T>, slack: f64) -> Result<Factors<T>, Error> {
        let (left, right) = threads::join(|| dense::qr(x[0].view()), || dense::qr(x[1].view()));
        let (left, right) = (left?, right?);
        let svd = dense::svd(block::product(left.r.view(), right.r.t()).view())?;
        let mut terms = [
            block::product(left.q.view(), svd.u.view()),
            block::product(right.q.view(), block::conjugate(svd.v.view()).view()),
        ];
        let images = [0, 1].map(|at| self.sides.both[at].pencil.times_a(terms[at].view()));
        let lengths = block::columns(&images[0]).zip(block::columns(&images[1]));
        let effects =
            lengths.zip(&svd.values).map(|((u, v), s)| s * (block::norm(u) + block::norm(v)));
        let rank = block::needed(&effects.collect::<Vec<_>>(), slack);
        for term in &mut terms {
            *term = block::join(&[term.slice(s![.., ..rank])]);
            for (mut column, value) in term.columns_mut().into_iter().zip(&svd.values) {
                column.mapv_inplace(|entry| entry * value.sqrt());
            }
        }
        Ok(terms)
    }
}

/// The Frobenius norm, which cancellation between the terms does not spoil.
fn norm<T: Scalar>(factors: &Factors<T>) -> Result<f64, Error> {
    if !factors.iter().all(|factor| block::norm(block::entries(factor)).is_finite()) {
        return Ok(f64::INFINITY);
    }
    let shorter = usize::from(factors[1].nrows() < factors[0].nrows());
    let r = dense::qr(factors[shorter].view())?.r;
    Ok(block::norm(block::entries(&block::product(factors[1 - shorter].view(), r.t()))))
}

/// `x` as a product with the smaller identity.
fn split<T: Scalar>(x: Array2<T>) -> Factors<T> {
    let (rows, columns) = x.dim();
    let eye = Array2::eye(rows.min(columns)).reversed_axes();
    if columns <= rows { [block::join(&[x.view()]), eye] } else { [eye, block::join(&[x.t()])] }
}

/// The best iterate, and what to report should its true residual miss the tolerance.
fn iterate<T: Scalar>(
    sides: &mut Sides<T>,
    plan: &Plan,
    c: &Factors<T>,
    size: f64,
    log: &mut Log<'_>,
) -> Result<(Factors<T>, Status), Error> {
    // Then the tolerance also holds in the 2-norm.
    let target = 0.8 * log.stopping.tolerance() / (c[0].ncols() as f64).sqrt();
    let (shape, length) = (sides.shape(), plan.cycle.steps.len());
    let steps = plan.cycle.unrolled(2 * length);
    let shifts = poles(&steps);
    log.predicted_factor = plan.cycle.factor;
    let (mut w, mut x) = (c.each_ref().map(block::copy), [Vec::new(), Vec::new()]);
    let (mut best, mut best_rank) = (1.0, 0);
    let status = loop {
        let k = log.iterations % length;
        let group = &steps[k..k + group_size::<T>(steps[k])];
        if let Some(status) = log.obstacle(group.len()) {
            break status;
        }
        let results = sides.each(|at, side| advance(side, at, group, &shifts[at][k..], &w[at]))?;
        for (at, (columns, rest)) in results.into_iter().enumerate() {
            reserve(&mut x[at], columns.len());
            x[at].extend_from_slice(block::entries(&columns));
            w[at] = rest;
        }
        let residual = norm(&w)? / size;
        log.take(group, plan.cycle.source);
        log.observe(residual);
        if residual < best {
            (best, best_rank) = (residual, x[0].len() / shape[0]);
        }
        if residual <= target {
            break Status::Stagnated;
        } else if residual > 1.0 / f64::EPSILON {
            break Status::Diverged;
        }
    };
    let factors = [0, 1].map(|at| {
        x[at].truncate(shape[at] * best_rank);
        x[at].resize(shape[at] * best_rank.max(1), T::ZERO);
        block::from_columns(shape[at], std::mem::take(&mut x[at]))
    });
    Ok((factors, status))
}

/// One side's new columns of `X` and its new factor of the residual, after a step or a pair.
/// The weights of the new columns go to the side of `A`.
fn advance<T: Scalar>(
    side: &mut Side<T>,
    at: usize,
    group: &[Shift],
    upcoming: &[Complex64],
    w: &Array2<T>,
) -> Result<(Array2<T>, Array2<T>), Error> {
    let (Shift { p, q }, pole) = (group[0], upcoming[0]);
    let (inverse, sum) = (side.cache.fetch(upcoming)?, p + q);
    let (mut first, mut rest) = (block::copy(w), block::copy(w));
    if group.len() == 1 {
        inverse.solve(first.view_mut())?;
        rest.scaled_add(cast(-sum), &first);
        first.mapv_inplace(|entry| if at == 0 { entry * cast::<_, T>(sum) } else { entry });
        return Ok((first, rest));
    }
    // With M for this side's matrix, first = Re (M + pole)⁻¹ w and second = |M + pole|⁻² w.
    let mut second;
    if pole.im.abs() > 0.0 {
        let mut solved = block::complex(w.view());
        inverse.solve(solved.view_mut())?;
        (first, second) =
            (block::map(&solved, cast), block::map(&solved, |z| T::from(-z.im / pole.im)));
    } else {
        inverse.solve(first.view_mut())?;
        second = block::copy(&first);
        inverse.solve(second.view_mut())?;
    }
    // The two steps have V = first + t · second, with these t for a side's pole and zero.
    let t = |pole: Complex64, zero: Complex64| [Complex64::new(0.0, -pole.im), -(zero + pole.re)];
    let (left, right) = (t(p, q), t(q, p));
    let weigh = |term: &dyn Fn(usize) -> Complex64| (sum * term(0) + sum.conj() * term(1)).re;
    let (total, mixed) = (2.0 * sum.re, [weigh(&|k| left[k]), weigh(&|k| right[k])]);
    let blend = |a: f64, b: f64| {
        let mut blended = block::map(&first, |entry| entry * a);
        blended.scaled_add(T::from(b), &second);
        blended
    };
    let taken = blend(total, mixed[at]);
    rest -= &taken;
    let columns = match at {
        0 => [taken, blend(mixed[1], weigh(&|k| left[k] * right[k]))],
        _ => [first, second],
    };
    Ok((block::join(&[columns[0].view(), columns[1].view()]), rest))
}
