//! The one seam through which solvers take inner products and norms.

use zolotarev_kernels::vector;

use crate::Scalar;

/// Completes sums over vectors that may be spread over several processes.
///
/// A distributed operator returns its own `Space` from [`Operator::space`](crate::Operator::space)
/// and implements the one method as an all-reduce. No solver changes.
pub trait Space {
    /// Replaces each of this process's partial sums by the total over all processes.
    fn complete(&self, partial_sums: &mut [f64]);
}

/// The space of vectors that one process holds whole.
#[derive(Clone, Copy, Debug, Default)]
pub struct SingleProcess;

impl Space for SingleProcess {
    fn complete(&self, _: &mut [f64]) {}
}

impl dyn Space + '_ {
    /// The inner product `Σ conj(xᵢ) yᵢ`.
    pub fn dot<T: Scalar>(&self, x: &[T], y: &[T]) -> T {
        let mut product = [T::ZERO];
        self.dots(&[x], y, &mut product);
        product[0]
    }

    /// `products[k] = dot(vectors[k], y)`, with a single exchange between processes.
    pub fn dots<T: Scalar>(&self, vectors: &[&[T]], y: &[T], products: &mut [T]) {
        vector::dots(vectors, y, products);
        self.complete(bytemuck::cast_slice_mut(products));
    }

    /// The 2-norm, also where the squares of the entries would overflow or underflow.
    pub fn norm<T: Scalar>(&self, x: &[T]) -> f64 {
        let squares = |scale| {
            let mut sum = [vector::sum_of_squares(scale, x)];
            self.complete(&mut sum);
            sum[0]
        };
        let scale = match squares(1.0) {
            f64::INFINITY => 2f64.powi(-600),
            sum if sum < 1e-250 => 2f64.powi(600),
            sum => return sum.sqrt(),
        };
        squares(scale).sqrt() / scale
    }
}
