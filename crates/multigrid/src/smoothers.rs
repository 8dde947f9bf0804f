//! The iterations of `zolotarev-stationary` as smoothers.

use std::fmt::Debug;

use zolotarev_core::{Pattern, Splitting, Stencil};
use zolotarev_stationary::adi::Douglas;
use zolotarev_stationary::relaxation::{Partition, Sor, SweepOrder};
use zolotarev_stationary::{Error, Step};

/// A way to smooth each level, in place of the built-in incomplete line factorisation.
pub trait Smoother: Debug + Send + Sync {
    /// The steps of one sweep, which takes a cycle of each in turn.
    ///
    /// `stencil` is the level's operator with a positive diagonal, and with the least diffusion
    /// added that brings every grid Reynolds number down to 1.
    fn steps<'s>(
        &self,
        stencil: &'s Stencil<f64>,
    ) -> Result<Vec<Box<dyn Step<f64> + Send + 's>>, Error>;
}

/// Symmetric line Gauss-Seidel along each axis in turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct AlternatingLines;

impl Smoother for AlternatingLines {
    fn steps<'s>(
        &self,
        stencil: &'s Stencil<f64>,
    ) -> Result<Vec<Box<dyn Step<f64> + Send + 's>>, Error> {
        let along =
            |&axis| {
                Ok(Box::new(Sor::symmetric(
                    Partition::lines(stencil, axis)?,
                    SweepOrder::Natural,
                    1.0,
                )?) as _)
            };
        stencil.shape().axes().iter().map(along).collect()
    }
}

/// Two ADI steps, in Douglas's form, with shifts in the upper part of the spectrum.
#[derive(Clone, Copy, Debug, Default)]
pub struct AdiSweeps;

impl Smoother for AdiSweeps {
    fn steps<'s>(
        &self,
        stencil: &'s Stencil<f64>,
    ) -> Result<Vec<Box<dyn Step<f64> + Send + 's>>, Error> {
        let star = collapsed(stencil)?;
        // Under this splitting's weight, the modes that a coarser grid misses lie between 2 and 4.
        Ok(vec![Box::new(Douglas::new(&star, &Splitting::of_stencil(&star), [2.0, 3.5])?)])
    }
}

/// The star stencil with the same row sums, in which each coupling counts on every axis it crosses.
/// ADI sees only the axes, and on a coarse level most of the diffusion is in the diagonal couplings.
fn collapsed(stencil: &Stencil<f64>) -> Result<Stencil<f64>, Error> {
    let shape = stencil.shape();
    let entry = |node, target: [i8; 3]| {
        let share = |offset: [i8; 3]| match target.iter().position(|&step| step != 0) {
            Some(axis) => f64::from(offset[axis] == target[axis]),
            None => 1.0 - offset.iter().map(|&step| f64::from(step.abs())).sum::<f64>(),
        };
        stencil.planes().map(|(offset, plane)| share(offset) * plane[shape.index(node)]).sum()
    };
    Ok(Stencil::from_fn(shape, Pattern::Star, entry)?)
}
