//! Problem files.

pub(crate) mod constants;
mod fields;
mod grid;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use zolotarev_core::Stopping;
use zolotarev_discretize::{
    self as discretize, Coefficient, Convection, Diagonal, Field, Grid, Mass, Problem, Scheme,
    Side, System,
};

use self::fields::Fields;
use crate::document::{Document, Item, Mark};
use crate::read::read_text;
use crate::{DataFile, Error, Fault, Place, Scope};

/// The newest format that this version reads.
const FORMAT: usize = 1;

/// `-div(D grad u) + v · grad u + c u = f` with its grid and boundary conditions, read from TOML.
#[derive(Clone, Debug)]
pub struct ProblemFile {
    problem: Problem,
    exact: Option<Field>,
    solver: SolverSettings,
    data_files: Vec<PathBuf>,
    document: Document,
    marks: Marks,
}

/// The `[solver]` table of a problem file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolverSettings {
    /// The relative residual to reach, above 0 and below 1.
    pub tolerance: Option<Setting<f64>>,
    /// The most iterations to take.
    pub max_iterations: Option<Setting<usize>>,
    /// The name of the method, for the caller to check.
    pub method: Option<Setting<String>>,
    /// The name of the preconditioner, for the caller to check.
    pub preconditioner: Option<Setting<String>>,
}

/// A value with its place, so that whoever rejects it can point there with [`Error::new`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The value.
    pub value: T,
    /// Where the file gives it.
    pub place: Place,
}

/// What a fault in the discretisation can be blamed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Subject {
    Grid,
    Axis(usize),
    Equation,
    Field(Coefficient),
    Side(Side),
    Convection,
}

type Marks = HashMap<Subject, Mark>;

impl ProblemFile {
    /// Reads the file at `path`, and the arrays that it names.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&read_text(&path)?, path)
    }

    /// Reads `text` as if it were the file at `path`, which errors name and arrays are relative to.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("parse", path = %path.as_ref().display()).entered();
        let document = Document::new(path.as_ref(), text);
        document.read(|top| Self::from_top(&top, &document))
    }

    fn from_top(top: &Item<'_>, document: &Document) -> Result<Self, Error> {
        check_format(top)?;
        if let Some(core) = top.get("core") {
            let remedy = "give it to `zolotarev criticality`";
            return Err(
                core.error(Fault::invalid("this is a core file, not a problem file", remedy))
            );
        }
        #[rustfmt::skip]
        let [_, constants, grid, equation, boundary, discretization, solver] = top.keys([
            "format", "constants", "grid", "equation", "boundary", "discretization", "solver",
        ])?;
        let grid = grid.ok_or_else(|| top.lacks("grid.x", "{ from = 0, to = 1, cells = 100 }"))?;
        let equation = equation.ok_or_else(|| top.lacks("equation.diffusion", "1"))?;
        let boundary =
            boundary.ok_or_else(|| top.lacks("boundary.default", "{ dirichlet = 0 }"))?;

        let mut marks = Marks::from([(Subject::Equation, equation.mark.clone())]);
        let scope = constants::read(constants)?;
        let solver = solver.map(|table| SolverSettings::read(&table, &scope)).transpose()?;
        let grid = Grid::new(grid::read(&grid, &scope, &mut marks)?);
        let mut problem = Problem::new(grid.map_err(|error| locate(error, document, &marks))?);
        if let Some(table) = discretization {
            problem = choose_scheme(&table, problem, &mut marks)?;
        }
        let nodes = problem.grid().shape();
        let scope = scope.with_dimensions(nodes.dimensions());
        let mut fields = Fields { scope, nodes, marks: &mut marks };
        let (problem, exact) = fields.equation(&equation, problem)?;
        let problem = fields.boundaries(&boundary, problem)?;
        Ok(Self {
            problem,
            exact,
            solver: solver.unwrap_or_default(),
            data_files: top.files(),
            document: document.clone(),
            marks,
        })
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The exact solution, if the file gives it.
    pub fn exact(&self) -> Option<&Field> {
        self.exact.as_ref()
    }

    /// How the file asks to be solved.
    pub fn solver(&self) -> &SolverSettings {
        &self.solver
    }

    /// The files of arrays that it names, which have been read.
    pub fn data_files(&self) -> &[PathBuf] {
        &self.data_files
    }

    /// Builds the linear system, as [`Problem::assemble`] does, and locates any fault in the file.
    pub fn assemble(&self) -> Result<System, Error> {
        self.problem.assemble().map_err(|error| self.locate(error))
    }

    /// Finds the key behind a later fault of this problem, such as one in the exact solution.
    pub fn locate(&self, error: discretize::Error) -> Error {
        locate(error, &self.document, &self.marks)
    }
}

