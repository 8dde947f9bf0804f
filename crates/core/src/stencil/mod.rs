//! Matrices that couple each node of a grid to its neighbours.

mod assign;
mod detect;
mod embedding;

use ndarray::{Array, ArrayView, ArrayViewD, Dimension};
use zolotarev_kernels::internal::{collected, copied};
use zolotarev_kernels::stencil::StencilView;
use zolotarev_kernels::{vector, zeros};

pub use self::assign::write_lines;
pub use self::embedding::{Embedding, Places};
use crate::matrix::scatter_adjoint;
use crate::{Adjoint, Axis, Error, Matrix, Operator, Scalar, Shape, SparseMatrix};

/// Which neighbours a stencil couples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pattern {
    /// Those along the axes: 3, 5 or 7 points.
    Star,
    /// The diagonal ones too: 9 or 27 points.
    Box,
}

impl Pattern {
    /// The offset `[dx, dy, dz]` of each plane on a grid of `shape`.
    ///
    /// The order is centre, x-, x+, y-, y+, z-, z+, then any others ascending with x fastest. In
    /// two dimensions those are (x-,y-), (x+,y-), (x-,y+), (x+,y+).
    pub fn offsets(self, shape: Shape) -> &'static [[i8; 3]] {
        #[rustfmt::skip]
        const PLANE: [[i8; 3]; 9] = [
            [0, 0, 0], [-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0],
            [-1, -1, 0], [1, -1, 0], [-1, 1, 0], [1, 1, 0],
        ];
        #[rustfmt::skip]
        const SOLID: [[i8; 3]; 27] = [
            [0, 0, 0], [-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1],
            [-1, -1, -1], [0, -1, -1], [1, -1, -1], [-1, 0, -1],
            [1, 0, -1], [-1, 1, -1], [0, 1, -1], [1, 1, -1],
            [-1, -1, 0], [1, -1, 0], [-1, 1, 0], [1, 1, 0],
            [-1, -1, 1], [0, -1, 1], [1, -1, 1], [-1, 0, 1],
            [1, 0, 1], [-1, 1, 1], [0, 1, 1], [1, 1, 1],
        ];
        match (self, shape.dimensions()) {
            (Self::Box, 2) => &PLANE,
            (Self::Box, 3) => &SOLID,
            (_, dimensions) => &SOLID[..2 * dimensions + 1],
        }
    }
}

/// A stencil that can be produced one x-line at a time, whether or not it is stored.
pub trait StencilRows<T: Scalar>: Sync {
    /// The grid.
    fn shape(&self) -> Shape;

    /// The neighbours that are coupled.
    fn pattern(&self) -> Pattern;

    /// The planes of x-line `row = k ny + j`, `nx` entries each, in the order of
    /// [`Pattern::offsets`]. Couplings that point out of the grid are zero.
    ///
    /// `scratch` has room for them all, for an implementation that computes them.
    fn row<'a>(&'a self, row: usize, scratch: &'a mut [T]) -> Vec<&'a [T]>;
}

/// A matrix with one coefficient per node and neighbour. All its entries are finite.
#[derive(Debug, PartialEq)]
pub struct Stencil<T> {
    shape: Shape,
    pattern: Pattern,
    planes: Vec<T>,
}

// Not derived, which would abort for lack of memory.
impl<T: Clone> Clone for Stencil<T> {
    fn clone(&self) -> Stencil<T> {
        Self { planes: copied(&self.planes), ..*self }
    }
}

impl<T: Scalar> Stencil<T> {
    /// The stencil with one plane of coefficients after another, in the order of
    /// [`Pattern::offsets`]. Couplings that point out of the grid are ignored.
    pub fn new(shape: Shape, pattern: Pattern, planes: Vec<T>) -> Result<Self, Error> {
        let pattern = if shape.dimensions() == 1 { Pattern::Star } else { pattern };
        let expected = pattern.offsets(shape).len() * shape.size();
        if planes.len() != expected {
            return Err(Error::Length { what: "stencil", expected, found: planes.len() });
        }
        let mut stencil = Self { shape, pattern, planes };
        stencil.tidy()?;
        Ok(stencil)
    }

