//! The assembled linear system.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use zolotarev_core::internal::check_vector;
use zolotarev_core::{Adjoint, Matrix, Operator, Separable, Shape, Stencil, StencilRows};
use zolotarev_kernels::internal::catch_exhaustion;
use zolotarev_kernels::zeros;

use crate::assembly::{Assembler, SharedLines};
use crate::error::Faults;
use crate::line::Line;
use crate::terms::Terms;
use crate::{Discretization, Error, Problem};

/// How far rounding can take a row from the separable form, relative to the row's size.
const SEPARABLE_TOLERANCE: f64 = 1e-14;

/// How far rounding can take a row's sum from zero, relative to the row's size.
const ROW_SUM_TOLERANCE: f64 = 8.0 * f64::EPSILON;

/// The matrix of a problem, in the most compact form that holds it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum GridOperator {
    /// One-dimensional factors, whose conditioned parts commute.
    Separable(Separable<f64>),
    /// A coefficient for each node and neighbour.
    Stencil(Stencil<f64>),
}

impl GridOperator {
    /// The grid of unknowns.
    pub fn shape(&self) -> Shape {
        match self {
            Self::Separable(separable) => separable.shape(),
            Self::Stencil(stencil) => stencil.shape(),
        }
    }

    /// The matrix as a stencil, which is built if it is not stored.
    pub fn to_stencil(&self) -> Result<Cow<'_, Stencil<f64>>, Error> {
        Ok(match self {
            Self::Separable(separable) => {
                let too_large = |_| {
                    let shape = self.shape();
                    Error::TooLarge { cells: shape.extents()[..shape.dimensions()].to_vec() }
                };
                Cow::Owned(catch_exhaustion(|| Stencil::from_rows(separable)).map_err(too_large)??)
            }
            Self::Stencil(stencil) => Cow::Borrowed(stencil),
        })
    }

    fn matrix(&self) -> &dyn AdjointMatrix {
        match self {
            Self::Separable(separable) => separable,
            Self::Stencil(stencil) => stencil,
        }
    }
}

trait AdjointMatrix: Adjoint<f64> + Matrix<f64> {}

impl<A: Adjoint<f64> + Matrix<f64>> AdjointMatrix for A {}

impl Operator<f64> for GridOperator {
    fn order(&self) -> usize {
        self.shape().size()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.matrix().apply(x, y);
    }

    fn residual(&self, b: &[f64], x: &[f64], r: &mut [f64]) {
        self.matrix().residual(b, x, r);
    }
}

impl Adjoint<f64> for GridOperator {
    fn apply_adjoint(&self, x: &[f64], y: &mut [f64]) {
        self.matrix().apply_adjoint(x, y);
    }
}

impl Matrix<f64> for GridOperator {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, f64)) {
        self.matrix().for_each_in_row(row, visit);
    }
}

/// `A u = b`, and what ties it to its problem.
///
/// If `A` is separable, `b` is the only array of the grid's size that assembling it creates.
#[derive(Clone, Debug)]
pub struct System {
    operator: GridOperator,
    rhs: Vec<f64>,
    discretization: Discretization,
}

impl System {
    pub(crate) fn assemble(problem: &Problem) -> Result<Self, Error> {
        let mut discretization = Discretization::new(problem)?;
        let (shape, faults) = (discretization.shape(), Faults::default());
        let context = discretization.context(&faults);
        let terms = Terms::new(problem, context)?;

        // Whichever pass over the rows succeeds also leaves the right-hand side behind.
        let mut rhs = zeros(shape.size());
        let rhs_lines = SharedLines::new(&mut rhs, shape);
        let singular = AtomicBool::new(!context.walls.fix_any_node());
        let observer = |row: usize, line: &Line, planes: &[&mut [f64]]| {
            rhs_lines.store(row, &line.load);
            if singular.load(Ordering::Relaxed) && !rows_sum_to_zero(planes) {
                singular.store(false, Ordering::Relaxed);
            }
        };
        let rows = Assembler::new(problem, context, shape, terms, &observer);
        let operator = match Separable::detect(&rows, SEPARABLE_TOLERANCE) {
            Some(separable) => Ok(GridOperator::Separable(separable)),
            None => {
                if faults.check().is_err() {
                    // An earlier fault may lie in a row that has not been read.
                    rows.visit_all();
                    faults.check()?;
                }
                // Whatever is done with a stencil takes about as much room again.
                problem.grid.check_room(2 * rows.pattern().offsets(shape).len())?;
                Stencil::from_rows(&rows).map(GridOperator::Stencil)
            }
        };
        drop(rows);
        faults.check()?;
        let operator = operator?;
        check_vector("right-hand side", &rhs, shape.size())?;

        discretization.singular = singular.into_inner();
        let separable = matches!(operator, GridOperator::Separable(_));
        tracing::debug!(unknowns = %shape, separable, singular = discretization.singular);
        Ok(Self { operator, rhs, discretization })
    }

    /// `A`.
    pub fn operator(&self) -> &GridOperator {
        &self.operator
    }

    /// `b`.
    pub fn rhs(&self) -> &[f64] {
        &self.rhs
    }

    /// The relation between the unknowns and the grid.
    pub fn discretization(&self) -> &Discretization {
        &self.discretization
    }

    /// `A`, `b` and the discretisation, without copying.
    pub fn into_parts(self) -> (GridOperator, Vec<f64>, Discretization) {
        (self.operator, self.rhs, self.discretization)
    }
}

fn rows_sum_to_zero(planes: &[&mut [f64]]) -> bool {
    (0..planes[0].len()).all(|i| {
        let entries = || planes.iter().map(|plane| plane[i]);
        entries().sum::<f64>().abs() <= ROW_SUM_TOLERANCE * entries().map(f64::abs).sum::<f64>()
    })
}
