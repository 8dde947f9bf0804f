//! Shifts that adapt to the residual, and to the cost of a factorisation.
//!
//! The pencil is projected onto the newest columns of `Z` and onto `W`. Its Ritz values, weighted
//! by their vectors' shares of `W`, are a model of what remains to be damped. A Ritz value becomes
//! a new shift only if, on that model, it saves more solves than its factorisation costs. The next
//! few steps are then picked greedily from the new shifts and those at hand.

use ndarray::{ArrayView2, Axis};
use zolotarev_core::{Complex64, Scalar, SingleProcess};
use zolotarev_direct::dense::{self, Eigen};
use zolotarev_direct::internal::Basis;
use zolotarev_kernels::internal::collected;
use zolotarev_params::adi::Shift;

use super::iteration::Iteration;
use crate::rules::paired;
use crate::shifted::{Cache, Pencil};
use crate::{Error, block, ritz};

/// The columns of `Z` to project on. Too few make the shifts stall on oscillatory systems.
const COLUMNS: usize = 24;

/// The steps between projections.
const ROUND: usize = 10;

/// The most solves that are simulated to price a set of shifts.
const HORIZON: usize = 64;

/// The cost of complex arithmetic, over that of real.
const COMPLEX: f64 = 2.5;

/// The next few steps.
pub(super) struct Round {
    /// For real data, each complex shift is followed by its conjugate.
    pub(super) shifts: Vec<Complex64>,
    /// What they multiply the residual by, on the model.
    pub(super) gain: f64,
}

/// `z` in the open left half plane, where it can be a shift.
pub(super) fn mirrored(z: Complex64) -> Option<Complex64> {
    let re = z.re.abs().max(1e-10 * z.im.abs());
    re.is_normal().then_some(Complex64::new(-re, z.im))
}

/// Plans the next steps towards `target`. `insists` adds a new shift whatever the model says.
pub(super) fn round<T: Scalar>(
    iteration: &Iteration<'_, T>,
    cache: &Cache<T>,
    target: f64,
    insists: bool,
) -> Result<Round, Error> {
    let _span = tracing::debug_span!("projection_shifts").entered();
    let model = Model::new(iteration)?;
    let needed = (target / iteration.residual / 2.0).max(1e-16);
    let shift_cost = cache.cost() / iteration.w.ncols() as f64;
    let mut set: Vec<_> = cache.shifts().map(|shift| model.candidate::<T>(shift)).collect();
    let mut fresh = model.candidates::<T>();
    // Dear factorisations come two at a time, so that the model can learn in between.
    let most = if shift_cost > 4.0 { 2 } else { ROUND }.min(cache.capacity());
    let mut cost = model.price(&set, needed);
    for added in 0..most {
        let prices = fresh.iter().map(|candidate| {
            set.push(candidate.clone());
            let price = model.price(&set, needed);
            set.pop();
            price
        });
        let totals = prices.zip(&fresh).map(|(price, new)| (price + shift_cost * new.cost, price));
        let best = totals.enumerate().min_by(|one, other| one.1.0.total_cmp(&other.1.0));
        match best {
            Some((at, (total, price)))
                if total < cost || added == 0 && (insists || set.is_empty()) =>
            {
                set.push(fresh.swap_remove(at));
                cost = price;
            }
            _ => break,
        }
    }
    let mut round = Round { shifts: Vec::new(), gain: 1.0 };
    for (candidate, gain) in model.simulate(&set) {
        let step = Shift::same(candidate.shift);
        round.shifts.extend(paired::<T>(&[step]).iter().map(|step| step.p));
        round.gain = gain;
        if gain <= needed || round.shifts.len() >= ROUND {
            break;
        }
    }
    Ok(round)
}

/// Reports an unstable eigenvalue if the newest columns have converged to its vector.
pub(super) fn check_stability<T: Scalar>(iteration: &Iteration<'_, T>) -> Result<(), Error> {
    Model::new(iteration).map(drop)
}

/// Ritz values, and their shares of the residual, which add up to 1.
struct Model {
    points: Vec<Complex64>,
    weights: Vec<f64>,
}

/// A shift, or for real data a conjugate pair.
#[derive(Clone)]
struct Candidate {
    shift: Complex64,
    /// The cost of its solve, or of its factorisation, over that for a real shift.
    cost: f64,
    /// What it multiplies each weight by.
    damping: Vec<f64>,
}