    /// The stencil whose coefficients are all zero.
    pub fn zero(shape: Shape, pattern: Pattern) -> Self {
        let pattern = if shape.dimensions() == 1 { Pattern::Star } else { pattern };
        Self { shape, pattern, planes: zeros(pattern.offsets(shape).len() * shape.size()) }
    }

    /// The stencil with exactly the entries of `matrix`, if its unknowns are the nodes of a grid
    /// with x running fastest.
    ///
    /// Of the grids that fit, this takes the one with the fewest periodic axes, and then the fewest
    /// neighbours. Stored zeros and rows without couplings fit any. It costs about one pass over
    /// the matrix, and far less if there is plainly no grid.
    pub fn detect(matrix: &SparseMatrix<T>) -> Option<Self> {
        detect::detect(matrix)
    }

    /// The stencil in an array of shape `(3, nx)`, `(5, ny, nx)`, `(9, ny, nx)`, `(7, nz, ny, nx)`
    /// or `(27, nz, ny, nx)`. An array in standard layout is not copied.
    pub fn from_array<D: Dimension>(array: Array<T, D>) -> Result<Self, Error> {
        let (pattern, grid) = match array.shape() {
            [3, grid @ ..] if grid.len() == 1 => (Pattern::Star, grid),
            [5, grid @ ..] if grid.len() == 2 => (Pattern::Star, grid),
            [7, grid @ ..] if grid.len() == 3 => (Pattern::Star, grid),
            [9, grid @ ..] if grid.len() == 2 => (Pattern::Box, grid),
            [27, grid @ ..] if grid.len() == 3 => (Pattern::Box, grid),
            shape => return Err(Error::StencilShape { shape: shape.to_vec() }),
        };
        let shape = Shape::new(&grid.iter().rev().copied().collect::<Vec<_>>())?;
        let planes = if array.is_standard_layout() {
            let length = array.len();
            let (mut planes, offset) = array.into_raw_vec_and_offset();
            planes.drain(..offset.unwrap_or(0));
            planes.truncate(length);
            planes
        } else {
            collected(array.iter().copied())
        };
        Self::new(shape, pattern, planes)
    }

    /// The stencil with the coefficients `coefficient(node, offset)`, `node` being `[i, j, k]`.
    pub fn from_fn(
        shape: Shape,
        pattern: Pattern,
        mut coefficient: impl FnMut([usize; 3], [i8; 3]) -> T,
    ) -> Result<Self, Error> {
        let offsets = pattern.offsets(shape);
        let mut planes = zeros(offsets.len() * shape.size());
        for (plane, &offset) in planes.chunks_exact_mut(shape.size()).zip(offsets) {
            for (index, entry) in plane.iter_mut().enumerate() {
                *entry = coefficient(shape.node(index), offset);
            }
        }
        Self::new(shape, pattern, planes)
    }

    /// Stores what `rows` produces.
    pub fn from_rows(rows: &(impl StencilRows<T> + ?Sized)) -> Result<Self, Error> {
        let mut stencil = Self::zero(rows.shape(), rows.pattern());
        stencil.copy_rows(rows);
        stencil.tidy()?;
        Ok(stencil)
    }

    /// Restores the invariants. It is an error if that takes the loss of a value that is not finite.
    fn tidy(&mut self) -> Result<(), Error> {
        self.clear_outward_couplings();
        let Some(flat) = vector::first_non_finite(&self.planes) else { return Ok(()) };
        self.planes.iter_mut().filter(|value| !value.is_finite()).for_each(|v| *v = T::ZERO);
        let shape = self.shape;
        let mut index = shape.node(flat % shape.size())[..shape.dimensions()].to_vec();
        index.push(flat / shape.size());
        index.reverse();
        Err(Error::NotFinite { what: "stencil", index })
    }

    fn clear_outward_couplings(&mut self) {
        let shape = self.shape;
        let offsets = self.offsets();
        for (plane, offset) in self.planes.chunks_exact_mut(shape.size()).zip(offsets) {
            for &axis in shape.axes().iter().filter(|&&axis| !shape.is_periodic(axis)) {
                let (stride, extent) = (shape.stride(axis), shape.extent(axis));
                let face = match offset[axis.index()] {
                    0 => continue,
                    -1 => 0,
                    _ => extent - 1,
                };
                for slab in plane.chunks_exact_mut(stride * extent) {
                    slab[face * stride..][..stride].fill(T::ZERO);
                }
            }
        }
    }

