//! Eigenvalue estimates from the last few preconditioned residuals.
//!
//! An iteration leaves its slowest eigenvectors in the residual. Manteuffel fits a polynomial to
//! successive residuals; we take the Ritz values on their span. That costs a product for each, but
//! every estimate lies in the field of values, even when the residuals are rounding noise.

use ndarray::Array2;
use zolotarev_core::{Complex64, Scalar, Space};
use zolotarev_direct::dense;
use zolotarev_direct::internal::orthonormalize;
use zolotarev_kernels::{vector, zeros};

/// Two conjugate pairs can show at once.
pub(super) const DEPTH: usize = 4;

/// A residual with no more than this outside the span of the newer ones adds nothing.
const DEPENDENT: f64 = 1e-9;

/// The latest vectors, newest first.
#[derive(Debug)]
pub(super) struct Window<T> {
    vectors: [Vec<T>; DEPTH],
    filled: usize,
    image: Vec<T>,
}

impl<T: Scalar> Window<T> {
    pub(super) fn new(order: usize) -> Self {
        Self { vectors: [(); DEPTH].map(|()| zeros(order)), filled: 0, image: zeros(order) }
    }

    /// Room for a new vector, in place of the oldest.
    pub(super) fn push(&mut self) -> &mut [T] {
        self.vectors.rotate_right(1);
        self.filled = DEPTH.min(self.filled + 1);
        &mut self.vectors[0]
    }

    pub(super) fn newest(&self) -> &[T] {
        &self.vectors[0]
    }

    /// `‖M z‖/‖z‖` for the newest vector `z`, where `apply(x, y)` sets `y = M x`.
    pub(super) fn stretch(&mut self, space: &dyn Space, apply: impl FnOnce(&[T], &mut [T])) -> f64 {
        apply(&self.vectors[0], &mut self.image);
        space.norm(&self.image) / space.norm(&self.vectors[0])
    }

    /// The Ritz values of `M` on the span of the vectors. Only the newest keeps its value.
    pub(super) fn ritz_values(
        &mut self,
        space: &dyn Space,
        mut apply: impl FnMut(&[T], &mut [T]),
    ) -> Vec<Complex64> {
        let newest_norm = space.norm(self.newest());
        let is_new = |&k: &usize| {
            let (newer, older) = self.vectors.split_at_mut(k);
            let newer: Vec<&[T]> = newer.iter().map(Vec::as_slice).collect();
            orthonormalize(space, &newer, &mut older[0], DEPENDENT).0
        };
        let rank = (0..self.filled).take_while(is_new).count();
        if rank == 0 {
            return Vec::new();
        }
        let basis: Vec<&[T]> = self.vectors[..rank].iter().map(Vec::as_slice).collect();
        let mut columns = [[T::ZERO; DEPTH]; DEPTH];
        for (vector, column) in basis.iter().zip(&mut columns) {
            apply(vector, &mut self.image);
            space.dots(&basis, &self.image, &mut column[..rank]);
        }
        vector::scale(newest_norm.into(), &mut self.vectors[0]);
        let projection = Array2::from_shape_fn((rank, rank), |(row, column)| columns[column][row]);
        // A projection that is not finite has nothing to teach; the driver reports the overflow.
        dense::eigenvalues(projection.view()).map_or(Vec::new(), |values| values.to_vec())
    }
}
