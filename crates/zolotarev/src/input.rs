//! From an input of any kind to its solution: a problem, a stencil array or a matrix.

use std::time::{Duration, Instant};

use ndarray::{Array2, ArrayD, ShapeBuilder};
use zolotarev_control::internal::relative;
use zolotarev_core::{Complex64, Monitor, Scalar};
use zolotarev_discretize::{Discretization, Problem, System};
use zolotarev_io::internal::Vectors;
use zolotarev_io::{DataFile, Input, ProblemFile};
use zolotarev_kernels::zeros;

use crate::solver::Context;
use crate::{Error, Options, Solution, Solver, Start, SystemMatrix};

/// Discretises and solves `problem`. The solution has every node, boundary included.
pub fn solve_problem(problem: &Problem, options: &Options) -> Result<Solution<f64>, Error> {
    let started = Instant::now();
    LinearSystem::of_problem(problem.assemble()?, started).run(options, None, false)
}

/// A [`LinearSystem`] in the arithmetic that its files call for.
///
/// ```
/// use zolotarev::io::{Input, ProblemFile};
/// use zolotarev::{AnySystem, Method, Options};
///
/// let text = r#"
///     grid.x = { from = 0, to = 1, cells = 8 }
///     equation = { diffusion = 1, source = 2, exact = "x * (1 - x)" }
///     boundary.default = { dirichlet = 0 }
///     solver.method = "direct"
/// "#;
/// let input = Input::Problem(Box::new(ProblemFile::parse(text, "rod.toml")?));
/// let AnySystem::Real(system) = AnySystem::new(input, None, None)? else { unreachable!() };
/// let report = system.solve(&Options::default())?.report;
/// assert!(report.method == Method::Direct && report.max_error.unwrap() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub enum AnySystem {
    /// All files are real.
    Real(LinearSystem<f64>),
    /// Some file is complex.
    Complex(LinearSystem<Complex64>),
}

impl AnySystem {
    /// Assembles or converts the matrix. A problem file has its own right-hand side; that of data may
    /// have several columns, and is `A` times ones unless given. A guess is shaped like the solution.
    pub fn new(
        input: Input,
        rhs: Option<DataFile>,
        guess: Option<DataFile>,
    ) -> Result<Self, Error> {
        let started = Instant::now();
        let is_complex = rhs.iter().chain(&guess).any(DataFile::is_complex);
        Error::catch("the system", || match input {
            Input::Data(file) if is_complex || file.is_complex() => {
                LinearSystem::of_data(file, [rhs, guess], started).map(Self::Complex)
            }
            Input::Data(file) => LinearSystem::of_data(file, [rhs, guess], started).map(Self::Real),
            Input::Problem(file) if rhs.is_none() => {
                let system = file.assemble()?;
                let guess = guess.map(|guess| guess.into_unknowns(system.discretization()));
                let mut system = LinearSystem::of_problem(system, started);
                (system.vectors.guess, system.file) = (guess.transpose()?, Some(file));
                Ok(Self::Real(system))
            }
            _ => {
                let fault = "does not go with a problem file; set `equation.source` in it";
                Err(Error::InvalidOption { option: "right-hand side", fault })
            }
        })
    }
}

/// A matrix with its right-hand sides, and what else its files said.
#[derive(Debug)]
pub struct LinearSystem<T: Scalar> {
    matrix: SystemMatrix<'static, T>,
    vectors: Vectors<T>,
    file: Option<Box<ProblemFile>>,
    preparation: Duration,
}

impl LinearSystem<f64> {
    fn of_problem(system: System, started: Instant) -> Self {
        let (operator, rhs, problem) = system.into_parts();
        let vectors = Vectors { rhs: Some(rhs), guess: None, shape: None };
        let matrix = SystemMatrix::of_problem(operator, problem);
        Self { matrix, vectors, file: None, preparation: started.elapsed() }
    }
}

