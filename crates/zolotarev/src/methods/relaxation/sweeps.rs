//! The factors of JOR, SOR, SSOR and MSOR.

use zolotarev_core::region::{Interval, Region};
use zolotarev_core::{Axis, Complex64, Matrix, Scalar};
use zolotarev_params::{jor, sor};
use zolotarev_stationary::relaxation::{Jor, Sor};

use super::{Division, Entries, recurrences, stability};
use crate::engine::Description;
use crate::methods::{BoxedStep, Plan, Purpose, complex};
use crate::{Error, Method, Options, Parameters, SweepOrder};

pub(super) fn jor<'a, T: Scalar>(
    method: Method,
    division: Division<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    // A Krylov method is blind to the scale of a single step.
    let is_one = method == Method::Jacobi
        || purpose == Purpose::Preconditioner
            && options.cycle_length.is_none_or(|steps| steps == 1);
    let given = options.omega.first().copied().or(is_one.then_some(Complex64::ONE));
    let jacobi = spectrum_for(division, given.is_none(), purpose)?;
    let region = jacobi.map(|jacobi| division.one_minus(jacobi)).transpose()?;
    let omega = match (given, &region) {
        (None, Some(region)) if T::IS_COMPLEX => jor::best(region)?.omega,
        (None, Some(region)) => jor::best(region)?.omega.re.into(),
        _ => given.unwrap_or(Complex64::ONE),
    };
    let factor = region.and_then(|region| jor::factor(&region, omega).ok());
    let parameters = Parameters { omega: vec![omega], ..Parameters::default() };
    Ok(Sweep::Jacobi.plan(division, division.describe(parameters, jacobi, factor)))
}

/// Gauss-Seidel, SOR by points or lines, and SSOR.
pub(super) fn sor<'a, T: Scalar>(
    method: Method,
    division: Division<'a, T>,
    options: &Options,
    purpose: Purpose,
) -> Result<Plan<'a, T>, Error> {
    let (is_hermitian, is_symmetric) = (division.matrix.is_hermitian(), method == Method::Ssor);
    let is_consistent = division.is_consistently_ordered();
    // Colours are parallel, but the natural order follows a flow, and SSOR gains only in it.
    let prefers_colours = is_hermitian && !is_symmetric && division.matrix.shape().is_some();
    let ordering = options.ordering.unwrap_or(if prefers_colours {
        SweepOrder::RedBlack
    } else {
        SweepOrder::Natural
    });
    let follows_young = match ordering {
        SweepOrder::Natural => is_consistent,
        _ => division.is_two_cyclic(),
    };

    // Over-relaxation pays only over many sweeps, or in the natural order of SSOR.
    let may_exceed_one = match is_symmetric {
        true => is_hermitian && ordering == SweepOrder::Natural,
        false => purpose != Purpose::Preconditioner,
    };
    let is_one = method == Method::GaussSeidel || is_hermitian && !may_exceed_one;
    let given = options.omega.first().copied().or(is_one.then_some(Complex64::ONE));
    if purpose != Purpose::Preconditioner
        && given.is_some_and(|omega| sor::kahan_bound(omega) >= 1.0)
    {
        let fault = "must lie within 1 of 1, or by Kahan's bound SOR diverges on every matrix";
        return Err(Error::InvalidOption { option: "relaxation factor", fault });
    }
    let mut jacobi = spectrum_for(division, given.is_none(), purpose)?;
    let mut omega = match (given, jacobi) {
        (None, Some(region)) => match best_factor(region, is_hermitian, is_symmetric) {
            Ok(omega) if may_exceed_one => omega.into(),
            Ok(omega) => omega.min(1.0).into(),
            // The region is too wide if the matrix is dominant, for then Gauss-Seidel converges.
            Err(_)
                if purpose == Purpose::Preconditioner || is_dominant(division.matrix.given()) =>
            {
                jacobi = None;
                Complex64::ONE
            }
            Err(error) => return Err(error),
        },
        _ => given.unwrap_or(Complex64::ONE),
    };
    let mut note = None;
    if given.is_none() && !is_hermitian && ordering == SweepOrder::Natural {
        let (best, stable) = (omega.re, stability::capped(division, omega.re));
        note = (stable < best).then(|| {
            format!("The eigenvalues call for the factor {best:.4}, at which a sweep is unstable.")
        });
        omega = stable.into();
    }
    let has_theory = follows_young && !is_symmetric && omega.im == 0.0;
    let factor =
        jacobi.filter(|_| has_theory).and_then(|jacobi| sor::factor(jacobi, omega.re).ok());
    let parameters =
        Parameters { omega: vec![omega], ordering: Some(ordering), ..Parameters::default() };
    let sweep = if is_symmetric { Sweep::Symmetric(ordering) } else { Sweep::Forward(ordering) };
    let mut description = division.describe(parameters, jacobi, factor);
    description.notes.extend(note);
    Ok(sweep.plan(division, description))
}

