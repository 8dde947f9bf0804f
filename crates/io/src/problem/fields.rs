//! Coefficients: the `[equation]` and `[boundary]` tables.

use ndarray::ArrayD;
use zolotarev_core::{Axis, Shape};
use zolotarev_discretize::{
    Boundary, Coefficient, Condition, Field, Form, LineFunction, Piece, Problem, Side,
};

use super::{Marks, Subject, read_file};
use crate::document::Item;
use crate::error::tuple;
use crate::{DataFile, Error, Expression, Fault, Scope};

impl LineFunction for Expression {
    fn evaluate(&self, x: &[f64], y: f64, z: f64, values: &mut [f64]) {
        self.evaluate_line(x, y, z, values);
    }

    fn depends_on(&self, axis: Axis) -> bool {
        Expression::depends_on(self, axis)
    }

    fn has_jumps(&self) -> bool {
        self.jumps
    }
}

impl From<Expression> for Field {
    fn from(expression: Expression) -> Self {
        expression.as_constant().map_or_else(|| Self::from_lines(expression), Self::from)
    }
}

/// Reads the fields of one problem, and remembers where each came from.
pub(super) struct Fields<'a> {
    pub(super) scope: Scope,
    pub(super) nodes: Shape,
    pub(super) marks: &'a mut Marks,
}

