//! The statement of a problem, and the choice of scheme.

use std::fmt;

use crate::{Boundary, Coefficient, Error, Field, Grid, Side, System};

/// How the equation becomes a linear system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Integration over the box around each node: 3, 5 or 7 points.
    #[default]
    FiniteDifferences,
    /// Linear elements on the intervals, triangles or tetrahedra that the cells are cut into.
    P1,
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::FiniteDifferences => "finite differences",
            Self::P1 => "P1 elements",
        })
    }
}

/// How convection is discretised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convection {
    /// Central differences, or Galerkin's method: second order, but oscillatory if `|v| h > 2 D`.
    #[default]
    Central,
    /// One-sided differences: first order and monotone. For finite differences.
    Upwind,
    /// Exponential fitting: monotone, and second order once `|v| h < D`. For finite differences.
    Exponential,
    /// Streamline-upwind Petrov-Galerkin. For P1 elements.
    Supg,
}

impl fmt::Display for Convection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Central => "central",
            Self::Upwind => "upwind",
            Self::Exponential => "exponential",
            Self::Supg => "SUPG",
        })
    }
}

/// Which convection term the equation has. They differ by multiples of `u div v`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// `v · grad u`.
    #[default]
    Advective,
    /// `div(v u)`.
    Conservative,
    /// The mean of the other two, whose central discretisation is a skew-symmetric matrix.
    SkewSymmetric,
}

impl Form {
    /// The multiple of `u div v` that is added to `v · grad u`.
    pub(crate) fn divergence_share(self) -> f64 {
        match self {
            Self::Advective => 0.0,
            Self::Conservative => 1.0,
            Self::SkewSymmetric => 0.5,
        }
    }
}

/// The diagonal along which P1 elements cut each cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Diagonal {
    /// From the corner where every coordinate is least.
    #[default]
    Rising,
    /// Its mirror image in x: from (x+, y-) to (x-, y+).
    Falling,
}

/// The mass matrix of P1 elements, which multiplies the reaction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mass {
    /// The integrals of products of basis functions.
    #[default]
    Consistent,
    /// Their row sums, on the diagonal.
    Lumped,
}

#[derive(Clone, Debug)]
pub(crate) enum Diffusion {
    Scalar(Field),
    PerAxis(Vec<Field>),
    Tensor(Vec<Vec<Field>>),
}

/// `-div(D grad u) + v · grad u + c u = f` on a grid, with its boundary conditions and scheme.
///
/// At first `D` is 1, the other coefficients are 0, and no side has a condition.
/// [`assemble`](Self::assemble) checks everything.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(crate) grid: Grid,
    pub(crate) diffusion: Diffusion,
    pub(crate) velocity: Option<Vec<Field>>,
    pub(crate) reaction: Field,
    pub(crate) source: Field,
    sides: [Option<Boundary>; 6],
    default_boundary: Option<Boundary>,
    pub(crate) scheme: Scheme,
    pub(crate) convection: Convection,
    pub(crate) form: Form,
    pub(crate) diagonal: Diagonal,
    pub(crate) mass: Mass,
}

fn fields(components: impl IntoIterator<Item = impl Into<Field>>) -> Vec<Field> {
    components.into_iter().map(Into::into).collect()
}