    /// The grid.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The neighbours that are coupled.
    pub fn pattern(&self) -> Pattern {
        self.pattern
    }

    /// The offset `[dx, dy, dz]` of each plane.
    pub fn offsets(&self) -> &'static [[i8; 3]] {
        self.pattern.offsets(self.shape)
    }

    /// Each plane with its offset, the centre first.
    pub fn planes(&self) -> impl ExactSizeIterator<Item = ([i8; 3], &[T])> + Clone {
        self.offsets().iter().copied().zip(self.planes.chunks_exact(self.shape.size()))
    }

    /// The diagonal of the matrix.
    pub fn centre(&self) -> &[T] {
        &self.planes[..self.shape.size()]
    }

    /// The couplings to the node before and to the node after, along an axis of the grid.
    ///
    /// # Panics
    /// If the grid does not have `axis`.
    pub fn couplings(&self, axis: Axis) -> [&[T]; 2] {
        assert!(axis.index() < self.shape.dimensions(), "the grid has no {axis} axis");
        let size = self.shape.size();
        [1, 2].map(|side| &self.planes[(2 * axis.index() + side) * size..][..size])
    }

    /// The coefficients as an array of the shape that [`from_array`](Self::from_array) takes.
    pub fn as_array(&self) -> ArrayViewD<'_, T> {
        let dimensions = [vec![self.offsets().len()], self.shape.array_shape()].concat();
        ArrayView::from_shape(dimensions, &self.planes).expect("`new` checked the length")
    }

    /// The stencil with `map` applied to every coefficient, for instance to make it complex.
    pub fn map<U: Scalar>(&self, map: impl FnMut(T) -> U) -> Result<Stencil<U>, Error> {
        Stencil::new(self.shape, self.pattern, collected(self.planes.iter().copied().map(map)))
    }

    /// The conjugate transpose.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        let (shape, size) = (self.shape, self.shape.size());
        let mut planes = zeros(self.planes.len());
        for (target, &offset) in planes.chunks_exact_mut(size).zip(self.offsets()) {
            let source = self.opposite(offset);
            for (index, entry) in target.iter_mut().enumerate() {
                if let Some(neighbour) = shape.neighbour(shape.node(index), offset) {
                    *entry = source[shape.index(neighbour)].conj();
                }
            }
        }
        Self { shape, pattern: self.pattern, planes }
    }

    /// The plane that points the other way than `offset`.
    pub(crate) fn opposite(&self, offset: [i8; 3]) -> &[T] {
        let reversed = offset.map(|step| -step);
        self.planes().find(|plane| plane.0 == reversed).expect("every pattern is symmetric").1
    }

    fn view(&self) -> StencilView<'_, T> {
        StencilView::new(self.shape.extents(), self.offsets(), &self.planes)
    }
}

impl<T: Scalar> StencilRows<T> for Stencil<T> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn pattern(&self) -> Pattern {
        self.pattern
    }

    fn row<'a>(&'a self, row: usize, _: &'a mut [T]) -> Vec<&'a [T]> {
        let nx = self.shape.extent(Axis::X);
        self.planes().map(|(_, plane)| &plane[row * nx..][..nx]).collect()
    }
}

impl<T: Scalar> Operator<T> for Stencil<T> {
    fn order(&self) -> usize {
        self.shape.size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.view().apply(x, y);
    }

    fn residual(&self, b: &[T], x: &[T], r: &mut [T]) {
        self.view().residual(b, x, r);
    }
}

impl<T: Scalar> Adjoint<T> for Stencil<T> {
    fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
        scatter_adjoint(self, x, y);
    }
}

impl<T: Scalar> Matrix<T> for Stencil<T> {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        let node = self.shape.node(row);
        for (offset, plane) in self.planes() {
            if plane[row] != T::ZERO || offset == [0; 3] {
                let neighbour = self.shape.neighbour(node, offset);
                neighbour.into_iter().for_each(|node| visit(self.shape.index(node), plane[row]));
            }
        }
    }
}
