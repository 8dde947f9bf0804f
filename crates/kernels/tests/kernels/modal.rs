use fastrand::Rng;
use zolotarev_kernels::internal::modal::{self, Bands, Ends, Mirror, Modes, Treatment, Waves};
use zolotarev_kernels::{Complex64, Scalar};

use crate::{assert_close, random, random_bands};

/// The rows `[lower, diagonal, upper]` of the matrix of an axis, and its modes.
type Axis<T> = (Vec<[T; 3]>, Modes<T>);

fn axis<T: Scalar>(rows: Vec<[T; 3]>, shifts: Vec<T>, treatment: Treatment<T>) -> Axis<T> {
    let ones = vec![1.0; rows.len()];
    (rows, Modes { before: ones.clone(), after: ones, shifts, treatment })
}

fn second_difference<T: Scalar>(n: usize, is_ring: bool) -> Axis<T> {
    let mut rows = vec![[-1.0, 2.0, -1.0].map(T::from); n];
    if !is_ring {
        (rows[0][0], rows[n - 1][2]) = (T::ZERO, T::ZERO);
    }
    let ends = if is_ring { Ends::Joined } else { Ends::Mirrors([Mirror::OddAtNode; 2]) };
    let waves = Waves::new(n, ends);
    let shifts = waves.eigenvalues().iter().map(|&value| T::from(value)).collect();
    axis(rows, shifts, Treatment::Waves(waves))
}

/// A diagonal matrix, whose modes are its nodes moved on by one.
fn diagonal<T: Scalar>(n: usize) -> Axis<T> {
    let rows: Vec<_> = (0..n).map(|i| [0.0, i as f64, 0.0].map(T::from)).collect();
    let moved = |by| (0..n * n).map(|at| T::from(f64::from((at / n + by) % n == at % n))).collect();
    let shifts = (0..n).map(|k| rows[(k + 1) % n][1]).collect();
    axis(rows, shifts, Treatment::Dense([moved(1), moved(n - 1)]))
}

fn lines<T: Scalar>(rng: &mut Rng, n: usize, is_ring: bool) -> Axis<T> {
    let bands = random_bands::<T>(rng, n);
    let mut rows: Vec<_> = (0..n).map(|i| [0, 1, 2].map(|band| bands[band][i])).collect();
    if !is_ring {
        (rows[0][0], rows[n - 1][2]) = (T::ZERO, T::ZERO);
    }
    axis(rows.clone(), Vec::new(), Treatment::Solve(Bands::new(rows.into_iter(), f64::MAX)))
}

fn inverts_the_kronecker_sum<T: Scalar>() {
    let mut rng = Rng::with_seed(1);
    for case in 0..12 {
        let (n, is_ring) = ([63, 46, 210, 257][case % 4], case % 4 > 1);
        let mut axes = vec![
            lines::<T>(&mut rng, 9, case % 2 == 0),
            second_difference(n, is_ring),
            diagonal(6),
        ];
        axes.rotate_left(case % 3);
        let (matrices, modes): (Vec<_>, Vec<_>) = axes.into_iter().unzip();

        let x = random::<T>(&mut rng, matrices.iter().map(Vec::len).product());
        let (mut b, mut stride) = (vec![T::ZERO; x.len()], 1);
        for rows in &matrices {
            for (node, b) in b.iter_mut().enumerate() {
                let (n, i) = (rows.len(), node / stride % rows.len());
                let term =
                    |k: usize| rows[i][k] * x[node + (i + n + k - 1) % n * stride - i * stride];
                *b += (0..3).map(term).sum();
            }
            stride *= rows.len();
        }
        modal::solve(&modes, None, &mut b);
        assert_close(&b, &x, 1e-14);
    }
}

#[test]
fn a_modal_solve_inverts_the_kronecker_sum() {
    inverts_the_kronecker_sum::<f64>();
    inverts_the_kronecker_sum::<Complex64>();
}
