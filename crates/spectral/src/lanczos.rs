//! Lanczos's estimate of the extreme eigenvalues of a Hermitian operator.
//!
//! A step costs one product, and at most four vectors are kept however many steps are taken. The vectors
//! are not reorthogonalised: that only repeats Ritz values, and leaves the extreme ones right.

use zolotarev_core::internal::check_vector;
use zolotarev_core::region::{Interval, Rectangle};
use zolotarev_core::{Adjoint, Complex64, Operator, Preconditioner, Scalar, Space};
use zolotarev_kernels::{vector, zeros};

use crate::error::{check, check_order};
use crate::search::Goal;
use crate::tridiagonal::Hermitian;
use crate::{Error, Estimate, field};

/// `y = A x`, for an operator that may need workspace.
pub(crate) type Action<'a, T> = &'a mut dyn FnMut(&[T], &mut [T]);

/// Settings for Lanczos's method. The same operator always gives the same estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lanczos {
    max_steps: usize,
    tolerance: f64,
    wants_smallest: bool,
}

/// The extreme Ritz values, which lie inside the spectrum and approach its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RitzExtremes {
    /// The least and the greatest.
    pub extremes: Interval,
    /// Each has some eigenvalue within this distance, though not always the extreme one.
    pub residuals: [f64; 2],
    /// The steps taken.
    pub steps: usize,
    /// Whether the wanted residuals met the tolerance before the steps ran out.
    pub converged: bool,
}

impl Default for Lanczos {
    fn default() -> Self {
        Self::new()
    }
}

impl Lanczos {
    /// At most 300 steps, to a tolerance of 0.001.
    pub fn new() -> Self {
        Self { max_steps: 300, tolerance: 1e-3, wants_smallest: true }
    }

    /// Stops after so many steps.
    #[must_use]
    pub fn with_max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// Stops when each residual is below `tolerance` times its Ritz value.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Stops when the greatest Ritz value has converged, whatever the least does.
    #[must_use]
    pub fn with_largest_only(self, largest_only: bool) -> Self {
        Self { wants_smallest: !largest_only, ..self }
    }

    /// The extreme eigenvalues of a Hermitian operator.
    pub fn extremes<T: Scalar>(
        &self,
        operator: &(impl Operator<T> + ?Sized),
    ) -> Result<Estimate<RitzExtremes>, Error> {
        self.checked_run(operator, None)
    }

    /// The extreme eigenvalues of `M⁻¹ A`, for Hermitian `A` and a fixed positive definite `M`.
    pub fn preconditioned_extremes<T: Scalar>(
        &self,
        operator: &(impl Operator<T> + ?Sized),
        preconditioner: &mut dyn Preconditioner<T>,
    ) -> Result<Estimate<RitzExtremes>, Error> {
        self.checked_run(operator, Some(preconditioner))
    }

    /// Bendixson's rectangle of any operator: the extremes of its Hermitian and skew parts.
    pub fn bendixson<T: Scalar>(
        &self,
        operator: &(impl Adjoint<T> + ?Sized),
    ) -> Result<Estimate<Rectangle>, Error> {
        let (n, space, half) = (operator.order(), operator.space(), T::from(0.5));
        let mut scratch = zeros(n);
        // y = a A x + conj(a) A* x, or with `sign` -1, their difference.
        let mut mix = |a: T, sign: f64, x: &[T], y: &mut [T]| {
            operator.apply(x, y);
            operator.apply_adjoint(x, &mut scratch);
            vector::combine(&[a.conj() * sign], &[&scratch], a, y);
        };
        let real = self.run(n, space, &mut |x, y| mix(half, 1.0, x, y), None)?.extremes;
        let imaginary = match T::from_complex(Complex64::new(0.0, -0.5)) {
            Some(turned) => self.run(n, space, &mut |x, y| mix(turned, 1.0, x, y), None)?.extremes,
            None => {
                // For a real skew S, [0 S; -S 0] is symmetric and has the eigenvalues of i S.
                let doubled = &mut |x: &[T], y: &mut [T]| {
                    mix(half, -1.0, &x[n..], &mut y[..n]);
                    mix(-half, -1.0, &x[..n], &mut y[n..]);
                };
                let height = self.run(2 * n, space, doubled, None)?.extremes.magnitude();
                field::interval(-height, -height)?
            }
        };
        Ok(Estimate(Rectangle::new(real, imaginary)))
    }

    fn checked_run<T: Scalar>(
        &self,
        operator: &(impl Operator<T> + ?Sized),
        preconditioner: Option<&mut dyn Preconditioner<T>>,
    ) -> Result<Estimate<RitzExtremes>, Error> {
        check_hermitian(operator)?;
        let apply = &mut |x: &[T], y: &mut [T]| operator.apply(x, y);
        self.run(operator.order(), operator.space(), apply, preconditioner).map(Estimate)
    }

