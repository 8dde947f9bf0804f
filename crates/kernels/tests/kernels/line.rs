use fastrand::Rng;
use zolotarev_kernels::lines::Line;
use zolotarev_kernels::{Complex64, Scalar};

use crate::{assert_close, random, random_bands};

fn slices<T>(bands: &[Vec<T>; 3]) -> [&[T]; 3] {
    bands.each_ref().map(Vec::as_slice)
}

/// Gauss-Jordan elimination with partial pivoting, on the leading `order` rows and columns.
fn dense_solve<T: Scalar>(bands: &[Vec<T>; 3], b: &[T], order: usize) -> Vec<T> {
    let n = b.len();
    let row = |i: usize| {
        let mut row = vec![T::ZERO; n];
        (0..3).for_each(|band| row[(i + n + band - 1) % n] += bands[band][i]);
        [&row[..order], &[b[i]]].concat()
    };
    let mut rows: Vec<_> = (0..order).map(row).collect();
    for k in 0..order {
        let best = (k..order).max_by(|&i, &j| rows[i][k].abs().total_cmp(&rows[j][k].abs()));
        rows.swap(k, best.unwrap());
        let pivot: Vec<T> = rows[k].iter().map(|&entry| entry / rows[k][k]).collect();
        for row in &mut rows {
            let factor = row[k];
            row.iter_mut().zip(&pivot).for_each(|(entry, &pivot)| *entry -= factor * pivot);
        }
        rows[k] = pivot;
    }
    rows.iter().map(|row| row[order]).collect()
}

fn matches_dense_solves<T: Scalar>() {
    let mut rng = Rng::with_seed(1);
    let mut reused = Line::new([&[T::ONE]; 3], false).unwrap();
    for n in [1, 2, 3, 40, 4, 17] {
        for kind in 0..8 {
            let [is_ring, is_symmetric, is_singular] = [1, 2, 4].map(|bit| kind & bit != 0);
            let mut bands = random_bands::<T>(&mut rng, n);
            if is_symmetric {
                bands[0] = (0..n).map(|i| bands[2][(i + n - 1) % n]).collect();
            }
            if !is_ring {
                (bands[0][0], bands[2][n - 1]) = (T::ZERO, T::ZERO);
            }
            let b = random::<T>(&mut rng, n);
            let mut expected = dense_solve(&bands, &b, n - usize::from(is_singular));
            expected.resize(n, T::ZERO);

            assert!(reused.refactorize(slices(&bands), is_singular));
            for line in [&Line::new(slices(&bands), is_singular).unwrap(), &reused] {
                let mut x = b.clone();
                line.solve(&mut x);
                assert_eq!(line.order(), n);
                assert_close(&x, &expected, 1e-14);
            }
        }
    }
}

#[test]
fn one_line_matches_dense_solves() {
    matches_dense_solves::<f64>();
    matches_dense_solves::<Complex64>();
}

#[test]
fn a_singular_ring_is_solved_at_any_scale() {
    for scale in [1e-200, 1.0, 1e200].map(|size| Complex64::new(size, size)) {
        let bands = [-1.0, 2.0, -1.0].map(|entry| vec![scale * entry; 4]);
        assert!(Line::new(slices(&bands), false).is_none());
        let mut x = [0.0, 0.0, 4.0, -4.0].map(|entry| scale * entry);
        Line::new(slices(&bands), true).unwrap().solve(&mut x);
        assert_close(&x, &[1.0, 2.0, 3.0, 0.0].map(Complex64::from), 1e-14);
    }
}

#[test]
fn a_line_that_needs_pivoting_is_refused() {
    for first in [0.0, 1e-9, f64::NAN] {
        assert!(
            Line::new([&[0.0, 1.0, 1.0], &[first, 1.0, 1.0], &[1.0, 1.0, 0.0]], false).is_none()
        );
    }
}
