//! The coefficients of the equation, ready to be sampled.

use crate::probe::Probe;
use crate::problem::Diffusion;
use crate::sampler::{Context, Demand, Sampler};
use crate::{Axis, Coefficient, Error, Field, Form, Problem, Scheme};

/// One thread's samplers. A coefficient that is the constant zero has none.
#[derive(Clone, Default)]
pub(crate) struct Terms<'a> {
    diffusion: Vec<Sampler<'a>>,
    /// Which sampler holds each entry of the tensor.
    entries: [[Option<usize>; 3]; 3],
    pub(crate) velocity: [Option<Sampler<'a>>; 3],
    pub(crate) reaction: Option<Sampler<'a>>,
    pub(crate) source: Option<Sampler<'a>>,
}

impl<'a> Terms<'a> {
    pub(crate) fn new(problem: &'a Problem, context: Context<'a>) -> Result<Self, Error> {
        let sampler = |field: &'a Field, name, demand| {
            Probe::new(field, name, context.mesh, None).map(|p| Sampler::new(p, context, demand))
        };
        let optional = |field: &'a Field, name, demand| {
            (!field.is_zero()).then(|| sampler(field, name, demand)).transpose()
        };

        let mut terms = Self::default();
        match &problem.diffusion {
            Diffusion::Scalar(field) => {
                terms.diffusion.push(sampler(field, Coefficient::Diffusion, Demand::Positive)?);
                (0..context.mesh.dimensions).for_each(|axis| terms.entries[axis][axis] = Some(0));
            }
            Diffusion::PerAxis(fields) => {
                for (field, axis) in fields.iter().zip(Axis::ALL) {
                    let name = Coefficient::AxisDiffusion(axis);
                    terms.set_entry(axis, axis, sampler(field, name, Demand::Positive)?);
                }
            }
            Diffusion::Tensor(rows) => {
                for (fields, row) in rows.iter().zip(Axis::ALL) {
                    for (field, column) in fields.iter().zip(Axis::ALL) {
                        let name = Coefficient::DiffusionEntry(row, column);
                        if row == column {
                            terms.set_entry(row, row, sampler(field, name, Demand::Positive)?);
                        } else if let Some(entry) = optional(field, name, Demand::Finite)? {
                            terms.set_entry(row, column, entry);
                        }
                    }
                }
            }
        }
        let differences = problem.scheme == Scheme::FiniteDifferences;
        if differences && terms.has_mixed_derivatives() {
            return Err(Error::TensorNeedsElements);
        }

        // Only this combination leaves out the velocity at a node's neighbours.
        let own_node_only = differences && problem.form == Form::Advective;
        let demand = if own_node_only { Demand::FiniteWhereFree } else { Demand::Finite };
        for (field, axis) in problem.velocity.iter().flatten().zip(Axis::ALL) {
            terms.velocity[axis.index()] =
                optional(field, Coefficient::AxisVelocity(axis), demand)?;
        }
        terms.reaction =
            optional(&problem.reaction, Coefficient::Reaction, Demand::FiniteWhereFree)?;
        terms.source = optional(&problem.source, Coefficient::Source, Demand::FiniteWhereFree)?;
        Ok(terms)
    }

    /// The reaction term alone.
    pub(crate) fn of_reaction(reaction: Sampler<'a>) -> Self {
        Self { reaction: Some(reaction), ..Self::default() }
    }

    fn set_entry(&mut self, row: Axis, column: Axis, sampler: Sampler<'a>) {
        self.entries[row.index()][column.index()] = Some(self.diffusion.len());
        self.diffusion.push(sampler);
    }

    pub(crate) fn diffusion(&mut self, row: usize, column: usize) -> Option<&mut Sampler<'a>> {
        self.entries[row][column].map(|index| &mut self.diffusion[index])
    }

    pub(crate) fn has_diffusion(&self) -> bool {
        !self.diffusion.is_empty()
    }

    pub(crate) fn has_mixed_derivatives(&self) -> bool {
        (0..3).any(|row| (0..3).any(|column| row != column && self.entries[row][column].is_some()))
    }

    pub(crate) fn has_convection(&self) -> bool {
        self.velocity.iter().any(Option::is_some)
    }
}
