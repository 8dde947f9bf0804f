//! The extents of a grid of unknowns.

use std::fmt;

use crate::Error;

/// A direction of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Axis {
    /// The direction that runs fastest in memory: the last index of an array.
    X,
    /// The second direction.
    Y,
    /// The third direction.
    Z,
}

impl Axis {
    /// All three, in order.
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// 0 for x, 1 for y and 2 for z.
    pub const fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["x", "y", "z"][self.index()])
    }
}

/// The number of nodes along each of one to three axes, and which axes close into rings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    extents: [usize; 3],
    periodic: [bool; 3],
    dimensions: usize,
}

impl Shape {
    /// A grid of `[nx]`, `[nx, ny]` or `[nx, ny, nz]` nodes, periodic along no axis.
    pub fn new(extents: &[usize]) -> Result<Self, Error> {
        // The largest array over a grid is a complex 27-point stencil.
        let bytes = extents.iter().try_fold(27 * 16usize, |bytes, &n| bytes.checked_mul(n));
        let addressable = bytes.is_some_and(|bytes| (1..=isize::MAX as usize).contains(&bytes));
        if !(1..=3).contains(&extents.len()) || !addressable {
            return Err(Error::Extents { extents: extents.to_vec() });
        }
        Ok(Self {
            extents: std::array::from_fn(|axis| extents.get(axis).copied().unwrap_or(1)),
            periodic: [false; 3],
            dimensions: extents.len(),
        })
    }

    /// The same grid, with the last node along `axis` a neighbour of the first.
    /// An axis that the grid does not have stays as it is.
    #[must_use]
    pub fn with_periodic(mut self, axis: Axis) -> Self {
        self.periodic[axis.index()] = axis.index() < self.dimensions;
        self
    }

    /// The number of axes.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The axes that the grid has.
    pub fn axes(&self) -> &'static [Axis] {
        &Axis::ALL[..self.dimensions]
    }

    /// `[nx, ny, nz]`, with 1 for an axis that the grid does not have.
    pub fn extents(&self) -> [usize; 3] {
        self.extents
    }

    /// The number of nodes along `axis`.
    pub fn extent(&self, axis: Axis) -> usize {
        self.extents[axis.index()]
    }

    /// Whether `axis` closes into a ring.
    pub fn is_periodic(&self, axis: Axis) -> bool {
        self.periodic[axis.index()]
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.extents.iter().product()
    }

    /// The distance in a flat vector between neighbours along `axis`.
    pub fn stride(&self, axis: Axis) -> usize {
        self.extents[..axis.index()].iter().product()
    }

    /// The shape of an array with a value per node: `[nx]`, `[ny, nx]` or `[nz, ny, nx]`.
    pub fn array_shape(&self) -> Vec<usize> {
        self.extents[..self.dimensions].iter().rev().copied().collect()
    }

    /// The flat index of the node `[i, j, k]`.
    #[inline]
    pub fn index(&self, [i, j, k]: [usize; 3]) -> usize {
        (k * self.extents[1] + j) * self.extents[0] + i
    }

    /// The node `[i, j, k]` at a flat index.
    #[inline]
    pub fn node(&self, index: usize) -> [usize; 3] {
        let [nx, ny, _] = self.extents;
        [index % nx, index / nx % ny, index / nx / ny]
    }

    /// The node at `offset` from `node`, or `None` if that lies outside the grid.
    #[inline]
    pub fn neighbour(&self, mut node: [usize; 3], offset: [i8; 3]) -> Option<[usize; 3]> {
        for axis in 0..3 {
            let extent = self.extents[axis] as isize;
            let mut moved = node[axis] as isize + isize::from(offset[axis]);
            if !(0..extent).contains(&moved) {
                moved = self.periodic[axis].then(|| moved.rem_euclid(extent))?;
            }
            node[axis] = moved as usize;
        }
        Some(node)
    }
}

/// Writes `nx x ny x nz`.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let extents: Vec<_> = self.axes().iter().map(|&a| self.extent(a).to_string()).collect();
        f.pad(&extents.join(" x "))
    }
}
