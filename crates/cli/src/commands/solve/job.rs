//! From input in memory to result in memory, under one clock.

use std::path::Path;
use std::time::Instant;

use zolotarev::core::Operator;
use zolotarev::discretize::Discretization;
use zolotarev::io::{DataFile, ProblemFile};
use zolotarev::kernels::keep_pool_awake;
use zolotarev::kernels::zeros;
use zolotarev::ndarray::ArrayD;
use zolotarev::{Options, Report, Scalar, Shape, Solver, Start, SystemMatrix};

use super::refusal::Refusal;
use crate::exit::Failure;
use crate::input::{self, GivenMatrix};
use crate::interrupt;
use crate::progress::Meter;

/// The solution, or the best iterate.
pub(super) struct Answer<T> {
    /// What the input is, in a few words.
    pub(super) description: String,
    pub(super) report: Report,
    pub(super) values: ArrayD<T>,
    /// The grid that was found in a matrix, whose `values` are flat.
    pub(super) grid: Option<Shape>,
    /// The coordinates along each axis, x first, if the input has any.
    pub(super) nodes: Vec<Vec<f64>>,
}

/// Why there is no answer.
pub(super) enum Halt {
    Failure(Failure),
    Refusal(Box<Refusal>),
}

impl<E: Into<Failure>> From<E> for Halt {
    fn from(failure: E) -> Self {
        Self::Failure(failure.into())
    }
}

pub(super) struct Job<'a> {
    path: &'a Path,
    options: &'a Options,
    pub(super) meter: &'a Meter,
    started: Instant,
}

impl<'a> Job<'a> {
    /// Starts the clock.
    pub(super) fn start(path: &'a Path, options: &'a Options, meter: &'a Meter) -> Self {
        meter.stage("setting up");
        keep_pool_awake();
        Self { path, options, meter, started: Instant::now() }
    }

    pub(super) fn problem(
        &self,
        file: &ProblemFile,
        guess: Option<DataFile>,
    ) -> Result<Answer<f64>, Halt> {
        let system = file.assemble()?;
        let discretization = system.discretization();
        let guess = guess.map(|guess| unknowns_of(guess, discretization)).transpose()?;
        let (u, mut report) =
            self.solve(SystemMatrix::from(&system), system.operator(), system.rhs(), guess)?;
        let values = discretization.expand(&u)?;
        self.stop_clock(&mut report);

        let error = file.exact().map(|exact| discretization.max_error(&u, exact));
        report.max_error = error.transpose().map_err(|error| file.locate(error))?;
        let grid = discretization.grid();
        let nodes = grid.shape().axes().iter().map(|&axis| grid.nodes(axis).to_vec()).collect();
        Ok(Answer {
            description: input::describe_system(&system),
            report,
            values,
            grid: None,
            nodes,
        })
    }

    pub(super) fn data<T: Scalar>(
        &self,
        file: DataFile,
        rhs: Option<DataFile>,
        guess: Option<DataFile>,
    ) -> Result<Answer<T>, Halt> {
        let given = GivenMatrix::<T>::new(file)?;
        let (matrix, a) = (given.system_matrix(), given.operator());
        // A sparse matrix also takes vectors that are shaped like the grid found in it.
        let (mut shape, grid) = (given.array_shape(), matrix.shape());
        if rhs.iter().chain(&guess).any(|file| !file.fits(&shape)) {
            shape = grid.map_or(shape, |grid| grid.array_shape());
        }
        let guess = guess.map(|file| file.into_vector(&shape)).transpose()?;
        let has_rhs = rhs.is_some();
        let b = rhs.map_or_else(|| Ok(times_ones(a)), |file| file.into_vector(&shape))?;
        let (u, mut report) = self.solve(matrix, a, &b, guess)?;
        self.stop_clock(&mut report);

        if !has_rhs {
            report.notes.push("No --rhs was given, so b is A times ones.".to_owned());
        }
        let values = ArrayD::from_shape_vec(shape, u)?;
        Ok(Answer { description: given.describe(), report, values, grid, nodes: Vec::new() })
    }

    /// Frees the solver and whatever it derived from `matrix` before it returns.
    fn solve<T: Scalar>(
        &self,
        matrix: SystemMatrix<'_, T>,
        a: &dyn Operator<T>,
        b: &[T],
        guess: Option<Vec<T>>,
    ) -> Result<(Vec<T>, Report), Halt> {
        let start = if guess.is_some() { Start::Guess } else { Start::Zero };
        let mut u = guess.unwrap_or_else(|| zeros(b.len()));
        let preparation = self.started.elapsed();
        let report = Solver::new(matrix, self.options).and_then(|mut solver| {
            self.meter.stage("solving");
            let mut monitor = self.meter.monitor(self.options.stopping().tolerance());
            interrupt::deferred(|| solver.solve_monitored(b, &mut u, start, &mut monitor))
        });
        match report {
            Ok(mut report) => {
                report.setup_seconds += preparation.as_secs_f64();
                Ok((u, report))
            }
            Err(error) => Err(match Refusal::new(&error, self.options, a, [b, &u], self.started) {
                Some(refusal) => Halt::Refusal(Box::new(refusal)),
                None => format!("{}: {error}", self.path.display()).into(),
            }),
        }
    }

    fn stop_clock(&self, report: &mut Report) {
        report.solve_seconds = self.started.elapsed().as_secs_f64() - report.setup_seconds;
    }
}

/// The unknowns in a file that holds either them or every node.
fn unknowns_of(file: DataFile, discretization: &Discretization) -> Result<Vec<f64>, Failure> {
    let unknowns = discretization.shape().array_shape();
    if file.fits(&unknowns) {
        return Ok(file.into_vector(&unknowns)?);
    }
    let nodes = discretization.grid().shape().array_shape();
    let values = file.into_vector(&nodes)?;
    Ok(discretization.restrict(&ArrayD::from_shape_vec(nodes, values)?)?)
}

fn times_ones<T: Scalar>(a: &dyn Operator<T>) -> Vec<T> {
    let (mut ones, mut product) = (zeros(a.order()), zeros(a.order()));
    ones.fill(T::ONE);
    a.apply(&ones, &mut product);
    product
}