impl Problem {
    /// Laplace's equation on `grid`, by finite differences.
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            diffusion: Diffusion::Scalar(1.0.into()),
            velocity: None,
            reaction: 0.0.into(),
            source: 0.0.into(),
            sides: Default::default(),
            default_boundary: None,
            scheme: Scheme::default(),
            convection: Convection::default(),
            form: Form::default(),
            diagonal: Diagonal::default(),
            mass: Mass::default(),
        }
    }

    /// Sets `D`, the same in every direction. It must be positive inside the cells.
    pub fn with_diffusion(self, diffusion: impl Into<Field>) -> Self {
        Self { diffusion: Diffusion::Scalar(diffusion.into()), ..self }
    }

    /// Sets `D` along each axis, x first.
    pub fn with_axis_diffusion(self, axes: impl IntoIterator<Item = impl Into<Field>>) -> Self {
        Self { diffusion: Diffusion::PerAxis(fields(axes)), ..self }
    }

    /// Sets the rows of a positive definite tensor `D`. Entries off its diagonal need
    /// [`Scheme::P1`].
    pub fn with_diffusion_tensor(
        self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Field>>>,
    ) -> Self {
        Self { diffusion: Diffusion::Tensor(rows.into_iter().map(fields).collect()), ..self }
    }

    /// Sets the component of `v` along each axis, x first.
    pub fn with_velocity(self, axes: impl IntoIterator<Item = impl Into<Field>>) -> Self {
        Self { velocity: Some(fields(axes)), ..self }
    }

    /// Sets `c`.
    pub fn with_reaction(self, reaction: impl Into<Field>) -> Self {
        Self { reaction: reaction.into(), ..self }
    }

    /// Sets `f`.
    pub fn with_source(self, source: impl Into<Field>) -> Self {
        Self { source: source.into(), ..self }
    }

    /// Sets what holds on one side. Where a Dirichlet side meets another, the corner is Dirichlet.
    pub fn with_boundary(mut self, side: Side, boundary: impl Into<Boundary>) -> Self {
        self.sides[side as usize] = Some(boundary.into());
        self
    }

    /// Sets what holds on every side that has no condition of its own.
    pub fn with_default_boundary(self, boundary: impl Into<Boundary>) -> Self {
        Self { default_boundary: Some(boundary.into()), ..self }
    }

    /// Chooses finite differences or finite elements.
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Chooses how convection is discretised.
    pub fn with_convection(self, convection: Convection) -> Self {
        Self { convection, ..self }
    }

    /// Chooses the convection term of the equation.
    pub fn with_form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Chooses how P1 elements cut the cells. Finite differences do not cut them.
    pub fn with_diagonal(self, diagonal: Diagonal) -> Self {
        Self { diagonal, ..self }
    }

    /// Chooses the mass matrix of P1 elements. That of finite differences is always diagonal.
    pub fn with_mass(self, mass: Mass) -> Self {
        Self { mass, ..self }
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Builds the linear system, in parallel.
    ///
    /// Faults in the boundary conditions are reported before those in the equation. Among the
    /// faulty values of either, the first in grid order is reported, at any thread count.
    pub fn assemble(&self) -> Result<System, Error> {
        let _span = tracing::info_span!("assemble", nodes = %self.grid.shape()).entered();
        self.check_choices()?;
        self.grid.within_memory(|| System::assemble(self))
    }

    /// What holds on `side`.
    pub(crate) fn boundary(&self, side: Side) -> Result<&Boundary, Error> {
        let own = self.sides[side as usize].as_ref();
        own.or(self.default_boundary.as_ref()).ok_or(Error::MissingBoundary { side })
    }

    fn check_choices(&self) -> Result<(), Error> {
        let expected = self.grid.dimensions();
        let count = |coefficient, found| match found == expected {
            true => Ok(()),
            false => Err(Error::Components { coefficient, expected, found }),
        };
        match &self.diffusion {
            Diffusion::Scalar(_) => {}
            Diffusion::PerAxis(axes) => count(Coefficient::Diffusion, axes.len())?,
            Diffusion::Tensor(rows) => {
                count(Coefficient::Diffusion, rows.len())?;
                rows.iter().try_for_each(|row| count(Coefficient::Diffusion, row.len()))?;
            }
        }
        count(Coefficient::Velocity, self.velocity.as_ref().map_or(expected, Vec::len))?;

        let (scheme, convection) = (self.scheme, self.convection);
        if let (Scheme::FiniteDifferences, Convection::Supg)
        | (Scheme::P1, Convection::Upwind | Convection::Exponential) = (scheme, convection)
        {
            return Err(Error::Convection { scheme, convection });
        }

        let (present, absent) = Side::ALL.split_at(2 * expected);
        if let Some(&side) = absent.iter().find(|&&side| self.sides[side as usize].is_some()) {
            return Err(Error::NoSuchSide { side });
        }
        for &side in present {
            let is_periodic = |side| self.boundary(side).map(|found| found.pieces.is_none());
            if is_periodic(side)? && !is_periodic(side.opposite()).unwrap_or(false) {
                return Err(Error::HalfPeriodic { side });
            }
        }
        Ok(())
    }
}