    /// The recurrence `β' u' = A v - α u - β u₋`, with `v = M⁻¹ u` and `u* v = 1`.
    pub(crate) fn run<T: Scalar>(
        &self,
        order: usize,
        space: &dyn Space,
        apply: Action<'_, T>,
        mut preconditioner: Option<&mut dyn Preconditioner<T>>,
    ) -> Result<RitzExtremes, Error> {
        let _span = tracing::debug_span!("lanczos", order).entered();
        check("number of steps", self.max_steps as f64, self.max_steps > 0, "at least 1")?;
        check("tolerance", self.tolerance, self.tolerance >= 0.0, "at least 0, such as 0.001")?;
        let is_plain = preconditioner.is_none();
        let mut normalise = |u: &mut [T], v: &mut [T]| {
            let length = to_unit_length(space, u)?;
            let Some(preconditioner) = preconditioner.as_mut().filter(|_| length > 0.0) else {
                return Ok(length);
            };
            preconditioner.precondition(u, v);
            let energy = space.dot(u, v).re();
            check("preconditioner's energy", energy, energy > 0.0, "positive: M must be definite")?;
            [u, v].into_iter().for_each(|x| vector::scale(T::from(energy.sqrt().recip()), x));
            Ok::<_, Error>(length * energy.sqrt())
        };

        let (mut u, mut before, mut next) = (start_vector(order)?, zeros(order), zeros(order));
        let mut preconditioned = zeros(if is_plain { 0 } else { order });
        normalise(&mut u, &mut preconditioned)?;
        let (mut rows, mut beta, mut norm, mut next_look) = (Vec::new(), 0.0, 0.0f64, 1);
        let mut residuals = [f64::INFINITY; 2];
        loop {
            let v = if is_plain { &u } else { &preconditioned };
            apply(v, &mut next);
            vector::add_scaled(T::from(-beta), &before, &mut next);
            let alpha = space.dot(v, &next).re();
            vector::add_scaled(T::from(-alpha), &u, &mut next);
            beta = normalise(&mut next, &mut preconditioned)?;
            (before, u, next) = (u, next, before);
            rows.push((alpha, beta));
            norm = norm.max(alpha.abs()).max(beta);

            let (steps, noise) = (rows.len(), 64.0 * f64::EPSILON * norm);
            let is_last = steps == self.max_steps || beta <= noise;
            if steps < next_look && !is_last {
                continue;
            }
            next_look = steps + 1 + steps / 16;
            let ends = [1.0, -1.0].map(|sign| lowest_ritz_pair(&rows, sign, norm));
            // A residual grows again while a copy of a converged value forms.
            residuals = [0, 1].map(|end| residuals[end].min(ends[end].1));
            let is_met =
                |end: usize| residuals[end] <= noise.max(self.tolerance * ends[end].0.abs());
            let converged = is_met(1) && (is_met(0) || !self.wants_smallest);
            if converged || is_last {
                let extremes = field::interval(ends[0].0, ends[1].0)?;
                return Ok(RitzExtremes { extremes, residuals, steps, converged });
            }
        }
    }
}

/// The least eigenvalue of `sign` times the Lanczos matrix, and the residual of its Ritz vector.
fn lowest_ritz_pair(rows: &[(f64, f64)], sign: f64, norm: f64) -> (f64, f64) {
    let (last, unit) = (rows.len() - 1, norm.max(f64::MIN_POSITIVE));
    let scaled = rows.iter().map(|&(alpha, beta)| (sign * alpha / unit, beta / unit));
    let mut matrix = Hermitian { rows: scaled.collect(), ring: None };
    matrix.rows[last].1 = 0.0;
    let value = matrix.lowest(Goal::FINEST);

    // Inverse iteration from just below. With negative links the eigenvector is positive.
    let mut update = 0.0;
    let eliminate = |&(diagonal, link): &(f64, f64)| {
        let pivot = diagonal - (value - 64.0 * f64::EPSILON) - update;
        update = link * (link / pivot);
        (pivot, link / pivot)
    };
    let factors: Vec<(f64, f64)> = matrix.rows.iter().map(eliminate).collect();
    let mut x = vec![1.0; rows.len()];
    for _ in 0..3 {
        (0..last).for_each(|k| x[k + 1] += factors[k].1 * x[k]);
        x[last] /= factors[last].0;
        (0..last).rev().for_each(|k| x[k] = x[k] / factors[k].0 + factors[k].1 * x[k + 1]);
    }
    (value * unit, rows[last].1 * x[last] / vector::dot(&x, &x).sqrt())
}

/// A fixed vector with a mean, for the smooth end of a spectrum, and noise for all the rest.
pub(crate) fn start_vector<T: Scalar>(order: usize) -> Result<Vec<T>, Error> {
    check_order(order)?;
    let (mut vector, mut rng) = (zeros(order), fastrand::Rng::with_seed(0));
    vector.fill_with(|| T::from(rng.f64() - 0.25));
    Ok(vector)
}

/// The length of an operator's product `x`, which must be finite.
pub(crate) fn finite_length<T: Scalar>(space: &dyn Space, x: &[T]) -> Result<f64, Error> {
    let length = space.norm(x);
    if !length.is_finite() {
        check_vector("operator's product", x, x.len())?;
        check("length of the operator's product", length, false, "finite")?;
    }
    Ok(length)
}

/// Scales `x` to unit length unless it vanishes, and returns the length that it had.
pub(crate) fn to_unit_length<T: Scalar>(space: &dyn Space, x: &mut [T]) -> Result<f64, Error> {
    let length = finite_length(space, x)?;
    if length < f64::MIN_POSITIVE {
        return Ok(0.0);
    }
    vector::scale(T::from(length.recip()), x);
    Ok(length)
}

/// Checks `x* A y = (A x)* y` for `y` along `A x`, which exposes any skew part.
fn check_hermitian<T: Scalar>(operator: &(impl Operator<T> + ?Sized)) -> Result<(), Error> {
    let (n, space) = (operator.order(), operator.space());
    let (mut x, mut y, mut z) = (start_vector::<T>(n)?, zeros(n), zeros(n));
    to_unit_length(space, &mut x)?;
    operator.apply(&x, &mut y);
    let length = to_unit_length(space, &mut y)?;
    operator.apply(&y, &mut z);
    let defect = (space.dot(&x, &z) - T::from(length)).abs() / length.max(space.norm(&z));
    if defect > 1e-7 { Err(Error::NotHermitian { defect }) } else { Ok(()) }
}