fn best_factor(jacobi: &Region, is_hermitian: bool, is_symmetric: bool) -> Result<f64, Error> {
    if !is_hermitian {
        return Ok(sor::best(jacobi)?.omega);
    }
    // SOR converges on any definite matrix, however far left the spectrum of B reaches.
    let largest = jacobi.bounding_box().real().upper().max(0.0);
    let young = sor::best(&Interval::new(-largest, largest)?.into())?.omega;
    Ok(if is_symmetric { (2.0 / (1.0 + (2.0 - 2.0 * largest).sqrt())).max(1.0) } else { young })
}

/// Whether no row's couplings outweigh its diagonal, beyond rounding.
fn is_dominant<T: Scalar>(a: &dyn Matrix<T>) -> bool {
    (0..a.order()).all(|row| {
        let mut surplus = 0.0;
        a.for_each_in_row(row, &mut |column, value| {
            surplus += value.abs() * if column == row { 1.0 + 1e-14 } else { -1.0 };
        });
        surplus >= 0.0
    })
}

pub(super) fn modified<'a, T: Scalar>(
    division: Division<'a, T>,
    options: &Options,
) -> Result<Plan<'a, T>, Error> {
    // On a grid, red is never the smaller colour.
    let is_plain_grid = division.matrix.shape().is_some() && division.is_consistently_ordered();
    let [red, black] = if is_plain_grid { [1, 0] } else { division.colour_sizes()? };
    if let (Some(&first), Some(&last)) = (options.omega.first(), options.omega.last()) {
        let parameters = Parameters { omega: vec![first, last], ..Parameters::default() };
        return Ok(Sweep::Modified.plan(division, parameters.into()));
    }
    let (ellipse, mut description) = recurrences::fit(division, options, true)?;
    let mut omega = recurrences::on_ellipse(ellipse)?.msor();
    // Rounding can split a double factor into a conjugate pair, which is not worth complex arithmetic.
    if omega[0].im != 0.0 && omega[0].im.abs() < 1e-6 * omega[0].re.abs() {
        omega = [omega[0].re.into(); 2];
    }
    // The larger colour adds the eigenvalue 1 - ω of its own factor.
    if ((omega[0] - 1.0).norm() > (omega[1] - 1.0).norm()) == (red >= black) {
        omega.reverse();
    }
    description.parameters.omega = omega.to_vec();
    Ok(Sweep::Modified.plan(division, description))
}

/// The Jacobi spectrum, if a factor has to be `derived` from it or a rate is cheap to predict.
fn spectrum_for<T: Scalar>(
    division: Division<'_, T>,
    derived: bool,
    purpose: Purpose,
) -> Result<Option<&Region>, Error> {
    match purpose {
        _ if derived => division.spectrum().map(Some),
        Purpose::Preconditioner => Ok(None),
        _ => Ok(division.spectrum_at_hand()),
    }
}

#[derive(Clone, Copy)]
enum Sweep {
    Jacobi,
    Forward(SweepOrder),
    Symmetric(SweepOrder),
    Modified,
}

impl Sweep {
    /// The sweep with the factors in `description`.
    fn plan<T: Scalar>(self, division: Division<'_, T>, description: Description) -> Plan<'_, T> {
        let omega = description.parameters.omega.clone();
        Plan::boxed(description, move || match complex::native::<T>(omega.iter().copied()) {
            Some(omega) => self.step(division.entries(), division.axis, &omega),
            None => {
                let entries = match division.entries() {
                    Entries::Stencil(stencil) => {
                        Entries::Stencil(division.matrix.surveys().complex_stencil(stencil)?)
                    }
                    Entries::Sparse(sparse) => {
                        Entries::Sparse(division.matrix.surveys().complex_sparse(sparse))
                    }
                };
                complex::real_part(entries.matrix(), self.step(entries, division.axis, &omega)?)
            }
        })
    }

    fn step<'a, T: Scalar>(
        self,
        entries: Entries<'a, T>,
        axis: Option<Axis>,
        omega: &[T],
    ) -> Result<BoxedStep<'a, T>, Error> {
        let blocks = entries.blocks(axis)?;
        Ok(match self {
            Self::Jacobi => Box::new(Jor::new(blocks, omega[0])?),
            Self::Forward(ordering) => Box::new(Sor::new(blocks, ordering, omega[0])?),
            Self::Symmetric(ordering) => Box::new(Sor::symmetric(blocks, ordering, omega[0])?),
            Self::Modified => Box::new(Sor::modified(blocks, [omega[0], omega[1]])?),
        })
    }
}