impl<T: Scalar> LinearSystem<T> {
    fn of_data(
        file: DataFile,
        vectors: [Option<DataFile>; 2],
        started: Instant,
    ) -> Result<Self, Error> {
        let is_stencil = file.is_stencil();
        let matrix: SystemMatrix<'_, T> =
            if is_stencil { file.into_stencil()?.into() } else { file.into_sparse()?.into() };
        let vectors = Vectors::read(vectors, matrix.order(), matrix.shape(), is_stencil)?;
        Ok(Self { matrix, vectors, file: None, preparation: started.elapsed() })
    }

    /// The matrix.
    pub fn matrix(&self) -> &SystemMatrix<'static, T> {
        &self.matrix
    }

    /// The grid and the scheme, if the system comes of a problem.
    pub fn discretization(&self) -> Option<&Discretization> {
        self.matrix.discretization()
    }

    /// `given`, with what a problem file's `[solver]` table adds to them.
    pub fn options(&self, given: &Options) -> Result<Options, Error> {
        self.file.iter().try_fold(given.clone(), |options, file| options.over(file.solver()))
    }

    /// Solves under those [`options`](Self::options). The solution of a problem has every node, and its
    /// report the `max_error` if the file gives the exact solution.
    ///
    /// If the system is sound and yet no method can be set up, the report says so, and has no history.
    pub fn solve(self, options: &Options) -> Result<Solution<T>, Error> {
        self.run(options, None, true)
    }

    /// As [`solve`](Self::solve), showing every check to `monitor`.
    pub fn solve_monitored(
        self,
        options: &Options,
        monitor: &mut dyn Monitor,
    ) -> Result<Solution<T>, Error> {
        self.run(options, Some(monitor), true)
    }

    /// `reports_refusal` says whether a set-up that fails is a report or an error.
    fn run(
        self,
        options: &Options,
        monitor: Option<&mut dyn Monitor>,
        reports_refusal: bool,
    ) -> Result<Solution<T>, Error> {
        let (started, options) = (Instant::now(), self.options(options)?);
        let Self { matrix, vectors: Vectors { rhs, guess, shape }, file, preparation } = self;
        let (a, order) = (matrix.operator(), matrix.order());
        let note =
            rhs.is_none().then(|| "No right-hand side was given, so b is A times ones.".to_owned());
        let start = if guess.is_some() { Start::Guess } else { Start::Zero };
        Error::catch("the solve", || {
            let b = rhs.unwrap_or_else(|| {
                let (mut ones, mut product) = (zeros(order), zeros(order));
                ones.fill(T::ONE);
                a.apply(&ones, &mut product);
                product
            });
            let u = guess.unwrap_or_else(|| zeros(b.len()));
            let by_columns =
                |all: Vec<T>| Array2::from_shape_vec((order, all.len() / order).f(), all);
            let [b, mut u] = [b, u].map(|all| by_columns(all).expect("the columns are whole"));
            let draft = match Solver::try_new(&matrix, &options) {
                Ok(mut solver) => solver.draft_columns(b.view(), u.view_mut(), start, monitor)?,
                Err(refusal) if !reports_refusal => return Err(refusal.into()),
                Err(refusal) => {
                    let [b, u] =
                        [&b, &u].map(|all| all.column(0).to_slice().expect("stored by columns"));
                    let mut r = zeros(order);
                    a.residual(b, u, &mut r);
                    refusal.draft(relative(a, &r, b))?
                }
            };
            let problem = matrix.discretization();
            let unknowns: &[f64] =
                bytemuck::cast_slice(u.as_slice_memory_order().unwrap_or_default());
            let nodes = problem.map(|problem| problem.expand(unknowns)).transpose()?;
            let whole = Some(started.elapsed());
            let max_error = file.zip(problem).and_then(|(file, problem)| {
                Some(problem.max_error(unknowns, file.exact()?).map_err(|error| file.locate(error)))
            });
            let context = Context { preparation, whole, max_error: max_error.transpose()?, note };
            let values = match (nodes, shape) {
                (Some(nodes), _) => Ok(nodes.mapv_into_any(T::from)),
                (None, Some(shape)) => ArrayD::from_shape_vec(shape, u.into_raw_vec_and_offset().0),
                (None, None) => Ok(u.into_dyn()),
            };
            Ok(Solution {
                values: values.expect("one value a node"),
                report: draft.finish(context),
            })
        })
    }
}
