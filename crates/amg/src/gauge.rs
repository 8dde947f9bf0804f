//! Watches the operators on the way down: that they are finite, and how ill-conditioned they are.
//!
//! A coarse basis function `φ` has the energy `φᵀ A φ`, which is its diagonal entry, and about the
//! mass `φᵀ D 1`, with the finest diagonal `D`. Their ratio is a Rayleigh quotient of `D⁻¹ A`.

use zolotarev_kernels::zeros;

use crate::Error;
use crate::coarsen::{Interpolation, Restriction};
use crate::parallel::{fill, map, pieces};
use crate::real::Real;
use crate::rows::Rows;

pub(crate) struct Gauge<F> {
    /// The masses on the last coarse level, if there has been one.
    masses: Option<Vec<F>>,
    /// The largest mass over energy so far: an estimate from below of the condition of `D⁻¹ A`.
    pub(crate) condition: f64,
}

impl<F: Real> Gauge<F> {
    pub(crate) fn new(finest: &Rows<F>) -> Result<Self, Error> {
        Ok(Self { masses: None, condition: condition(&finest.diagonal, finest)? })
    }

    pub(crate) fn descend(
        &mut self,
        fine: &Rows<F>,
        p: &Interpolation<F>,
        restriction: &Restriction,
        coarse: &Rows<F>,
    ) -> Result<(), Error> {
        let (above, mut masses) =
            (self.masses.as_ref().unwrap_or(&fine.diagonal), zeros(coarse.order()));
        fill(&mut masses, |row| {
            restriction.row(p, row).map(|(point, weight)| weight * above[point]).sum()
        });
        self.condition = self.condition.max(condition(&masses, coarse)?);
        self.masses = Some(masses);
        Ok(())
    }
}

fn condition<F: Real>(masses: &[F], a: &Rows<F>) -> Result<f64, Error> {
    let quotients = map(pieces(a.order()), |rows| {
        let (mut largest, mut is_finite) = (F::ONE, true);
        for (&mass, &energy) in masses[rows.clone()].iter().zip(&a.diagonal[rows]) {
            largest = largest.larger(if energy == F::ZERO { F::ZERO } else { mass / energy.abs() });
            is_finite &= energy.is_finite();
        }
        is_finite.then_some(largest.wide())
    });
    quotients
        .into_iter()
        .try_fold(1.0_f64, |all, quotient| Ok(all.max(quotient.ok_or(Error::Overflow)?)))
}