impl Model {
    fn new<T: Scalar>(iteration: &Iteration<'_, T>) -> Result<Self, Error> {
        let (pencil, w) = (iteration.pencil, &iteration.w);
        let basis = subspace(iteration);
        let projected = if basis.rank() == 0 { None } else { ritz::project(pencil, basis.view())? };
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        if let Some(projected) = projected {
            let Eigen { values, vectors, .. } = dense::eigen(projected.view())?;
            let shares = block::complex(block::inner(basis.view(), w.view()).view());
            let (shares, _) = block::normalised(shares.view());
            let shares = block::inner(vectors.view(), shares.view());
            let largest = values.iter().map(|value| value.norm()).fold(0.0, f64::max);
            for (k, &value) in values.iter().enumerate() {
                if value.re >= -1e-10 * largest {
                    check_eigenpair(
                        pencil,
                        value,
                        basis.view(),
                        vectors.column(k).insert_axis(Axis(1)),
                    )?;
                }
                if let Some(point) = mirrored(value) {
                    points.push(point);
                    weights.push(shares.row(k).fold(1e-30, |sum, share| sum + share.norm_sqr()));
                }
            }
        }
        if points.is_empty() {
            let mass = pencil.mass.as_ref().map_or(1.0, block::row_norm);
            let scale = (block::row_norm(&pencil.a) / mass).max(f64::MIN_POSITIVE);
            (points, weights) = (vec![Complex64::from(-scale)], vec![1.0]);
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Ok(Self { points, weights })
    }

    /// The shifts that cancel one Ritz value each, and real ones of the same moduli.
    fn candidates<T: Scalar>(&self) -> Vec<Candidate> {
        let upper = self.points.iter().filter(|z| T::IS_COMPLEX || z.im >= 0.0);
        let shifts = upper.flat_map(|z| {
            // The real form of a pair divides by its imaginary part.
            let complex = (z.im.abs() > -0.02 * z.re).then(|| z.conj());
            [Some(Complex64::from(-z.norm())), complex].into_iter().flatten()
        });
        shifts.map(|shift| self.candidate::<T>(shift)).collect()
    }

    fn candidate<T: Scalar>(&self, shift: Complex64) -> Candidate {
        let is_pair = !T::IS_COMPLEX && shift.im != 0.0;
        let factor = |z: Complex64, p: Complex64| ((z - p.conj()).norm() / (z + p).norm()).powi(2);
        let both = |&z| factor(z, shift) * if is_pair { factor(z, shift.conj()) } else { 1.0 };
        let cost = if is_pair { COMPLEX } else { 1.0 };
        Candidate { shift, cost, damping: self.points.iter().map(both).collect() }
    }

    /// The greedy sequence from `set`, each with the model's residual after it.
    fn simulate<'a>(&self, set: &'a [Candidate]) -> impl Iterator<Item = (&'a Candidate, f64)> {
        let (mut weights, mut residual) = (self.weights.clone(), 1.0);
        std::iter::from_fn(move || {
            let after = |candidate: &'a Candidate| {
                let sum: f64 = weights.iter().zip(&candidate.damping).map(|(w, d)| w * d).sum();
                (candidate, sum, (sum / residual).ln() / candidate.cost)
            };
            let (best, sum, _) = set.iter().map(after).min_by(|a, b| a.2.total_cmp(&b.2))?;
            weights.iter_mut().zip(&best.damping).for_each(|(weight, damping)| *weight *= damping);
            residual = sum;
            Some((best, sum))
        })
    }

    /// The cost in real solves of gaining `needed` with `set`, extrapolated beyond the horizon.
    fn price(&self, set: &[Candidate], needed: f64) -> f64 {
        let (mut cost, mut reached) = (0.0, 1.0);
        for (candidate, residual) in self.simulate(set).take(HORIZON) {
            (cost, reached) = (cost + candidate.cost, residual);
            if residual <= needed {
                return cost;
            }
        }
        if reached < 1.0 { cost * needed.ln() / reached.ln() } else { f64::INFINITY }
    }
}

/// The span of the newest columns and of `W`. Products with `A` make up for missing columns.
fn subspace<T: Scalar>(iteration: &Iteration<'_, T>) -> Basis<T> {
    let (pencil, w) = (iteration.pencil, &iteration.w);
    let wanted = COLUMNS.max(3 * w.ncols().min(COLUMNS));
    let mut basis = Basis::new(pencil.order(), wanted + w.ncols().min(COLUMNS));
    for column in iteration.newest(wanted).chain(block::columns(w).take(COLUMNS)) {
        basis.push(&SingleProcess, column);
    }
    if iteration.newest(1).next().is_none() {
        for k in 0..COLUMNS / 2 {
            if k < basis.rank() {
                let image = pencil.times_a(basis.view().column(k).insert_axis(Axis(1)));
                basis.push(&SingleProcess, block::entries(&image));
            }
        }
    }
    basis
}

/// Fails if `value` and `basis · weights` are an unstable eigenpair of a pencil within rounding of
/// this one.
fn check_eigenpair<T: Scalar>(
    pencil: &Pencil<T>,
    value: Complex64,
    basis: ArrayView2<'_, T>,
    weights: ArrayView2<'_, Complex64>,
) -> Result<(), Error> {
    // The vector is `parts[0] + i parts[1]`, and has unit length.
    let parts = [weights.mapv(|z| T::from(z.re)), weights.mapv(|z| T::from(z.im))];
    let parts = block::product(basis, block::join(&[parts[0].view(), parts[1].view()]).view());
    let [ax, ex] = [pencil.times_a(parts.view()), pencil.times_mass(parts.view())].map(|parts| {
        parts.map_axis(Axis(1), |row| row[0].into() + Complex64::I * row[1].into()).to_vec()
    });
    let defect = collected(ax.iter().zip(&ex).map(|(ax, ex)| ax - value * ex));
    let rounding = f64::EPSILON * block::row_norm(&pencil.a);
    if block::norm(&defect) <= 1e4 * rounding && value.re * block::norm(&ex) >= -8.0 * rounding {
        return Err(Error::Unstable { eigenvalue: Some(value) });
    }
    Ok(())
}