impl Fields<'_> {
    /// `problem` with the coefficients in `table`, and the exact solution if there is one.
    pub(super) fn equation(
        &mut self,
        table: &Item<'_>,
        mut problem: Problem,
    ) -> Result<(Problem, Option<Field>), Error> {
        let [diffusion, velocity, reaction, source, exact, form] =
            table.keys(["diffusion", "velocity", "reaction", "source", "exact", "form"])?;
        problem =
            self.diffusion(&diffusion.ok_or_else(|| table.lacks("diffusion", "1"))?, problem)?;
        if let Some(velocity) = velocity {
            problem = problem.with_velocity(self.velocity(&velocity)?);
        }
        if let Some(reaction) = reaction {
            problem = problem.with_reaction(self.coefficient(&reaction, Coefficient::Reaction)?);
        }
        if let Some(source) = source {
            problem = problem.with_source(self.coefficient(&source, Coefficient::Source)?);
        }
        if let Some(form) = form {
            problem = problem.with_form(form.choice(&[
                ("advective", Form::Advective),
                ("conservative", Form::Conservative),
                ("skew-symmetric", Form::SkewSymmetric),
            ])?);
        }
        let exact = exact.map(|exact| self.coefficient(&exact, Coefficient::Exact));
        Ok((problem, exact.transpose()?))
    }

    fn diffusion(&mut self, item: &Item<'_>, problem: Problem) -> Result<Problem, Error> {
        let Some(rows) = item.as_list() else {
            return Ok(problem.with_diffusion(self.coefficient(item, Coefficient::Diffusion)?));
        };
        self.marks.insert(Subject::Field(Coefficient::Diffusion), item.mark.clone());
        if rows.iter().all(|row| row.as_list().is_none()) {
            return Ok(
                problem.with_axis_diffusion(self.components(item, Coefficient::AxisDiffusion)?)
            );
        }
        let rows = self.per_axis(item)?.into_iter().map(|(axis, row)| {
            self.components(&row, |column| Coefficient::DiffusionEntry(axis, column))
        });
        Ok(problem.with_diffusion_tensor(rows.collect::<Result<Vec<_>, _>>()?))
    }

    /// A list, but a single value will do in one dimension, and 0 in any.
    fn velocity(&mut self, item: &Item<'_>) -> Result<Vec<Field>, Error> {
        let dimensions = self.nodes.dimensions();
        let is_zero = || item.number(&self.scope).is_ok_and(|value| value == 0.0);
        if item.as_list().is_none() && (dimensions == 1 || is_zero()) {
            return Ok(vec![
                self.coefficient(item, Coefficient::AxisVelocity(Axis::X))?;
                dimensions
            ]);
        }
        self.components(item, Coefficient::AxisVelocity)
    }

    fn per_axis<'a>(&self, item: &Item<'a>) -> Result<Vec<(Axis, Item<'a>)>, Error> {
        let dimensions = self.nodes.dimensions();
        match item.as_list() {
            Some(list) if list.len() == dimensions => Ok(Axis::ALL.into_iter().zip(list).collect()),
            _ => Err(item.mismatch(&format!("a list of {dimensions}, one for each axis"))),
        }
    }

    fn components(
        &mut self,
        item: &Item<'_>,
        name: impl Fn(Axis) -> Coefficient,
    ) -> Result<Vec<Field>, Error> {
        self.per_axis(item)?
            .iter()
            .map(|(axis, item)| self.coefficient(item, name(*axis)))
            .collect()
    }

    /// `problem` with the conditions in `table`.
    pub(super) fn boundaries(
        &mut self,
        table: &Item<'_>,
        mut problem: Problem,
    ) -> Result<Problem, Error> {
        let [default, own @ ..] =
            table.keys(["default", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max"])?;
        let mut remaining = Vec::new();
        for (side, item) in Side::ALL.into_iter().zip(own) {
            match item {
                Some(item) => problem = problem.with_boundary(side, self.boundary(&item, &[side])?),
                None if self.nodes.axes().contains(&side.axis()) => remaining.push(side),
                None => {}
            }
        }
        if let Some(default) = default {
            return Ok(problem.with_default_boundary(self.boundary(&default, &remaining)?));
        }
        match remaining.first() {
            Some(&side) => Err(table.error(zolotarev_discretize::Error::MissingBoundary { side })),
            None => Ok(problem),
        }
    }

    fn boundary(&mut self, item: &Item<'_>, sides: &[Side]) -> Result<Boundary, Error> {
        self.marks.extend(sides.iter().map(|&side| (Subject::Side(side), item.mark.clone())));
        if item.as_str().is_some_and(|word| word.eq_ignore_ascii_case("periodic")) {
            return Ok(Boundary::periodic());
        }
        let pieces = item.as_list().or_else(|| item.is_table().then(|| vec![item.clone()]));
        let Some(pieces) = pieces.filter(|pieces| !pieces.is_empty()) else {
            let expected = "a condition such as { dirichlet = 0 }, a list of them, or \"periodic\"";
            return Err(item.mismatch(expected));
        };
        let pieces = pieces.iter().enumerate().map(|(index, item)| self.piece(item, sides, index));
        Ok(Boundary::piecewise(pieces.collect::<Result<Vec<_>, _>>()?))
    }

    fn piece(&mut self, item: &Item<'_>, sides: &[Side], piece: usize) -> Result<Piece, Error> {
        let [region, kinds @ ..] =
            item.keys(["where", "dirichlet", "neumann", "robin", "value"])?;
        let mut field = |item: &Item<'_>, name: &dyn Fn(Side) -> Coefficient| {
            let subjects = sides.iter().map(|&side| Subject::Field(name(side)));
            self.marks.extend(subjects.map(|subject| (subject, item.mark.clone())));
            self.field(item, sides)
        };
        let value = &|side| Coefficient::BoundaryValue { side, piece };
        let condition = match kinds {
            [Some(given), None, None, None] => Condition::dirichlet(field(&given, value)?),
            [None, Some(given), None, None] => Condition::neumann(field(&given, value)?),
            [None, None, Some(factor), given] => Condition::robin(
                field(&factor, &|side| Coefficient::Robin { side, piece })?,
                given.map_or(Ok(0.0.into()), |given| field(&given, value))?,
            ),
            _ => {
                let remedy = "write { dirichlet = g }, { neumann = g } or { robin = a, value = g }";
                return Err(item.error(Fault::invalid("this is not exactly one condition", remedy)));
            }
        };
        Ok(match region {
            Some(region) => {
                condition.only_where(field(&region, &|side| Coefficient::Region { side, piece })?)
            }
            None => condition.into(),
        })
    }

    fn coefficient(&mut self, item: &Item<'_>, name: Coefficient) -> Result<Field, Error> {
        self.marks.insert(Subject::Field(name), item.mark.clone());
        self.field(item, &[])
    }

    /// A number, an expression, or an array over the grid or over one of `sides`.
    fn field(&self, item: &Item<'_>, sides: &[Side]) -> Result<Field, Error> {
        if item.is_table() {
            return read_file(item, |file| self.array(file, sides)).map(Field::from);
        }
        match item.as_str() {
            Some(_) => item.expression(&self.scope).map(Field::from),
            None => item.number(&self.scope).map(Field::from),
        }
    }

    fn array(&self, file: DataFile, sides: &[Side]) -> Result<ArrayD<f64>, Error> {
        let shapes = |lacking: Option<Axis>| {
            let axes = self.nodes.axes().iter().rev().filter(|&&axis| Some(axis) != lacking);
            let nodes: Vec<_> = axes.map(|&axis| self.nodes.extent(axis)).collect();
            [nodes.iter().map(|count| count - 1).collect(), nodes]
        };
        let domains = sides.iter().map(|side| Some(side.axis())).chain([None]);
        let candidates: Vec<Vec<usize>> = domains.flat_map(shapes).collect();
        let Some(shape) = candidates.iter().find(|shape| file.fits(shape)) else {
            let [cells, nodes] = [0, 1].map(|k| tuple(&candidates[k]));
            let expected = format!("{cells} for a value per cell or {nodes} for one per node");
            return Err(
                file.misfit(&Vec::from_iter(candidates.iter().map(Vec::as_slice)), expected)
            );
        };
        Ok(ArrayD::from_shape_vec(&shape[..], file.into_vector(shape)?).expect("the file fits"))
    }
}
