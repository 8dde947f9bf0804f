//! Singular systems whose solutions differ by a constant: pure Neumann and periodic problems.

use rayon::prelude::*;
use zolotarev_core::{Matrix, Scalar};

use crate::SystemMatrix;

/// How far rounding can take a sum of couplings from zero, relative to their size.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The constants are the null space of the matrix.
#[derive(Clone, Debug)]
pub(crate) struct NullSpace {
    /// Whether they are that of its adjoint too. Then `b` is in the range if its sum is zero.
    pub(crate) is_two_sided: bool,
    /// The volume around each unknown, if the grid is known.
    volumes: Option<Vec<f64>>,
}

impl NullSpace {
    pub(crate) fn find<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Option<Self> {
        let a = matrix.given();
        let singular = match matrix.discretization() {
            Some(discretization) => discretization.is_singular(),
            None => rows_sum_to_zero(a),
        };
        singular.then(|| Self {
            is_two_sided: columns_sum_to_zero(a),
            volumes: matrix.discretization().map(|discretization| discretization.volumes()),
        })
    }

    /// Picks the solution whose mean over the domain is zero.
    pub(crate) fn remove_mean<T: Scalar>(&self, u: &mut [T]) {
        let mean = match &self.volumes {
            Some(volumes) => {
                u.iter().zip(volumes).map(|(&u, &volume)| u * volume).sum::<T>()
                    / volumes.iter().sum::<f64>()
            }
            None => mean(u),
        };
        u.iter_mut().for_each(|u| *u -= mean);
    }
}

pub(crate) fn mean<T: Scalar>(values: &[T]) -> T {
    values.chunks(1024).map(|chunk| chunk.iter().copied().sum::<T>()).sum::<T>()
        / values.len() as f64
}

fn rows_sum_to_zero<T: Scalar>(a: &dyn Matrix<T>) -> bool {
    let vanishes = |row: usize| {
        let (mut sum, mut size) = (T::ZERO, 0.0);
        a.for_each_in_row(row, &mut |_, value| (sum, size) = (sum + value, size + value.abs()));
        sum.abs() <= ROUNDING * size
    };
    // On a grid, a wall that holds the solution touches the first or the last row.
    vanishes(0) && vanishes(a.order() - 1) && (0..a.order()).into_par_iter().all(vanishes)
}

fn columns_sum_to_zero<T: Scalar>(a: &dyn Matrix<T>) -> bool {
    let mut columns = vec![(T::ZERO, 0.0); a.order()];
    for row in 0..a.order() {
        a.for_each_in_row(row, &mut |column, value| {
            columns[column].0 += value;
            columns[column].1 += value.abs();
        });
    }
    columns.iter().all(|(sum, size)| sum.abs() <= ROUNDING * size)
}
