//! Fast diagonalisation: a direct solve for separable operators, after Lynch, Rice and Thomas.
//!
//! Divided by all its weights, the operator is the Kronecker sum of one `M = W⁻¹ T` for each axis.
//! In the eigenvectors of all but one, it falls apart into a tridiagonal system `M + σ I` for each
//! line along that one, `σ` being a sum of eigenvalues. That axis may be stretched, periodic or far
//! from symmetric. It is the one whose transform would cost most.
//!
//! The eigenvectors of a [`Uniform`] axis are sines and cosines, whose transform costs `O(log n)` a
//! node for every `n`. Any other axis has dense ones, which cost `4 n` operations a node. A solve
//! works in place, passes through memory at most three times, and stores nothing of the grid's size.

mod hermitian;
mod uniform;

use zolotarev_core::internal::check_vector;
use zolotarev_core::{Axis, Preconditioner, Scalar, Separable};
use zolotarev_kernels::internal::modal::{self, Bands, Modes, Treatment, Waves};
use zolotarev_kernels::internal::threads;

use self::hermitian::Hermitian;
use self::uniform::Uniform;
use crate::Error;

/// The largest condition of the similarity that makes an axis Hermitian. A solve loses that factor
/// in accuracy, which one step of refinement regains.
const MAX_CONDITION: f64 = 1e6;

/// Beyond this condition, a solve would often need that step.
const HARMLESS_CONDITION: f64 = 1e2;

/// Up to this many nodes, dense eigenvectors cost no more than a fast transform.
const SHORT: usize = 32;

/// The inverse of a [`Separable`] operator, also as a [`Preconditioner`].
///
/// If the operator is singular, a compatible system still gets one of its solutions. The lines are
/// solved without pivoting, so an indefinite operator may need iterative refinement.
///
/// ```
/// use zolotarev_direct::Diagonalization;
/// use zolotarev_direct::zolotarev_core::{Operator, Separable, Tridiagonal};
///
/// let axis = |n| Tridiagonal::toeplitz(n, [-1.0, 2.0, -1.0]).map(|t| (t, vec![1.0; n]));
/// let poisson = Separable::new([axis(700)?, axis(50)?])?;
/// let mut x = vec![0.0; poisson.order()];
/// poisson.apply(&vec![1.0; poisson.order()], &mut x);
///
/// assert!(Diagonalization::is_fast(&poisson));
/// Diagonalization::new(&poisson)?.solve(&mut x)?;
/// assert!(x.iter().all(|x: &f64| (x - 1.0).abs() < 1e-12));
/// # Ok::<(), zolotarev_direct::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagonalization<T> {
    operator: Separable<T>,
    /// The power of two that the lines and their shifts are divided by.
    unit: f64,
    axes: Vec<Modes<T>>,
}

/// What is to be done along an axis.
enum Plan<T> {
    Solve,
    Fast(Uniform<T>),
    Dense(Hermitian<T>),
}

impl<T: Scalar> Diagonalization<T> {
    /// Whether all axes but one can be transformed. Such an axis is Hermitian after a diagonal
    /// scaling of condition at most 1e6, and has at most 600 nodes unless it is
    /// [uniform](Self::is_fast).
    pub fn applies(operator: &Separable<T>) -> bool {
        plans(operator).is_some()
    }

    /// Whether all axes but one are uniform or have at most 32 nodes, so that a solve costs
    /// `O(log n)` a node. Finding out takes one pass over each axis.
    ///
    /// On a uniform axis the inner rows of `W⁻¹ T` are the same, to rounding. It is periodic, or has
    /// Dirichlet's or Neumann's condition at each end, on a node or half a step beyond one.
    pub fn is_fast(operator: &Separable<T>) -> bool {
        plans(operator).is_some_and(|plans| !plans.iter().any(Plan::is_slow))
    }

    /// Plans the transforms, and finds the eigenvectors of axes that are not uniform.
    pub fn new(operator: &Separable<T>) -> Result<Self, Error> {
        let mut this = Self { operator: operator.clone(), unit: 1.0, axes: Vec::new() };
        this.update(operator)?;
        Ok(this)
    }

    /// Becomes the inverse of `operator`, or on an error stays as it was.
    ///
    /// It keeps the transforms of uniform axes whose ends are the same, and the eigenvectors of other
    /// axes that have not changed. Apart from new eigenvectors, it allocates only arrays that are as
    /// long as an axis.
    pub fn update(&mut self, operator: &Separable<T>) -> Result<(), Error> {
        let _span = tracing::debug_span!("diagonalize").entered();
        let plans = plans(operator).ok_or(Error::NotDiagonalizable)?;
        let largest = all_axes(operator).flat_map(|axis| rows(operator, axis)).map(size);
        let largest = largest.fold(f64::MIN_POSITIVE, f64::max);
        if !largest.is_finite() {
            return Err(Error::Overflow);
        }
        let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());

        // What can fail comes first.
        let eigenvectors = |axis: Axis| match plans.get(axis.index()) {
            Some(Plan::Dense(hermitian)) if !self.has_eigenvectors(operator, axis) => {
                hermitian.modes(operator, axis).map(Some)
            }
            _ => Ok(None),
        };
        let [x, y, z] = Axis::ALL;
        let dense = if plans.iter().filter(|plan| plan.is_slow()).count() < 2 {
            [eigenvectors(x)?, eigenvectors(y)?, eigenvectors(z)?]
        } else {
            let (x, (y, z)) = threads::join(
                || eigenvectors(x),
                || threads::join(|| eigenvectors(y), || eigenvectors(z)),
            );
            [x?, y?, z?]
        };

