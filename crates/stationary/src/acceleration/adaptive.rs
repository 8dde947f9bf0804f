//! Manteuffel's adaptive Chebyshev iteration, for a spectrum of `P A` in the right half-plane.
//!
//! When the residual falls more slowly than the ellipse promises, or grows, eigenvalue estimates
//! from the last residuals join a convex hull. If the best ellipse around that hull is clearly
//! faster on it, the recurrence starts again with that ellipse, from the best iterate so far.
//!
//! A step costs one norm and one copy more than with a known ellipse, and each review up to four
//! products and applications of `P`. Seven vectors are kept.

use std::fmt;

use zolotarev_core::region::{Disc, Ellipse, Polygon, Region};
use zolotarev_core::{Complex64, Operator, Preconditioner, Scalar};
use zolotarev_kernels::{vector, zeros};

use super::recurrence::rate;
use super::ritz::{DEPTH, Window};
use super::{Momentum, Recurrence};
use crate::Step;

/// Steps from a change of the ellipse to its first review.
const INTERVAL: usize = 16;

/// Growth of the residual that brings a review forward.
const ALARM: f64 = 100.0;

/// A rate above this share of another is as good, since a new start loses a few steps.
const NEARLY: f64 = 0.85;

/// Chebyshev semi-iteration that finds its own ellipse.
///
/// What it has learnt outlasts [`restart`](Step::restart), so later solves are faster than the
/// first. As a preconditioner it is not a fixed linear map, and needs a flexible Krylov method.
pub struct AdaptiveChebyshev<T, A, P, F> {
    operator: A,
    preconditioner: P,
    enclose: F,
    hull: Option<Polygon>,
    current: Option<(Ellipse, Recurrence<T>)>,
    momentum: Momentum<T>,
    window: Window<T>,
    watch: Watch,
    best: Vec<T>,
    best_norm: f64,
}

/// The course of the residual since the last review.
#[derive(Clone, Copy, Debug)]
struct Watch {
    interval: usize,
    steps: usize,
    /// The fall of its logarithm.
    decrease: f64,
    /// Its last norm in this solve.
    last: Option<f64>,
}

impl Watch {
    fn new(interval: usize, last: Option<f64>) -> Self {
        Self { interval, steps: 0, decrease: 0.0, last }
    }

    fn record(&mut self, norm: f64) {
        self.decrease += self.last.replace(norm).map_or(0.0, |last| (last / norm).ln());
    }

    fn is_due(&self) -> bool {
        self.steps >= self.interval || self.decrease < -ALARM.ln()
    }
}

