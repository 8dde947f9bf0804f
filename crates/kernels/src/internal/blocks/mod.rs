//! Band solves on every block of a grid at once, vectorised across the blocks.
//!
//! A stencil restricted to a box of nodes, numbered short side first, is a band matrix. For the
//! half-bandwidth `w`, its factors `L D U` take `w²` multiplications per node to make, and `2 w + 1`
//! numbers per node to store and to apply. There is no pivoting.
//!
//! ```
//! use zolotarev_kernels::internal::blocks::{BandFactors, Blocks};
//!
//! // A line of four nodes in two blocks, each with the matrix [2 -1; -1 2].
//! let blocks = Blocks::new([4, 1, 1], [false; 3], [2, 1, 1]);
//! let coupling = [-1.0; 4];
//! let planes = [([0, 0, 0], &[2.0; 4][..]), ([-1, 0, 0], &coupling), ([1, 0, 0], &coupling)];
//! let mut x = [0.0; 4];
//! BandFactors::new(&blocks, &planes).add_solution(&[1.0, 1.0, 3.0, 0.0], &mut x);
//! assert_eq!(x, [1.0, 1.0, 2.0, 1.0]);
//! ```

mod factor;
mod partition;
mod solve;
mod tile;

pub use partition::Blocks;

use crate::Scalar;
use crate::memory::Aligned;
use crate::pack::Packed;

/// An offset `[dx, dy, dz]`, with every node's coupling to its neighbour there.
type Plane<'a, T> = ([i8; 3], &'a [T]);

/// The factors of a stencil `M` without the couplings that leave a block.
#[derive(Debug)]
pub struct BandFactors<T> {
    blocks: Blocks,
    half_bandwidth: usize,
    /// For each bundle the rows of `-L`, then those of `D⁻¹` and `-U`, so that each substitution
    /// streams through its own half. Either is indexed `[position][register][band]`.
    factors: Aligned<T>,
    weakest_pivot: (usize, f64),
}

impl<T: Scalar> BandFactors<T> {
    /// Factors the stencil whose `planes` each hold an offset and a coefficient for every node.
    ///
    /// Couplings that point out of a grid that is not periodic must be finite, and are ignored.
    ///
    /// # Panics
    /// Unless the first offset is zero and the others have components in -1..=1.
    pub fn new(blocks: &Blocks, planes: &[Plane<'_, T>]) -> Self {
        assert!(
            planes[0].0 == [0; 3] && planes.iter().all(|plane| plane.1.len() == blocks.nodes())
        );
        assert!(planes.iter().flat_map(|plane| plane.0).all(|step| (-1..=1).contains(&step)));
        (T::kernels().blocks.factor)(blocks, planes)
    }

    /// The node whose pivot is smallest beside the largest entry of its row, and that ratio, within
    /// a factor √2 if complex. A pivot that is not finite counts as zero.
    pub fn weakest_pivot(&self) -> (usize, f64) {
        self.weakest_pivot
    }

    /// `x += M⁻¹ r`.
    pub fn add_solution(&self, r: &[T], x: &mut [T]) {
        assert!(r.len() == self.blocks.nodes() && x.len() == r.len());
        (T::kernels().blocks.add_solution)(self, r, x);
    }
}

pub(crate) struct Kernels<T> {
    factor: fn(&Blocks, &[Plane<'_, T>]) -> BandFactors<T>,
    add_solution: fn(&BandFactors<T>, &[T], &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { factor: factor::factor, add_solution: solve::add_solution }
}