        let mut old = std::mem::take(&mut self.axes).into_iter();
        for ((axis, plan), dense) in all_axes(operator).zip(plans).zip(dense) {
            let (mut modes, gain) = match (plan, dense, old.next()) {
                (Plan::Solve, ..) => (lines(operator, axis, unit), 1.0),
                (Plan::Fast(uniform), _, old) => (uniform.modes(operator.weight(axis), old), 1.0),
                (Plan::Dense(_), Some(new), _) => (new, 1.0),
                (Plan::Dense(_), None, old) => (old.expect("it has eigenvectors"), self.unit),
            };
            modes.shifts.iter_mut().for_each(|shift| *shift = *shift * gain / unit);
            self.axes.push(modes);
        }
        (self.operator, self.unit) = (operator.clone(), unit);
        Ok(())
    }

    fn has_eigenvectors(&self, operator: &Separable<T>, axis: Axis) -> bool {
        let old = self.axes.get(axis.index());
        old.is_some_and(|old| matches!(old.treatment, Treatment::Dense(_)))
            && self.operator.factor(axis) == operator.factor(axis)
            && self.operator.weight(axis) == operator.weight(axis)
    }

    /// Replaces `x`, the right-hand side, by the solution.
    pub fn solve(&mut self, x: &mut [T]) -> Result<(), Error> {
        check_vector("right-hand side", x, self.operator.shape().size())?;
        modal::solve(&self.axes, None, x);
        crate::factorization::check_result(x)
    }
}

impl<T: Scalar> Preconditioner<T> for Diagonalization<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        modal::solve(&self.axes, Some(r), z);
    }
}

impl<T: Scalar> Plan<T> {
    fn is_slow(&self) -> bool {
        matches!(self, Self::Dense(hermitian) if hermitian.order() > SHORT)
    }

    /// Grows with how much would be gained by solving along the axis instead.
    fn drawback(&self) -> (usize, usize) {
        let (condition, cost) = match self {
            Self::Solve => return (3, 0),
            Self::Dense(hermitian) if self.is_slow() => return (2, hermitian.order()),
            Self::Dense(hermitian) => (hermitian.condition(), 2 * hermitian.order()),
            Self::Fast(uniform) => (uniform.condition(), Waves::cost(uniform.order, uniform.ends)),
        };
        (usize::from(condition > HARMLESS_CONDITION), cost)
    }
}

/// One plan for each axis, of which exactly one is to solve.
fn plans<T: Scalar>(operator: &Separable<T>) -> Option<Vec<Plan<T>>> {
    if operator.shape().dimensions() == 1 {
        return Some(vec![Plan::Solve]);
    }
    let softest = |axis| rows(operator, axis).map(size).fold(f64::INFINITY, f64::min);
    let scale = all_axes(operator).map(softest).sum();
    let plan = |axis| {
        let fast = Uniform::find(operator, axis, scale).map(Plan::Fast);
        fast.or_else(|| Hermitian::find(operator, axis).map(Plan::Dense)).unwrap_or(Plan::Solve)
    };
    let mut plans: Vec<_> = all_axes(operator).map(plan).collect();
    *plans.iter_mut().max_by_key(|plan| plan.drawback())? = Plan::Solve;
    (plans.iter().filter(|plan| matches!(plan, Plan::Solve)).count() == 1).then_some(plans)
}

/// The axis along which `M / unit` is solved.
fn lines<T: Scalar>(operator: &Separable<T>, axis: Axis, unit: f64) -> Modes<T> {
    let (weights, rows) = (operator.weight(axis), rows(operator, axis));
    // What lies behind a weak link has a pivot of about its size, and does not float.
    let links = all_axes(operator).flat_map(|axis| self::rows(operator, axis));
    let links = links.flat_map(|[lower, _, upper]| [lower.abs(), upper.abs()]);
    let weakest = links.filter(|&link| link > 0.0).fold(f64::MAX, f64::min);
    let significant = (1e-3 * weakest / unit).max(f64::EPSILON * f64::EPSILON);
    let rows = rows.map(|row| row.map(|entry| entry / unit));
    Modes {
        before: weights.iter().map(|weight| (weight * unit).recip()).collect(),
        after: vec![1.0; weights.len()],
        shifts: Vec::new(),
        treatment: Treatment::Solve(Bands::new(rows, significant)),
    }
}

fn all_axes<T: Scalar>(operator: &Separable<T>) -> impl Iterator<Item = Axis> {
    Axis::ALL.into_iter().take(operator.shape().dimensions())
}

/// The rows `[lower, diagonal, upper]` of `M`.
fn rows<T: Scalar>(operator: &Separable<T>, axis: Axis) -> impl Iterator<Item = [T; 3]> {
    let factor = operator.factor(axis);
    let bands = [factor.lower(), factor.diagonal(), factor.upper()];
    operator
        .weight(axis)
        .iter()
        .enumerate()
        .map(move |(i, &weight)| bands.map(|band| band[i] / weight))
}

fn size<T: Scalar>(row: [T; 3]) -> f64 {
    row.into_iter().map(T::abs).sum()
}