impl<T, A, P, F> AdaptiveChebyshev<T, A, P, F>
where
    T: Scalar,
    A: Operator<T>,
    P: Preconditioner<T>,
    F: FnMut(&Region) -> Option<Ellipse>,
{
    /// The iteration for `operator`, around a linear `preconditioner`.
    ///
    /// `enclose` gives the best ellipse around a polygon in the right half-plane. Where it gives
    /// none, or one that [`Recurrence::chebyshev`] refuses, the last ellipse stays.
    pub fn new(operator: A, preconditioner: P, enclose: F) -> Self {
        let order = operator.order();
        Self {
            operator,
            preconditioner,
            enclose,
            hull: None,
            current: None,
            momentum: Momentum::new(order),
            window: Window::new(order),
            watch: Watch::new(DEPTH, None),
            best: zeros(order),
            best_norm: f64::INFINITY,
        }
    }

    /// The ellipse in use, once a step has been taken.
    pub fn ellipse(&self) -> Option<Ellipse> {
        self.current.map(|current| current.0)
    }

    /// The hull of the eigenvalue estimates so far.
    pub fn hull(&self) -> Option<&Polygon> {
        self.hull.as_ref()
    }

    fn adopt(&mut self, ellipse: Ellipse) -> Option<()> {
        self.current = Some((ellipse, Recurrence::chebyshev(ellipse).ok()?));
        self.momentum.restart();
        tracing::debug!(?ellipse, "new ellipse");
        Some(())
    }

    /// Starts with a single point of the size of the spectrum, whatever the units.
    fn begin(&mut self, work: &mut [T]) -> Option<()> {
        let apply = product(&self.operator, &mut self.preconditioner, work);
        let size = self.window.stretch(self.operator.space(), apply);
        self.adopt(Disc::new(size, 0.0).ok()?.into())
    }

    /// Changes the ellipse, unless the run has kept its promise or no better one is found.
    fn review(&mut self, work: &mut [T]) -> Option<()> {
        let ellipse = self.ellipse()?;
        let known = self.hull.as_ref().map_or(&[][..], Polygon::vertices);
        if self.watch.decrease >= NEARLY * rate(ellipse, known).max(0.0) * self.watch.steps as f64 {
            return None;
        }
        let apply = product(&self.operator, &mut self.preconditioner, work);
        let mut estimates = self.window.ritz_values(self.operator.space(), apply);
        // The field of values may reach further left than the spectrum does.
        estimates.retain(|estimate: &Complex64| estimate.re > 0.0);
        let hull = self.hull.insert(Polygon::hull(known.iter().copied().chain(estimates)).ok()?);
        let better = (self.enclose)(&hull.clone().into())?;
        let [old, new] = [ellipse, better].map(|ellipse| rate(ellipse, hull.vertices()));
        if old < NEARLY * new { self.adopt(better) } else { None }
    }
}

/// Applies `P A`.
fn product<T: Scalar>(
    operator: &impl Operator<T>,
    preconditioner: &mut impl Preconditioner<T>,
    work: &mut [T],
) -> impl FnMut(&[T], &mut [T]) {
    move |x, y| {
        operator.apply(x, work);
        preconditioner.precondition(work, y);
    }
}

impl<T, A, P, F> Step<T> for AdaptiveChebyshev<T, A, P, F>
where
    T: Scalar,
    A: Operator<T>,
    P: Preconditioner<T>,
    F: FnMut(&Region) -> Option<Ellipse>,
{
    fn order(&self) -> usize {
        self.best.len()
    }

    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
        let norm = self.operator.space().norm(r);
        if norm == 0.0 {
            return;
        }
        if norm < self.best_norm {
            self.best_norm = norm;
            vector::copy(u, &mut self.best);
        }
        self.watch.record(norm);
        self.preconditioner.precondition(r, self.window.push());

        if self.current.is_none() {
            self.begin(r);
        } else if self.watch.is_due() {
            let changed = self.review(r).is_some();
            // Reviews that change nothing become rarer, so that their cost fades.
            let is_late = self.watch.steps >= self.watch.interval;
            let interval =
                if changed { INTERVAL } else { self.watch.interval << u8::from(is_late) };
            self.watch = Watch::new(interval, Some(norm));
            // With the old ellipse, a return would only repeat the same steps.
            if changed && norm > self.best_norm {
                vector::copy(&self.best, u);
                self.operator.residual(b, u, r);
                self.preconditioner.precondition(r, self.window.push());
                self.watch.last = Some(self.best_norm);
            }
        }
        if let Some((_, recurrence)) = &mut self.current {
            self.momentum.advance(recurrence.advance(), self.window.newest(), u);
            self.watch.steps += 1;
        }
    }

    fn restart(&mut self) {
        self.current.iter_mut().for_each(|(_, recurrence)| recurrence.restart());
        self.momentum.restart();
        (self.watch.last, self.best_norm) = (None, f64::INFINITY);
    }
}

impl<T: fmt::Debug, A, P, F> fmt::Debug for AdaptiveChebyshev<T, A, P, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("AdaptiveChebyshev");
        fields.field("hull", &self.hull).field("current", &self.current).finish_non_exhaustive()
    }
}
