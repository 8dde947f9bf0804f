//! The iterations of `zolotarev-stationary` as smoothers.

use std::fmt::Debug;

use zolotarev_core::{Pattern, Splitting, Stencil};
use zolotarev_kernels::zeros;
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

    /// The steps of a sweep after a coarse correction, if they are not [`steps`](Self::steps) in
    /// reverse order.
    ///
    /// A cycle is symmetric if the sweep after is the adjoint of the sweep before. Reversing does that
    /// for steps that are symmetric themselves, so only the others need this.
    fn steps_after<'s>(&self, stencil: &'s Stencil<f64>) -> Result<Option<Steps<'s>>, Error> {
        let _ = stencil;
        Ok(None)
    }
}

pub(crate) type Steps<'s> = Vec<Box<dyn Step<f64> + Send + 's>>;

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
        Ok(vec![Box::new(douglas(stencil, SHIFTS)?)])
    }

    fn steps_after<'s>(&self, stencil: &'s Stencil<f64>) -> Result<Option<Steps<'s>>, Error> {
        let [first, second] = SHIFTS;
        Ok(Some(vec![Box::new(douglas(stencil, [second, first])?.with_axes_reversed())]))
    }
}

/// Under the weight of [`Splitting::of_stencil`], the modes that a coarser grid misses lie between
/// 2 and 4.
const SHIFTS: [f64; 2] = [2.0, 3.5];

fn douglas(stencil: &Stencil<f64>, shifts: [f64; 2]) -> Result<Douglas<f64>, Error> {
    let star = collapsed(stencil)?;
    Douglas::new(&star, &Splitting::of_stencil(&star), shifts)
}

/// The star stencil with the same row sums, in which each coupling counts on every axis it crosses:
/// half beside the node that it leaves and half beside the one that it reaches, which keeps symmetry.
/// ADI sees only the axes, and on a coarse level most of the diffusion is in the diagonal couplings.
fn collapsed(stencil: &Stencil<f64>) -> Result<Stencil<f64>, Error> {
    let (shape, size) = (stencil.shape(), stencil.shape().size());
    let mut planes = zeros((2 * shape.dimensions() + 1) * size);
    for (offset, plane) in stencil.planes() {
        for (row, &coupling) in plane.iter().enumerate() {
            planes[row] += coupling;
            for axis in (0..3).filter(|&axis| offset[axis] != 0 && coupling != 0.0) {
                let mut across = offset;
                across[axis] = 0;
                let beside = shape.neighbour(shape.node(row), across).map(|node| shape.index(node));
                let target = 2 * axis + if offset[axis] < 0 { 1 } else { 2 };
                for row in [row, beside.unwrap_or(row)] {
                    planes[target * size + row] += 0.5 * coupling;
                    planes[row] -= 0.5 * coupling;
                }
            }
        }
    }
    Ok(Stencil::new(shape, Pattern::Star, planes)?)
}
