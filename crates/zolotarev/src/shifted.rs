//! The grid solvers as the shifted solver of low-rank ADI.

use ndarray::ArrayViewMut2;
use zolotarev_core::{Complex64, Scalar, Status, Stencil, Stopping};
use zolotarev_sylvester::{self as sylvester, Inverse, ShiftedSolver};

use crate::{Error, Options, Solver, Start};

/// A solve that stalls below this residual has met rounding, and is as good as any can be.
const NEAR_ROUNDING: f64 = 1e-8;

/// Solves with `A + p E` by a [`Solver`], for a Lyapunov equation whose factorisations would not
/// fit in memory.
///
/// ```
/// use zolotarev::ndarray::{Array2, Array3};
/// use zolotarev::sylvester::{Lyapunov, Options};
/// use zolotarev::{ShiftedGridSolver, Stencil};
///
/// let planes = Array3::from_shape_fn((5, 30, 40), |(k, _, _)| [-4.0, 1.2, 0.8, 1.0, 1.0][k]);
/// let a = Stencil::from_array(planes)?;
/// let solver = ShiftedGridSolver::new(a.clone());
/// let mut equation = Lyapunov::with_solver(&a, None, solver, &Options::default())?;
/// assert!(equation.solve(&Array2::ones((1200, 1)))?.report.is_converged());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ShiftedGridSolver<T> {
    a: Stencil<T>,
    mass: Option<Stencil<T>>,
    options: Options,
}

impl<T: Scalar> ShiftedGridSolver<T> {
    /// For a stable `a` and `E = I`, by the automatic method to a residual of 1e-12.
    pub fn new(a: Stencil<T>) -> Self {
        let stopping = Stopping::new(1e-12).expect("the tolerance is in range");
        Self { a, mass: None, options: Options::default().with_stopping(stopping) }
    }

    /// Sets `E`, which must lie on the grid of `A`.
    pub fn with_mass(self, mass: Stencil<T>) -> Result<Self, Error> {
        if mass.shape() != self.a.shape() {
            let [expected, found] = [&self.a, &mass].map(|stencil| stencil.shape().array_shape());
            return Err(Error::MassGrid { expected, found });
        }
        Ok(Self { mass: Some(mass), ..self })
    }

    /// Sets the method and the tolerance of each solve.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    fn inverse<W: Scalar>(
        &self,
        shift: W,
        widen: impl Fn(T) -> W,
    ) -> Result<Box<dyn Inverse<W>>, sylvester::Error> {
        let shape = self.a.shape();
        let patterns = self.mass.iter().chain([&self.a]).map(Stencil::pattern);
        let pattern = patterns.max_by_key(|pattern| pattern.offsets(shape).len());
        let pattern = pattern.expect("A has a pattern");
        let mut planes = zolotarev_kernels::zeros(pattern.offsets(shape).len() * shape.size());
        for (plane, &offset) in planes.chunks_mut(shape.size()).zip(pattern.offsets(shape)) {
            let mut subtract = |weight: W, stencil: &Stencil<T>| {
                for (_, values) in stencil.planes().filter(|(other, _)| *other == offset) {
                    plane
                        .iter_mut()
                        .zip(values)
                        .for_each(|(to, &from)| *to -= weight * widen(from));
                }
            };
            subtract(W::ONE, &self.a);
            match &self.mass {
                Some(mass) => subtract(shift, mass),
                None if offset == [0; 3] => plane.iter_mut().for_each(|centre| *centre -= shift),
                None => {}
            }
        }
        let stencil = Stencil::new(shape, pattern, planes)?;
        Ok(Box::new(Negated { stencil, options: self.options.clone() }))
    }
}

impl<T: Scalar> ShiftedSolver<T> for ShiftedGridSolver<T> {
    fn real(&self, shift: f64) -> Result<Box<dyn Inverse<T>>, sylvester::Error> {
        self.inverse(T::from(shift), |value| value)
    }

    fn complex(&self, shift: Complex64) -> Result<Box<dyn Inverse<Complex64>>, sylvester::Error> {
        self.inverse(shift, Into::into)
    }

    /// Each step sets its method up anew, so a new shift costs no more than an old one.
    fn cost(&self) -> f64 {
        0.0
    }

    fn memory(&self) -> usize {
        self.a.as_array().len() * size_of::<T>()
    }
}

/// `-(A + p E)`, which has the positive spectrum that the grid methods expect.
struct Negated<T> {
    stencil: Stencil<T>,
    options: Options,
}

impl<T: Scalar> Inverse<T> for Negated<T> {
    fn solve(&self, mut columns: ArrayViewMut2<'_, T>) -> Result<(), sylvester::Error> {
        let failed = |error: Error| sylvester::Error::Solver(error.into());
        let mut solver = Solver::new(&self.stencil, &self.options).map_err(failed)?;
        let mut u = zolotarev_kernels::zeros(columns.nrows());
        for mut column in columns.columns_mut() {
            let report = solver.solve(&column.to_vec(), &mut u, Start::Zero).map_err(failed)?;
            let (method, status, residual) =
                (report.method, report.status, report.relative_residual);
            if !(report.is_converged() || status == Status::Stagnated && residual <= NEAR_ROUNDING)
            {
                let cause = format!("{method} {status} at a residual of {residual:.1e}");
                return Err(sylvester::Error::Solver(cause.into()));
            }
            column.iter_mut().zip(&u).for_each(|(to, &from)| *to = -from);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, Array3};

    use zolotarev_sylvester::Lyapunov;

    use super::*;

    fn constant(coefficients: &[f64], rows: usize) -> Stencil<f64> {
        let shape = (coefficients.len(), rows, 19);
        Stencil::from_array(Array3::from_shape_fn(shape, |(k, _, _)| coefficients[k])).unwrap()
    }

    #[test]
    fn grid_solves_and_factorisations_give_the_same_gramian() {
        let mass = constant(&[16.0, 4.0, 4.0, 4.0, 4.0, 1.0, 1.0, 1.0, 1.0], 15);
        let options = sylvester::Options::default();
        let b = Array2::from_shape_fn((15 * 19, 2), |(i, j)| ((i * (j + 1)) as f64).cos());
        let gramian = |equation: Result<Lyapunov<f64>, sylvester::Error>| {
            let gramian = equation.unwrap().solve(b.view()).unwrap();
            assert!(gramian.report.is_converged());
            gramian.factor.dot(&gramian.factor.t())
        };
        // The stronger wind calls for complex shifts.
        for wind in [0.0, 2.0] {
            let a = constant(&[-4.0, 1.0 + wind, 1.0 - wind, 1.0, 1.0], 15);
            let solver = ShiftedGridSolver::new(a.clone()).with_mass(mass.clone()).unwrap();
            let found = gramian(Lyapunov::with_solver(&a, Some(&mass), solver, &options));
            let expected = gramian(Lyapunov::new(&a, Some(&mass), &options));
            assert!((found - &expected).pow2().sum() < 1e-16 * expected.pow2().sum());
        }
        let other_grid = ShiftedGridSolver::new(constant(&[1.0; 5], 14)).with_mass(mass);
        assert!(matches!(other_grid, Err(Error::MassGrid { .. })));
    }
}
