//! The Jacobi spectrum of a separable operator, from tridiagonal matrices alone.
//!
//! With `P` the Hermitian part of `M`, the Rayleigh quotients reach no farther than `μ` in the
//! direction `u` if `μ P` exceeds the Hermitian part of `ū N`. That difference is a Kronecker sum,
//! whose smallest eigenvalue is the sum of one for each axis. Bisection finds the least such `μ`.

use zolotarev_core::region::{Rectangle, Region};
use zolotarev_core::{Axis, Complex64, Scalar, Separable};

use super::region_of;
use crate::Error;
use crate::field::{Field, extremes, interval};
use crate::search::{Bracket, Goal};
use crate::separable::Sum;
use crate::tridiagonal::Chain;

const ACCURACY: f64 = 1e-10;

pub(super) fn region<T: Scalar>(
    operator: &Separable<T>,
    lines: Option<Axis>,
) -> Result<Region, Error> {
    let _span = tracing::debug_span!("separable_jacobi").entered();
    let Sum(mut across) = Sum::of(operator, Chain::balanced);
    // A and -A have the same Jacobi matrices.
    let sign = across.iter().map(|chain| chain.diagonal[0].re).sum::<f64>().signum();
    for chain in &mut across {
        if let ([diagonal], [link]) = (&mut chain.diagonal[..], &mut chain.links[..]) {
            *diagonal += std::mem::take(link).iter().sum::<Complex64>();
        }
        chain.diagonal.iter_mut().chain(chain.links.as_flattened_mut()).for_each(|z| *z *= sign);
    }
    let along = match lines {
        Some(axis) => across.remove(axis.index()).rectangle(Goal::FINEST)?,
        None => Rectangle::symmetric(0.0, 0.0, 0.0)?,
    };

    let least = |part: fn(&Complex64) -> f64| -> f64 {
        let least =
            |chain: &Chain| extremes(&chain.diagonal.iter().map(part).collect::<Vec<_>>())[0];
        across.iter().map(least).sum()
    };
    let (line, diagonal) = (along.real().lower(), least(|z| z.re));
    if line + diagonal <= 0.0 {
        return Err(Error::IndefiniteBlocks);
    }
    let largest_link = |chain: &Chain| {
        chain.links.as_flattened().iter().fold(0.0, |most: f64, z| most.max(z.norm()))
    };
    // Twice the bound that the norms give, so that rounding cannot matter.
    let limit = 4.0 * across.iter().map(largest_link).sum::<f64>() / (line + diagonal);

    let reach = |direction: Complex64| -> Result<f64, Error> {
        let mut pencil = Sum(across.clone());
        let mut passes = |mu: f64| {
            for (scaled, chain) in pencil.0.iter_mut().zip(&across) {
                scaled.diagonal = chain.diagonal.iter().map(|z| direction * (mu * z.re)).collect();
            }
            let goal = Goal { absolute: 0.01 * ACCURACY * mu * (line + diagonal), ..Goal::FINEST };
            pencil.lowest(direction, goal).is_ok_and(|lowest| lowest + mu * line >= 0.0)
        };
        if passes(0.0) {
            return Ok(0.0);
        }
        Ok(Bracket::new(-limit, 0.0, Goal::relative(ACCURACY)?)
            .close(|[negated]| [passes(-negated)]))
    };
    // Without a ring, changing the sign of every other unknown turns N into -N.
    let side = |direction: Complex64| {
        let forward = reach(direction)?;
        interval(
            if across.iter().any(Chain::is_ring) { reach(-direction)? } else { forward },
            forward,
        )
    };
    let has_hermitian_blocks =
        along.imaginary().magnitude() == 0.0 && least(|z| -z.im.abs()) == 0.0;
    region_of(Rectangle::new(side(Complex64::ONE)?, side(Complex64::I)?), has_hermitian_blocks)
}
