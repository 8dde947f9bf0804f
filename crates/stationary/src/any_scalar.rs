//! Steps from parameters that may be complex, on a system that may be real.
//!
//! Complex shifts on a real system run in complex arithmetic. On the fused kernel that is faster
//! than the real form (5.6) of Starke (1991), and it does not square the condition of `H` and `V`.

use zolotarev_core::{
    Axis, Complex64, Operator, Scalar, Separable, SparseMatrix, Splitting, Stencil,
};

use crate::adi::{Adi, Douglas, SeparableAdi, Shifts};
use crate::real_part::OnReals;
use crate::relaxation::{Jor, Partition, Sor, SweepOrder};
use crate::{Error, RealPart, Step};

/// A step of any kind that borrows nothing.
pub type BoxedStep<T> = Box<dyn Step<T> + Send>;

/// The shifts `(p, q)` of each step.
type Pairs<'a> = &'a [(Complex64, Complex64)];

/// `values` in the system's own arithmetic, unless that is real and one of them is not.
pub fn native<T: Scalar>(values: &[Complex64]) -> Option<Vec<T>> {
    values.iter().copied().map(T::from_complex).collect()
}

/// Runs `step`, which was set up for the complex copy `operator`, on a real system.
fn real_part<T: Scalar>(
    operator: impl Operator<Complex64> + Send + 'static,
    step: BoxedStep<Complex64>,
) -> Result<BoxedStep<T>, Error> {
    assert!(!T::IS_COMPLEX, "every parameter is native to a complex system");
    Ok(Box::new(OnReals(RealPart::new(operator, step)?)))
}

/// The shifts as a step takes them, unless the system is real and they are not.
pub fn native_shifts<T: Scalar>(steps: Pairs<'_>) -> Result<Option<Shifts<T>>, Error> {
    let pairs = steps.iter().map(|&(p, q)| T::from_complex(p).zip(T::from_complex(q)));
    pairs.collect::<Option<Vec<_>>>().map(Shifts::new).transpose()
}

fn as_complex(steps: Pairs<'_>) -> Result<Shifts<Complex64>, Error> {
    Shifts::new(steps.iter().copied())
}

/// Whether no axis is periodic.
pub fn is_open<T: Scalar>(operator: &Separable<T>) -> bool {
    let shape = operator.shape();
    !shape.axes().iter().any(|&axis| shape.is_periodic(axis))
}

/// Peaceman-Rachford ADI on the factors `operator`, where they are periodic or the shifts complex.
pub fn separable<T: Scalar>(
    operator: &Separable<T>,
    steps: Pairs<'_>,
) -> Result<BoxedStep<T>, Error> {
    if !is_open(operator) {
        let stencil = &Stencil::from_rows(operator)?;
        return Form::TwoTerm.step(stencil, &operator.splitting(stencil, [0.0; 3])?, steps);
    }
    let copy = operator.map(Into::<Complex64>::into)?;
    let step = SeparableAdi::new(&copy, as_complex(steps)?)?;
    real_part(copy, Box::new(step))
}

/// The iterations that work on any split stencil.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// [`Adi::new`].
    TwoTerm,
    /// [`Adi::three_term`].
    ThreeTerm,
    /// [`Douglas`].
    Douglas,
}

impl Form {
    /// The iteration with these shifts.
    pub fn step<T: Scalar>(
        self,
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        steps: Pairs<'_>,
    ) -> Result<BoxedStep<T>, Error> {
        if let Some(shifts) = native_shifts(steps)? {
            return self.set_up(stencil, splitting, shifts);
        }
        let copy = stencil.map(Into::<Complex64>::into)?;
        let widened = |values: &[T]| values.iter().map(|&value| value.into()).collect();
        let diagonals = copy.shape().axes().iter().map(|&axis| widened(splitting.diagonal(axis)));
        let splitting = Splitting::new(&copy, diagonals.collect(), splitting.weight().to_vec())?;
        let step = self.set_up(&copy, &splitting, as_complex(steps)?)?;
        real_part(copy, step)
    }

    fn set_up<T: Scalar>(
        self,
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        shifts: Shifts<T>,
    ) -> Result<BoxedStep<T>, Error> {
        Ok(match self {
            Self::TwoTerm => Box::new(Adi::new(stencil, splitting, shifts)?),
            Self::ThreeTerm => Box::new(Adi::three_term(stencil, splitting, shifts)?),
            Self::Douglas => Box::new(Douglas::new(
                stencil,
                splitting,
                shifts.pairs().iter().map(|pair| pair.0),
            )?),
        })
    }
}

/// A matrix in either storage that the relaxations run on.
#[derive(Clone, Copy, Debug)]
pub enum Entries<'a, T> {
    /// On a grid.
    Stencil(&'a Stencil<T>),
    /// Any other.
    Sparse(&'a SparseMatrix<T>),
}

impl<'a, T: Scalar> Entries<'a, T> {
    /// The lines along `axis`, or the points. A sparse matrix has only points.
    pub fn blocks(self, axis: Option<Axis>) -> Result<Partition<'a, T>, Error> {
        match (self, axis) {
            (Self::Stencil(stencil), Some(axis)) => Partition::lines(stencil, axis),
            (Self::Stencil(stencil), None) => Partition::points(stencil),
            (Self::Sparse(sparse), _) => Partition::sparse(sparse),
        }
    }
}

/// The relaxations that take factors.
#[derive(Clone, Copy, Debug)]
pub enum Sweep {
    /// [`Jor`].
    Jacobi,
    /// [`Sor::new`].
    Forward(SweepOrder),
    /// [`Sor::symmetric`].
    Symmetric(SweepOrder),
    /// [`Sor::modified`].
    Modified,
}

impl Sweep {
    /// The sweep with the factors `omega`, over the lines along `axis` or the points.
    pub fn step<T: Scalar>(
        self,
        entries: Entries<'_, T>,
        axis: Option<Axis>,
        omega: &[Complex64],
    ) -> Result<BoxedStep<T>, Error> {
        match (native::<T>(omega), entries) {
            (Some(omega), entries) => self.set_up(entries.blocks(axis)?, &omega),
            (None, Entries::Stencil(stencil)) => {
                let copy = stencil.map(Into::into)?;
                let step = self.set_up(Entries::Stencil(&copy).blocks(axis)?, omega)?;
                real_part(copy, step)
            }
            (None, Entries::Sparse(sparse)) => {
                let copy = sparse.map(|_, _, value| value.into());
                let step = self.set_up(Partition::sparse(&copy)?, omega)?;
                real_part(copy, step)
            }
        }
    }

    fn set_up<T: Scalar>(
        self,
        blocks: Partition<'_, T>,
        omega: &[T],
    ) -> Result<BoxedStep<T>, Error> {
        let sor = match self {
            Self::Jacobi => return Ok(Box::new(Jor::new(blocks, omega[0])?)),
            Self::Forward(ordering) => Sor::new(blocks, ordering, omega[0]),
            Self::Symmetric(ordering) => Sor::symmetric(blocks, ordering, omega[0]),
            Self::Modified => Sor::modified(blocks, [omega[0], omega[1]]),
        };
        Ok(Box::new(sor?.into_owned()))
    }
}
