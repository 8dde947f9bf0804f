//! From a cycle of shifts to the fastest step that can take them.
//!
//! Complex shifts on a real system run in complex arithmetic. On the fused kernel that is faster
//! than the real form (5.6) of Starke (1991), and it does not square the condition of `H` and `V`.

use zolotarev_core::{Axis, Complex64, Scalar, Separable, Splitting, Stencil, Tridiagonal};
use zolotarev_kernels::zeros;
use zolotarev_params::adi::Shift;
use zolotarev_stationary::adi::{Adi, Douglas, SeparableAdi, Shifts};

use crate::methods::{BoxedStep, complex};
use crate::{Error, Method, SystemMatrix};

/// The shifts as a step takes them, unless the system is real and they are not.
pub(super) fn native<T: Scalar>(steps: &[Shift]) -> Result<Option<Shifts<T>>, Error> {
    let pairs = steps.iter().map(|step| T::from_complex(step.p).zip(T::from_complex(step.q)));
    Ok(pairs.collect::<Option<Vec<_>>>().map(Shifts::new).transpose()?)
}

fn as_complex(steps: &[Shift]) -> Result<Shifts<Complex64>, Error> {
    Ok(Shifts::new(steps.iter().map(|step| (step.p, step.q)))?)
}

pub(super) fn is_open<T: Scalar>(operator: &Separable<T>) -> bool {
    let shape = operator.shape();
    !shape.axes().iter().any(|&axis| shape.is_periodic(axis))
}

/// Peaceman-Rachford ADI for `matrix`, whose factors are `operator`.
pub(super) fn separable<'a, T: Scalar>(
    matrix: &'a SystemMatrix<'a, T>,
    operator: &Separable<T>,
    steps: &[Shift],
) -> Result<BoxedStep<'a, T>, Error> {
    if !is_open(operator) {
        let stencil = matrix.stencil_for(Method::Adi)?;
        let splitting = commuting_splitting(operator, stencil, [0.0; 3])?;
        return Form::TwoTerm.step(matrix, stencil, &splitting, steps);
    }
    if let Some(shifts) = native(steps)? {
        return Ok(Box::new(SeparableAdi::new(operator, shifts)?));
    }
    let axis = |axis| {
        let line = operator.factor(axis);
        let [lower, diagonal, upper] = [line.lower(), line.diagonal(), line.upper()].map(widened);
        Ok::<_, Error>((
            Tridiagonal::from_bands(lower, diagonal, upper)?,
            operator.weight(axis).to_vec(),
        ))
    };
    let copy = Separable::new([axis(Axis::X)?, axis(Axis::Y)?])?;
    let step = SeparableAdi::new(&copy, as_complex(steps)?)?;
    complex::real_part(copy, Box::new(step))
}

fn widened<T: Scalar>(values: &[T]) -> Vec<Complex64> {
    values.iter().map(|&value| value.into()).collect()
}

/// The splitting of `stencil` into the factors of `operator`, each plus its `offset` times the
/// weight. The offsets add up to zero.
pub(super) fn commuting_splitting<T: Scalar>(
    operator: &Separable<T>,
    stencil: &Stencil<T>,
    offsets: [f64; 3],
) -> Result<Splitting<T>, Error> {
    let shape = operator.shape();
    let mut weight = zeros(shape.size());
    let mut diagonals: Vec<Vec<T>> = shape.axes().iter().map(|_| zeros(shape.size())).collect();
    for (index, weight) in weight.iter_mut().enumerate() {
        let node = shape.node(index);
        *weight =
            shape.axes().iter().zip(node).map(|(&axis, at)| operator.weight(axis)[at]).product();
        for ((&axis, at), diagonal) in shape.axes().iter().zip(node).zip(&mut diagonals) {
            let own = operator.factor(axis).diagonal()[at] / operator.weight(axis)[at];
            diagonal[index] = (own + T::from(offsets[axis.index()])) * *weight;
        }
    }
    Ok(Splitting::new(stencil, diagonals, weight)?)
}

/// The iterations that work on any split stencil.
#[derive(Clone, Copy)]
pub(super) enum Form {
    TwoTerm,
    ThreeTerm,
    Douglas,
}

impl Form {
    pub(super) fn step<'a, T: Scalar>(
        self,
        matrix: &'a SystemMatrix<'a, T>,
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        steps: &[Shift],
    ) -> Result<BoxedStep<'a, T>, Error> {
        if let Some(shifts) = native(steps)? {
            return self.set_up(stencil, splitting, shifts);
        }
        let copy = matrix.surveys().complex_stencil(stencil)?;
        let diagonals = copy.shape().axes().iter().map(|&axis| widened(splitting.diagonal(axis)));
        let splitting = Splitting::new(copy, diagonals.collect(), splitting.weight().to_vec())?;
        complex::real_part(copy, self.set_up(copy, &splitting, as_complex(steps)?)?)
    }

    fn set_up<T: Scalar>(
        self,
        stencil: &Stencil<T>,
        splitting: &Splitting<T>,
        shifts: Shifts<T>,
    ) -> Result<BoxedStep<'static, T>, Error> {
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