/// A newer format may have keys that are unknown here, so its number is checked before them.
pub(crate) fn check_format(top: &Item<'_>) -> Result<(), Error> {
    let Some(format) = top.get("format") else { return Ok(()) };
    match format.count(&Scope::new(0))? {
        ..=FORMAT => Ok(()),
        found => Err(format.error(Fault::NewerFormat { found, newest: FORMAT })),
    }
}

fn locate(error: discretize::Error, document: &Document, marks: &Marks) -> Error {
    use discretize::Error::*;
    let subject = match error {
        Dimensions(_) | TooLarge { .. } => Subject::Grid,
        NoCells { axis, .. }
        | NotAscending { axis, .. }
        | Clustering { axis, .. }
        | NoUnknowns { axis, .. } => Subject::Axis(axis.index()),
        Components { coefficient, .. }
        | ArrayShape { coefficient, .. }
        | NotFinite { coefficient, .. }
        | NotPositive { coefficient, .. } => Subject::Field(coefficient),
        Indefinite { .. } | TensorNeedsElements => Subject::Field(Coefficient::Diffusion),
        Convection { .. } => Subject::Convection,
        NoSuchSide { side, .. } | HalfPeriodic { side, .. } | Uncovered { side, .. } => {
            Subject::Side(side)
        }
        _ => Subject::Equation,
    };
    document.error(marks.get(&subject).unwrap_or(&marks[&Subject::Equation]), error.into())
}

fn choose_scheme(
    table: &Item<'_>,
    mut problem: Problem,
    marks: &mut Marks,
) -> Result<Problem, Error> {
    let [scheme, convection, diagonal, mass] =
        table.keys(["scheme", "convection", "diagonal", "mass"])?;
    if let Some(scheme) = scheme {
        let choices = [("fd", Scheme::FiniteDifferences), ("p1", Scheme::P1)];
        problem = problem.with_scheme(scheme.choice(&choices)?);
    }
    if let Some(convection) = convection {
        problem = problem.with_convection(convection.choice(&[
            ("central", Convection::Central),
            ("upwind", Convection::Upwind),
            ("exponential", Convection::Exponential),
            ("supg", Convection::Supg),
        ])?);
        marks.insert(Subject::Convection, convection.mark);
    }
    if let Some(diagonal) = diagonal {
        let choices = [("rising", Diagonal::Rising), ("falling", Diagonal::Falling)];
        problem = problem.with_diagonal(diagonal.choice(&choices)?);
    }
    if let Some(mass) = mass {
        let choices = [("consistent", Mass::Consistent), ("lumped", Mass::Lumped)];
        problem = problem.with_mass(mass.choice(&choices)?);
    }
    Ok(problem)
}

impl SolverSettings {
    fn read(table: &Item<'_>, scope: &Scope) -> Result<Self, Error> {
        fn setting<T>(
            item: Option<Item<'_>>,
            read: impl Fn(&Item<'_>) -> Result<T, Error>,
        ) -> Result<Option<Setting<T>>, Error> {
            item.map(|item| Ok(Setting { value: read(&item)?, place: item.place() })).transpose()
        }
        let [tolerance, max_iterations, method, preconditioner] =
            table.keys(["tolerance", "max_iterations", "method", "preconditioner"])?;
        Ok(Self {
            tolerance: setting(tolerance, |item| {
                let stopping = Stopping::new(item.number(scope)?);
                Ok(stopping.map_err(|error| item.error(error))?.tolerance())
            })?,
            max_iterations: setting(max_iterations, |item| item.count(scope))?,
            method: setting(method, |item| item.word().map(str::to_owned))?,
            preconditioner: setting(preconditioner, |item| item.word().map(str::to_owned))?,
        })
    }
}

/// Reads and converts the file that `{ file = "..." }` names.
fn read_file<T>(
    table: &Item<'_>,
    convert: impl FnOnce(DataFile) -> Result<T, Error>,
) -> Result<T, Error> {
    let [name] = table.keys(["file"])?;
    let name = name.ok_or_else(|| table.lacks("file", "\"k.npy\""))?;
    DataFile::read(name.path()?).and_then(convert).map_err(|error| name.error(Fault::Nested(error)))
}
