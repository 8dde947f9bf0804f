//! The grid solvers as the shifted solver of low-rank ADI.

use ndarray::ArrayViewMut2;
use zolotarev_core::{Complex64, Scalar, Status, Stencil, Stopping};
use zolotarev_sylvester::internal::negated_pencil;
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
        let stencil = negated_pencil(&self.a, self.mass.as_ref(), shift, widen)?;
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
