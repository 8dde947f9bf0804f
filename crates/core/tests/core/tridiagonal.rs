use fastrand::Rng;
use ndarray::{Array2, array};
use zolotarev_core::{Complex64, Error, Scalar, Tridiagonal};

use crate::dense::{assert_acts_as, integers};

fn matches_dense<T: Scalar>() {
    let rng = &mut Rng::with_seed(4);
    for n in [1, 2, 3, 50] {
        let [lower, diagonal, upper] = [(); 3].map(|()| integers::<T>(rng, n));
        let mut dense = Array2::from_diag(&ndarray::arr1(&diagonal));
        for i in 1..n {
            (dense[[i, i - 1]], dense[[i - 1, i]]) = (lower[i], upper[i - 1]);
        }
        let open = Tridiagonal::new(&lower[1..], &diagonal, &upper[..n - 1]).unwrap();
        assert!(!open.is_cyclic());
        assert_acts_as(&open, &dense);

        dense[[0, n - 1]] += lower[0];
        dense[[n - 1, 0]] += upper[n - 1];
        let ring = Tridiagonal::from_bands(lower, diagonal, upper).unwrap();
        assert!(ring.is_cyclic());
        assert_acts_as(&ring, &dense);
        assert_acts_as(&ring.shifted(T::ONE).unwrap(), &(&dense + &Array2::<T>::eye(n)));
        let [left, right] = [(); 2].map(|()| integers::<f64>(rng, n));
        let scaled = Array2::from_shape_fn((n, n), |(i, j)| dense[[i, j]] * left[i] * right[j]);
        assert_acts_as(&ring.scaled(&left, &right).unwrap(), &scaled);
    }
}

#[test]
fn open_and_cyclic_lines_match_dense_arithmetic() {
    matches_dense::<f64>();
    matches_dense::<Complex64>();
    let toeplitz = Tridiagonal::toeplitz(2, [1.0, 2.0, 3.0]).unwrap();
    assert_acts_as(&toeplitz, &array![[2.0, 3.0], [1.0, 2.0]]);
}

#[test]
fn bad_bands_are_named() {
    assert!(matches!(Tridiagonal::toeplitz(0, [1.0; 3]), Err(Error::Extents { .. })));
    assert_eq!(
        Tridiagonal::new(&[1.0; 2], &[1.0; 2], &[1.0]),
        Err(Error::Length { what: "lower band", expected: 1, found: 2 })
    );
    assert_eq!(
        Tridiagonal::new(&[1.0], &[1.0, f64::NAN], &[1.0]),
        Err(Error::NotFinite { what: "diagonal", index: vec![1] })
    );
}
