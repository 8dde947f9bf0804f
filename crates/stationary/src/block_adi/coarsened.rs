//! The coarse problem of Ma and Saad's algorithm 4.1, from the matrix alone.

use zolotarev_core::internal::check_vector;
use zolotarev_core::{Axis, Scalar, Shape, Stencil};
use zolotarev_kernels::internal::{collected, filled};

use super::cut::opposite_plane;
use crate::Error;

/// The ratio of the coarse spacing to the fine one.
const RATIO: f64 = 4.0;

/// What a stencil would be at four times the spacing, for trying shifts at a fraction of the cost.
///
/// The paper discretises again and multiplies each equation by `h²`. The best shift is then
/// proportional to `h`, so a quarter of the coarse winner suits the fine grid. Under that scaling
/// diffusion keeps its size, convection grows fourfold and reaction sixteenfold. Here every fourth
/// row or so is sampled, faces included, and those three are read as its symmetric couplings, its
/// skew couplings and its sum. Constant coefficients give the new discretisation exactly.
///
/// The numerical diffusion of an upwind scheme cannot be told from the physical kind, so it does
/// not grow as it should. This is no coarse-grid correction: it approximates shifts, not solutions.
#[derive(Clone, Debug)]
pub struct Coarsened<T> {
    stencil: Stencil<T>,
    fine: Shape,
}

impl<T: Scalar> Coarsened<T> {
    /// Coarsens each axis to a quarter of its nodes, to the nearest, but not below two.
    ///
    /// # Errors
    /// If the coarse coefficients overflow.
    pub fn new(stencil: &Stencil<T>) -> Result<Self, Error> {
        let fine = stencil.shape();
        let extents = fine.extents().map(|n| ((n + 2) / 4).max(n.min(2)));
        let periodic = fine.axes().iter().filter(|&&axis| fine.is_periodic(axis));
        let coarse = Shape::new(&extents[..fine.dimensions()])?;
        let coarse = periodic.fold(coarse, |shape, &axis| shape.with_periodic(axis));

        let mut planes = filled(T::ZERO, stencil.offsets().len() * coarse.size());
        let (centre, couplings) = planes.split_at_mut(coarse.size());
        for (index, centre) in centre.iter_mut().enumerate() {
            let node = coarse.node(index);
            let here = sampled(fine, coarse, node);
            let [mut row_sum, mut symmetric_sum] = [T::ZERO; 2];
            for (plane, &offset) in stencil.offsets()[1..].iter().enumerate() {
                let Some(next) = coarse.neighbour(node, offset) else { continue };
                // The mean over both ends keeps symmetric parts symmetric, and skew parts skew.
                let near = parts(stencil, here, offset);
                let far = parts(stencil, sampled(fine, coarse, next), offset.map(|step| -step));
                let symmetric = (near[0] + far[0]) * 0.5;
                let coupling = symmetric + (near[1] - far[1]) * (0.5 * RATIO);
                couplings[plane * coarse.size() + index] = coupling;
                row_sum += coupling;
                symmetric_sum += symmetric;
            }

            // On a face, what the sums exceed those one node inside by is due to the wall.
            let (own, inner) = (sums(stencil, here), sums(stencil, inside(fine, here)));
            let wall = [own[0] - inner[0], own[1] - inner[1]];
            // A Dirichlet wall shows in the symmetric sum as its diffusive coupling. Inside, and at
            // a Neumann wall, it is the plain sum that must carry over.
            *centre = if wall[0].abs() > 0.01 * wall[1].abs() {
                inner[1] * (RATIO * RATIO) + wall[1] - symmetric_sum
            } else {
                inner[0] * (RATIO * RATIO) + wall[0] - row_sum
            };
        }
        Ok(Self { stencil: Stencil::new(coarse, stencil.pattern(), planes)?, fine })
    }

    /// The coarse matrix.
    pub fn stencil(&self) -> &Stencil<T> {
        &self.stencil
    }

    /// The values at the coarse nodes of a fine vector, such as the weight of the shifts.
    ///
    /// # Errors
    /// Unless there is one finite value for each fine node.
    pub fn sample<U: Scalar>(&self, values: &[U]) -> Result<Vec<U>, Error> {
        let (fine, coarse) = (self.fine, self.stencil.shape());
        check_vector("vector to sample", values, fine.size())?;
        let value = |index| values[fine.index(sampled(fine, coarse, coarse.node(index)))];
        Ok(collected((0..coarse.size()).map(value)))
    }
}

/// The fine node that stands for a coarse one. Faces go to faces.
fn sampled(fine: Shape, coarse: Shape, node: [usize; 3]) -> [usize; 3] {
    Axis::ALL.map(|axis| {
        let gaps = |shape: Shape| shape.extent(axis) - usize::from(!shape.is_periodic(axis));
        (node[axis.index()] * gaps(fine) + gaps(coarse) / 2) / gaps(coarse).max(1)
    })
}

/// The nearest node that is on no face, as far as the grid has one.
fn inside(shape: Shape, node: [usize; 3]) -> [usize; 3] {
    Axis::ALL.map(|axis| match (node[axis.index()], shape.extent(axis)) {
        (at, extent @ 3..) if !shape.is_periodic(axis) => at.clamp(1, extent - 2),
        (at, _) => at,
    })
}

/// The symmetric and the skew part of the coupling from `node` to its neighbour at `offset`.
fn parts<T: Scalar>(stencil: &Stencil<T>, node: [usize; 3], offset: [i8; 3]) -> [T; 2] {
    let shape = stencil.shape();
    let Some(next) = shape.neighbour(node, offset) else { return [T::ZERO; 2] };
    let forth = opposite_plane(stencil, offset.map(|step| -step))[shape.index(node)];
    let back = opposite_plane(stencil, offset)[shape.index(next)];
    [(forth + back) * 0.5, (forth - back) * 0.5]
}

/// The sum of a row of the matrix, and of its symmetric part.
fn sums<T: Scalar>(stencil: &Stencil<T>, node: [usize; 3]) -> [T; 2] {
    let parts = stencil.offsets().iter().map(|&offset| parts(stencil, node, offset));
    parts.fold([T::ZERO; 2], |sums, [even, odd]| [sums[0] + even + odd, sums[1] + even])
}
