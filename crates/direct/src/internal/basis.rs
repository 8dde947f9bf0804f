//! Orthonormal bases for Ritz values, by classical Gram-Schmidt applied twice.

use ndarray::{Array2, ArrayView2, ShapeBuilder};
use zolotarev_core::{Scalar, Space};
use zolotarev_kernels::internal::reserve;
use zolotarev_kernels::{vector, zeros};

/// Rounding has swamped a direction that is no more than this share of its vector.
const SWAMPED: f64 = 1e-13;

/// Makes `x` orthogonal to the orthonormal vectors `known`, and of unit length if more than the
/// share `least` of it is left.
///
/// Returns whether it is, and the coordinates that `x` had: one for each known vector, and then the
/// length of what was left.
pub fn orthonormalize<T: Scalar>(
    space: &dyn Space,
    known: &[&[T]],
    x: &mut [T],
    least: f64,
) -> (bool, Vec<T>) {
    let [mut coordinates, mut weights] = [(); 2].map(|()| vec![T::ZERO; known.len()]);
    for _ in 0..2 {
        space.dots(known, x, &mut weights);
        for (coordinate, weight) in coordinates.iter_mut().zip(&mut weights) {
            *coordinate += *weight;
            *weight = -*weight;
        }
        vector::combine(&weights, known, T::ONE, x);
    }
    let left = space.norm(x);
    let whole = coordinates.iter().fold(left, |length, part| length.hypot(part.abs()));
    let is_new = left.is_normal() && left > least * whole;
    if is_new {
        vector::scale(T::from(left.recip()), x);
    }
    coordinates.push(T::from(left));
    (is_new, coordinates)
}

/// Orthonormal vectors, side by side.
///
/// Pushing a start vector, and then again and again the image of the [newest](Self::newest), is
/// Arnoldi's process.
#[derive(Debug)]
pub struct Basis<T> {
    order: usize,
    rank: usize,
    entries: Vec<T>,
    /// Those of each vector that was pushed.
    coordinates: Vec<Vec<T>>,
}

impl<T: Scalar> Basis<T> {
    /// No vectors yet, and room for `capacity`.
    pub fn new(order: usize, capacity: usize) -> Self {
        let mut entries = zeros(order * capacity);
        entries.clear();
        Self { order, rank: 0, entries, coordinates: Vec::new() }
    }

    /// The number of vectors.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The vectors as columns.
    pub fn view(&self) -> ArrayView2<'_, T> {
        ArrayView2::from_shape((self.order, self.rank).f(), &self.entries).expect("they are whole")
    }

    /// The last vector. Panics if there is none.
    pub fn newest(&self) -> &[T] {
        &self.entries[(self.rank - 1) * self.order..]
    }

    /// Adds the new direction in `x`, and returns whether there was one.
    pub fn push(&mut self, space: &dyn Space, x: &[T]) -> bool {
        let order = self.order;
        reserve(&mut self.entries, order);
        reserve(&mut self.entries, x.len());
        self.entries.extend_from_slice(x);
        let (known, x) = self.entries.split_at_mut(self.rank * order);
        let known: Vec<_> = (0..self.rank).map(|k| &known[k * order..][..order]).collect();
        let (is_new, coordinates) = orthonormalize(space, &known, x, SWAMPED);
        self.coordinates.push(coordinates);
        self.rank += usize::from(is_new);
        self.entries.truncate(self.rank * order);
        is_new
    }

    /// `H` and `β` in `A Q = Q H + β q eₘᵀ`, after `m` steps of Arnoldi's process. The residual of
    /// a Ritz pair is `β` times the last entry of its eigenvector of `H`.
    pub fn hessenberg(&self) -> (Array2<T>, f64) {
        let (images, m) = (&self.coordinates[1..], self.coordinates.len() - 1);
        let entry = |(row, column): (usize, usize)| images[column].get(row).copied();
        let matrix = Array2::from_shape_fn((m, m), |at| entry(at).unwrap_or(T::ZERO));
        (matrix, images[m - 1][m].re())
    }
}
